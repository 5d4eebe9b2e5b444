"""The look that all figures share: sized for print, and legible without color."""

import re
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import product
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

from spea2plus.analysis import wording
from spea2plus.analysis.figures.ticks import LogTicks, PlainNumbers, power_of_ten
from spea2plus.settings.catalog import SETTINGS

MOST_PANELS = 24
COLUMN, PAGE = 8.4 / 2.54, 7.0  # Widths in a two-column paper, in inches.
_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1,
    "lines.markersize": 4,
    "legend.fontsize": "small",
    "legend.frameon": False,
    "legend.handlelength": 2.4,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 1.0,
    "figure.figsize": (COLUMN, 0.68 * COLUMN),
    "savefig.dpi": 200,
}
# Journals refuse Type 3 fonts, and a tight box would change the width.
_FIXED: Any = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "savefig.bbox": "standard",
    "text.parse_math": True,
}
_AXIS_NAMES = {
    "mu": "Population size",
    "n": "Problem size",
    "k": "Gap",
    "m": "Objectives",
    "offspring": "Offspring",
}
# Okabe and Ito's colors, which readers with a color deficiency can tell apart.
_COLORS = ("#0072B2", "#009E73", "#CC79A7", "#D55E00", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "os^vDPX<>h*"
_DASHES = ((4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (), (8, 3), (2, 2))
_FILLINGS = ("none", "full", "left", "bottom")  # Open first: it hides no other marker.
_BESIDE_BUILT_INS = (2, 5, 1)  # The places that stand out most from the usual three.
_PLACES = {"NSGA-II": 0, "NSGA-III": 1, "SMS-EMOA": 2, "SPEA2": 3, "SPEA2+": 4, "GSEMO": 5}


def is_users(key: Any) -> bool:
    """Whether the user has set it. A matplotlibrc may also ask for a default."""
    file = matplotlib.matplotlib_fname()
    is_own_file = not Path(file).is_relative_to(matplotlib.get_data_path())
    if is_own_file and key in matplotlib.rc_params_from_file(file, use_default_template=False):
        return True
    return bool(matplotlib.rcParams[key] != matplotlib.rcParamsDefault[key])


def applied() -> AbstractContextManager[None]:
    """Our settings, wherever the user has none."""
    ours = {key: value for key, value in _SETTINGS.items() if not is_users(key)}
    return matplotlib.rc_context(ours | _FIXED)


class StyledFigure(Figure):
    """It is saved with the settings under which it was made, as ticks and fonts are chosen late."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._settings: Any = {k: v for k, v in matplotlib.rcParams.items() if k != "backend"}

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context(self._settings):
            super().savefig(*arguments, **keywords)


def writer() -> wording.Writer:
    """The one that suits the present settings of matplotlib."""
    now: Any = matplotlib.rcParams
    if now["text.usetex"]:
        return wording.LATEX
    family = now["font.family"][0]
    font = now[f"font.{family}"][0] if f"font.{family}" in now else family
    return wording.MATHTEXT_IN_CM if re.match(r"cm[a-z]+10", font) else wording.MATHTEXT


def text(plain: str) -> str:
    return writer().text(plain)


def axis_name(name: str, parameters: Sequence[str] = ()) -> str:
    if name in _AXIS_NAMES:
        return f"{_AXIS_NAMES[name]} {writer().symbol(name)}"
    if name in SETTINGS and name not in parameters:
        return text(SETTINGS[name].title)
    return "Evaluations" if name == "evaluations" else writer().symbol(name)


def _places(heads: Sequence[str], *, fixed: bool) -> dict[str, int]:
    """Each head's place in the lists of colors, markers and dashes."""
    taken = {head: _PLACES[head] for head in heads if head in _PLACES and fixed}
    order = dict.fromkeys(
        [*(_BESIDE_BUILT_INS if taken else ()), *range(len(heads) + len(_PLACES))]
    )
    free = (place for place in order if place not in taken.values())
    return {head: taken[head] if head in taken else next(free) for head in dict.fromkeys(heads)}


def _colors(count: int) -> list[str]:
    """`_COLORS`, and then each time the color that is farthest from all before it."""
    colors = list(_COLORS)
    levels = np.linspace(0, 0.9, 7 + int(count ** (1 / 3)))
    free = np.array(list(product(levels, repeat=3)))
    free = free[free @ (0.3, 0.59, 0.11) < 0.65]  # Lighter ones fade on white.
    gaps = np.linalg.norm(free[:, None] - to_rgba_array(colors)[:, :3], axis=2).min(axis=1)
    while len(colors) < count:
        colors.append(to_hex(farthest := free[gaps.argmax()]))
        gaps = np.minimum(gaps, np.linalg.norm(free - farthest, axis=1))
    return colors


def looks(names: Sequence[str], labels: Sequence[str] | None = None) -> dict[str, dict[str, Any]]:
    """Line properties by plain name. A built-in algorithm looks the same in every figure.

    Where names have two parts that both vary, as in "SPEA2, μ = 10", the first chooses the color
    and the marker, and the second the dashes and the marker's filling.
    """
    cycle = matplotlib.rcParams["axes.prop_cycle"].by_key()
    users = cycle.get("color") if is_users("axes.prop_cycle") else None
    labeled = dict(zip(names, labels or map(text, names), strict=True))
    heads, tails = ([name.partition(", ")[part] for name in labeled] for part in (0, 2))
    kinds = list(dict.fromkeys(tails))
    is_crossed = 1 < len(set(heads)) < len(heads) and len(kinds) <= len(_FILLINGS)
    if not is_crossed:
        heads = [h if heads.count(h) == 1 else name for h, name in zip(heads, labeled, strict=True)]
    places, found = _places(heads, fixed=not users), {}
    colors = users or _colors(max(places.values(), default=0) + 1)
    for (name, label), head, tail in zip(labeled.items(), heads, tails, strict=True):
        place = places[head]
        kind = kinds.index(tail) if is_crossed else 0
        dashes = _DASHES[(_DASHES.index(()) + kind if is_crossed else place) % len(_DASHES)]
        found[name] = {
            "label": label,
            "color": colors[place % len(colors)],
            "marker": _MARKERS[place % len(_MARKERS)],
            "linestyle": (0, dashes),
            "fillstyle": _FILLINGS[kind],
            "markeredgewidth": 0.8 * matplotlib.rcParams["lines.linewidth"],
        }
    return found


def wrapped(label: str, characters: int) -> str:
    """The label on several lines, broken after commas or else at spaces, and never within math."""
    lines = [""]
    for part in re.split(r"(?<=[,:]) (?=(?:[^$]*\$[^$]*\$)*[^$]*$)", label):
        if lines[-1] and len(re.sub(r"\\[a-z]+|[${}]", "", f"{lines[-1]} {part}")) > characters:
            lines.append("")
        lines[-1] = f"{lines[-1]} {part}".strip()
    return "\n".join(line if "$" in line else textwrap.fill(line, characters) for line in lines)


def panels(titles: Sequence[str], columns: int | None = None, **sharing: Any) -> tuple[Figure, Any]:
    """A panel for each title, up to `MOST_PANELS`. One is a column wide, and several a page."""
    shown = titles[:MOST_PANELS]
    columns = columns or (2 if len(shown) in (2, 4) else min(len(shown), 3))
    rows = ceil(len(shown) / columns)
    width, height = matplotlib.rcParams["figure.figsize"]
    size = (width * PAGE / COLUMN if columns > 1 else width, height * max(0.85 * rows, 1))
    figure = StyledFigure(size, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing).ravel()
    for unused in axes[len(shown) :]:
        unused.remove()
    for panel, title in zip(axes, shown, strict=False):
        panel.set_title(wrapped(title, 50 if columns < 3 else 34))
    if len(titles) > len(shown):
        figure.suptitle(f"{len(shown)} of {len(titles)} panels; the tables have all cells")
    return figure, axes[: len(shown)]


def set_scale(
    panel: Any, side: str, values: Any, *, logarithmic: bool | None = None, strictly: bool = False
) -> None:
    """Set an axis's scale: by default logarithmic if the values spread widely and unevenly.

    Unless `strictly`, values that spread less than fivefold stay linear.
    """
    values = np.unique(np.asarray(values, float))
    values = values[np.isfinite(values)]
    axis, in_powers = getattr(panel, f"{side}axis"), False
    if logarithmic is None:
        wide = len(values) > 2 and values[0] > 0 and values[-1] >= 8 * values[0]
        logarithmic = bool(wide and values[-1] - values[-2] >= 8 * (values[1] - values[0]))
    values = values[values > 0] if logarithmic else values
    if not len(values):
        axis.set_major_locator(NullLocator())
    elif logarithmic and (strictly or values[-1] >= 5 * values[0]):
        panel.set(**{f"{side}scale": "log"})
        spread, gaps = values[-1] / values[0], np.diff(np.log(values))
        if strictly and side == "x" and 1 < len(values) <= 8 and gaps.min() > np.log(spread) / 12:
            axis.set_major_locator(FixedLocator(values.tolist()))
        else:
            subs = (1,) if spread > 30 else (1, 2, 5) if spread >= 5 else tuple(range(1, 10))
            axis.set_major_locator(LogTicks(subs=subs))
            in_powers = spread > 30
        axis.set_minor_locator(NullLocator())
    else:
        is_whole = not (values % 1).any() and (side == "x" or values[-1] - values[0] > 2)
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 2.5, 5, 10], integer=is_whole))
    axis.set_major_formatter(power_of_ten if in_powers else PlainNumbers())
