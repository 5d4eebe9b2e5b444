"""The summary table, which has a row for each cell, and the table of the least reliable mu."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis import statistics
from spea2plus.analysis.curves import differing, grouped, points_of, values_of
from spea2plus.analysis.estimates import at_the_end
from spea2plus.analysis.layout import reliable_from, varied
from spea2plus.analysis.summary.comparisons import qualified
from spea2plus.declaration.arithmetic import variables
from spea2plus.measures import MEASURES
from spea2plus.runs.pools import without_mixed_pools
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.settings.catalog import SETTINGS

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
FRACTIONAL = [name for name, setting in SETTINGS.items() if setting.kind.column == "float64"]
KNOWN_FRONT = (*_SUCCESS, *_TIMES, "mean_covered")


def columns_of(measure: str) -> list[str]:
    """Return the summary's columns for a measure: its mean, and any ends of an interval."""
    has_interval = measure not in MEASURES or MEASURES[measure].has_interval
    bounds = [f"{measure}_low", f"{measure}_high"] if has_interval else []
    return [f"mean_{measure}", *bounds]


def columns_of_milestone(name: str) -> list[str]:
    return [f"reached_{name}", *columns_of(name), f"median_{name}"]


def _milestone_statistics(cell: CellRuns, name: str) -> list[float]:
    """Return the cell's values for `columns_of_milestone`.

    The mean and the median are NaN if they depend on a run that lacks the milestone.
    """
    times, is_reached = cell.times(name)
    mean = at_the_end(cell, name)[:3] if is_reached.all() else [np.nan] * 3
    median = np.median(statistics.censored(times, is_reached))
    return [is_reached.mean(), *mean, median if median == np.median(times) else np.nan]


def _results(cell: CellRuns, measured: list[str]) -> dict[str, Any]:
    """Return the cell's statistics by the summary's columns."""
    success, evaluations = cell.column("success"), cell.column("evaluations")
    row: dict[str, Any] = {"runs": len(success)}
    if cell.settings["front_size"] and cell.has("covered"):
        row["mean_covered"] = cell.column("covered").mean()
    if cell.has_success:
        rate = int(success.sum()), *at_the_end(cell, "success_rate")[:3]
        row |= zip(_SUCCESS, rate, strict=True)
    if cell.is_timed:
        quartiles = statistics.quartiles(statistics.censored(evaluations, success))
        times = (
            *at_the_end(cell, "ert")[:3],
            *quartiles,
            *statistics.mean_and_sd(evaluations[success]),
        )
        row |= zip(_TIMES, times, strict=True)
    for name in filter(cell.has, measured):
        row |= zip(columns_of(name), at_the_end(cell, name), strict=False)
    for name in cell.milestones:
        row |= zip(columns_of_milestone(name), _milestone_statistics(cell, name), strict=True)
    return row


def summary_of(runs: Runs) -> pd.DataFrame:
    """Return the summary: each cell's settings and statistics."""
    columns = [*runs.columns, "front_size", "runs", *KNOWN_FRONT]
    columns += [column for name in runs.numeric for column in columns_of(name)]
    columns += [column for name in runs.milestones for column in columns_of_milestone(name)]
    rows = [cell.row | _results(cell, runs.numeric) for cell in runs.cells]
    table = pd.DataFrame(
        [[np.nan if row.get(n) is None else row[n] for n in columns] for row in rows],
        columns=columns,
    )
    shares = [name for name in FRACTIONAL if name in table and name not in runs.parameters]
    return table.astype(dict.fromkeys(shares, float))


def summarize(runs: pd.DataFrame, measures: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Return the table of summary.csv: a row for each cell, in the order of their first runs.

    `runs` is what `run` returns or runs.parquet holds, or any selection or concatenation of those.
    `measures` adds columns of your own, each with its better side, as in {"spacing": "lower"}.
    """
    return summary_of(without_mixed_pools(Runs(runs, measures)))


def least_mu(runs: Runs) -> pd.DataFrame:
    """Return the least mu from which on all are reliable, for each choice of the other settings."""
    points = points_of(runs.cells)
    axes = varied(points)
    in_mu = {
        name for mu in values_of(points, "mu") if isinstance(mu, str) for name in variables(mu)
    }

    def only_sets_mu(name: str) -> bool:
        """Return whether a parameter serves only to set mu, like the c of `mu: c*n`."""
        uses = {cell.uses.get(name) for cell in runs.cells} - {None}
        return uses == {"formula"} and name.casefold() in in_mu

    others = [name for name in axes if name != "mu" and not only_sets_mu(name)]
    groups = []
    if len(others) < len(axes):  # Otherwise mu does not vary.
        groups = grouped(points, lambda point: tuple(map(point.written.get, others)))
    followers = [name for name in differing(points) if name not in (*axes, "mu")]
    others += [n for n in followers if all(len({p.written.get(n) for p in g}) == 1 for g in groups)]
    rows = []
    for group in groups:
        cells = [cell for cell, _ in group if cell.row["mu"] and cell.has_success]
        least = reliable_from([(cell.row["mu"], cell.column("success").mean()) for cell in cells])
        rows.append([*map(group[0].written.get, others), least])
    return pd.DataFrame(rows, columns=[*qualified(others, ["least_mu"]), "least_mu"], dtype=object)
