"""Grouping cells into named curves and panels, for figures, claims and comparisons alike.

No curve has two points at one x, and a name hides no difference unless a label stands for it.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from spea2plus.analysis.wording import PLAIN, Name
from spea2plus.runs.table import CellRuns

UNLABELED = "Unlabeled"
_FIRST_IN_NAME = ("label", "algorithm", "problem")
_INCIDENTAL = ("budget", "trace")  # They may change along a curve without breaking it.


class Point(NamedTuple):
    """A cell, in one of the ways in which it was written."""

    cell: CellRuns
    written: dict[str, Any]


@dataclass
class Curve:
    """Points that belong together along the horizontal axis, and the settings that name them."""

    name: Name
    points: list[Point]  # Along the axis.
    is_baseline: bool  # Its one cell lacks x.


@dataclass
class Panel:
    """The curves of one panel, and the settings that make its title."""

    name: Name
    curves: list[Curve]


def points_of(cells: Iterable[CellRuns]) -> list[Point]:
    """Return a point for each way in which each cell was written.

    If some cells have labels, the others get one too: their algorithm if each label names a single
    algorithm, and else `UNLABELED`.
    """
    points = [Point(cell, written) for cell in cells for written in cell.spellings]
    named = {
        (p.written["label"], p.written["algorithm"]) for p in points if p.cell.settings["label"]
    }
    if not named:
        return points
    by_algorithm = len(named) == len({label for label, _ in named})

    def label(written: dict[str, Any]) -> str:
        return PLAIN.values("algorithm", [written["algorithm"]])[0] if by_algorithm else UNLABELED

    return [Point(cell, {"label": label(written)} | written) for cell, written in points]


def grouped(items: Iterable[Any], key: Callable[[Any], Hashable]) -> list[list[Any]]:
    """Return the items in groups of equal key, in the order of first appearance."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def values_of(points: Iterable[Point], name: str) -> list[Any]:
    """Return the distinct values, as written, that a setting has among the points."""
    return list(dict.fromkeys(p.written[name] for p in points if name in p.written))


def differing(points: Sequence[Point]) -> dict[str, list[Any]]:
    """Return the values, as written, of each setting and parameter that has several."""
    order = dict.fromkeys([*points[0].cell.settings, *(n for p in points for n in p.written)])
    names = sorted(order, key=lambda name: name != "label")
    values = {name: values_of(points, name) for name in names}
    return {name: own for name, own in values.items() if len(own) > 1}


def _split(group: list[Point], name: str, x: str | None) -> list[list[Point]]:
    """Split a group by one setting. Numbers that move with x, as n + 1 does, go by their rank."""

    def value(point: Point) -> Any:
        return point.written.get(name)

    def place(point: Point) -> Any:
        return point.cell.row.get(x or "")

    def values_along(points: list[Point]) -> list[list[Any]]:
        return [list(dict.fromkeys(map(value, same))) for same in grouped(points, place)]

    if name in _INCIDENTAL and all(len(values) == 1 for values in values_along(group)):
        return [group]
    numbers = [point for point in group if type(value(point)) in (int, float)]
    ranked = {place(same[0]): sorted(set(map(value, same))) for same in grouped(numbers, place)}
    moves_with_x = (
        name not in ("n", "m", "label")
        and len(ranked) > 1
        and all(
            len(before) == len(after) and all(a != b for a, b in zip(before, after, strict=True))
            for before, after in pairwise(ranked.values())
        )
    )

    def key(point: Point) -> Hashable:
        by_rank = moves_with_x and type(value(point)) in (int, float)
        return ("rank", ranked[place(point)].index(value(point))) if by_rank else value(point)

    return grouped(group, key)


