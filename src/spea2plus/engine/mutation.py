"""Mutation of bit strings: draw how many bits flip, then which."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from itertools import accumulate
from math import isqrt

import numpy as np

from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.elementary import whole_power
from spea2plus.jit.rng import Rng, below, uniform
from spea2plus.jit.structs import Floats, Struct, Words

# So many flips are always drawn and then masked, which costs less than a branch on their number.
_USUAL_FLIPS = 3
_MOST_FLIPS = 24  # At rate 1/n, more is rarer than the 2**-53 that a uniform float resolves.


class Mutation(Struct):
    """Distribution functions of the number of flips or, if `heavy`, of the rate's numerator."""

    n: int
    heavy: bool
    any_flips: Floats
    # The same, given that at least one bit flips. Heavy-tailed mutation makes no use of that.
    some_flips: Floats


def _distribution(weights: list[Decimal]) -> list[float]:
    """Return the distribution function of the weights, padded with ones for `draw_flips`."""
    sums = list(accumulate(weights))
    return [float(partial / sums[-1]) for partial in sums] + [1.0] * _USUAL_FLIPS


def _binomial_weights(n: int, rate: float | None) -> list[Decimal]:
    """Return weights in proportion to the chances of 0, 1, ... flips among n bits.

    The usual rate is taken as the exact fraction 1/n, not as the nearest float.
    """
    if rate == 1 or (rate is None and n == 1):
        return [Decimal(0)] * n + [Decimal(1)]
    if rate is None or rate == 1 / n:
        most_flips = _MOST_FLIPS
        hit, miss = Decimal(1), Decimal(n - 1)
    else:
        mean = int(n * rate) + 1
        # By Bernstein's inequality, more flips are as rare as those beyond `_MOST_FLIPS` at 1/n.
        most_flips = mean + 10 * isqrt(mean) + 40
        hit, miss = Decimal(rate), 1 - Decimal(rate)
    weights = [Decimal(1)]
    for flips in range(min(n, most_flips)):
        weights.append(weights[-1] * (n - flips) * hit / ((flips + 1) * miss))
    return weights


def make_mutation(name: str, n: int, rate: float | None = None) -> Mutation:
    """Tabulate the number of flips, in decimal arithmetic so that every machine agrees."""
    if name == "heavy-tailed":
        alpha = np.arange(1.0, max(n // 2, 1) + 1)
        sums = np.concatenate([[0.0], np.cumsum(1 / (alpha * np.sqrt(alpha)))])
        return Mutation(n=n, heavy=True, any_flips=sums / sums[-1], some_flips=sums / sums[-1])
    with localcontext(Context(prec=40, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        weights = [Decimal(0), Decimal(1)] if name == "one-bit" else _binomial_weights(n, rate)
        some_flips_table = _distribution([Decimal(0), *weights[1:]])
        table = some_flips_table if name == "nonzero" else _distribution(weights)
    return Mutation(n=n, any_flips=table, some_flips=some_flips_table)


@inlined
def _quantile(table: Floats, draw: float) -> int:
    """Return the least value at which the distribution function `table` exceeds `draw`."""
    value = 0
    while draw >= table[value]:
        value += 1
    return value


@kernel
def _binomial(rng: Rng, trials: int, rate: float) -> int:
    """Draw a binomial number by inversion.

    The rate must be at most 1/2, and the trials so few that (1 - rate)**trials does not underflow.
    """
    chance, draw, hits = whole_power(1.0 - rate, trials), uniform(rng), 0
    while draw >= chance and hits < trials:
        draw -= chance
        chance *= rate * (trials - hits) / ((1.0 - rate) * (hits + 1))
        hits += 1
    return hits


@inlined
def _binomial_in_stretches(rng: Rng, n: int, rate: float, stretch: int) -> int:
    """Draw a binomial number for n trials, as a sum over at most `stretch` trials at a time."""
    flips = 0
    for start in range(0, n, stretch):
        flips += _binomial(rng, min(stretch, n - start), rate)
    return flips


@kernel
def _rare_flips(rng: Rng, n: int, rate: float) -> int:
    """Draw a binomial number given that it is not 0.

    This serves a mean so small that rejection would stall.
    """
    odds, total, weight, flips = rate / (1 - rate), 0.0, 1.0, 1
    for k in range(1, min(n, _MOST_FLIPS) + 1):
        total, weight = total + weight, weight * odds * (n - k) / (k + 1)
    draw, weight = uniform(rng) * total, 1.0
    while draw >= weight and flips < n:
        draw, weight, flips = draw - weight, weight * odds * (n - flips) / (flips + 1), flips + 1
    return flips


@kernel
def flips_at_rate(rng: Rng, n: int, rate: float, nonzero: bool) -> int:
    """Draw how many of n bits flip, at a rate that is not known beforehand and so has no table."""
    if nonzero and n * rate < 0.5:
        return _rare_flips(rng, n, rate)
    lesser = min(rate, 1 - rate)
    stretch = n if n * lesser <= 64 else int(64 / lesser)
    while True:
        hits = _binomial_in_stretches(rng, n, lesser, stretch)
        flips = hits if rate <= 0.5 else n - hits
        if flips or not nonzero:
            return flips


@kernel
def _heavy_tailed_flips(mutation: Mutation, rng: Rng) -> int:
    """Draw alpha from a power law, and then the number of flips at the rate alpha / n."""
    n = mutation.n
    if n == 1:
        return 1
    alpha = _quantile(mutation.any_flips, uniform(rng))
    return _binomial_in_stretches(rng, n, alpha / n, min(n, 64 * n // alpha))


@inlined
def draw_flips(mutation: Mutation, rng: Rng, table: Floats) -> int:
    """Draw how many bits flip, by the distribution function `table` unless mutation is `heavy`."""
    if mutation.heavy:
        return _heavy_tailed_flips(mutation, rng)
    draw, flips = uniform(rng), 0
    if draw >= table[_USUAL_FLIPS]:
        return _quantile(table, draw)
    for i in range(_USUAL_FLIPS):
        flips += draw >= table[i]
    return flips


@inlined
def _flip_one(rng: Rng, original: Words, child: Words, n: int, wanted: bool) -> None:
    """Draw a position that has not flipped yet, and flip it if `wanted`."""
    while True:
        position = below(rng, n)
        w, mask = position >> 6, np.uint64(wanted) << (position & 63)
        if not (child[w] ^ original[w]) & mask:
            child[w] ^= mask
            return


@inlined
def flip(rng: Rng, original: Words, child: Words, n: int, flips: int) -> None:
    """Flip `flips` distinct, uniformly chosen bits of `child`, a copy of `original`."""
    for i in range(_USUAL_FLIPS):
        _flip_one(rng, original, child, n, i < flips)
    for _ in range(_USUAL_FLIPS, flips):
        _flip_one(rng, original, child, n, True)
