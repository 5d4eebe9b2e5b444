"""The figure `boxes`: how a measure is spread over the runs, for each rival on each task."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spea2plus.analysis.curves import differing, points_of
from spea2plus.analysis.estimates import values_at_the_end
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import (
    panels_to_draw,
    parted_by,
    share_a_scale,
    task_axes,
    without_chance_defaults,
)
from spea2plus.analysis.figures.legends import handles_of
from spea2plus.analysis.figures.lines import LOWER_BOUND
from spea2plus.analysis.figures.over_settings import finish, lowest_panels, make_panels
from spea2plus.analysis.wording import measure_words
from spea2plus.config.figures import Frame, Request
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.settings.tasks import CONDITIONS
from spea2plus.support.errors import InputError


def _draw_box(ax: Any, place: int, values: Any, look: dict[str, Any]) -> None:
    color = look["color"]
    line = {"color": color, "linewidth": 0.7}
    ax.boxplot(
        values,
        positions=[place],
        widths=0.6,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": to_rgba(color, 0.2), "edgecolor": color, "linewidth": 0.7},
        whiskerprops=line,
        capprops=line,
        medianprops=line,
        flierprops={
            "marker": ".",
            "markersize": 4,
            "markerfacecolor": color,
            "markeredgecolor": color,
        },
    )
    ax.plot(place, np.median(values), **look | {"linestyle": "", "zorder": 3})


def _name_the_boxes(figure: Figure, labels: dict[Any, list[str]]) -> None:
    """Write each box's rival beneath it; only in the lowest panels if all have the same rivals."""
    are_alike = len({tuple(own) for own in labels.values()}) == 1
    named = lowest_panels(figure) if are_alike else list(labels)
    for ax, own in labels.items():
        box_width = (figure.get_figwidth() / ax.get_gridspec().ncols - 0.6) / len(own)
        is_crowded = max(map(style.width_of, own)) > 0.95 * box_width
        tilt: Any = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        shown = [style.wrapped(label, 1.2) if ax in named else "" for label in own]
        ax.set_xticks(range(len(own)), shown, **tilt)
        ax.set_xlim(-0.6, len(own) - 0.4)


def draw_boxes(runs: Runs, request: Request) -> Figure:
    """Draw a panel for each task, with a box for each rival."""
    points = without_chance_defaults(points_of(runs.cells))
    frame = request.frame or Frame()
    axes = [*task_axes(points), *(name for name in differing(points) if name in CONDITIONS)]
    if request.panels is not None:
        points = parted_by(points, request.panels)
        axes = list(request.panels)
    panels = panels_to_draw(runs, points, None, axes)
    is_shared = share_a_scale(panels, request.y)
    figure, drawn, looks = make_panels(panels, None, frame, sharey=is_shared)
    heights = {}
    has_bounds = False
    for ax, panel, names in drawn:
        heights[ax] = np.empty(0)
        for place, (curve, name) in enumerate(zip(panel.curves, names, strict=True)):
            values, is_bound = values_at_the_end(curve.points[0].cell, request.y)
            values = values[~np.isnan(values)]
            if len(values):
                _draw_box(ax, place, values, looks[name])
            if is_bound:
                ax.plot(
                    place, values.max(), color=looks[name]["color"], clip_on=False, **LOWER_BOUND
                )
            heights[ax] = np.r_[heights[ax], values]
            has_bounds = has_bounds or is_bound
    everything = np.concatenate(list(heights.values()))
    if request.log and not (everything > 0).all():
        raise InputError(f"log: {request.y} is not positive in every run")
    for ax, own in heights.items():
        style.set_scale(
            ax, "y", everything if is_shared else own, logarithmic=bool(request.log), strictly=True
        )
    _name_the_boxes(figure, {ax: [looks[n]["label"] for n in names] for ax, _, names in drawn})
    if frame.xlabel:
        for ax in lowest_panels(figure):
            ax.set_xlabel(frame.xlabel)
    handles = handles_of(looks) if frame.legend else []
    if has_bounds:
        handles.append(Line2D([], [], color="0.35", label="Some runs unfinished", **LOWER_BOUND))
    words = measure_words(request.y)
    return finish(figure, {}, style.text(words[0].upper() + words[1:]), handles, frame)


def numbers_of_boxes(cell: CellRuns, request: Request) -> Iterator[dict[str, Any]]:
    """Yield each run's seed and value."""
    values = values_at_the_end(cell, request.y)[0]
    for seed, value in zip(cell.runs["seed"].tolist(), values, strict=True):
        yield {"seed": int(seed), request.y: value}
