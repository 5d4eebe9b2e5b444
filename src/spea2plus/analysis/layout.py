"""What an experiment varies, and so which figures it gets and what goes on their axes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, product
from math import nan, prod
from typing import Any

from spea2plus.settings.catalog import AXES, SETTINGS
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design

RELIABLE = 0.95  # The success rate that a "least mu" must reach.
SYMBOLS = {name: setting.symbol for name, setting in SETTINGS.items() if setting.symbol}
_PREFERRED = ("mu", "n", "offspring", "crossover", "k")  # On the horizontal axis.
_MOST_LISTED = 24


def _written(design: Design) -> list[tuple[str, dict[str, Any]]]:
    """Where labels name algorithms, a cell without one goes by its algorithm's title."""
    cells = design.cells
    named = {(cell.label, cell.algorithm.name) for cell in cells.values() if cell.label}
    if not named:
        return design.written
    by_algorithm = len(named) == len({label for label, _ in named})
    return [
        (name, {"label": cells[name].algorithm.title if by_algorithm else "Unlabeled"} | written)
        for name, written in design.written
    ]


def differing(design: Design) -> dict[str, list[Any]]:
    """The values of each setting that varies, as they were written."""
    points, names = [labels for _, labels in _written(design)], ["label", *AXES, *design.parameters]
    axes = {name: list(dict.fromkeys(p[name] for p in points if name in p)) for name in names}
    return {name: values for name, values in axes.items() if len(values) > 1}


def varied(design: Design) -> dict[str, list[Any]]:
    """Those of `differing` that do not just follow the others."""
    points, axes = [labels for _, labels in _written(design)], differing(design)

    def combinations(names: list[str]) -> int:
        return len({tuple(point.get(name) for name in names) for point in points})

    def follows_label(name: str) -> bool:
        return "label" in axes and combinations(["label", name]) == len(axes["label"])

    for name in [name for name in reversed(axes) if name not in ("label", "n", "m")]:
        if name in ("algorithm", "problem") and not follows_label(name):
            continue
        # Two formulas on different sizes are two curves, not one that zigzags.
        kept = [other for other in axes if other != "n" or is_numeric(axes[name])]
        if combinations([other for other in kept if other != name]) == combinations(kept):
            del axes[name]
    return axes


def is_numeric(values: list[Any]) -> bool:
    return not any(isinstance(value, str) for value in values)


@dataclass(frozen=True)
class Layout:
    """Without `x`, the cells do not form curves and are listed one by one."""

    axes: dict[str, list[Any]]
    x: str | None
    hue: str | None
    motley: bool = False  # Many cells that have little in common, which no panels could arrange.

    @property
    def panels(self) -> list[str]:
        return [name for name in self.axes if name not in (self.x, self.hue)]


def make_layout(design: Design) -> Layout:
    axes = varied(design)
    names = dict.fromkeys(name for name in (*_PREFERRED, *axes) if name in axes and name != "trace")
    numeric = [name for name in names if is_numeric(axes[name])]
    x = max(
        numeric, key=lambda name: len(axes[name]) * (1 + (name in _PREFERRED[:2])), default=None
    )
    cells = len(design.written)
    combinations = prod(map(len, axes.values()))
    motley = cells > _MOST_LISTED and 1000 * cells < combinations
    if motley or (cells <= _MOST_LISTED and 4 * cells < combinations):
        x = None
    others = [name for name in axes if name != x]
    hue = max(
        others,
        key=lambda name: (
            name == "algorithm",
            name == "label",
            len(axes[name]),
            name != "crossover",
        ),
        default=None,
    )
    return Layout(axes, x, hue, motley)


def points(
    design: Design, axes: dict[str, list[Any]], *, spread: bool = False, also: Iterable[str] = ()
) -> list[dict[str, Any]]:
    """A cell's number and its value on each axis, and of the settings in `also`.

    With `spread`, a cell that a setting does not apply to stands at each of its values.
    """
    number = {key: i for i, key in enumerate(design.cells)}
    rows = []
    for key, labels in _written(design):
        choices = [[labels[a]] if a in labels else (axes[a] if spread else [None]) for a in axes]
        rest = {name: labels.get(name) for name in also} | {"cell": number[key]}
        rows += [dict(zip(axes, v, strict=True)) | rest for v in product(*choices)]
    return rows


