"""The automatic figures `progress` and `distribution`: how the runs get on over time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis.curves import Panel, Point, grouped
from spea2plus.analysis.estimates import measures_over_time
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import panels_to_draw, parted_by, share_a_scale, task_axes
from spea2plus.analysis.figures.lines import draw_curves, points_table
from spea2plus.analysis.figures.over_settings import finish, make_panels, points_with
from spea2plus.analysis.layout import make_layout
from spea2plus.config.figures import Request
from spea2plus.config.kinds import TIME
from spea2plus.measures import INDICATORS, VOLUMES
from spea2plus.runs.table import CellRuns, Runs

_MOST_STEPS = 500


def axes_of_panels(points: list[Point], apart: Sequence[str] = ()) -> list[str]:
    """Return the settings that make panels if each cell is a curve, including those of `apart`.

    The setting that would go on the horizontal axis is one of them, unless nothing else makes
    curves.
    """
    layout = make_layout(points)
    axes = list(layout.panels)
    has_other_curves = any(hue not in apart for hue in layout.hues)
    if layout.x and (has_other_curves or layout.x == "n"):
        axes.append(layout.x)
    return list(dict.fromkeys([*axes, *apart]))


def draw_progress(runs: Runs, request: Request) -> Figure:
    """Draw the measures over time: a column for each, a row for each choice of other settings."""
    known = {cell: measures_over_time(cell) for cell in runs.cells if (cell.row["trace"] or 0) > 2}
    measures = [
        name
        for name in ("covered", *runs.numeric)
        if any(name in names for names in known.values())
    ]
    points = points_with(runs, lambda cell: known.get(cell, set()) & set(measures), "a trace")
    rows = style.MOST_PANELS // len(measures)
    axes = axes_of_panels(points, task_axes(points))
    panels = []
    for panel in panels_to_draw(runs, points, None, axes, rows):
        for name in measures:
            curves = [curve for curve in panel.curves if name in known[curve.points[0].cell]]
            panels.append(Panel(panel.name, curves))
    columns = len(measures) if len(measures) > 1 else None
    sharing: str | bool = False
    if share_a_scale(panels, measures[0]):
        sharing = "col" if columns else True
    figure, drawn, looks = make_panels(panels, columns, sharey=sharing)
    for i, (ax, panel, names) in enumerate(drawn):
        measure = measures[i % len(measures)]
        if panel.curves:
            table = points_table(panel.curves, names, TIME, measure)
            draw_curves(ax, table, looks, dense=True)
            style.set_scale(ax, "x", table.x, logarithmic=False)
            # A distance from the front falls by powers of ten, and would look flat.
            is_distance = measure in INDICATORS and measure not in (*VOLUMES, *runs.own_measures)
            is_logarithmic = is_distance and bool((table.estimate > 0).all())
            style.set_scale(ax, "y", table.estimate, logarithmic=is_logarithmic)
        ax.set(xlabel="Evaluations", ylabel=style.writer().measure(measure))
    return finish(figure, looks, None)


def _three_along_the_axis(points: list[Point]) -> list[Point]:
    """Return the points at the first, middle and last value of the horizontal axis's setting."""
    layout = make_layout(points)
    kept = []
    for panel in grouped(points, lambda point: tuple(map(point.written.get, layout.panels))):
        values = sorted({point.cell.row.get(layout.x or "") for point in panel} - {None})
        chosen: list[Any] = [None]  # A baseline has no value, and stays.
        if values:
            chosen += [values[0], values[(len(values) - 1) // 2], values[-1]]
        kept += [point for point in panel if point.cell.row.get(layout.x or "") in chosen]
    return kept


def has_time(cell: CellRuns, time: str) -> bool:
    """Return whether the cell records `time`, which is the running time or a milestone."""
    return cell.is_timed if time == TIME else time in cell.milestones


def draw_distribution(runs: Runs, request: Request) -> Figure:
    """Draw the share of runs that have finished, or reached a milestone, by each time.

    Runs that never get there count in the total, so a curve may end below 100%.
    """
    frame = request.frame
    time = request.time
    points = points_with(runs, lambda cell: has_time(cell, time), "a running time")
    layout = make_layout(points)
    shown = points if frame else _three_along_the_axis(points)  # A user chooses by `where`.
    axes = [*layout.panels, layout.x] if layout.x else list(layout.panels)
    if request.panels is not None:
        shown = parted_by(shown, request.panels)
        axes = list(request.panels)
    figure, drawn, looks = make_panels(
        panels_to_draw(runs, shown, None, axes), None, frame, sharey=True
    )
    for ax, panel, names in drawn:
        cells = [curve.points[0].cell for curve in panel.curves]
        times = []
        ends = []
        for cell in cells:
            all_times, is_reached = cell.times(time)
            reached = np.sort(all_times[is_reached])
            times.append(reached)
            ends.append(reached[-1] if len(reached) == len(cell.runs) else cell.row["budget"])
        start = 0.8 * min(own.min(initial=max(ends) / 5) for own in times)
        end = 1.2 * max(ends)
        for i, (cell, name, own) in enumerate(zip(cells, names, times, strict=True)):
            steps = np.unique(np.linspace(0, len(own) - 1, min(len(own), _MOST_STEPS)).astype(int))
            shares = (steps + 1) / len(cell.runs)
            x = np.r_[start, own[steps], min(cell.row["budget"], end)]
            marks = (0.05 + 0.04 * (i % 6), 0.25)
            ax.plot(
                x,
                np.r_[0, shares, shares.max(initial=0)],
                drawstyle="steps-post",
                markevery=marks,
                **looks[name],
            )
        style.set_scale(ax, "x", [start, end], logarithmic=True)
        ax.set(xlabel="Evaluations", ylim=(-0.04, 1.05))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    ylabel = (
        "Runs finished"
        if time == TIME
        else style.text(f"Runs that reached {time.replace('_', ' ')}")
    )
    return finish(figure, looks, ylabel, frame=frame)


def numbers_of_distribution(cell: CellRuns, request: Request) -> Iterator[dict[str, Any]]:
    """Yield a row for each step of the cell's curve."""
    if has_time(cell, request.time):
        times, is_reached = cell.times(request.time)
        moments, counts = np.unique(times[is_reached], return_counts=True)
        for moment, count in zip(moments, np.cumsum(counts), strict=True):
            yield {"evaluations": int(moment), "share": count / len(times)}
