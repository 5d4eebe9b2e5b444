"""Vectors of floats within bounds, with Deb's polynomial mutation and simulated binary crossover.

Duplicates are found by their bits, so no variable is ever -0: adding 0 turns that into 0.
"""

import numpy as np

from spea2plus.declaration.setting import Values
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.spaces.positions import (
    BY_POSITION,
    Variables,
    clear_marks,
    next_position,
    variables,
)
from spea2plus.jit.bits import (
    ALL,
    ONE,
    bits_float,
    float_bits,
    lowest_bit,
    popcount,
    without_lowest,
)
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.elementary import exp, log, whole_power
from spea2plus.jit.rng import Rng, random_word, uniform
from spea2plus.jit.structs import Floats, Words, floats, zeros

_BITS_OF_1 = np.float64(1).view(np.uint64)


class Reals(Variables):
    lower: Floats
    upper: Floats
    mutation_power: float  # The η of mutation, plus 1.
    crossover_power: float  # The η of crossover, plus 1.
    draws: Words  # A random word for each of up to 64 variables that are crossed.
    spreads: Floats


def prepare(domain: Domain, values: Values, rng: Rng) -> Reals:
    return Reals(
        **variables(domain.n, rng),
        lower=domain.lower,
        upper=domain.upper,
        mutation_power=(values["mutation_eta"] or 0) + 1,
        crossover_power=(values["crossover_eta"] or 0) + 1,
        draws=zeros(64, dtype=np.uint64),
        spreads=floats(64),
    )


@inlined
def _clipped(state: Reals, i: int, value: float) -> float:
    """Return the value, clipped to the bounds of variable i."""
    value = value if value > state.lower[i] else state.lower[i]
    return (value if value < state.upper[i] else state.upper[i]) + 0.0


@inlined
def _above_zero(word: np.uint64) -> float:
    """Return a uniform number in (0, 1], made from the highest 52 bits of a random word."""
    return 2 - bits_float(_BITS_OF_1 | (word >> 12))


@inlined
def _signed(value: float, word: np.uint64) -> float:
    """Return the value, negated if the lowest bit of the word is set."""
    return bits_float(float_bits(value) ^ (word << 63))


@kernel
def sample(state: Reals, x: Floats) -> int:
    for i in range(state.n):
        lower = state.lower[i]
        x[i] = _clipped(state, i, lower + uniform(state.rng) * (state.upper[i] - lower))
    return 0


@kernel
def contains(state: Reals, x: Floats) -> int:
    """Return whether x is within the bounds. It also turns each -0 in x into 0."""
    inside = 1
    for i in range(state.n):
        x[i] += 0.0
        inside &= (state.lower[i] <= x[i]) & (x[i] <= state.upper[i])
    return inside


@kernel
def _polynomial(state: Reals, x: Floats, count: int) -> int:
    """Apply polynomial mutation to `count` distinct variables.

    The definition's u is here a coin for the side, and a uniform v in place of 2u or 2 - 2u.
    """
    p = state.mutation_power
    clear_marks(state)
    for _ in range(count):
        i, word = next_position(state), random_word(state.rng)
        span, v = state.upper[i] - state.lower[i], _above_zero(word)
        if span == 0:
            continue
        end = state.upper[i] if word & ONE else state.lower[i]
        far = 1 - abs(end - x[i]) / span
        cut_off = whole_power(far, int(p)) if p == int(p) else exp(p * log(far))
        step = span * (exp(log(v + (1 - v) * cut_off) * (1 / p)) - 1)
        x[i] = _clipped(state, i, x[i] + _signed(step, word))
    return 0


@inlined
def _draw_spreads(state: Reals, count: int) -> None:
    """Fill `spreads` with `count` draws of ±β/2.

    β is a uniform number to the power of 1/p or -1/p, by a coin, where p is `crossover_power`.
    """
    exponent = 1 / state.crossover_power
    for k in range(count):
        state.draws[k] = random_word(state.rng)
    for k in range((count + 3) & -4):  # Rounded up: vectors of four are quicker than a remainder.
        word = state.draws[k]
        beta = exp(log(_above_zero(word)) * _signed(exponent, word))
        state.spreads[k] = _signed(0.5, word >> 1) * beta


@kernel
def _sbx(state: Reals, first: Floats, second: Floats, child: Floats) -> int:
    """Do simulated binary crossover. A coin decides if a variable is crossed or is `first`'s."""
    for i in range(state.n):
        child[i] = first[i]
    for start in range(0, state.n, 64):
        crossed = random_word(state.rng) & (ALL >> max(start + 64 - state.n, 0))
        _draw_spreads(state, popcount(crossed))
        for k in range(popcount(crossed)):
            i, crossed = start + lowest_bit(crossed), without_lowest(crossed)
            x, y = first[i], second[i]
            child[i] = _clipped(state, i, (x + y) * 0.5 + state.spreads[k] * (x - y))
    return 0


STEPS = {"polynomial": _polynomial}
RECOMBINATIONS = {"sbx": _sbx, **BY_POSITION}
