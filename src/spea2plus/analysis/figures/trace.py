"""The automatic figure `trace`: where the population is, over the time of one run."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spea2plus.analysis.curves import Curve, full_name, grouped
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import curves_to_draw
from spea2plus.analysis.figures.over_settings import finish, points_with
from spea2plus.config.figures import Request
from spea2plus.runs.table import Runs

_MOST_CELLS = 6
_MOST_DOTS = 50_000
_LOOKS: dict[str, dict[str, Any]] = {
    "Individuals": {"color": "0.55", "marker": ".", "linestyle": ""},
    "Most ones": {"color": "#0072B2", "linewidth": 1.2},
    "Fewest ones": {"color": "#D55E00", "linewidth": 1.2, "linestyle": (0, (4, 1))},
    "First optimum": {"color": "black", "linewidth": 1, "linestyle": ":"},
    "Wipeout": {"color": "black", "marker": "x", "linestyle": "", "markeredgewidth": 1.5},
}


def _history(file: Any, row: int) -> pd.DataFrame:
    """Read the snapshots of the run in one row of a Parquet file.

    Those of all runs, with every individual, might not fit into memory.
    """
    for batch in pq.ParquetFile(file).iter_batches(64, columns=["history"], use_threads=False):
        if row < len(batch):
            break
        row -= len(batch)
    return pd.DataFrame(batch["history"][row].as_py())


def draw_trace(runs: Runs, request: Request) -> Figure:
    """Draw the first seed of up to six traced cells, spread over the grid, side by side."""
    traced = {c for c in runs.cells if (c.row.get("trace") or 0) > 2 and c.is_on_bits}
    points = points_with(runs, lambda cell: cell in traced, "a trace")
    by_problem = grouped(
        curves_to_draw(points, None, runs), lambda curve: curve.points[0].cell.row["problem"]
    )
    per_problem = max(_MOST_CELLS // len(by_problem), 1)
    curves: list[Curve] = []
    for own in by_problem:
        curves += own[:: ceil(len(own) / per_problem)]
    curves = curves[:_MOST_CELLS]
    cells = [curve.points[0].cell for curve in curves]
    histories = [_history(request.files["runs"], cell.runs.index[0]) for cell in cells]
    headings = []
    for name, cell, history in zip(
        style.writer().names(map(full_name, curves)), cells, histories, strict=True
    ):
        end = history.iloc[-1]
        if end.covered == cell.settings["front_size"]:
            outcome = "front covered"
        elif cell.is_timed and cell.column("success")[0]:
            outcome = "goal reached"
        elif cell.settings["stop"] == "front":
            outcome = "unfinished"
        else:
            outcome = "ended"
        headings.append(f"{name}: {outcome} at {end.evaluations:,}")
    alike = len({(cell.row["n"], cell.row["budget"]) for cell in cells}) == 1
    figure, panels = style.panels(headings, sharex=alike, sharey=alike)
    drawn = {"Individuals", "Most ones", "Fewest ones"}
    for panel, cell, history in zip(panels, cells, histories, strict=True):
        n = cell.row["n"]
        time = history.evaluations
        x = time.repeat(history.ones.map(len))
        y = np.concatenate(history.ones)
        step = 1 + len(y) // _MOST_DOTS
        panel.plot(
            x.iloc[::step], y[::step], markersize=0.8, rasterized=True, **_LOOKS["Individuals"]
        )
        has_members = history.ones.map(len) > 0  # A `search` may show an empty population.
        panel.plot(time, history.most_ones.where(has_members), **_LOOKS["Most ones"])
        panel.plot(time, n - history.most_zeros.where(has_members), **_LOOKS["Fewest ones"])
        if history.covered.iloc[0] == 0 and history.covered.any():
            panel.axvline(time[history.covered > 0].iloc[0], **_LOOKS["First optimum"])
            drawn.add("First optimum")
        wiped = time[history.wipeouts.diff() > 0]
        panel.plot(wiped, np.full(len(wiped), n / 2), markersize=5, **_LOOKS["Wipeout"])
        if len(wiped):
            drawn.add("Wipeout")
        style.set_scale(panel, "x", time, logarithmic=False)
        panel.set(xlabel="Evaluations", ylim=(-0.03 * n, 1.03 * n))
    handles = [Line2D([], [], label=name, **look) for name, look in _LOOKS.items() if name in drawn]
    return finish(figure, {}, "Number of ones", handles)