def reliable_from(mu: Any, success_rate: Any) -> int | None:
    """The least mu that is reliable, as all larger ones are."""
    pairs = list(zip(mu, success_rate, strict=True))
    last_short = max((size for size, rate in pairs if rate < RELIABLE), default=0)
    return min((int(size) for size, _ in pairs if size > last_short), default=None)


def listing(values: list[Any]) -> str:
    if len(values) > 4 and all(isinstance(value, int) for value in values):
        if len({b - a for a, b in pairwise(values)}) == 1:
            values = [*values[:2], "…", values[-1]]
        elif len(values) > 20:
            values = [*values[:19], "…", values[-1]]
    return ", ".join(map(str, values))


def named_points(
    design: Design,
    axes: dict[str, list[Any]],
    series: list[str],
    x: str | None,
    *,
    spread: bool = True,
) -> list[dict[str, Any]]:
    """Each point's `cell`, `x`, `series` and `panel`. The axes left over make the panels.

    A setting that only follows the axes joins the name of the series or panels that it tells
    apart, unless a label stands for it.
    """
    hidden = {
        name: values for name, values in differing(design).items() if name not in (*axes, "trace")
    }
    found, cells = points(design, axes, spread=spread, also=hidden), list(design.cells.values())
    parts = {"series": series, "panel": [name for name in axes if name not in (x, *series)]}
    shown = {
        part: [{name: point[name] for name in names} for point in found]
        for part, names in parts.items()
    }
    for name in hidden:
        for part, names in parts.items():
            values: dict[Any, dict[Any, None]] = defaultdict(dict)
            for point in found:
                values[tuple(point[n] for n in names)] |= (
                    {point[name]: None} if point[name] is not None else {}
                )
            if len({frozenset(v) for v in values.values() if v}) > 1:
                for point, labels in zip(found, shown[part], strict=True):
                    own = list(values[tuple(point[n] for n in names)])
                    if own and not cells[point["cell"]].label:
                        labels[name] = own[0] if len(own) == 1 else f"{{{listing(own)}}}"
                if all(len(v) <= 1 for v in values.values()):
                    break
    names_in_print = titles(design)
    return [
        {"cell": point["cell"], "x": point[x] if x else nan}
        | {part: describe(shown[part][i], names_in_print) for part in parts}
        for i, point in enumerate(found)
    ]


def one_by_one(design: Design) -> list[dict[str, Any]]:
    """The points of a motley layout, each a `series` named by what leaves its default."""
    rows, names, axes = [], titles(design), differing(design)
    for point in points(design, axes):
        usual = {n for n, s in SETTINGS.items() if point.get(n) in ("default", s.default)}
        usual |= {"budget", "trace", *["m"] * (point.get("m") == 2)}
        name = describe({axis: point[axis] for axis in axes if axis not in usual}, names)
        rows.append({"cell": point["cell"], "x": nan, "series": name, "panel": ""})
    return rows


def progress_measures(cell: Cell) -> list[str]:
    """Those that are drawn over time."""
    names = ["covered"] * bool(cell.front_size) + [n for n in cell.record if n != "solutions"]
    return names * ((cell.trace or 0) > 2)


def figure_names(design: Design) -> list[str]:
    cells, axes = design.cells.values(), varied(design)
    names = ["evidence"] * any(claim.has_evidence for claim in design.claims)
    if any((cell.trace or 0) > 2 for cell in cells):
        names.append("trace")
    if any(cell.front_size for cell in cells):
        if all(len(axes.get(axis, ())) > 2 and is_numeric(axes[axis]) for axis in ("n", "mu")):
            names.append("map")
        names += ["success", *["runtime", "distribution"] * any(cell.is_timed for cell in cells)]
    if any("hypervolume" in cell.measures for cell in cells):
        names.append("quality")
    names += ["progress"] * any(map(progress_measures, cells))
    names += ["fronts"] * any("final_front" in cell.measures and cell.m == 2 for cell in cells)
    return [*design.figures, *names]


def titles(design: Design) -> dict[str, str]:
    """How the problems and algorithms are called in print."""
    parts = {part for cell in design.cells.values() for part in (cell.problem, cell.algorithm)}
    return {part.name: part.title for part in parts}


def describe(labels: dict[str, Any], names: dict[str, str]) -> str:
    """Such as "SPEA2, μ = 10"."""

    def part(name: str, value: Any) -> str:
        if name in ("problem", "algorithm"):
            return names.get(value, value)
        return value if name == "label" else f"{SYMBOLS.get(name, name)} = {value}"

    return ", ".join(part(name, value) for name, value in labels.items() if value is not None)
