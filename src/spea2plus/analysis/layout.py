"""What an experiment varies, and so which figures it gets and what goes on their axes."""

from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from spea2plus.settings.catalog import AXES, SETTINGS
from spea2plus.settings.design import Design

RELIABLE = 0.95  # The success rate that a "least mu" must reach.
SYMBOLS = {name: setting.symbol for name, setting in SETTINGS.items() if setting.symbol}
_PREFERRED = ("mu", "n", "offspring", "crossover", "k")  # On the horizontal axis.
_WITH_EVIDENCE = (
    "crosscheck",
    "published",
    "theorems-wipeouts",
    "theorems-bound",
    "theorems-known",
)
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


def varied(design: Design, *, by_label: bool = True) -> dict[str, list[Any]]:
    """The values of each setting that varies, less the settings that only follow the others."""
    points = [labels for _, labels in _written(design)]
    names = [*["label"] * by_label, *AXES, *design.parameters]
    axes = {name: list(dict.fromkeys(p[name] for p in points if name in p)) for name in names}
    axes = {name: values for name, values in axes.items() if len(values) > 1}

    def combinations(names: list[str]) -> int:
        return len({tuple(point.get(name) for name in names) for point in points})

    def follows_label(name: str) -> bool:
        return "label" in axes and combinations(["label", name]) == len(axes["label"])

    for name in [name for name in reversed(axes) if name not in ("label", "n", "m")]:
        if name in ("algorithm", "problem") and not follows_label(name):
            continue
        if combinations([other for other in axes if other != name]) == combinations(list(axes)):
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
    if cells <= _MOST_LISTED and 4 * cells < prod(map(len, axes.values())):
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
    return Layout(axes, x, hue)


def points(
    design: Design, axes: dict[str, list[Any]], *, spread: bool = False
) -> list[dict[str, Any]]:
    """A cell's number and its value on each axis.

    With `spread`, a cell that a setting does not apply to stands at each of its values.
    """
    number = {key: i for i, key in enumerate(design.cells)}
    rows = []
    for key, labels in _written(design):
        choices = [[labels[a]] if a in labels else (axes[a] if spread else [None]) for a in axes]
        rows += [dict(zip(axes, v, strict=True), cell=number[key]) for v in product(*choices)]
    return rows


def figure_names(name: str, design: Design) -> list[str]:
    cells, axes = design.cells.values(), varied(design)
    names = ["evidence"] * (name in _WITH_EVIDENCE)
    if any((cell.trace or 0) > 2 for cell in cells):
        names.append("trace")
    if any(cell.front_size for cell in cells):
        if all(len(axes.get(axis, ())) > 2 and is_numeric(axes[axis]) for axis in ("n", "mu")):
            names.append("map")
        names += ["success", *["runtime", "distribution"] * any(cell.is_timed for cell in cells)]
    if any("hypervolume" in cell.measures for cell in cells):
        names.append("quality")
    return names


def titles(design: Design) -> dict[str, str]:
    """How the problems and algorithms are called in print."""
    parts = {part for cell in design.cells.values() for part in (cell.problem, cell.algorithm)}
    return {part.name: part.title for part in parts}


def describe(labels: dict[str, Any], names: dict[str, str]) -> str:
    """Such as "SPEA2, μ = 10"."""

    def part(name: str, value: Any) -> str:
        if name in ("problem", "algorithm"):
            return names[value]
        return value if name == "label" else f"{SYMBOLS.get(name, name)} = {value}"

    return ", ".join(part(name, value) for name, value in labels.items() if value is not None)
