"""Placing a legend where it covers nothing."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spea2plus.analysis.figures import style

_CORNERS = ("upper left", "upper right", "lower right", "lower left")


def handles_of(looks: dict[str, dict[str, Any]]) -> list[Any]:
    """Return a legend's handle for each look that has a label."""
    return [Line2D([], [], **look) for look in looks.values() if look["label"]]


def _covers_data(panel: Any, legend: Any) -> bool:
    """Return whether the legend hides something that is drawn, or sticks out of its panel."""
    box = legend.get_window_extent()
    if not all(panel.bbox.contains(*corner) for corner in box.corners()):
        return True
    paths = [line.get_transform().transform_path(line.get_path()) for line in panel.lines]
    paths += [
        c.get_transform().transform_path(path) for c in panel.collections for path in c.get_paths()
    ]
    return any(len(path) and path.intersects_bbox(box.padded(3), filled=False) for path in paths)


def _add_beneath(figure: Figure, handles: Sequence[Any], *, grows: bool) -> None:
    """Add a legend beneath the panels, in as few rows as fit.

    A figure that `grows` keeps the height of its panels.
    """
    labels = [handle.get_label() for handle in handles]
    for rows in range(1, len(handles) + 1):
        columns = ceil(len(handles) / rows)
        legend = figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, borderaxespad=0
        )
        box = legend.get_window_extent()
        if box.width <= figure.bbox.width or columns == 1:
            break
        legend.remove()
    if box.width > figure.bbox.width:
        for label in legend.get_texts():
            label.set_text(style.wrapped(label.get_text(), figure.get_figwidth() - 0.5))
    if grows:
        figure.set_figheight(
            figure.get_figheight() + legend.get_window_extent().height / figure.dpi
        )


def add_legend(
    figure: Figure, handles: Sequence[Any], where: str | None = None, *, grows: bool = True
) -> None:
    """Add a legend `where` it is asked for, else in a single panel's free corner, else beneath."""
    if not handles or where == "none":
        return
    panel: Any = figure.axes[0]
    labels = [handle.get_label() for handle in handles]
    if not where:
        where = matplotlib.rcParams["legend.loc"] if style.is_set_by_user("legend.loc") else None
    if where not in (None, "below"):
        panel.legend(handles, labels, loc=where)
        return
    if where is None and len(figure.axes) == 1:
        figure.draw_without_rendering()
        for corner in _CORNERS:
            legend = panel.legend(handles, labels, loc=corner)
            if not _covers_data(panel, legend):
                return
            legend.remove()
    _add_beneath(figure, handles, grows=grows)
