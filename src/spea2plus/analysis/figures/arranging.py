"""Which curves and panels a figure shows, and under which names."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, zip_longest
from typing import Any, TypeVar

from spea2plus.analysis.curves import Curve, Panel, Point, arrange, differing, grouped, values_of
from spea2plus.analysis.figures import style
from spea2plus.analysis.naming import current_naming
from spea2plus.analysis.wording import Name
from spea2plus.config.measures import TIME_ESTIMATES
from spea2plus.declaration.spelling import fold
from spea2plus.runs.table import Formula, Runs
from spea2plus.settings.defaults import only_defaults
from spea2plus.settings.tasks import TASK, task_of

_Item = TypeVar("_Item")


def without_chance_defaults(points: list[Point]) -> list[Point]:
    """Return the points with a default as its number, if it has just one and others state that.

    A table gives `rate: 0.1` at n = 10 as the default 1/n, which would take it off its curve.
    """

    def is_default(point: Point, name: str) -> bool:
        value = point.written.get(name)
        return isinstance(value, str) and not isinstance(value, Formula)

    for name, values in differing(points).items():
        meant = {point.cell.row.get(name) for point in points if is_default(point, name)}
        if len(meant) != 1:
            continue
        number = meant.pop()
        if isinstance(number, int | float) and number in values:
            points = [
                Point(p.cell, p.written | {name: number}) if is_default(p, name) else p
                for p in points
            ]
    return points


def _problems(*curves: Curve) -> list[str]:
    return values_of((point for curve in curves for point in curve.points), "problem")


def _with_problem(name: Name, problem: str) -> Name:
    """Return the name with the problem added, unless its label spells the problem out."""
    label = fold(name.get("label", [""])[0])
    is_in_label = any(fold(word) in label for word in (problem, current_naming().title(problem)))
    return name if is_in_label else {**name, "problem": [problem]}


def _title_with_problem(name: Name, problem: str) -> Name:
    """Return a panel's name with its problem, which comes before its sizes."""
    named = _with_problem(name, problem)
    return dict(
        sorted(named.items(), key=lambda part: part[0] not in ("label", "algorithm", "problem"))
    )


def naming_problems(curves: Sequence[Curve]) -> list[Curve]:
    """Return the curves with their problems in their names, unless a label spells that out."""
    return [replace(c, name=_with_problem(c.name, _problems(c)[0])) for c in curves]


def _points(panels: Sequence[Panel]) -> list[Point]:
    return [point for panel in panels for curve in panel.curves for point in curve.points]


def _rival(point: Point) -> tuple[Any, Any]:
    return point.written.get("label"), point.written["algorithm"]


def rival_name(point: Point) -> str:
    """Return the point's label, or else its algorithm's display name."""
    return point.cell.settings["label"] or current_naming().title(point.written["algorithm"])


def _without_defaults(panels: list[Panel]) -> list[Panel]:
    """Leave out of names and titles the settings that are only the algorithms' defaults.

    Titles keep them if they would otherwise look alike.
    """
    cells = {_rival(own[0]): [p.cell for p in own] for own in grouped(_points(panels), _rival)}

    @cache
    def is_only_default(setting: str, rival: tuple[Any, Any]) -> bool:
        return only_defaults(setting, cells[rival])

    def brief(curve: Curve) -> Curve:
        if curve.name.keys().isdisjoint(["algorithm", "label"]):
            return curve
        rival = _rival(curve.points[0])
        return replace(
            curve, name={n: v for n, v in curve.name.items() if not is_only_default(n, rival)}
        )

    def brief_title(panel: Panel) -> Name:
        return {
            setting: values
            for setting, values in panel.name.items()
            if not all(is_only_default(setting, rival) for rival in cells)
        }

    titles = [brief_title(panel) for panel in panels]
    if len(set(map(repr, titles))) < len(titles):
        titles = [panel.name for panel in panels]
    return [
        Panel(title, [brief(curve) for curve in panel.curves])
        for title, panel in zip(titles, panels, strict=True)
    ]


