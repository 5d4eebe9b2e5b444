"""What an experiment varies, and so what goes on the axis, in the legend and in the titles."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

from spea2plus.analysis.curves import Point, curves_of, differing
from spea2plus.declaration.kinds import Choice, Flag
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.tasks import TASK

RELIABLE = 0.95  # The success rate that a "least mu" must reach.
_PREFERRED_X = ("mu", "n", "offspring", "crossover", "k")  # On the horizontal axis.
_MOST_LISTED = 24
_MOST_CURVES = 8


def is_numeric(values: Sequence[Any]) -> bool:
    """Return whether none of the values is text or a Boolean."""
    return not any(isinstance(value, str | bool) for value in values)


def varied(points: list[Point]) -> dict[str, list[Any]]:
    """Return the settings that differ and do not just follow the others, each with its values."""
    axes = differing(points)

    def combinations(names: list[str]) -> int:
        return len({tuple(point.written.get(name) for name in names) for point in points})

    def follows_label(name: str) -> bool:
        return "label" in axes and combinations(["label", name]) == len(axes["label"])

    for name in reversed(list(axes)):
        if name in ("label", "n", "m"):
            continue
        if name in ("algorithm", "problem") and not follows_label(name):
            continue
        # Two formulas on different sizes are two curves, not one that zigzags.
        kept = [other for other in axes if other != "n" or is_numeric(axes[name])]
        if combinations([other for other in kept if other != name]) == combinations(kept):
            del axes[name]
    return axes


def variants(axes: dict[str, list[Any]]) -> list[str]:
    """Return the axes that choose among algorithms or their parts, the algorithm itself first."""
    named = [name for name in ("algorithm", "label") if name in axes and not is_numeric(axes[name])]
    choices = [
        name for name in axes if name in SETTINGS and isinstance(SETTINGS[name].kind, Choice | Flag)
    ]
    parts = [
        n for n in choices if n not in ("algorithm", *TASK, "stop") and not is_numeric(axes[n])
    ]
    return named + parts


@dataclass(frozen=True)
class Layout:
    """The settings that go on the horizontal axis, that make curves, and that make panels.

    Without `x`, the cells form no curves and are listed one by one.
    """

    x: str | None
    hues: list[str]  # The axes that make curves.
    panels: list[str]


def _axis_values(points: list[Point], name: str) -> set[Any]:
    """Return the numbers that a setting would take on an axis.

    The set is empty unless each formula or default of the setting stands for just one number.
    """
    meant = {(p.written[name], p.cell.row.get(name)) for p in points if name in p.written}
    numbers = {number for _, number in meant}
    is_fixed = len(meant) == len({written for written, _ in meant})
    return numbers if is_fixed and all(type(n) in (int, float) for n in numbers) else set()


def make_layout(points: list[Point]) -> Layout:
    """Return the layout that suits the settings in which the points differ.

    The numeric setting with the most values goes on the horizontal axis. Those of mu and n count
    double, since papers usually plot against them.
    """
    axes = varied(points)
    names = dict.fromkeys(
        name for name in (*_PREFERRED_X, *axes) if name in axes and name != "trace"
    )
    weights = {
        name: len(_axis_values(points, name)) * (2 if name in ("mu", "n") else 1) for name in names
    }

    def makes_curves(name: str) -> bool:
        """Return whether the setting on the horizontal axis gives a curve of several points.

        Sizes that go with different problems, say, would give only dots.
        """
        return weights[name] > 0 and any(len(c.points) > 1 for c in curves_of(points, name))

    candidates = sorted(names, key=lambda name: -weights[name])
    x = next((name for name in candidates if makes_curves(name)), None)
    full_grid = prod(len(values) for values in axes.values())
    most_per_point = 4 if len(points) <= _MOST_LISTED else 1000
    if full_grid > len(points) * most_per_point:
        x = None  # The cells have too little in common.
    others = [name for name in axes if name != x]
    hues: list[str] = []
    for name in variants(axes):
        if not hues or prod(len(axes[hue]) for hue in (*hues, name)) <= _MOST_CURVES:
            hues.append(name)
    if others and not hues:
        hues.append(max(others, key=lambda name: (len(axes[name]), name != "crossover")))
    return Layout(x, hues, [name for name in others if name not in hues])


def reliable_from(rates: Sequence[tuple[int, float]]) -> int | None:
    """Return the least mu from which on all are reliable, given pairs of mu and success rate."""
    last_unreliable = max((mu for mu, rate in rates if rate < RELIABLE), default=0)
    return min((int(mu) for mu, _ in rates if mu > last_unreliable), default=None)
