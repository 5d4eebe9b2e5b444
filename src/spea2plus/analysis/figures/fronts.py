"""The automatic figure `fronts`: what the runs attain."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from typing import Any

import moocore
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from spea2plus.analysis.curves import Panel, Point, full_name
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import panels_to_draw, parted_by, task_axes
from spea2plus.analysis.figures.lines import looks_of
from spea2plus.analysis.figures.median_fronts import (
    RANGE_OF_KNOWN,
    draw_in_parallel,
    draw_in_space,
    median_run,
)
from spea2plus.analysis.figures.over_settings import finish, points_with
from spea2plus.analysis.figures.over_time import axes_of_panels
from spea2plus.analysis.wording import PLAIN
from spea2plus.config.figures import Frame, Request
from spea2plus.runs.table import CellRuns, Runs, identity

_OUTER: Any = {"linewidth": 0.4, "alpha": 0.6}
_KNOWN: Any = {"color": "black", "marker": ".", "markersize": 3, "linestyle": "", "zorder": 3}
_FAINT: Any = _KNOWN | {"color": "0.6", "markersize": 1.5, "markeredgewidth": 0, "zorder": 1}
_MOST_COLUMNS = 4
_DENSE = 500  # So many known vectors would hide the runs, and are drawn faintly.


def attainment_surfaces(cell: CellRuns) -> list[Any]:
    """Return the sorted corners of what the best run, half the runs and all runs dominate.

    A run that ends with an empty population dominates nothing, so a surface may have no corner.
    """
    fronts = [cell.sign * front for front in cell.fronts() if len(front)]
    sets = np.repeat(np.arange(len(fronts)), list(map(len, fronts)))
    surfaces = []
    for needed in (1, ceil(len(cell.runs) / 2), len(cell.runs)):
        if needed > len(fronts):
            surfaces.append(np.empty((0, 2)))
            continue
        percent = 100 * (needed - 0.5) / len(fronts)
        corners = -moocore.eaf(-np.concatenate(fronts), sets, percentiles=[percent])[:, :2]
        surfaces.append(cell.sign * corners[np.argsort(corners[:, 0])])
    return surfaces


def _look_of_known(known: Any) -> Any:
    return _KNOWN if len(known) < _DENSE else _FAINT


def _staircase(corners: Any, floor: Any) -> Any:
    """Return the boundary of what the corners dominate, as far as the worst point `floor`."""
    if not len(corners):
        return np.array([floor])
    x = np.r_[floor[0], np.repeat(corners[:, 0], 2)]
    y = np.r_[np.repeat(corners[:, 1], 2), floor[1]]
    return np.c_[x, y]


def _note_absent(figure: Figure, runs: Runs, points: list[Point]) -> None:
    """Add a note above the figure on the problems that have no front to draw."""
    shown = {point.cell.row["problem"] for point in points}
    problems = dict.fromkeys(cell.row["problem"] for cell in runs.cells)
    if absent := [problem for problem in problems if problem not in shown]:
        note = f"No front that can be drawn is recorded for: {PLAIN.listing('problem', absent)}"
        lines = figure.get_suptitle(), style.wrapped(style.text(note), figure.get_figwidth() - 0.1)
        figure.suptitle("\n".join(filter(None, lines)), size="medium")


def _draw_surfaces(ax: Any, cells: list[CellRuns], looks: list[Any], known: Any) -> None:
    """Draw each cell's attainment surfaces, and the `known` Pareto front, into one panel."""
    surfaces = list(map(attainment_surfaces, cells))
    everything = np.concatenate([*(corners for three in surfaces for corners in three), known])
    if not any(len(best) for best, *_ in surfaces):
        ax.text(0.03, 0.05, "Every population is empty", transform=ax.transAxes)
    if not len(everything):
        ax.set(xlabel="First objective", xticks=[], yticks=[])
        return
    extent = np.ptp(everything, axis=0)
    margin = np.where(extent == 0, 1.0, 0.05 * extent)
    low, high = everything.min(axis=0) - margin, everything.max(axis=0) + margin
    for i, (cell, look, three) in enumerate(zip(cells, looks, surfaces, strict=True)):
        best, median, worst = (_staircase(c, low if cell.sign > 0 else high) for c in three)
        color = look["color"]
        ax.fill(*np.r_[best, worst[::-1]].T, color=color, alpha=0.15 / len(cells), linewidth=0)
        for surface in (best, worst):
            ax.plot(*surface.T, color=color, **_OUTER)
        if len(median) > 1:
            ax.plot(*median.T, markevery=(0.04 * i, 0.15), **look)
    if len(known):
        ax.plot(*known.T, **_look_of_known(known))
    for j, side in enumerate("xy"):
        style.set_scale(ax, side, everything[:, j], logarithmic=False)
    ax.set(xlabel="First objective", xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _known_front(cells: list[CellRuns], request: Request) -> Any:
    """Return the distinct vectors of the cells' Pareto fronts, as far as they are known."""
    vectors = [v for cell in cells for v in request.known_fronts.get(identity(cell.row), ())]
    return np.unique(np.reshape(vectors, (-1, cells[0].row["m"])), axis=0)


def _cells(panel: Panel) -> list[CellRuns]:
    return [curve.points[0].cell for curve in panel.curves]


def _is_flat(panel: Panel) -> bool:
    """Return whether the panel's task has two objectives."""
    return _cells(panel)[0].row["m"] == 2


def _titles(panels: list[Panel]) -> tuple[list[str | None], int | None]:
    """Return the title of each place in the grid, and the number of columns.

    The rivals on a task with more than two objectives have rows to themselves.
    """
    titles = style.writer().names(panel.name for panel in panels)
    flat: list[str | None] = [t for t, p in zip(titles, panels, strict=True) if _is_flat(p)]
    if len(flat) == len(panels):
        return flat, None
    most = max(len(panel.curves) for panel in panels if not _is_flat(panel))
    columns = ceil(most / ceil(most / _MOST_COLUMNS)) if most > 1 else min(len(panels), 3)
    groups = [flat]
    for title, panel in zip(titles[len(flat) :], panels[len(flat) :], strict=True):
        rivals = style.writer().names(map(full_name, panel.curves))
        groups.append([f"{title}: {rival}" if title else rival for rival in rivals])
    if most > 1:
        for group in groups:
            group.extend([None] * (-len(group) % columns))  # Gaps fill the group's last row.
    return [title for group in groups for title in group], columns


def _panels_that_fit(panels: list[Panel]) -> list[Panel]:
    """Return the first panels for which there is room, in the order in which they are drawn."""

    def ordered(some: list[Panel]) -> list[Panel]:
        return sorted(some, key=lambda panel: not _is_flat(panel))

    if all(map(_is_flat, panels)):
        return panels
    count = min(len(panels), style.MOST_PANELS)
    while count > 1 and len(_titles(ordered(panels[:count]))[0]) > style.MOST_PANELS:
        count -= 1
    return ordered(panels[:count])


def draw_fronts(runs: Runs, request: Request) -> Figure:
    """Draw attainment surfaces for two objectives, and for more, each rival's median run."""
    points = parted_by(points_with(runs, lambda c: c.has_fronts, "a front"), request.panels or ())
    apart = task_axes(points)
    axes = axes_of_panels(points, apart) if request.panels is None else [*request.panels, *apart]
    all_panels = panels_to_draw(runs, points, None, list(dict.fromkeys(axes)))
    panels = _panels_that_fit(all_panels)
    frame = request.frame or Frame()
    figure, places = style.panels(*_titles(panels), frame.width)
    if len(panels) < len(all_panels):
        figure.suptitle(
            f"{len(panels)} of {len(all_panels)} tasks; `where` chooses others", size="medium"
        )
    _note_absent(figure, runs, points)
    names, looks = looks_of([curve for panel in panels for curve in panel.curves])
    for look in looks.values():
        look["linestyle"] = "-"  # Dashes get lost on a staircase.
    legend_keys: dict[str, Any] = {}
    rivals_in_legend: dict[str, Any] = {}
    for panel in panels:
        if not places:
            break
        cells = _cells(panel)
        count = 1 if _is_flat(panel) else len(panel.curves)
        own_names, names = names[: len(cells)], names[len(cells) :]
        own_places, places = places[:count], places[count:]
        own_looks = [looks[name] for name in own_names]
        known = _known_front(cells, request)
        if _is_flat(panel):
            _draw_surfaces(own_places[0], cells, own_looks, known)
            if own_places[0].get_subplotspec().is_first_col():
                own_places[0].set_ylabel("Second objective")
            legend_keys["Attained in half the runs"] = {"color": "0.3"}
            legend_keys["In any run, and in all"] = _OUTER | {"color": "0.3"}
            rivals_in_legend |= dict(zip(own_names, own_looks, strict=True))
        else:
            fronts = [median_run(cell, known)[1] for cell in cells]
            if cells[0].row["m"] > 3:
                draw_in_parallel(own_places, fronts, own_looks, known)
                if len(known):
                    legend_keys["Range of the Pareto front"] = RANGE_OF_KNOWN
                continue
            draw_in_space(own_places, fronts, own_looks, known, _look_of_known(known))
        if len(known):
            legend_keys["Pareto front"] = _look_of_known(known) | {"markersize": 3}
    if not all(map(_is_flat, panels)):  # Such axes have no free corner.
        frame = replace(frame, legend=frame.legend or "below")
    handles = [Line2D([], [], label=label, **legend_keys[label]) for label in sorted(legend_keys)]
    return finish(figure, rivals_in_legend, None, handles, frame)


def numbers_of_fronts(cell: CellRuns, request: Request) -> Iterator[dict[str, Any]]:
    """Yield a row for each corner of the cell's surfaces, or each vector of its median run."""
    if not cell.has_fronts:
        return
    if cell.row["m"] == 2:
        for name, corners in zip(
            ("best", "median", "worst"), attainment_surfaces(cell), strict=True
        ):
            yield from ({"surface": name, "first": x, "second": y} for x, y in corners)
        return
    seed, front = median_run(cell, _known_front([cell], request))
    columns = ["first", "second", "third", *(f"f{i}" for i in range(4, cell.row["m"] + 1))]
    yield from ({"seed": seed} | dict(zip(columns, vector, strict=True)) for vector in front)
