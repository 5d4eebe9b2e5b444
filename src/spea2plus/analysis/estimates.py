"""A measure in one cell, with its 95% interval: at the end of the runs, or over time."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from spea2plus.analysis import statistics
from spea2plus.config.measures import OF_TIMES
from spea2plus.measures import VOLUMES
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.support.errors import InputError


class Shown(NamedTuple):
    estimate: float
    low: float = np.nan
    high: float = np.nan
    censored: bool = False  # Unfinished runs make it only a lower bound.


def _own_measures(cell: CellRuns) -> set[str]:
    """They were recorded even if they have no value, as for an empty population."""
    return {name for name in cell.own_measures if name in cell.runs}


def measures_at_the_end(cell: CellRuns) -> set[str]:
    columns = cell.runs.select_dtypes(["number", "bool"]).columns.difference(["seed", "success"])
    names = {name for name in columns if cell.has(name)} | _own_measures(cell)
    if cell.has_success:
        names.add("success_rate")
    return names | ({*OF_TIMES} if cell.is_timed else set())


def is_time(cell: CellRuns, measure: str) -> bool:
    return measure in cell.milestones or (
        cell.is_timed and measure in ("evaluations", "generations")
    )


def values_at_the_end(cell: CellRuns, measure: str) -> tuple[Any, bool]:
    """A number for each run, and whether some are only lower bounds, as unfinished times are."""
    if is_time(cell, measure):
        times, is_reached = cell.times(measure)
        return times, not is_reached.all()
    return cell.column("success" if measure == "success_rate" else measure).astype(float), False


def at_the_end(cell: CellRuns, measure: str) -> Shown:
    shown = _at_the_end(cell, measure)
    return shown._replace(low=np.nan, high=np.nan) if cell.is_one_run else shown


def _at_the_end(cell: CellRuns, measure: str) -> Shown:
    success, evaluations = cell.column("success"), cell.column("evaluations")
    if measure == "success_rate":
        return Shown(success.mean(), *statistics.wilson(int(success.sum()), len(success)))
    if measure == "ert":
        return Shown(*statistics.expected_running_time(evaluations, success))
    if measure == "median_evaluations":
        times = statistics.censored(evaluations, success)
        if np.isnan(median := statistics.quartiles(times)[1]):
            return Shown(float(np.median(evaluations)), censored=True)
        return Shown(median, *statistics.median_interval(times))
    values, is_censored = values_at_the_end(cell, measure)
    if is_censored:
        return Shown(values.mean(), censored=True)
    return Shown(*statistics.mean_with_interval(values))


def snapshots(cell: CellRuns, *fields: str) -> tuple[Any, list[Any]]:
    """Where each run's snapshots start and the last one's end, and these fields of them all."""
    histories = pa.array(cell.runs["history"])
    if isinstance(histories, pa.ChunkedArray):
        histories = histories.combine_chunks()
    starts = np.cumsum([0, *histories.value_lengths().to_pylist()])
    return starts, [np.asarray(histories.flatten().field(name), float) for name in fields]


def measures_over_time(cell: CellRuns) -> set[str]:
    if not cell.has("history"):
        return set()
    if isinstance(history := cell.runs["history"].iloc[0], str):
        raise InputError("`history` is text, as a CSV file leaves it; keep traces in Parquet")
    own = _own_measures(cell)
    absent = {"ones", "evaluations", *(() if cell.settings["front_size"] else ["covered"])}
    return {name for name, value in history[0].items() if value is not None or name in own} - absent


def over_time(cell: CellRuns, measure: str) -> pd.DataFrame:
    """The mean at the snapshots of the longest run, which are the sparsest.

    Between its own snapshots a run is interpolated, and after its end it keeps its last value.
    """
    starts, (times, values) = snapshots(cell, "evaluations", measure)
    longest = times[starts[1:] - 1].argmax()
    moments = np.unique(times[starts[longest] : starts[longest + 1]])
    total, squares, origin = np.zeros((3, len(moments)))
    for start, stop in pairwise(starts):
        held = np.interp(moments, times[start:stop], values[start:stop])
        origin = origin if start else held  # Sums about one run lose no digits.
        total, squares = total + (held - origin), squares + (held - origin) ** 2
    runs = len(starts) - 1
    mean, variance = (
        origin + total / runs,
        np.maximum(squares - total**2 / runs, 0) / max(runs - 1, 1),
    )
    half = np.nan if cell.is_one_run else statistics.half_width(np.sqrt(variance), runs)
    return pd.DataFrame(
        {"x": moments, "estimate": mean, "low": mean - half, "high": mean + half, "censored": False}
    )


def quality_measure(runs: Runs) -> str | None:
    """The hypervolume or the normalized one, whichever more cells have."""
    counts = {name: sum(cell.has(name) for cell in runs.cells) for name in VOLUMES}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None
