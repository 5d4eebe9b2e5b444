"""Runtime distributions: the share of runs that have finished, which unfinished ones never join."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.curves import arranged
from spea2plus.analysis.layout import describe
from spea2plus.analysis.tables import read_cells
from spea2plus.settings.design import Design

_MOST_STEPS = 500
_SERIES_IN_A_PANEL = 6


def draw_distribution(design: Design, folder: Path) -> Figure:
    """Of a long range of a setting, the first, middle and last value are shown."""
    cells = list(design.cells.values())
    layout, table = arranged(design)
    table = table[[cells[number].is_timed for number in table.cell]]
    if layout.x:
        place = table.groupby("panel").x.rank(method="dense") - 1
        last = place.groupby(table.panel).transform("max")
        table = table[(place == 0) | (place == last // 2) | (place == last)]
        table = table.assign(order=table.groupby("panel", sort=False).ngroup()).sort_values(
            ["order", "x"]
        )
        table["panel"] = [
            ", ".join(filter(None, (row.panel, describe({layout.x: row.x}, {}))))
            for row in table.itertuples()
        ]
    elif len(table) > _SERIES_IN_A_PANEL:
        table = table.assign(panel=table.series, series="")
    curves, wanted = {}, set(table.cell)
    for number, runs in enumerate(read_cells(design, folder)):
        if number in wanted:
            times = np.sort(runs["evaluations"][runs["success"]])
            steps = np.unique(
                np.linspace(0, len(times) - 1, min(len(times), _MOST_STEPS)).astype(int)
            )
            curves[number] = times[steps], (steps + 1) / len(runs["success"])
    groups, styles = (
        dict(list(table.groupby("panel", sort=False))),
        style.looks(table.series.unique()),
    )
    figure, axes = style.panels(list(groups), sharey=True)
    for panel, group in zip(axes, groups.values(), strict=False):
        budgets = [cells[number].budget for number in group.cell]
        spanned = [n for n in table.cell if cells[n].budget in budgets]  # One budget, one axis.
        start = 0.8 * min(
            curves[number][0].min(initial=min(budgets) // 5 + 1) for number in spanned
        )
        for i, (row, budget) in enumerate(zip(group.itertuples(), budgets, strict=True)):
            times, shares = curves[row.cell]
            x, y = np.r_[start, times, budget], np.r_[0, shares, shares.max(initial=0)]
            marks = (0.05 + 0.04 * (i % 6), 0.25)
            panel.plot(x, y, drawstyle="steps-post", markevery=marks, **styles[row.series])
        style.set_scale(panel, "x", [start, max(budgets)], logarithmic=True)
        panel.set(xlabel="Evaluations", ylim=(-0.04, 1.06))
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    figure.supylabel("Runs finished", fontsize="medium")
    style.add_legend(figure, styles)
    return figure
