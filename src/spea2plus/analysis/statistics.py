"""Statistics of runs. An unfinished run is censored: it never counts as done at the budget.

scipy.stats takes longer to import than a small study takes to analyze. So the statistics that every
study needs are computed from scipy.special, and tests hold them to scipy.stats.
"""

from functools import cache
from math import sqrt
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

CONFIDENCE = 0.95
# The rank test is exact within these limits on the runs of the smaller side and of both together.
_FEW_RUNS = 8
_MOST_FOR_EXACT = 500


@cache
def student(tail: float, runs: int) -> float:
    """Return how many standard errors a mean of so many runs exceeds with chance `tail`."""
    return float(-scipy.special.stdtrit(runs - 1, tail))


def half_width(sd: Any, runs: int) -> Any:
    """Return half the width of Student's confidence interval for a mean."""
    return student((1 - CONFIDENCE) / 2, runs) * sd / np.sqrt(runs)


def mean_and_sd(values: NDArray[Any]) -> tuple[float, float]:
    """Return the mean and the sample standard deviation, or NaN where there are too few values.

    Equal values get exactly that mean and no spread, which their rounded sum would not give.
    """
    if len(values) < 2:
        mean = values.mean() if len(values) else np.nan
        return mean, np.nan
    if values.min() == values.max():
        return np.float64(values[0]), np.float64(0)
    return values.mean(), values.std(ddof=1)


def mean_with_interval(values: NDArray[Any]) -> tuple[float, float, float]:
    """Return the mean and the ends of Student's interval for it."""
    mean, sd = mean_and_sd(values)
    half = half_width(sd, len(values))
    return mean, mean - half, mean + half


def wilson(successes: int, runs: int) -> tuple[float, float]:
    """Return the ends of Wilson's interval for a success rate."""
    z = float(scipy.special.ndtri(0.5 + 0.5 * CONFIDENCE))
    rate = successes / runs
    scale = 2 * (runs + z**2)
    middle = (2 * runs * rate + z**2) / scale
    half = z / scale * sqrt(4 * runs * rate * (1 - rate) + z**2)
    low = middle - half if successes else 0.0
    high = middle + half if successes < runs else 1.0
    return low, high


def censored(evaluations: NDArray[Any], success: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Return the runtimes, with infinity for "later than the budget"."""
    return np.where(success, evaluations, np.inf)


def quartiles(times: NDArray[np.float64]) -> list[float]:
    """Return the three quartiles, with NaN for one that depends on an unfinished run."""
    ordered = np.sort(times)
    places = np.array([0.25, 0.5, 0.75]) * (len(times) - 1)
    known = np.isfinite(ordered[np.ceil(places).astype(int)])
    values = np.interp(places, np.arange(len(times)), np.where(np.isfinite(ordered), ordered, 0))
    return np.where(known, values, np.nan).tolist()


def expected_running_time(
    evaluations: NDArray[Any], success: NDArray[np.bool_]
) -> tuple[float, float, float]:
    """Return all evaluations divided by the successes, and the ends of an interval for that.

    The interval is Student's for the logarithm. The standard error is the delta method's for a
    ratio of two means. On exponential times it covers the truth in 93% of experiments with 5 runs,
    and in 95% with 100.
    """
    if not success.any():
        return np.inf, np.nan, np.nan
    spent = evaluations.astype(float)
    runs = len(evaluations)
    estimate = spent.sum() / success.sum()
    if runs < 2:
        return estimate, np.nan, np.nan
    factor = np.exp(half_width((spent - estimate * success).std(ddof=1) / spent.mean(), runs))
    return estimate, estimate / factor, estimate * factor


def median_interval(times: NDArray[np.float64]) -> tuple[float, float]:
    """Return a confidence interval for the median: two of the times, whatever the distribution."""
    outside = int(scipy.stats.binom.ppf((1 - CONFIDENCE) / 2, len(times), 0.5))
    ordered = np.sort(times)
    return (ordered[outside - 1], ordered[-outside]) if outside else (np.nan, np.nan)


def holm(p: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the p-values after Holm's step-down adjustment, which scipy does not have.

    NaN does not count as a test, and stays NaN.
    """
    order = np.argsort(p, kind="stable")[: np.count_nonzero(~np.isnan(p))]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def _doubled_ranks(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Return twice each rank, counted from 1, where equal values share their mean rank."""
    ordered = np.sort(values)
    return np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1


def _exact_p(few: NDArray[np.float64], others: NDArray[np.float64]) -> float:
    """Return the exact two-sided p of the rank test.

    It is twice the smaller tail of the sum of ranks, over all ways to pick `len(few)` of all the
    runs.
    """
    ranks = _doubled_ranks(np.concatenate([few, others]))
    count = len(few)
    # ways[i, s] is the number of ways to pick i runs whose doubled ranks sum to s.
    ways = np.zeros((count + 1, count * ranks.max() + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    sums = ways[count]
    observed = ranks[:count].sum()
    smaller_tail = min(sums[: observed + 1].sum(), sums[observed:].sum())
    return min(2 * float(smaller_tail / sums.sum()), 1.0)


def mean_ranks(losses: NDArray[np.float64]) -> tuple[NDArray[np.float64], float]:
    """Return each column's mean rank within the rows, where the least is 1, and Friedman's p.

    The p is the chi-squared approximation with the correction for ties. scipy's test refuses two
    columns.
    """
    columns = losses.shape[1]
    ranks = np.array([_doubled_ranks(row) / 2 for row in losses])
    centered = ranks - (columns + 1) / 2
    if not centered.any():
        return ranks.mean(axis=0), 1.0
    statistic = (columns - 1) * (centered.sum(axis=0) ** 2).sum() / (centered**2).sum()
    return ranks.mean(axis=0), float(scipy.special.chdtrc(columns - 1, statistic))


def rank_test(first: NDArray[np.float64], second: NDArray[np.float64]) -> tuple[float, float]:
    """Return Vargha and Delaney's chance that `first` is less, and Mann-Whitney's two-sided p.

    Unfinished runs are infinite, so they tie with each other behind all finished ones. With one
    budget for both sides that is Gehan's test for censored times.
    """
    ordered = np.sort(first)
    pairs = len(first) * len(second)
    size = len(first) + len(second)
    less = sum(np.searchsorted(ordered, second, side).sum() for side in ("left", "right")) / 2
    if min(len(first), len(second)) <= _FEW_RUNS and size <= _MOST_FOR_EXACT:
        return float(less / pairs), _exact_p(*sorted([first, second], key=len))
    ties = np.unique(np.concatenate([first, second]), return_counts=True)[1].astype(float)
    variance = pairs / 12 * (size + 1 - (ties**3 - ties).sum() / (size * (size - 1)))
    z = (abs(less - pairs / 2) - 0.5) / sqrt(variance) if len(ties) > 1 else 0
    return float(less / pairs), min(2 * float(scipy.special.ndtr(-z)), 1.0)
