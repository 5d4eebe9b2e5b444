"""The automatic figures `success`, `runtime` and `quality`: a measure over a setting."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis import estimates
from spea2plus.analysis.curves import Curve, Panel, Point, full_name, points_of, values_of
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import (
    curves_to_draw,
    panels_to_draw,
    without_chance_defaults,
)
from spea2plus.analysis.figures.legends import add_legend, handles_of
from spea2plus.analysis.figures.lines import draw_curves, looks_of, points_table
from spea2plus.analysis.figures.listing import list_rows, list_size
from spea2plus.analysis.layout import make_layout
from spea2plus.config.figures import Frame
from spea2plus.runs.table import Runs
from spea2plus.support.errors import InputError

MEASURES = {"success": "success_rate", "runtime": "ert", "quality": "hypervolume"}


def points_with(runs: Runs, has_it: Any, what: str) -> list[Point]:
    if points := [point for point in points_of(runs.cells) if has_it(point.cell)]:
        return without_chance_defaults(points)
    raise InputError(f"no cell of these runs has {what}")


def make_panels(
    panels: Sequence[Panel], columns: int | None = None, **sharing: Any
) -> tuple[Figure, list[tuple[Any, Panel, list[str]]], dict[str, Any]]:
    """The figure; its axes, each with its panel and its curves' names; and the looks by name."""
    figure, axes = style.panels(style.writer().names(p.name for p in panels), columns, **sharing)
    shown = panels[: len(axes)]
    names, looks = looks_of([curve for panel in shown for curve in panel.curves])
    remaining = iter(names)
    return (
        figure,
        [(ax, p, [next(remaining) for _ in p.curves]) for ax, p in zip(axes, shown, strict=True)],
        looks,
    )


def apply_frame(figure: Figure, handles: Sequence[Any], frame: Frame) -> Figure:
    """Give the figure the size and the labels that the user has asked for, and its legend."""
    width, height = figure.get_size_inches()
    usual_height = height * min((frame.width or width) / width, 1) ** 0.5
    figure.set_size_inches(frame.width or width, frame.height or usual_height)
    for panel in figure.axes:
        for axis, label in ((panel.xaxis, frame.xlabel), (panel.yaxis, frame.ylabel)):
            if label is not None and axis.get_label_text() and panel.get_label() != "<colorbar>":
                axis.set_label_text(label)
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
    handles = [*(handles_of(looks) if len(looks) > 1 else ()), *more]
    return apply_frame(figure, handles, frame or Frame())


def _scale(
    panel: Any, side: str, values: pd.Series, measure: str, *, strictly: bool = False
) -> None:
    if measure == "success_rate":
        panel.set(**{f"{side}lim": (-0.04, 1.05)})
        getattr(panel, f"{side}axis").set_major_formatter(PercentFormatter(1))
        return
    style.set_scale(panel, side, values, logarithmic=measure == "ert", strictly=strictly)
    if measure == "ert" and len(finite := values[np.isfinite(values)]):
        low, high = getattr(panel, f"get_{side}lim")()  # One lucky run must not flatten all else.
        panel.set(**{f"{side}lim": (max(low, finite.min() / 5), min(high, finite.max() * 5))})


def _rows(curves: Sequence[Curve], measure: str) -> pd.DataFrame:
    table = pd.DataFrame([estimates.at_the_end(curve.points[0].cell, measure) for curve in curves])
    return table.assign(series=style.writer().names(map(full_name, curves)))


def _draw_list(runs: Runs, points: list[Point], measure: str) -> Figure:
    table = _rows(curves_to_draw(points, None, runs), measure)
    figure = Figure(list_size(table), layout="constrained")
    list_rows(panel := figure.subplots(), table, style.writer().measure(measure))
    _scale(panel, "x", table.estimate, measure)
    return figure


def _draw_list_of_each_problem(runs: Runs, points: list[Point], measure: str) -> Figure:
    panels = panels_to_draw(runs, points, None, ["problem"])
    figure, axes = style.panels(style.writer().names(panel.name for panel in panels), columns=2)
    tables = [_rows(panel.curves, measure) for panel in panels[: len(axes)]]
    for ax, table in zip(axes, tables, strict=True):
        list_rows(ax, table, style.writer().measure(measure))
        _scale(ax, "x", table.estimate, measure)
        ax.locator_params(axis="x", nbins=4)  # Close values need many digits.
    width, height = np.max([list_size(table) for table in tables], axis=0)
    figure.set_size_inches(2 * width, height * ceil(len(axes) / 2))
    return figure


def draw_measure(runs: Runs, measure: str) -> Figure:
    points = points_with(runs, lambda cell: measure in estimates.measures_at_the_end(cell), measure)
    layout = make_layout(points)
    # The hypervolumes of different problems have no common scale.
    apart = measure == "hypervolume" and len(values_of(points, "problem")) > 1
    if layout.x is None:
        return (_draw_list_of_each_problem if apart else _draw_list)(runs, points, measure)
    panels = panels_to_draw(runs, points, layout.x, layout.panels)
    figure, drawn, looks = make_panels(panels, sharey=not apart)
    log_log, tables = measure == "ert" and layout.x == "n", []
    places = sorted({x for point in points if (x := point.cell.row.get(layout.x)) is not None})
    for ax, panel, names in drawn:
        table = points_table(panel.curves, names, layout.x, measure, places)
        if (
            measure == "success_rate"
        ):  # Many curves lie at 100%, where their intervals would pile up.
            table.loc[table.estimate.isin([0, 1]), ["low", "high"]] = np.nan
        draw_curves(ax, table, looks)
        style.set_scale(ax, "x", table.x, logarithmic=log_log or None, strictly=log_log)
        ax.set_xlabel(style.axis_name(layout.x, runs.parameters))
        if np.isinf(table.estimate).all():
            ax.text(0.5, 0.5, "No run succeeded", ha="center", transform=ax.transAxes)
        tables.append(table)
    for ax, table in zip(figure.axes, tables if apart else [pd.concat(tables)], strict=False):
        _scale(ax, "y", table.estimate, measure, strictly=log_log)
    return finish(figure, looks, style.writer().measure(measure))
