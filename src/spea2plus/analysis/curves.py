"""From cells to named curves and panels: the one way for figures, claims and comparisons.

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
_FIRST = ("label", "algorithm", "problem")  # In a name.
_INCIDENTAL = ("budget", "trace")  # They may change along a curve without breaking it.


class Point(NamedTuple):
    """A cell, in one of the ways in which it was written."""

    cell: CellRuns
    written: dict[str, Any]


@dataclass
class Curve:
    name: Name
    points: list[Point]  # Along the axis.
    is_baseline: bool  # Its one cell lacks x.


@dataclass
class Panel:
    name: Name
    curves: list[Curve]


def points_of(cells: Iterable[CellRuns]) -> list[Point]:
    """Where other cells have labels, one without goes by its algorithm if the labels name those."""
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
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def values_of(points: Iterable[Point], name: str) -> list[Any]:
    return list(dict.fromkeys(p.written[name] for p in points if name in p.written))


def differing(points: Sequence[Point]) -> dict[str, list[Any]]:
    """The values, as written, of each setting and parameter that has several."""
    order = dict.fromkeys([*points[0].cell.settings, *(n for p in points for n in p.written)])
    names = sorted(order, key=lambda name: name != "label")
    return {name: values for name in names if len(values := values_of(points, name)) > 1}


def _split(group: list[Point], name: str, x: str | None) -> list[list[Point]]:
    """Part the points by one setting. Numbers that move with x, as n + 1 does, go by their rank."""

    def value(point: Point) -> Any:
        return point.written.get(name)

    def place(point: Point) -> Any:
        return point.cell.row.get(x or "")

    def values_along(points: list[Point]) -> list[list[Any]]:
        return [list(dict.fromkeys(map(value, same))) for same in grouped(points, place)]

    if name in _INCIDENTAL and all(len(values) == 1 for values in values_along(group)):
        return [group]
    numbers = [point for point in group if type(value(point)) in (int, float)]
    ranked = {place(same[0]): sorted({*map(value, same)}) for same in grouped(numbers, place)}
    moves = (
        name not in ("n", "m", "label")
        and len(ranked) > 1
        and all(
            len(before) == len(after) and all(a != b for a, b in zip(before, after, strict=True))
            for before, after in pairwise(ranked.values())
        )
    )

    def key(point: Point) -> Hashable:
        by_rank = moves and type(value(point)) in (int, float)
        return ("rank", ranked[place(point)].index(value(point))) if by_rank else value(point)

    return grouped(group, key)


def _names(groups: list[list[Point]], settings: list[str]) -> list[Name]:
    """For each group, the settings in which it differs from others that have its label."""
    everyone = [point for group in groups for point in group]
    by_label = grouped(
        everyone, lambda point: point.written.get("label") if "label" in settings else None
    )
    shown = {}
    for rivals in by_label:
        varying = [name for name in settings if len(values_of(rivals, name)) > 1]
        label = rivals[0].written.get("label") if "label" in settings else None
        head = [] if label is None else ["algorithm" if label == UNLABELED else "label"]
        shown[label] = list(dict.fromkeys([*head, *varying]))
    names = []
    for group in groups:
        label = group[0].written.get("label") if "label" in settings else None
        names.append({n: values for n in shown[label] if (values := values_of(group, n))})
    return list(names)


def _curves(points: list[Point], x: str | None, settings: list[str]) -> list[list[Point]]:
    position = {id(point): i for i, point in enumerate(points)}
    groups = grouped(points, lambda point: point.cell.row.get(x or "") is None)
    groups = [sorted(group, key=lambda point: point.cell.row.get(x or "") or 0) for group in groups]
    for name in settings:
        groups = [part for group in groups for part in _split(group, name, x)]
    groups.sort(key=lambda group: min(position[id(point)] for point in group))
    return [list({point.cell: point for point in group}.values()) for group in groups]


def _panels(points: list[Point], axes: Sequence[str]) -> list[list[Point]]:
    """A point that lacks one of these settings is in each panel that it otherwise fits."""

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
        for home in (
            [key(point)]
            if key(point) not in partial
            else [o for o in panels if fits(key(point), o)]
        ):
            panels[home].append(point)
    return list(panels.values())


def arrange(points: list[Point], x: str | None, panel_axes: Sequence[str] = ()) -> list[Panel]:
    """A panel for each combination of `panel_axes`, and in each the curves along x."""
    panels = _panels(points, panel_axes)
    settings = [name for name in differing(points) if name != x]
    if any("label" in point.written for point in points) and "label" not in (*settings, x):
        settings.append("label")
    settings.sort(key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))
    in_titles = [
        name
        for name in settings
        if len(values_of(points, name)) > 1
        and all(len(values_of(panel, name)) <= 1 for panel in panels)
    ]
    in_legend = [name for name in settings if name not in in_titles]
    if "label" in in_legend:  # A label stands for what follows from it, in every panel.
        by_label = grouped(points, lambda point: point.written.get("label"))
        in_titles = [n for n in in_titles if any(len(values_of(same, n)) > 1 for same in by_label)]
    curves = [
        _curves(panel, x, sorted({*in_legend, "trace"} - {x}, key=[*in_legend, "trace"].index))
        for panel in panels
    ]
    names = iter(_names([group for groups in curves for group in groups], in_legend))
    return [
        Panel(
            title,
            [Curve(next(names), g, bool(x) and g[0].cell.row.get(x or "") is None) for g in groups],
        )
        for title, groups in zip(_names(panels, in_titles), curves, strict=True)
    ]


def curves_of(points: list[Point], x: str | None) -> list[Curve]:
    """The curves of a single panel. Without `x`, each cell is one."""
    return arrange(points, x)[0].curves


def full_name(curve: Curve) -> Name:
    """A curve that differs from no other goes by its algorithm."""
    return curve.name or {"algorithm": values_of(curve.points, "algorithm")}
