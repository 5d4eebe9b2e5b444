"""The search space of vectors of 64-bit integers.

A missing bound is the end of the 64-bit range. Distances to the bounds are unsigned, since they may
exceed 2^63.
"""

from math import sqrt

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
from spea2plus.jit.bits import ALL, ONE, highest_bit
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.rng import Rng, random_word, uniform
from spea2plus.jit.structs import Ints

_ROOT_OF_2 = sqrt(2)


class Integers(Variables):
    lower: Ints
    upper: Ints


def prepare(domain: Domain, values: Values, rng: Rng) -> Integers:
    return Integers(**variables(domain.n, rng), lower=domain.lower, upper=domain.upper)


@inlined
def _distance(low: int, high: int) -> np.uint64:
    return np.uint64(high) - np.uint64(low)


@inlined
def _above(low: int, distance: np.uint64) -> int:
    """Return low + distance, modulo 2^64."""
    return int(np.int64(np.uint64(low) + distance))


@inlined
def _draw_up_to(rng: Rng, most: np.uint64) -> np.uint64:
    """Draw a uniform integer from 0 to `most`, by rejection."""
    while True:
        drawn = random_word(rng) & (ALL >> (63 - highest_bit(most | ONE)))
        if drawn <= most:
            return drawn


@kernel
def sample(state: Integers, x: Ints) -> int:
    for i in range(state.n):
        x[i] = _above(
            state.lower[i], _draw_up_to(state.rng, _distance(state.lower[i], state.upper[i]))
        )
    return 0


@kernel
def contains(state: Integers, x: Ints) -> int:
    inside = 1
    for i in range(state.n):
        inside &= (state.lower[i] <= x[i]) & (x[i] <= state.upper[i])
    return inside


@inlined
def _move(state: Integers, x: Ints, i: int, length: np.uint64) -> None:
    """Move x[i] up or down by `length`, as a coin decides, unless that leaves the bounds."""
    if random_word(state.rng) >> 63:
        if length <= _distance(x[i], state.upper[i]):
            x[i] = _above(x[i], length)
    elif length <= _distance(state.lower[i], x[i]):
        x[i] = _above(x[i], ~length + ONE)


@inlined
def _heavy_length(rng: Rng) -> np.uint64:
    """Draw a k >= 1 with a chance proportional to k^-1.5, or 0 in place of one beyond 64 bits.

    By Devroye's rejection method for the zeta distribution (1986, Section X.6.1).
    """
    while True:
        u = 1 - uniform(rng)
        k = np.floor(1 / (u * u))
        t = np.sqrt(1 + 1 / k)
        if uniform(rng) * _ROOT_OF_2 <= (_ROOT_OF_2 - 1) * t * (t + 1):
            break
    if k >= 2.0**64:
        return np.uint64(0)
    length = np.uint64(k)
    # The 53 bits of u do not reach every length so great, so its lowest bits are drawn anew.
    if k >= 2.0**30:
        length ^= random_word(rng) >> (84 - highest_bit(length))
    return length


@kernel
def _unit(state: Integers, x: Ints, count: int) -> int:
    """Move `count` distinct variables up or down by 1."""
    clear_marks(state)
    for _ in range(count):
        _move(state, x, next_position(state), ONE)
    return 0


@kernel
def _power_law(state: Integers, x: Ints, count: int) -> int:
    """Move `count` distinct variables up or down by lengths that follow a power law."""
    clear_marks(state)
    for _ in range(count):
        _move(state, x, next_position(state), _heavy_length(state.rng))
    return 0


@kernel
def _uniform(state: Integers, x: Ints, count: int) -> int:
    """Give each of `count` distinct variables a uniform other value within its bounds."""
    clear_marks(state)
    for _ in range(count):
        i = next_position(state)
        others = _distance(state.lower[i], state.upper[i])
        if others:
            other = _above(state.lower[i], _draw_up_to(state.rng, others - ONE))
            x[i] = other + (other >= x[i])
    return 0


STEPS = {"unit": _unit, "uniform": _uniform, "power-law": _power_law}
RECOMBINATIONS = BY_POSITION
