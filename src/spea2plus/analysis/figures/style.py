"""The look that all figures share: sized for print, and legible without color."""

import re
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import count, product, zip_longest
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

from spea2plus.analysis import wording
from spea2plus.analysis.figures.ticks import LogTicks, PlainNumbers, power_of_ten
from spea2plus.analysis.naming import current_naming
from spea2plus.settings.catalog import SETTINGS

MOST_PANELS = 24
# Sizes in inches. The widths are those of a two-column paper.
COLUMN = 8.4 / 2.54
PAGE = 7.0
_HEIGHT_OF_PAGE = 7.8  # It leaves room for a legend and a caption.
_LEAST_PANEL = 1.3
_BESIDE_A_TITLE = 0.5  # The vertical axis's labels push a title to the right.
_OUTSIDE_MATH = r"(?=(?:[^$]*\$[^$]*\$)*[^$]*$)"  # An even number of dollar signs follows.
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
# Okabe and Ito's colors and three of Tol's, which readers with a color deficiency can tell apart.
# The second and third blue come last.
_COLORS = (
    "#0072B2",
    "#009E73",
    "#CC79A7",
    "#D55E00",
    "#000000",
    "#E69F00",
    "#999933",
    "#882255",
    "#56B4E9",
    "#332288",
)
_MARKERS = "os^vDPX*<>h"
_DASHES = ((4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (), (8, 3), (2, 2), (3, 1, 1, 1), (6, 1))
_FILLINGS = ("none", "full", "left", "bottom")  # Open first: it hides no other marker.


def is_set_by_user(key: Any) -> bool:
    """Return whether the user has set this key of matplotlib's settings.

    A matplotlibrc counts even if it asks for the default.
    """
    file = matplotlib.matplotlib_fname()
    is_own_file = not Path(file).is_relative_to(matplotlib.get_data_path())
    if is_own_file and key in matplotlib.rc_params_from_file(file, use_default_template=False):
        return True
    return bool(matplotlib.rcParams[key] != matplotlib.rcParamsDefault[key])


def applied() -> AbstractContextManager[None]:
    """Return a context in which this package's settings apply, wherever the user has none."""
    ours = {key: value for key, value in _SETTINGS.items() if not is_set_by_user(key)}
    return matplotlib.rc_context(ours | _FIXED)


class StyledFigure(Figure):
    """A figure that is saved with the settings under which it was made.

    matplotlib chooses ticks and fonts only when it draws.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._settings: Any = {k: v for k, v in matplotlib.rcParams.items() if k != "backend"}

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context(self._settings):
            super().savefig(*arguments, **keywords)


def writer() -> wording.Writer:
    """Return the `Writer` that suits the current settings of matplotlib."""
    rc_params: Any = matplotlib.rcParams
    if rc_params["text.usetex"]:
        return wording.LATEX
    family = rc_params["font.family"][0]
    font = rc_params[f"font.{family}"][0] if f"font.{family}" in rc_params else family
    return wording.MATHTEXT_IN_CM if re.match(r"cm[a-z]+10", font) else wording.MATHTEXT


def text(plain: str) -> str:
    """Return plain text, escaped for the current settings of matplotlib."""
    return writer().text(plain)


def axis_name(name: str, parameters: Sequence[str] = ()) -> str:
    """Return the label of an axis that shows this setting or parameter."""
    if name in _AXIS_NAMES:
        return f"{_AXIS_NAMES[name]} {writer().symbol(name)}"
    if name in SETTINGS and name not in parameters:
        return text(SETTINGS[name].title)
    return "Evaluations" if name == "evaluations" else writer().symbol(name)


def _head(name: str) -> str:
    """Return the first part of a curve's name, which is its rival if it has one."""
    rivals = (rival for rival in current_naming().places if f"{name}, ".startswith(f"{rival}, "))
    return max(rivals, key=len, default=name.partition(", ")[0])


def _places(heads: Sequence[str], *, packed: bool) -> dict[str, int]:
    """Return each head's place in the lists of colors, markers and dashes.

    `packed` numbers the study's rivals without gaps, for a user's own list of colors.
    """
    known = current_naming().places
    if packed:
        known = {rival: place for place, rival in enumerate(known)}
    taken = {head: known[head] for head in heads if head in known}
    free = (place for place in count() if place not in taken.values())
    return {head: taken[head] if head in taken else next(free) for head in dict.fromkeys(heads)}


def _colors(number: int) -> list[str]:
    """Return at least `number` colors: the listed ones, then each time the farthest from those."""
    colors = list(_COLORS)
    levels = np.linspace(0, 0.9, 7 + int(number ** (1 / 3)))
    free = np.array(list(product(levels, repeat=3)))
    free = free[free @ (0.3, 0.59, 0.11) < 0.65]  # Lighter ones fade on white.
    gaps = np.linalg.norm(free[:, None] - to_rgba_array(colors)[:, :3], axis=2).min(axis=1)
    while len(colors) < number:
        farthest = free[gaps.argmax()]
        colors.append(to_hex(farthest))
        gaps = np.minimum(gaps, np.linalg.norm(free - farthest, axis=1))
    return colors


def looks(names: Sequence[str], labels: Sequence[str] | None = None) -> dict[str, dict[str, Any]]:
    """Return the line properties for each plain name. A rival looks the same throughout a study.

    Where names have two parts that both vary, as in "SPEA2, μ = 10", the first chooses the color
    and the marker, and the second the dashes and the marker's filling.
    """
    cycle = matplotlib.rcParams["axes.prop_cycle"].by_key()
    user_colors = cycle.get("color") if is_set_by_user("axes.prop_cycle") else None
    labeled = dict(zip(names, labels or map(text, names), strict=True))
    heads = list(map(_head, labeled))
    tails = [name.removeprefix(head) for name, head in zip(labeled, heads, strict=True)]
    kinds = list(dict.fromkeys(tails))
    is_crossed = 1 < len(set(heads)) < len(heads) and len(kinds) <= len(_FILLINGS)
    if not is_crossed:
        heads = [h if heads.count(h) == 1 else name for h, name in zip(heads, labeled, strict=True)]
    places = _places(heads, packed=bool(user_colors))
    by_name = {}
    colors = user_colors or _colors(max(places.values(), default=0) + 1)
    for (name, label), head, tail in zip(labeled.items(), heads, tails, strict=True):
        place = places[head]
        kind = kinds.index(tail) if is_crossed else 0
        pattern = _DASHES.index(()) + kind if is_crossed else place  # The empty pattern is solid.
        dashes = _DASHES[pattern % len(_DASHES)]
        by_name[name] = {
            "label": label,
            "color": colors[place % len(colors)],
            "marker": _MARKERS[place % len(_MARKERS)],
            "linestyle": (0, dashes),
            "fillstyle": _FILLINGS[kind],
            "markeredgewidth": 0.8 * matplotlib.rcParams["lines.linewidth"],
        }
    return by_name


def width_of(label: str) -> float:
    """Return about how wide a line of text is in the current font, in inches."""
    plain = re.sub(r"[${}\\^_]", "", re.sub(r"\\[a-zA-Z]+", "m", label))
    with warnings.catch_warnings(action="ignore"):  # Drawing will tell of a missing glyph.
        return text_to_path.get_text_width_height_descent(plain, FontProperties(), False)[0] / 72


def _pieces(part: str, inches: float) -> list[str]:
    """Return the part if it fits a line, or else its words. A word that is too long is cut."""
    if width_of(part) <= inches:
        return [part]
    pieces = []
    for word in re.split(rf" {_OUTSIDE_MATH}", part):
        if re.search(r"[$\\]", word):  # Math must stay whole.
            size = len(word)
        else:
            size = int(len(word) * inches / (width_of(word) or 1))
        size = max(size, 1)
        pieces += [word[start : start + size] for start in range(0, len(word), size)]
    return pieces


def wrapped(label: str, inches: float) -> str:
    """Return the label broken into lines, after commas or else at spaces, and never within math."""
    lines = [""]
    for part in re.split(rf"(?<=[,:]) {_OUTSIDE_MATH}", label):
        for piece in _pieces(part, inches):
            if lines[-1] and width_of(f"{lines[-1]} {piece}") > inches:
                lines.append("")
            lines[-1] = f"{lines[-1]} {piece}".strip()
    return "\n".join(lines)


def _columns(panels: int, width: float | None) -> int:
    """Return the number of columns for that many panels, within any given `width`."""
    most = 3 if panels <= 12 else 4
    usual = 2 if panels == 4 else min(panels, most)  # Four panels make a square.
    return usual if width is None else max(min(usual, int(width / 1.5)), 1)


def _size(rows: int, columns: int, width: float | None) -> tuple[float, float]:
    """Return the width and the height, in inches, of a figure with such a grid of panels."""
    usual_width, usual_height = matplotlib.rcParams["figure.figsize"]
    natural = usual_width * PAGE / COLUMN if columns > 1 else usual_width
    shrinking = min((width or natural) / natural, 1) ** 0.5
    row = usual_height * shrinking * (0.85 if rows > 1 else 1)
    return width or natural, rows * max(min(row, _HEIGHT_OF_PAGE / rows), min(row, _LEAST_PANEL))


def panels(
    titles: Sequence[str | None],
    columns: int | None = None,
    width: float | None = None,
    **sharing: Any,
) -> tuple[Figure, Any]:
    """Return a figure and a panel for each title, up to `MOST_PANELS`. None leaves a gap.

    Without a `width`, one panel is a column wide, and several are a page wide.
    """
    shown = titles[:MOST_PANELS]
    columns = columns or _columns(len(shown), width)
    rows = ceil(len(shown) / columns)
    figure = StyledFigure(_size(rows, columns, width), layout="constrained")
    axes = []
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for panel, title in zip_longest(grid.flat, shown):
        if title is None:
            panel.remove()
        else:
            panel.set_title(wrapped(title, figure.get_figwidth() / columns - _BESIDE_A_TITLE))
            axes.append(panel)
    total = sum(title is not None for title in titles)
    if total > len(axes):
        figure.suptitle(f"{len(axes)} of {total} panels; the tables have all cells")
    return figure, axes


def set_scale(
    panel: Any, side: str, values: Any, *, logarithmic: bool | None = None, strictly: bool = False
) -> None:
    """Set an axis's scale: by default logarithmic if the values spread widely and unevenly.

    Unless `strictly`, values that spread less than fivefold stay linear.
    """
    values = np.unique(np.asarray(values, float))
    values = values[np.isfinite(values)]
    axis = getattr(panel, f"{side}axis")
    in_powers = False
    if logarithmic is None:
        wide = len(values) > 2 and values[0] > 0 and values[-1] >= 8 * values[0]
        logarithmic = bool(wide and values[-1] - values[-2] >= 8 * (values[1] - values[0]))
    values = values[values > 0] if logarithmic else values
    if not len(values):
        axis.set_major_locator(NullLocator())
    elif logarithmic and (strictly or values[-1] >= 5 * values[0]):
        panel.set(**{f"{side}scale": "log"})
        spread = values[-1] / values[0]
        gaps = np.diff(np.log(values))
        if strictly and side == "x" and 1 < len(values) <= 8 and gaps.min() > np.log(spread) / 12:
            axis.set_major_locator(FixedLocator(values.tolist()))
        elif spread < 5:  # Round numbers lie evenly enough.
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3))
        else:
            axis.set_major_locator(LogTicks(subs=(1,) if spread > 30 else (1, 2, 5)))
            in_powers = spread > 30 and not (values[0] >= 0.001 and values[-1] <= 1000)
        axis.set_minor_locator(NullLocator())
    else:
        is_whole = not (values % 1).any() and (side == "x" or values[-1] - values[0] > 2)
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 2.5, 5, 10], integer=is_whole))
    axis.set_major_formatter(power_of_ten if in_powers else PlainNumbers())
