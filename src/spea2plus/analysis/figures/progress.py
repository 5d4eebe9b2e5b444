"""How the runs get on over time, and the fronts at which they end."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spea2plus.analysis import estimates
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.described import draw_lines
from spea2plus.analysis.frames import Cells
from spea2plus.analysis.layout import make_layout, named_points, one_by_one, progress_measures
from spea2plus.analysis.tables import read_row, read_table
from spea2plus.analysis.wording import measure_name
from spea2plus.settings.design import Design


def _by_panel(design: Design, wanted: list[bool]) -> pd.DataFrame:
    """The hue makes the series, and all else that varies the panels."""
    layout = make_layout(design)
    hue = [layout.hue] if layout.hue else [layout.x] * (layout.x not in (None, "n"))
    if layout.motley:
        table = pd.DataFrame(one_by_one(design))
        table = table.assign(panel=table.series, series="")
    else:
        table = pd.DataFrame(named_points(design, layout.axes, list(filter(None, hue)), None))
    return table[[wanted[number] for number in table.cell]]


def draw_progress(design: Design, folder: Path) -> Figure:
    """A row of panels for each choice of the other settings, and a column for each measure."""
    measured = [progress_measures(cell) for cell in design.cells.values()]
    measures = list(dict.fromkeys(name for names in measured for name in names))
    runs = read_table(
        folder, [f"history.list.element.{name}" for name in ("evaluations", *measures)]
    )
    cells, table = (
        Cells(runs, list(design.runs.values())),
        _by_panel(design, list(map(bool, measured))),
    )
    looks, groups = (
        style.looks(table.series.unique()),
        dict(list(table.groupby("panel", sort=False))),
    )
    places = [(title, measure) for title in groups for measure in measures]
    columns = len(measures) if len(measures) > 1 else None
    figure, panels = style.panels(
        [title for title, _ in places], columns, sharey="col" if columns else True
    )
    for panel, (title, measure) in zip(panels, places, strict=False):
        parts = [
            estimates.over_time(cells, point.cell, measure).assign(series=point.series)
            for point in groups[title].itertuples()
            if measure in measured[point.cell]
        ]
        if parts:
            draw_lines(panel, lines := pd.concat(parts), looks, dense=True)
            style.set_scale(panel, "x", lines.x, logarithmic=False)
            style.set_scale(panel, "y", lines.estimate, logarithmic=False)
        panel.set(xlabel="Evaluations", ylabel=measure_name(measure))
    style.add_legend(figure, looks)
    return figure


def draw_fronts(design: Design, folder: Path) -> Figure:
    """The first seed's, for two objectives."""
    wanted = ["final_front" in cell.measures and cell.m == 2 for cell in design.cells.values()]
    table = _by_panel(design, wanted)
    looks, groups = (
        style.looks(table.series.unique()),
        dict(list(table.groupby("panel", sort=False))),
    )
    looks = {
        name: look | {"linestyle": "", "markerfacecolor": "none"} for name, look in looks.items()
    }
    figure, panels = style.panels(list(groups))
    for panel, group in zip(panels, groups.values(), strict=False):
        for point in group.itertuples():
            front = np.array(read_row(design, folder, point.cell, "final_front"))
            size = 4.5 + min(2.5, 8 / len(looks)) * list(looks)[::-1].index(point.series)
            marks = {"markersize": size, "markeredgewidth": 0.8}  # Equal points nest.
            panel.plot(*front.T, **looks[point.series] | marks)
        panel.set(xlabel="First objective", ylabel="Second objective")
    style.add_legend(figure, looks)
    return figure
