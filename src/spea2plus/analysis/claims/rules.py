"""The rules that turn measurements into verdicts.

Each allows for noise at level `ALPHA`, shared among its cells by Bonferroni's inequality, so a true
claim is contradicted with a chance of at most about 1%.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

ALPHA = 0.01
ENOUGH_RUNS = 30
CONSISTENT, CONTRADICTED, INCONCLUSIVE = "consistent", "contradicted", "inconclusive"
EVIDENCE_COLUMNS = ("measure", "series", "x", "estimate", "low", "high", "target")


@dataclass(frozen=True)
class Finding:
    verdict: str
    measurement: str
    evidence: pd.DataFrame = field(default_factory=pd.DataFrame)


NO_DATA = Finding(INCONCLUSIVE, "No cell has the settings that the claim is about.")


def _verdict(against: Any, supported: Any) -> str:
    return CONTRADICTED if np.any(against) else CONSISTENT if np.all(supported) else INCONCLUSIVE


def share_below(events: ArrayLike, runs: ArrayLike, bound: float) -> str:
    """That an event is rarer than `bound` in every cell, by exact binomial tests."""
    events, runs = np.append(events, np.sum(events)), np.append(runs, np.sum(runs))
    too_many = stats.binom.sf(events - 1, runs, bound) < ALPHA / len(events)
    return _verdict(too_many, stats.binom.cdf(events[-1], runs[-1], bound) < ALPHA)


def share_rule(what: str, bound: float) -> str:
    return (
        f"Contradicted if {what} are significantly more than {bound:.0%} in one cell or in all "
        f"together; consistent if, failing that, all together are significantly below {bound:.0%}."
    )


def each_has_failures(failures: ArrayLike, runs: ArrayLike, bound: float) -> str:
    """That no cell succeeds always, where a failure rate below `bound` counts as always."""
    flawless = stats.binom.cdf(failures, runs, bound) < ALPHA / np.size(runs)
    return _verdict(flawless, np.asarray(failures) > 0)


def never(violations: int, observations: int) -> str:
    return _verdict(violations > 0, observations > 0)


def margin(error: ArrayLike, runs: ArrayLike, family: int) -> Any:
    """Half the width of two-sided Student intervals that hold together."""
    return stats.t.isf(ALPHA / 2 / family, np.asarray(runs) - 1) * np.asarray(error)


def at_most(low: ArrayLike, high: ArrayLike, limit: float) -> str:
    return _verdict(np.asarray(low) > limit, np.asarray(high) <= limit)


def exponent(cells: pd.DataFrame, family: int = 1) -> tuple[float, float, float]:
    """The slope of log `mean` over log `n` on the larger half of the sizes, and its interval.

    A cell that is not `complete` has only a lower bound for its mean, which leaves the interval
    open on the side that the cell pulls to.
    """
    cells = cells.sort_values("n")
    cells = cells.tail(max((len(cells) + 1) // 2, 3))
    if cells.n.nunique() < 3 or cells.runs.min() < 10 or not np.isfinite(cells["mean"]).all():
        return np.nan, np.nan, np.nan
    sizes = np.log(cells.n.to_numpy(float))
    weights = (sizes - sizes.mean()) / ((sizes - sizes.mean()) ** 2).sum()
    slope = weights @ np.log(cells["mean"])
    half = margin(np.linalg.norm(weights * cells.error / cells["mean"]), cells.runs.min(), family)
    pulls = weights[~cells.complete.to_numpy(bool)]
    low = -np.inf if (pulls < 0).any() else slope - half
    return slope, low, np.inf if (pulls > 0).any() else slope + half


def no_difference(p: ArrayLike, runs: ArrayLike, family: int | None = None) -> str:
    """That two samples agree. Not finding a difference counts only with enough runs."""
    return _verdict(np.asarray(p) < ALPHA / (family or np.size(p)), np.asarray(runs) >= ENOUGH_RUNS)


def difference_rule(test: str) -> str:
    return (
        f"Contradicted if {test} finds a significant difference; consistent if it finds none "
        f"in {ENOUGH_RUNS} or more runs a cell, which leaves room for a small one."
    )
