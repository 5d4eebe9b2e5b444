"""The automatic figures `success`, `runtime` and `quality`: a measure over a setting."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis import estimates
from spea2plus.analysis.curves import Curve, Panel, Point, full_name, points_of
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import (
    curves_to_draw,
    panels_to_draw,
    rival_name,
    share_a_scale,
    task_axes,
    without_chance_defaults,
)
from spea2plus.analysis.figures.legends import add_legend, handles_of
from spea2plus.analysis.figures.lines import draw_curves, looks_of, points_table
from spea2plus.analysis.figures.listing import list_rows, list_size
from spea2plus.analysis.layout import make_layout
from spea2plus.config.figures import Frame, Request
from spea2plus.measures import VOLUMES
from spea2plus.runs.table import Runs
from spea2plus.support.errors import InputError

_FEW_PANELS = 6  # So many have room for a label each on their horizontal axes.


def points_with(runs: Runs, has_it: Any, what: str) -> list[Point]:
    """Return the points of the cells that pass `has_it`.

    Raise `InputError` if there are none, with `what` as the thing that they lack.
    """
    if points := [point for point in points_of(runs.cells) if has_it(point.cell)]:
        return without_chance_defaults(points)
    raise InputError(f"no cell of these runs has {what}")


def make_panels(
    panels: Sequence[Panel], columns: int | None = None, frame: Frame | None = None, **sharing: Any
) -> tuple[Figure, list[tuple[Any, Panel, list[str]]], dict[str, Any]]:
    """Make a figure with empty axes for the panels.

    Return the figure; its axes, each with its panel and its curves' names; and the looks by name.
    """
    titles = style.writer().names(panel.name for panel in panels)
    figure, axes = style.panels(titles, columns, frame.width if frame else None, **sharing)
    shown = panels[: len(axes)]
    names, looks = looks_of([curve for panel in shown for curve in panel.curves])
    remaining = iter(names)
    drawn = []
    for ax, panel in zip(axes, shown, strict=True):
        drawn.append((ax, panel, [next(remaining) for _ in panel.curves]))
    return figure, drawn, looks


def lowest_panels(figure: Figure) -> list[Any]:
    """Return the last panel of each column."""
    panels: list[Any] = figure.axes
    ordered = sorted(panels, key=lambda panel: panel.get_subplotspec().num1)
    return list({panel.get_subplotspec().colspan.start: panel for panel in ordered}.values())


def _fit_labels(figure: Figure) -> None:
    """Wrap the vertical labels to their panels, and name a common horizontal axis only below."""
    panels: list[Any] = [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]
    flat = [panel for panel in panels if panel.name != "3d"]
    height = figure.get_figheight() / panels[0].get_gridspec().nrows
    for panel in flat:
        if "\n" not in panel.get_ylabel() and style.width_of(panel.get_ylabel()) > height - 0.3:
            panel.set_ylabel(style.wrapped(panel.get_ylabel(), max(height - 0.3, 0.8)))
    if len(flat) == len(figure.axes) > _FEW_PANELS and len({p.get_xlabel() for p in flat}) == 1:
        for panel in set(flat).difference(lowest_panels(figure)):
            panel.set_xlabel("")


def apply_frame(figure: Figure, handles: Sequence[Any], frame: Frame) -> Figure:
    """Give the figure the height and the labels that the user has asked for, and its legend."""
    figure.set_figheight(frame.height or figure.get_figheight())
    for panel in figure.axes:
        for axis, label in ((panel.xaxis, frame.xlabel), (panel.yaxis, frame.ylabel)):
            if label is not None and axis.get_label_text() and panel.get_label() != "<colorbar>":
                axis.set_label_text(label)
    _fit_labels(figure)
    add_legend(figure, list(handles), frame.legend, grows=not frame.height)
    return figure


def finish(
    figure: Figure,
    looks: dict[str, Any],
    ylabel: str | None,
    more: Sequence[Any] = (),
    frame: Frame | None = None,
) -> Figure:
    """Name the vertical axis of each row, and add a legend unless there is just one curve."""
    for panel in figure.axes:
        if ylabel and panel.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            panel.set_ylabel(ylabel)
    handles = handles_of(looks) if len(looks) > 1 else []
    handles.extend(more)
    return apply_frame(figure, handles, frame or Frame())


def _set_measure_scale(
    panel: Any, side: str, values: pd.Series, measure: str, *, strictly: bool = False
) -> None:
    """Give the axis on `side`, "x" or "y", the scale and the limits that suit the measure."""
    if measure == "success_rate":
        panel.set(**{f"{side}lim": (-0.04, 1.05)})
        getattr(panel, f"{side}axis").set_major_formatter(PercentFormatter(1))
        return
    style.set_scale(panel, side, values, logarithmic=measure == "ert", strictly=strictly)
    if measure != "ert":
        return
    finite = values[np.isfinite(values)]
    if len(finite):
        # Limit the axis, since one lucky run must not flatten all else.
        low, high = getattr(panel, f"get_{side}lim")()
        panel.set(**{f"{side}lim": (max(low, finite.min() / 5), min(high, finite.max() * 5))})


def _listed_estimates(curves: Sequence[Curve], measure: str) -> pd.DataFrame:
    """Return the table for `list_rows`: each cell's estimate, name, color and marker."""
    table = pd.DataFrame([estimates.at_the_end(curve.points[0].cell, measure) for curve in curves])
    rivals = [rival_name(curve.points[0]) for curve in curves]
    looks = style.looks(rivals)
    return table.assign(
        series=style.writer().names(map(full_name, curves)),
        color=[looks[rival]["color"] for rival in rivals],
        marker=[looks[rival]["marker"] for rival in rivals],
    )


