"""The rules that turn estimates into verdicts. tests/calibration.py measures how often they err.

A claim is contradicted if one of its cells is, at level `ALPHA` shared among them. It is consistent
only if every one of its cells, each at level `ALPHA`, rules out a stated error.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from spea2plus.analysis.claims.estimate import (
    FEWEST_RUNS,
    Estimate,
    difference,
    of_logarithms,
    quantile,
    slope_weights,
)

ALPHA = 0.01
CONSISTENT, CONTRADICTED, INCONCLUSIVE = "consistent", "contradicted", "inconclusive"
POINTS = 0.05  # The error that a success rate must rule out: 100 of 100 runs show no more.
FACTOR = 1.5  # Likewise for a published mean, which often rests on 30 runs.
CHANCE = 0.2  # Likewise for the chance that one cell's run is shorter than another's.


class Outcome(NamedTuple):
    """Of one cell, pair or curve: an estimate with its bounds at `ALPHA`, and what they say."""

    estimate: float
    low: float
    high: float
    refutes: bool
    supports: bool


def verdict(outcomes: Sequence[Outcome]) -> str:
    if any(outcome.refutes for outcome in outcomes):
        return CONTRADICTED
    return CONSISTENT if outcomes and all(o.supports for o in outcomes) else INCONCLUSIVE


def bounded(estimate: Estimate, bound: float, sign: int, family: int) -> Outcome:
    """At most `bound` if `sign` is 1, and at least if it is -1."""
    bounds = estimate.bounds(ALPHA)
    best, worst = sign * estimate.bounds(ALPHA / family)[::sign][0], sign * bounds[::sign][1]
    slack = min(POINTS, (1 - bound if sign > 0 else bound) / 2) if estimate.is_rate else 0
    holds = sign * estimate.mean <= sign * bound and worst <= sign * bound + slack
    return Outcome(estimate.mean, *bounds, best > sign * bound, holds)


def below(first: Estimate, second: Estimate, family: int) -> Outcome:
    low, high = difference(first, second, ALPHA)
    refutes = difference(first, second, ALPHA / family)[0] > 0
    return Outcome(first.mean - second.mean, low, high, refutes, high < 0)


def same(
    first: Estimate, second: Estimate, margin: float, family: int, *, relative: bool
) -> Outcome:
    share, amount = (margin * np.sign(second.mean), 0) if relative else (0, margin)

    def beyond(level: float) -> tuple[Any, Any]:
        """Bounds on how far the first lies above the upper limit, and above the lower one."""
        over = np.array(difference(first, second, level, 1 + share)) - amount
        return over, np.array(difference(first, second, level, 1 - share)) + amount

    (over, under), (surely_over, surely_under) = beyond(ALPHA), beyond(ALPHA / family)
    refutes, supports = surely_over[0] > 0 or surely_under[1] < 0, over[1] < 0 < under[0]
    return Outcome(first.mean - second.mean, *difference(first, second, ALPHA), refutes, supports)


def agrees(here: Estimate, there: Estimate, family: int) -> Outcome:
    """With a published mean, as a ratio."""
    if here.runs < FEWEST_RUNS or here.mean <= 0:
        return Outcome(here.mean / there.mean, 0, np.inf, False, False)
    middle, error = (
        np.log(here.mean / there.mean),
        np.hypot(here.error / here.mean, there.error / there.mean),
    )

    def bounds(level: float) -> tuple[float, float]:
        half = quantile(level, min(here.runs, there.runs)) * error
        return np.exp(middle - half), np.inf if here.is_censored else np.exp(middle + half)

    (low, high), (surely_low, surely_high) = bounds(ALPHA), bounds(ALPHA / 2 / family)
    supports = 1 / FACTOR < low <= 1 <= high < FACTOR
    return Outcome(np.exp(middle), low, high, not surely_low <= 1 <= surely_high, supports)


def alike(chance: float, p: float, runs: tuple[int, int], family: int) -> Outcome:
    """Two distributions, by a rank test. The spread is that of equal ones without ties."""
    half = quantile(ALPHA, max(min(runs), 2)) * np.sqrt((sum(runs) + 1) / (12 * runs[0] * runs[1]))
    supports = abs(chance - 0.5) + half < CHANCE
    return Outcome(chance, chance - half, chance + half, p < ALPHA / family, supports)


def fitted(sizes: Sequence[float]) -> int:
    """On how many of the largest sizes an exponent is fitted."""
    return max((len(sizes) + 1) // 2, 3)


def logarithm(sizes: Sequence[float]) -> float:
    """The exponent that a factor of ln n has at these sizes."""
    return float(slope_weights(sizes) @ np.log(np.log(np.maximum(sizes, 2))))


def rise_weights(sizes: Sequence[float]) -> Any:
    """For the exponent on the larger half of the sizes, less that on the smaller half."""
    half, weights = (len(sizes) + 1) // 2, np.zeros(len(sizes))
    weights[-half:] += slope_weights(sizes[-half:])
    weights[:half] -= slope_weights(sizes[:half])
    return weights


def needed_rise(sizes: Sequence[float], formula: Sequence[float]) -> float:
    """Half the rise of an exponential formula's own exponent."""
    return float(rise_weights(sizes) @ np.log(formula)) / 2


def growth(
    sizes: Sequence[float],
    means: Sequence[Estimate],
    formula: Sequence[float],
    sign: int,
    family: int,
    exponential: bool = False,
) -> Outcome:
    """The exponent of n in mean / formula, for ascending sizes.

    Lower-order terms move it at any size, so it must be clear of half a logarithm to support a
    bound, and beyond a whole one to refute an upper bound. A lower bound is never refuted: it may
    set in later. Yet a steep polynomial outgrows an exponential at first, so there the exponent
    itself must be seen to rise.
    """
    if len(set(sizes)) < 3:
        return Outcome(np.nan, -np.inf, np.inf, False, False)
    top, ratios = fitted(sizes), [m.divided_by(f) for m, f in zip(means, formula, strict=True)]
    weights, unit = slope_weights(sizes[-top:]), logarithm(sizes[-top:])
    exponent, low, high = of_logarithms(weights, ratios[-top:], ALPHA)
    if sign > 0:
        refutes = of_logarithms(weights, ratios[-top:], ALPHA / family)[1] > unit
        return Outcome(exponent, low, high, refutes, high < unit / 2)
    rise = of_logarithms(rise_weights(sizes), means, ALPHA)[1]
    rises = not exponential or rise > needed_rise(sizes, formula)
    return Outcome(exponent, low, high, False, low > -unit / 2 and rises)
