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
# The rank test is exact if one side has at most so many runs, and both together so many.
_FEW_RUNS, _MOST_FOR_EXACT = 8, 500


@cache
def student(tail: float, runs: int) -> float:
    """The multiple of the standard error that a mean of so many runs passes with this chance."""
    return float(-scipy.special.stdtrit(runs - 1, tail))


def half_width(sd: Any, runs: int) -> Any:
    """Of Student's interval for a mean."""
    return student((1 - CONFIDENCE) / 2, runs) * sd / np.sqrt(runs)


def mean_and_sd(values: NDArray[Any]) -> tuple[float, float]:
    """Equal values have just that mean and no spread, which their rounded sum would not give."""
    if len(values) < 2:
        return values.mean() if len(values) else np.nan, np.nan
    if values.min() == values.max():
        return np.float64(values[0]), np.float64(0)
    return values.mean(), values.std(ddof=1)


def mean_with_interval(values: NDArray[Any]) -> tuple[float, float, float]:
    mean, sd = mean_and_sd(values)
    half = half_width(sd, len(values))
    return mean, mean - half, mean + half


def wilson(successes: int, runs: int) -> tuple[float, float]:
    z, rate = float(scipy.special.ndtri(0.5 + 0.5 * CONFIDENCE)), successes / runs
    scale = 2 * (runs + z**2)
    middle = (2 * runs * rate + z**2) / scale
    half = z / scale * sqrt(4 * runs * rate * (1 - rate) + z**2)
    return middle - half if successes else 0.0, middle + half if successes < runs else 1.0


def censored(evaluations: NDArray[Any], success: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Runtimes, with infinity for "later than the budget"."""
    return np.where(success, evaluations, np.inf)


def quartiles(times: NDArray[np.float64]) -> list[float]:
    """A quartile that depends on an unfinished run is unknown."""
    ordered, places = np.sort(times), np.array([0.25, 0.5, 0.75]) * (len(times) - 1)
    known = np.isfinite(ordered[np.ceil(places).astype(int)])
    values = np.interp(places, np.arange(len(times)), np.where(np.isfinite(ordered), ordered, 0))
    return np.where(known, values, np.nan).tolist()


def expected_running_time(
    evaluations: NDArray[Any], success: NDArray[np.bool_]
) -> tuple[float, float, float]:
    """All evaluations over the successes, and Student's interval for its logarithm.

    The standard error is the delta method's for a ratio of two means.
    """
    if not success.any():
        return np.inf, np.nan, np.nan
    spent, runs = evaluations.astype(float), len(evaluations)
    estimate = spent.sum() / success.sum()
    if runs < 2:
        return estimate, np.nan, np.nan
    factor = np.exp(half_width((spent - estimate * success).std(ddof=1) / spent.mean(), runs))
    return estimate, estimate / factor, estimate * factor


def median_interval(times: NDArray[np.float64]) -> tuple[float, float]:
    """Two of the times that hold the median between them, whatever its distribution."""
    outside = int(scipy.stats.binom.ppf((1 - CONFIDENCE) / 2, len(times), 0.5))
    ordered = np.sort(times)
    return (ordered[outside - 1], ordered[-outside]) if outside else (np.nan, np.nan)


def holm(p: NDArray[np.float64]) -> NDArray[np.float64]:
    """Holm's step-down adjustment, which scipy does not have. NaN is no test, and stays NaN."""
    order = np.argsort(p, kind="stable")[: np.count_nonzero(~np.isnan(p))]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def _doubled_ranks(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Twice each rank, counted from 1, where equal values share their mean rank."""
    ordered = np.sort(values)
    return np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1


def _exact_p(few: NDArray[np.float64], others: NDArray[np.float64]) -> float:
    """Twice the smaller tail of the sum of ranks, over all ways to pick so many of all the runs."""
    ranks, count = _doubled_ranks(np.concatenate([few, others])), len(few)
    ways = np.zeros((count + 1, count * ranks.max() + 1))  # By the runs picked, and their sum.
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    sums, found = ways[count], ranks[:count].sum()
    return min(2 * float(min(sums[: found + 1].sum(), sums[found:].sum()) / sums.sum()), 1.0)


def mean_ranks(losses: NDArray[np.float64]) -> tuple[NDArray[np.float64], float]:
    """Each column's mean rank within the rows, the least first, and Friedman's p.

    That is the chi-squared approximation with the correction for ties. scipy's refuses two columns.
    """
    columns = losses.shape[1]
    ranks = np.array([_doubled_ranks(row) / 2 for row in losses])
    centered = ranks - (columns + 1) / 2
    if not centered.any():
        return ranks.mean(axis=0), 1.0
    statistic = (columns - 1) * (centered.sum(axis=0) ** 2).sum() / (centered**2).sum()
    return ranks.mean(axis=0), float(scipy.special.chdtrc(columns - 1, statistic))


def rank_test(first: NDArray[np.float64], second: NDArray[np.float64]) -> tuple[float, float]:
    """Vargha and Delaney's chance that `first` is less, and Mann and Whitney's two-sided p.

    Unfinished runs are infinite, so they tie with each other behind all finished ones. With one
    budget for both sides that is Gehan's test for censored times.
    """
    ordered, pairs, size = np.sort(first), len(first) * len(second), len(first) + len(second)
    less = sum(np.searchsorted(ordered, second, side).sum() for side in ("left", "right")) / 2
    if min(len(first), len(second)) <= _FEW_RUNS and size <= _MOST_FOR_EXACT:
        return float(less / pairs), _exact_p(*sorted([first, second], key=len))
    ties = np.unique(np.concatenate([first, second]), return_counts=True)[1].astype(float)
    variance = pairs / 12 * (size + 1 - (ties**3 - ties).sum() / (size * (size - 1)))
    z = (abs(less - pairs / 2) - 0.5) / sqrt(variance) if len(ties) > 1 else 0
    return float(less / pairs), min(2 * float(scipy.special.ndtr(-z)), 1.0)
