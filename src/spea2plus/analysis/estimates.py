"""Estimates of a measure in one cell, with 95% intervals: at the end of the runs, or over time."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from spea2plus.analysis import statistics
from spea2plus.config.measures import TIME_ESTIMATES
from spea2plus.measures import VOLUMES
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.support.errors import InputError


class IntervalEstimate(NamedTuple):
    """An estimate with the ends of its 95% interval, which are NaN if it has none."""

    estimate: float
    low: float = np.nan
    high: float = np.nan
    censored: bool = False  # Unfinished runs make it only a lower bound.


def _own_measures(cell: CellRuns) -> set[str]:
    """Return the user's own measures that the cell has recorded.

    A measure counts even if it has no value, as for an empty population.
    """
    return {name for name in cell.own_measures if name in cell.runs}


def measures_at_the_end(cell: CellRuns) -> set[str]:
    """Return the names of the measures that `at_the_end` can estimate for the cell."""
    columns = cell.runs.select_dtypes(["number", "bool"]).columns.difference(["seed", "success"])
    names = {name for name in columns if cell.has(name)} | _own_measures(cell)
    if cell.has_success:
        names.add("success_rate")
    if cell.is_timed:
        names.update(TIME_ESTIMATES)
    return names


def is_time(cell: CellRuns, measure: str) -> bool:
    """Return whether the measure is the time that a run takes to reach its goal or a milestone."""
    return measure in cell.milestones or (
        cell.is_timed and measure in ("evaluations", "generations")
    )


def values_at_the_end(cell: CellRuns, measure: str) -> tuple[Any, bool]:
    """Return each run's value, and whether some are only lower bounds, as unfinished times are."""
    if is_time(cell, measure):
        times, is_reached = cell.times(measure)
        return times, not is_reached.all()
    return cell.column("success" if measure == "success_rate" else measure).astype(float), False


def at_the_end(cell: CellRuns, measure: str) -> IntervalEstimate:
    """Return the estimate of a measure at the end of the runs.

    It has no interval if all the cell's runs are really one run.
    """
    result = _with_interval(cell, measure)
    return result._replace(low=np.nan, high=np.nan) if cell.is_one_run else result


def _with_interval(cell: CellRuns, measure: str) -> IntervalEstimate:
    """Return the estimate of a measure, with the kind of interval that suits the measure."""
    success, evaluations = cell.column("success"), cell.column("evaluations")
    if measure == "success_rate":
        return IntervalEstimate(
            success.mean(), *statistics.wilson(int(success.sum()), len(success))
        )
    if measure == "ert":
        return IntervalEstimate(*statistics.expected_running_time(evaluations, success))
    if measure == "median_evaluations":
        times = statistics.censored(evaluations, success)
        median = statistics.quartiles(times)[1]
        if np.isnan(median):
            return IntervalEstimate(float(np.median(evaluations)), censored=True)
        return IntervalEstimate(median, *statistics.median_interval(times))
    values, is_censored = values_at_the_end(cell, measure)
    if is_censored:
        return IntervalEstimate(values.mean(), censored=True)
    return IntervalEstimate(*statistics.mean_with_interval(values))


def snapshots(cell: CellRuns, *fields: str) -> tuple[Any, list[Any]]:
    """Return the offsets of the runs' snapshots, and a flat array over all runs for each field.

    The offsets say where each run's snapshots start, and where the last run's end.
    """
    histories = pa.array(cell.runs["history"])
    if isinstance(histories, pa.ChunkedArray):
        histories = histories.combine_chunks()
    starts = np.cumsum([0, *histories.value_lengths().to_pylist()])
    return starts, [np.asarray(histories.flatten().field(name), float) for name in fields]


def measures_over_time(cell: CellRuns) -> set[str]:
    """Return the names of the measures that the cell's traces record."""
    if not cell.has("history"):
        return set()
    history = cell.runs["history"].iloc[0]
    if isinstance(history, str):
        raise InputError("`history` is text, as a CSV file leaves it; keep traces in Parquet")
    own = _own_measures(cell)
    absent = {"ones", "evaluations"}
    if not cell.settings["front_size"]:
        absent.add("covered")
    return {name for name, value in history[0].items() if value is not None or name in own} - absent


def over_time(cell: CellRuns, measure: str) -> pd.DataFrame:
    """Return a table of the measure's mean over time, with its interval.

    The times are the snapshots of the longest run, which are the sparsest. Between its own
    snapshots a run is interpolated, and after its end it keeps its last value.
    """
    starts, (times, values) = snapshots(cell, "evaluations", measure)
    longest = times[starts[1:] - 1].argmax()
    moments = np.unique(times[starts[longest] : starts[longest + 1]])
    total, squares, origin = np.zeros((3, len(moments)))
    for start, stop in pairwise(starts):
        held = np.interp(moments, times[start:stop], values[start:stop])
        if start == 0:
            origin = held  # Sums of the differences from one run lose no digits.
        total = total + (held - origin)
        squares = squares + (held - origin) ** 2
    runs = len(starts) - 1
    mean = origin + total / runs
    variance = np.maximum(squares - total**2 / runs, 0) / max(runs - 1, 1)
    half = np.nan if cell.is_one_run else statistics.half_width(np.sqrt(variance), runs)
    return pd.DataFrame(
        {"x": moments, "estimate": mean, "low": mean - half, "high": mean + half, "censored": False}
    )


def quality_measure(runs: Runs) -> str | None:
    """Return the name of the hypervolume or the normalized one, whichever more cells have."""
    counts = {name: sum(cell.has(name) for cell in runs.cells) for name in VOLUMES}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None