def _group_names(groups: list[list[Point]], settings: list[str]) -> list[Name]:
    """Return each group's name: the settings in which it differs from others with its label."""

    def label_of(point: Point) -> Any:
        return point.written.get("label") if "label" in settings else None

    everyone = [point for group in groups for point in group]
    shown = {}
    for rivals in grouped(everyone, label_of):
        varying = [name for name in settings if len(values_of(rivals, name)) > 1]
        label = label_of(rivals[0])
        if label is None:
            head = []
        elif label == UNLABELED:
            head = ["algorithm"]
        else:
            head = ["label"]
        shown[label] = list(dict.fromkeys([*head, *varying]))
    names: list[Name] = []
    for group in groups:
        values = {name: values_of(group, name) for name in shown[label_of(group[0])]}
        names.append({name: own for name, own in values.items() if own})
    return names


def _split_into_curves(
    points: list[Point], x: str | None, settings: list[str]
) -> list[list[Point]]:
    """Return the points of each curve, ordered along x, with each cell once."""
    position = {id(point): i for i, point in enumerate(points)}
    groups = grouped(points, lambda point: point.cell.row.get(x or "") is None)
    groups = [sorted(group, key=lambda point: point.cell.row.get(x or "") or 0) for group in groups]
    for name in settings:
        groups = [part for group in groups for part in _split(group, name, x)]
    groups.sort(key=lambda group: min(position[id(point)] for point in group))
    return [list({point.cell: point for point in group}.values()) for group in groups]


def _split_into_panels(points: list[Point], axes: Sequence[str]) -> list[list[Point]]:
    """Return the points of each panel, one for each combination of `axes`.

    A point that lacks one of these settings is in each panel that it otherwise fits.
    """

    def key(point: Point) -> tuple[Any, ...]:
        return tuple(point.written.get(name) for name in axes)

    def fits(own: tuple[Any, ...], other: tuple[Any, ...]) -> bool:
        return all(a is None or a == b for a, b in zip(own, other, strict=True))

    panels: dict[tuple[Any, ...], list[Point]] = {key(point): [] for point in points}
    partial = [own for own in panels if None in own]
    for own in partial:
        if any(other != own and fits(own, other) for other in panels):
            del panels[own]
    for point in points:
        own = key(point)
        if own in partial:
            for other in panels:
                if fits(own, other):
                    panels[other].append(point)
        else:
            panels[own].append(point)
    return list(panels.values())


def arrange(points: list[Point], x: str | None, panel_axes: Sequence[str] = ()) -> list[Panel]:
    """Return a panel for each combination of `panel_axes`, each with its curves along x."""
    panels = _split_into_panels(points, panel_axes)
    settings = [name for name in differing(points) if name != x]
    if any("label" in point.written for point in points) and "label" not in (*settings, x):
        settings.append("label")
    settings.sort(
        key=lambda name: (
            _FIRST_IN_NAME.index(name) if name in _FIRST_IN_NAME else len(_FIRST_IN_NAME)
        )
    )
    in_titles = [
        name
        for name in settings
        if len(values_of(points, name)) > 1
        and all(len(values_of(panel, name)) <= 1 for panel in panels)
    ]
    in_legend = [name for name in settings if name not in in_titles]
    if "label" in in_legend:  # A label stands for what follows from it, in every panel.
        by_label = grouped(points, lambda point: point.written.get("label"))
        in_titles = [
            name
            for name in in_titles
            if name in panel_axes or any(len(values_of(same, name)) > 1 for same in by_label)
        ]
    splitting = [name for name in dict.fromkeys([*in_legend, "trace"]) if name != x]
    curves = [_split_into_curves(panel, x, splitting) for panel in panels]
    names = iter(_group_names([group for groups in curves for group in groups], in_legend))
    arranged = []
    for title, groups in zip(_group_names(panels, in_titles), curves, strict=True):
        named = []
        for group in groups:
            is_baseline = bool(x) and group[0].cell.row.get(x or "") is None
            named.append(Curve(next(names), group, is_baseline))
        arranged.append(Panel(title, named))
    return arranged


def curves_of(points: list[Point], x: str | None) -> list[Curve]:
    """Return the curves of a single panel. Without `x`, each cell is a curve."""
    return arrange(points, x)[0].curves


def full_name(curve: Curve) -> Name:
    """Return the curve's name, or its algorithm if it differs from no other curve."""
    return curve.name or {"algorithm": values_of(curve.points, "algorithm")}