def _draw_list(runs: Runs, points: list[Point], measure: str) -> Figure:
    table = _listed_estimates(curves_to_draw(points, None, runs), measure)
    figure = Figure(list_size(table), layout="constrained")
    panel = figure.subplots()
    list_rows(panel, table, style.writer().measure(measure))
    _set_measure_scale(panel, "x", table.estimate, measure)
    return figure


def _draw_list_of_each_task(runs: Runs, points: list[Point], measure: str) -> Figure:
    panels = panels_to_draw(runs, points, None, task_axes(points))
    figure, axes = style.panels(style.writer().names(panel.name for panel in panels), columns=2)
    tables = [_listed_estimates(panel.curves, measure) for panel in panels[: len(axes)]]
    for ax, table in zip(axes, tables, strict=True):
        list_rows(ax, table, style.writer().measure(measure))
        _set_measure_scale(ax, "x", table.estimate, measure)
        ax.locator_params(axis="x", nbins=4)  # Close values need many digits.
    width, height = np.max([list_size(table) for table in tables], axis=0)
    figure.set_size_inches(2 * width, height * ceil(len(axes) / 2))
    return figure


def draw_measure(runs: Runs, measure: str) -> Figure:
    """Draw a measure over the setting that suits best, or as a list if the cells form no curves."""
    points = points_with(runs, lambda cell: measure in estimates.measures_at_the_end(cell), measure)
    layout = make_layout(points)
    is_volume = measure in VOLUMES  # Those of different tasks have no common scale.
    if layout.x is None:
        if is_volume and task_axes(points):
            return _draw_list_of_each_task(runs, points, measure)
        return _draw_list(runs, points, measure)
    axes = dict.fromkeys([*layout.panels, *(task_axes(points, layout.x) if is_volume else ())])
    panels = panels_to_draw(runs, points, layout.x, list(axes))
    has_own_scales = len(panels) > 1 and not share_a_scale(panels, measure)
    figure, drawn, looks = make_panels(panels, sharey=not has_own_scales)
    log_log = measure == "ert" and layout.x == "n"
    xs = {point.cell.row.get(layout.x) for point in points}
    places = sorted(x for x in xs if x is not None)
    tables = []
    for ax, panel, names in drawn:
        table = points_table(panel.curves, names, layout.x, measure, places)
        if measure == "success_rate":
            # Many curves lie at 100%, where their intervals would pile up.
            table.loc[table.estimate.isin([0, 1]), ["low", "high"]] = np.nan
        draw_curves(ax, table, looks)
        style.set_scale(ax, "x", table.x, logarithmic=log_log or None, strictly=log_log)
        ax.set_xlabel(style.axis_name(layout.x, runs.parameters))
        if np.isinf(table.estimate).all():
            ax.text(0.5, 0.5, "No run succeeded", ha="center", transform=ax.transAxes)
        tables.append(table)
    on_each_scale = tables if has_own_scales else [pd.concat(tables)]
    for ax, table in zip(figure.axes, on_each_scale, strict=False):
        _set_measure_scale(ax, "y", table.estimate, measure, strictly=log_log)
    return finish(figure, looks, style.writer().measure(measure))


def draw_success(runs: Runs, request: Request) -> Figure:
    return draw_measure(runs, "success_rate")


def draw_runtime(runs: Runs, request: Request) -> Figure:
    return draw_measure(runs, "ert")


def draw_quality(runs: Runs, request: Request) -> Figure:
    if measure := estimates.quality_measure(runs):
        return draw_measure(runs, measure)
    return style.panels(["The hypervolume would take too long, and is left out"])[0]
