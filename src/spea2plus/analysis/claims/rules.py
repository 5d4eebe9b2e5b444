"""The rules that turn estimates into verdicts. tests/calibration.py measures how often they err.

A claim is contradicted if one of its cells is, at level `ALPHA` shared among them. It is consistent
only if every one of its cells, each at level `ALPHA`, rules out a stated error. The argument
`family` is the number of tests that share the level.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from spea2plus.analysis.claims.estimate import (
    FEWEST_RUNS,
    Estimate,
    difference,
    estimate_from_logarithms,
    quantile,
    slope_weights,
)
from spea2plus.analysis.statistics import rank_test

ALPHA = 0.01
CONSISTENT = "consistent"
CONTRADICTED = "contradicted"
INCONCLUSIVE = "inconclusive"
NOT_AT_THESE_SIZES = "not at these sizes"  # In place of "contradicted", for claims on growth.
POINTS = 0.05  # The error that a success rate must rule out: 100 of 100 runs show no more.
FACTOR = 1.5  # Likewise for a published mean, which often rests on 30 runs.
CHANCE = 0.2  # Likewise for the chance that one cell's run is shorter than another's.


class Outcome(NamedTuple):
    """The result for one cell, pair or curve: an estimate, its bounds at `ALPHA`, and judgment."""

    estimate: float
    low: float
    high: float
    refutes: bool
    supports: bool
    leans: bool = False  # It would refute the claim if it had the level to itself.


def verdict(outcomes: Sequence[Outcome], if_refuted: str = CONTRADICTED) -> str:
    """Return the verdict on a claim, from the outcomes of all its cells, pairs or curves."""
    if any(outcome.refutes for outcome in outcomes):
        return if_refuted
    return CONSISTENT if outcomes and all(o.supports for o in outcomes) else INCONCLUSIVE


def unseen_share(runs: int) -> float:
    """Return the greatest share that a kind of run can have, and yet be missed by so many runs."""
    return float(1 - ALPHA ** (1 / runs))


def slack(bound: float, sign: int) -> float:
    """Return how far beyond its bound a success rate may lie unnoticed."""
    return min(POINTS, (1 - bound if sign > 0 else bound) / 2)


def bounded(
    estimate: Estimate, bound: float, sign: int, family: int, *, strictly: bool = False
) -> Outcome:
    """Test that the truth is at most `bound` if `sign` is 1, or at least `bound` if it is -1."""

    def excess(level: float) -> list[float]:
        """Return the least and the greatest amount by which the truth may exceed the bound."""
        return sorted(sign * (end - bound) for end in estimate.bounds(level))

    least, greatest = excess(ALPHA)
    if strictly:
        supports = greatest < 0
    else:
        unnoticed = slack(bound, sign) if estimate.is_rate else 0
        supports = sign * (estimate.mean - bound) <= 0 and greatest <= unnoticed
    refutes = excess(ALPHA / family)[0] > 0
    return Outcome(estimate.mean, *estimate.bounds(ALPHA), refutes, supports, least > 0)


def below(first: Estimate, second: Estimate, family: int) -> Outcome:
    """Test that the first mean is less than the second."""
    low, high = difference(first, second, ALPHA)
    refutes = difference(first, second, ALPHA / family)[0] > 0
    return Outcome(first.mean - second.mean, low, high, refutes, high < 0, low > 0)


def same(
    first: Estimate, second: Estimate, margin: float, family: int, *, relative: bool
) -> Outcome:
    """Test that two means differ by less than `margin`, a share of the second if `relative`."""
    share = margin * np.sign(second.mean) if relative else 0
    amount = 0 if relative else margin

    def beyond(level: float) -> tuple[Any, Any]:
        """Return bounds on how far the first lies above the upper limit, and above the lower."""
        over = np.array(difference(first, second, level, 1 + share)) - amount
        under = np.array(difference(first, second, level, 1 - share)) + amount
        rounding = 1e-14 * max(abs(first.mean), abs(second.mean))  # 0.8 is just 0.1 above 0.7.
        # Multiplying by the masks sets whatever is within rounding to zero.
        return over * (abs(over) > rounding), under * (abs(under) > rounding)

    over, under = beyond(ALPHA)
    surely_over, surely_under = beyond(ALPHA / family)
    refutes = surely_over[0] > 0 or surely_under[1] < 0
    supports = over[1] < 0 < under[0]
    low, high = difference(first, second, ALPHA)
    leans = over[0] > 0 or under[1] < 0
    return Outcome(first.mean - second.mean, low, high, refutes, supports, leans)


def agrees(here: Estimate, there: Estimate, family: int) -> Outcome:
    """Test that the mean `here` agrees with the published one `there`, by their ratio."""
    if here.runs < FEWEST_RUNS or here.mean <= 0:
        return Outcome(here.mean / there.mean, 0, np.inf, False, False)
    middle = np.log(here.mean / there.mean)
    error = np.hypot(here.error / here.mean, there.error / there.mean)

    def bounds(level: float) -> tuple[float, float]:
        half = quantile(level, min(here.runs, there.runs)) * error
        return np.exp(middle - half), np.inf if here.is_censored else np.exp(middle + half)

    low, high = bounds(ALPHA)
    surely_low, surely_high = bounds(ALPHA / 2 / family)
    supports = 1 / FACTOR < low <= 1 <= high < FACTOR
    refutes = not surely_low <= 1 <= surely_high
    return Outcome(np.exp(middle), low, high, refutes, supports, not low <= 1 <= high)


def compare_distributions(first: Any, second: Any) -> tuple[float, float, float]:
    """Return the chance that the first sample's time is less, the samples' distance, and a p.

    The distance is the greatest difference between the shares of runs finished by some time. A rank
    test misses distributions that cross, so that distance and the final shares are tested too.
    """
    chance, p_of_ranks = rank_test(first, second)
    distance = scipy.stats.ks_2samp(first, second, method="asymp")
    counts = [[np.isfinite(times).sum(), np.isinf(times).sum()] for times in (first, second)]
    least = np.nanmin([p_of_ranks, distance.pvalue, scipy.stats.fisher_exact(counts).pvalue])
    return chance, float(distance.statistic), min(3 * float(least), 1)


def alike(chance: float, p: float, runs: tuple[int, int], family: int) -> Outcome:
    """Test that two distributions are alike, from the result of `compare_distributions`.

    The interval has the spread of equal distributions without ties.
    """
    half = quantile(ALPHA, max(min(runs), 2)) * np.sqrt((sum(runs) + 1) / (12 * runs[0] * runs[1]))
    supports = abs(chance - 0.5) + half < CHANCE
    return Outcome(chance, chance - half, chance + half, p < ALPHA / family, supports, p < ALPHA)


def ratio_change(
    first: Estimate, last: Estimate, allowed: float, sign: int, family: int
) -> Outcome:
    """Test that a ratio rises (`sign` 1) or falls (-1) by no more than the factor `allowed`.

    The outcome's estimate is the factor from `first` to `last`.
    """

    def logarithm(level: float) -> Any:
        return np.array(estimate_from_logarithms(np.array([-1, 1]), [first, last], level))

    def excess(level: float) -> Any:
        return np.sort(sign * logarithm(level)[1:]) - np.log(allowed)

    least, greatest = excess(ALPHA)
    estimate, low, high = np.exp(logarithm(ALPHA))
    return Outcome(estimate, low, high, excess(ALPHA / family)[0] > 0, greatest < 0, least > 0)


class Step(NamedTuple):
    """The outcome of a test of growth between two sizes."""

    start: float
    end: float
    allowed: float  # The value of the outcome's estimate that decides.
    outcome: Outcome


def growth(sizes: Sequence[float], ratios: Sequence[Estimate], sign: int, family: int) -> Step:
    """Test that the ratio stays level over the larger half of three or more ascending sizes.

    Terms of lower order move it at any size, so it may move by the square root of the factor by
    which ln n grows. A ratio that falls and then rises must not pass, so the last step counts too.
    """

    def step(start: int) -> Step:
        allowed = np.sqrt(np.log(sizes[-1]) / np.log(max(sizes[start], 2)))
        outcome = ratio_change(ratios[start], ratios[-1], allowed, sign, 2 * family)
        return Step(sizes[start], sizes[-1], allowed, outcome)

    whole = step(-max((len(sizes) + 1) // 2, 3))
    last = step(-2)
    return last if last.outcome.refutes and not whole.outcome.refutes else whole


def dependence(
    values: Sequence[float],
    ratios: Sequence[Estimate],
    formula: Sequence[float],
    sign: int,
    family: int,
) -> Step:
    """Test that the ratio stays level as another variable of the formula grows, at one n.

    It may move by half the formula's own change, on a logarithmic scale, and always by 2.
    """
    allowed = max(np.exp(abs(np.log(formula[-1] / formula[0])) / 2), 2)
    return Step(
        values[0], values[-1], allowed, ratio_change(ratios[0], ratios[-1], allowed, sign, family)
    )


def rise_weights(sizes: Sequence[float]) -> Any:
    """Return weights that give the exponent of n on the larger sizes less that on the smaller.

    Each of the two groups is half of the sizes.
    """
    half = (len(sizes) + 1) // 2
    weights = np.zeros(len(sizes))
    weights[-half:] += slope_weights(sizes[-half:])
    weights[:half] -= slope_weights(sizes[:half])
    return weights


def steepening(sizes: Sequence[float], means: Sequence[Estimate], formula: Sequence[float]) -> Step:
    """Test that the mean's exponent of n rises at least half as much as an exponential formula's.

    A steep polynomial outgrows an exponential at first, but keeps its exponent. One that starts
    from a floor, such as a large first population, steepens early; so the last three sizes must.
    """

    def rise(start: int) -> Step:
        weights = rise_weights(sizes[start:])
        needed = float(weights @ np.log(formula[start:])) / 2
        estimate, low, high = estimate_from_logarithms(weights, means[start:], ALPHA)
        outcome = Outcome(estimate, low, high, False, low > needed, high < needed)
        return Step(sizes[start], sizes[-1], needed, outcome)

    whole = rise(0)
    last = rise(-3)
    return last if last.outcome.leans else whole
