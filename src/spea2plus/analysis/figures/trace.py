"""Where the population is, over the time of one run."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spea2plus.analysis.figures import style
from spea2plus.analysis.layout import named_points, varied
from spea2plus.analysis.tables import read_row
from spea2plus.settings.design import Design

_MOST_CELLS = 6
_MOST_DOTS = 50_000
_LOOKS: dict[str, dict[str, object]] = {
    "Individuals": {"color": "0.55", "marker": ".", "linestyle": ""},
    "Most ones": {"color": "#0072B2", "linewidth": 1.2},
    "Fewest ones": {"color": "#D55E00", "linewidth": 1.2, "linestyle": (0, (4, 1))},
    "First optimum": {"color": "black", "linewidth": 1, "linestyle": ":"},
    "Wipeout": {"color": "black", "marker": "x", "linestyle": "", "markeredgewidth": 1.5},
}


def draw_trace(design: Design, folder: Path) -> Figure:
    """The first seed of up to six traced cells, spread over the grid, side by side."""
    cells, found = (
        list(design.cells.values()),
        named_points(design, varied(design), [], None, spread=False),
    )
    shown = [point for point in found if (cells[point["cell"]].trace or 0) > 2]
    shown = shown[:: -(-len(shown) // _MOST_CELLS)]
    histories = [
        pd.DataFrame(read_row(design, folder, point["cell"], "history")) for point in shown
    ]
    headings = []
    for point, history in zip(shown, histories, strict=True):
        cell, end = cells[point["cell"]], history.iloc[-1]
        label = point["panel"] or cell.label or cell.algorithm.title
        outcome = "unfinished" if cell.stop == "front" else "ended"
        outcome = "front covered" if end.covered == cell.front_size else outcome
        headings.append(f"{label}: {outcome} at {end.evaluations:,}")
    alike = len({(cells[point["cell"]].n, cells[point["cell"]].budget) for point in shown}) == 1
    figure, panels = style.panels(headings, sharex=alike, sharey=alike)
    drawn = {"Individuals", "Most ones", "Fewest ones"}
    for panel, point, history in zip(panels, shown, histories, strict=True):
        n, time = cells[point["cell"]].n, history.evaluations
        x, y = time.repeat(history.ones.map(len)), np.concatenate(history.ones)
        step = 1 + len(y) // _MOST_DOTS
        panel.plot(
            x.iloc[::step], y[::step], markersize=1.5, rasterized=True, **_LOOKS["Individuals"]
        )
        panel.plot(time, history.most_ones, **_LOOKS["Most ones"])
        panel.plot(time, n - history.most_zeros, **_LOOKS["Fewest ones"])
        if history.covered.iloc[0] == 0 and history.covered.any():
            panel.axvline(time[history.covered > 0].iloc[0], **_LOOKS["First optimum"])
            drawn.add("First optimum")
        wiped = time[history.wipeouts.diff() > 0]
        panel.plot(wiped, np.full(len(wiped), n / 2), markersize=7, **_LOOKS["Wipeout"])
        drawn |= {"Wipeout"} if len(wiped) else set()
        style.set_scale(panel, "x", time, logarithmic=False)
        panel.set(xlabel="Evaluations", ylim=(-0.03 * n, 1.03 * n))
    figure.supylabel("Number of ones", fontsize="medium")
    style.add_legend(figure, {name: look for name, look in _LOOKS.items() if name in drawn})
    return figure
