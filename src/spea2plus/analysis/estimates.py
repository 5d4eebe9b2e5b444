"""The mean of a measure in a cell, with its 95% interval: at the end of the runs, or over time."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import stats

from spea2plus.analysis.frames import Cells
from spea2plus.analysis.summary.statistics import CONFIDENCE, wilson

_TIMES = ("evaluations", "generations")


def _with_interval(total: Any, squares: Any, runs: int) -> dict[str, Any]:
    """From the sum, and that of the squared deviations."""
    half = np.nan
    if runs > 1:
        half = stats.t.isf((1 - CONFIDENCE) / 2, runs - 1) * np.sqrt(squares / (runs - 1) / runs)
    return {"estimate": total / runs, "low": total / runs - half, "high": total / runs + half}


def at_the_end(cells: Cells, number: int, measure: str) -> pd.DataFrame:
    """With an unfinished run, a mean time is only a lower bound: it is `censored`."""
    success = cells.column(number, "success")
    if measure == "success_rate":
        low, high = wilson(int(success.sum()), len(success))
        return pd.DataFrame(
            [{"estimate": success.mean(), "low": low, "high": high, "censored": False}]
        )
    values = cells.column(number, measure)
    found = _with_interval(values.sum(), values.var() * len(values), len(values))
    censored = measure in _TIMES and cells.is_timed(number) and not success.all()
    return pd.DataFrame(
        [found | {"censored": censored} | ({"low": np.nan, "high": np.nan} if censored else {})]
    )


def _histories(cells: Cells, number: int) -> Any:
    found = pa.array(cells.runs["history"].iloc[cells.places[number]])
    return found.combine_chunks() if isinstance(found, pa.ChunkedArray) else found


def snapshot_fields(cells: Cells, number: int) -> set[str]:
    if not cells.has(number, "history"):
        return set()
    first = cells.runs["history"].iloc[cells.places[number][0]][0]
    absent = {"ones", "evaluations", *["covered"] * (not cells.rows[number]["front_size"])}
    return {name for name, value in first.items() if value is not None} - absent


def over_time(cells: Cells, number: int, measure: str) -> pd.DataFrame:
    """At the snapshots of the longest run, which are the sparsest, so that all runs know them.

    Between its own snapshots a run is interpolated, and after its end it keeps its last value.
    """
    histories = _histories(cells, number)
    starts = np.cumsum([0, *histories.value_lengths().to_pylist()])
    times, values = (
        np.asarray(histories.flatten().field(name), float) for name in ("evaluations", measure)
    )
    longest = times[starts[1:] - 1].argmax()
    moments = np.unique(times[starts[longest] : starts[longest + 1]])
    total, squares, origin = np.zeros((3, len(moments)))
    for start, stop in pairwise(starts):
        held = np.interp(moments, times[start:stop], values[start:stop])
        origin = origin if start else held  # Sums about one run lose no digits.
        total, squares = total + (held - origin), squares + (held - origin) ** 2
    runs = len(starts) - 1
    found = _with_interval(total + runs * origin, np.maximum(squares - total**2 / runs, 0), runs)
    return pd.DataFrame(found | {"x": moments, "censored": False})
