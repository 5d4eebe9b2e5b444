"""Statistics of one cell. An unfinished run is censored: it never counts as done at the budget."""

from collections.abc import Collection
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

CONFIDENCE = 0.95


@cache
def wilson(successes: int, runs: int) -> tuple[float, float]:
    low, high = stats.binomtest(successes, runs).proportion_ci(CONFIDENCE, method="wilson")
    return float(low), float(high)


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
    error = (spent - estimate * success).std(ddof=1) / np.sqrt(runs) / spent.mean()
    factor = np.exp(stats.t.isf((1 - CONFIDENCE) / 2, runs - 1) * error)
    return estimate, estimate / factor, estimate * factor


def _mean_and_sd(values: NDArray[Any]) -> tuple[float, float]:
    return values.mean() if len(values) else np.nan, values.std(ddof=1) if len(
        values
    ) > 1 else np.nan


def of_success(runs: dict[str, Any]) -> dict[str, Any]:
    successes, total = int(runs["success"].sum()), len(runs["success"])
    values = (successes, successes / total, *wilson(successes, total))
    return dict(zip(_SUCCESS, values, strict=True), mean_covered=runs["covered"].mean())


def of_times(runs: dict[str, Any]) -> dict[str, Any]:
    success, evaluations = runs["success"], runs["evaluations"]
    values = (
        *expected_running_time(evaluations, success),
        *quartiles(censored(evaluations, success)),
        *_mean_and_sd(evaluations[success]),
    )
    return dict(zip(_TIMES, values, strict=True))


def of_hypervolume(runs: dict[str, Any]) -> dict[str, Any]:
    volumes = runs["hypervolume"]
    mean, sd = _mean_and_sd(volumes)
    margin = stats.t.ppf((1 + CONFIDENCE) / 2, len(volumes) - 1) * sd / np.sqrt(len(volumes))
    return dict(zip(HYPERVOLUME, (mean, mean - margin, mean + margin), strict=True))


def describe_cell(runs: dict[str, Any], *, known: bool, timed: bool) -> dict[str, Any]:
    """`runs` has the columns that the cell measures."""
    row = {"runs": len(runs["success"])} | (of_success(runs) if known else {})
    row |= of_times(runs) if timed else {}
    row |= of_hypervolume(runs) if "hypervolume" in runs else {}
    return row | ({"mean_largest_gap": runs["largest_gap"].mean()} if "largest_gap" in runs else {})


def summary_columns(measures: Collection[str]) -> list[str]:
    optional = [
        *HYPERVOLUME * ("hypervolume" in measures),
        *["mean_largest_gap"] * ("largest_gap" in measures),
    ]
    return ["runs", *KNOWN_FRONT, *optional]


_SUCCESS = ("successes", "success_rate", "success_low", "success_high")
_TIMES = (
    "ert",
    "ert_low",
    "ert_high",
    "q1_evaluations",
    "median_evaluations",
    "q3_evaluations",
    "mean_successful_evaluations",
    "sd_successful_evaluations",
)
KNOWN_FRONT = (*_SUCCESS, *_TIMES, "mean_covered")
HYPERVOLUME = ("mean_hypervolume", "hypervolume_low", "hypervolume_high")