def _with_brief_titles(panels: list[Panel]) -> list[Panel]:
    """Leave sense, space and n out of the titles, if a problem or an instance implies them.

    Panels whose cells are all on bits keep their titles.
    """
    if all(point.cell.is_on_bits for point in _points(panels)):
        return panels
    for setting in ("sense", "space", "n"):
        titles = [{n: v for n, v in panel.name.items() if n != setting} for panel in panels]
        is_named = all(any(isinstance(v[0], str) for v in title.values()) for title in titles)
        if is_named and len(set(map(repr, titles))) == len(titles):
            panels = [replace(p, name=title) for p, title in zip(panels, titles, strict=True)]
    return panels


def task_axes(points: Sequence[Point], x: str | None = None) -> list[str]:
    """Return the settings that give each task a panel, except those that only follow x."""
    of_tasks = {name for point in points for name, _ in task_of(point.cell)}
    axes = [name for name in differing(points) if name in of_tasks and name != x]
    if x not in of_tasks:
        return axes

    def places(names: list[str]) -> int:
        return len({(p.cell.row.get(x or ""), *map(p.written.get, names)) for p in points})

    for name in sorted(axes, key=lambda name: name not in TASK or name == "n", reverse=True):
        fewer = [other for other in axes if other != name]
        if name != "problem" and places(fewer) == places(axes):
            axes = fewer
    return axes


def parted_by(points: list[Point], axes: Sequence[str]) -> list[Point]:
    """Give the points their values of these settings, where a formula or a default hides them."""
    for name in axes:
        is_hidden = len(values_of(points, name)) < 2
        points = [
            Point(cell, written | {name: cell.row[name]})
            if cell.row.get(name) is not None and (is_hidden or name not in written)
            else Point(cell, written)
            for cell, written in points
        ]
    return points


def share_a_scale(panels: Sequence[Panel], measure: str) -> bool:
    """Return whether the panels can have one vertical scale.

    Rates always can, times on one problem, and other measures on one task.
    """
    if measure == "success_rate":
        return True
    cells = [point.cell for point in _points(panels)]
    if measure in (*TIME_ESTIMATES, "evaluations", "generations"):
        return len({(c.row["problem"], *c.problem_parameters.items()) for c in cells}) == 1
    return len(set(map(task_of, cells))) == 1


def curves_to_draw(points: list[Point], x: str | None, runs: Runs | None = None) -> list[Curve]:
    """Return the curves of a single panel without a title.

    They name their problems if the `runs`, or else the points, have several.
    """
    curves = _without_defaults(arrange(points, x))[0].curves
    cells = runs.cells if runs else [point.cell for point in points]
    return naming_problems(curves) if len({c.row["problem"] for c in cells}) > 1 else curves


def _interleaved(items: list[_Item], key: Callable[[_Item], Hashable], most: int) -> list[_Item]:
    """Return the items, reordered so that each key has its share of the first `most`."""
    groups = grouped(range(len(items)), lambda i: key(items[i]))
    in_turn = [i for i in chain(*zip_longest(*groups)) if i is not None]
    return [items[i] for i in (*sorted(in_turn[:most]), *in_turn[most:])]


def panels_to_draw(
    runs: Runs,
    points: list[Point],
    x: str | None,
    axes: Sequence[str],
    most: int = style.MOST_PANELS,
) -> list[Panel]:
    """Return a panel for each combination of `axes`.

    If the runs have several problems, titles or curves name them, and the first `most` show each.
    """
    panels = _without_defaults(arrange(points, x, axes))
    if len(runs.problems) == 1:
        return _with_brief_titles(panels)
    if any(len(_problems(*panel.curves)) > 1 for panel in panels):
        panels = [replace(panel, curves=naming_problems(panel.curves)) for panel in panels]
    else:
        panels = [
            replace(p, name=_title_with_problem(p.name, *_problems(*p.curves))) for p in panels
        ]
    panels = _with_brief_titles(panels)
    return _interleaved(panels, lambda panel: tuple(_problems(*panel.curves)), most)
