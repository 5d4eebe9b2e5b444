"""The look that all figures share. Series differ in marker and dashes, never in color alone."""

import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator

from spea2plus.settings.catalog import SETTINGS

MOST_PANELS = 24
_SETTINGS: Any = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper", font_scale=1.15),
    "font.sans-serif": ["DejaVu Sans"],
    "grid.color": "0.9",
    "lines.linewidth": 1.3,
    "text.parse_math": False,  # Users' names stay text.
    "savefig.dpi": 130,
}
_RELATIVE_SIZES = (
    "axes.labelsize",
    "axes.titlesize",
    "xtick.labelsize",
    "ytick.labelsize",
    "legend.fontsize",
)
_IN_PRINT = {"font.size": 8, "lines.markersize": 4, "lines.linewidth": 1, "savefig.dpi": 300}
_IN_PRINT |= dict.fromkeys(_RELATIVE_SIZES, 8)
_AXIS_NAMES = {"mu": "Population size μ", "n": "Problem size n", "evaluations": "Evaluations"}
# Okabe and Ito's colors, which readers with a color deficiency can tell apart.
_COLORS = ("#0072B2", "#009E73", "#CC79A7", "#D55E00", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "os^vDPX<>h*"
_DASHES = ((4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (), (8, 3), (2, 2))
_PLACES = {"NSGA-II": 0, "NSGA-III": 1, "SMS-EMOA": 2, "SPEA2": 3, "SPEA2+": 4, "GSEMO": 5}


def _keys_in_users_file() -> set[str]:
    """It may ask for a default, such as no grid."""
    file = matplotlib.matplotlib_fname()
    if Path(file).is_relative_to(matplotlib.get_data_path()):
        return set()
    return set(matplotlib.rc_params_from_file(file, use_default_template=False))


def applied(*, in_print: bool = False) -> AbstractContextManager[None]:
    """Our settings, where the user's are matplotlib's defaults. Journals refuse Type 3 fonts."""
    now, defaults = matplotlib.rcParams, matplotlib.rcParamsDefault
    ours = _SETTINGS | (_IN_PRINT if in_print else {})
    changed = {key for key in ours if now[key] != defaults[key]} | _keys_in_users_file()
    changed |= {*_RELATIVE_SIZES} if "font.size" in changed else set()
    kept = {key: value for key, value in ours.items() if key not in changed}
    return matplotlib.rc_context(kept | {"pdf.fonttype": 42, "ps.fonttype": 42})


class StyledFigure(Figure):
    """It is saved with the settings under which it was made, as ticks and fonts are chosen late."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        keys = [*_SETTINGS, "pdf.fonttype", "ps.fonttype"]
        now: Any = matplotlib.rcParams
        self._settings: Any = {key: now[key] for key in keys}

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context(self._settings):
            super().savefig(*arguments, **keywords)


def axis_name(name: str) -> str:
    return _AXIS_NAMES.get(name) or (SETTINGS[name].title if name in SETTINGS else name)


def _colors() -> Sequence[Any]:
    cycle = matplotlib.rcParams["axes.prop_cycle"]
    is_users = cycle != matplotlib.rcParamsDefault["axes.prop_cycle"]
    return cycle.by_key().get("color", _COLORS) if is_users else _COLORS


def looks(labels: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Line properties by label. A built-in algorithm looks the same in every figure."""
    heads, colors = [label.partition(", ")[0] for label in labels], _colors()
    fixed = {head: _PLACES[head] for head in heads if head in _PLACES and heads.count(head) == 1}
    fixed = fixed if colors is _COLORS else {}
    free = (place for place in range(len(labels) + len(_PLACES)) if place not in fixed.values())
    places = {
        name: fixed[h] if h in fixed else next(free) for name, h in zip(labels, heads, strict=True)
    }
    return {
        label: {
            "color": colors[place % len(colors)],
            "marker": _MARKERS[place % len(_MARKERS)],
            "linestyle": (0, _DASHES[place % len(_DASHES)]),
            "markeredgecolor": colors[place % len(colors)],
            "markerfacecolor": "white",
            "markeredgewidth": 0.9 * matplotlib.rcParams["lines.linewidth"],
        }
        for label, place in places.items()
    }


def panels(titles: Sequence[str], columns: int | None = None, **sharing: Any) -> tuple[Figure, Any]:
    """A figure with a titled panel for each of the first `MOST_PANELS` titles."""
    shown = titles[:MOST_PANELS]
    columns = columns or (2 if len(shown) in (2, 4) else min(len(shown), 3))
    rows = ceil(len(shown) / columns)
    size = (min(2 + 4.2 * columns, 12.5), 0.7 + (3.3 if rows == 1 else 2.8) * rows)
    figure = Figure(size, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing).ravel()
    for unused in axes[len(shown) :]:
        unused.remove()
    for panel, title in zip(axes, shown, strict=False):
        panel.set_title(textwrap.fill(title.replace(" = ", "\xa0=\xa0"), 46))
    if len(titles) > len(shown):
        figure.suptitle(
            f"The first {len(shown)} of {len(titles)} panels; the tables have all cells"
        )
    return figure, axes[: len(shown)]


def add_note(figure: Figure, note: str) -> None:
    text = "; ".join(filter(None, [figure.get_suptitle(), note]))
    figure.suptitle(
        textwrap.fill(text, int(12 * figure.get_figwidth())), x=0.99, ha="right", size="small"
    )


def add_legend(figure: Figure, styles: dict[str, dict[str, Any]]) -> None:
    if any(styles):
        handles = {name: Line2D([], [], markersize=7, **look) for name, look in styles.items()}
        legend_beneath(figure, handles)


def legend_beneath(figure: Figure, handles: dict[str, Any], title: str | None = None) -> None:
    """In as many columns as fit. The figure grows by its height, so the panel keeps its own."""
    for columns in range(len(handles), 0, -1):
        options = {"frameon": False, "handlelength": 2.8, "columnspacing": 1.2, "borderaxespad": 0}
        legend = figure.legend(
            list(handles.values()),
            list(handles),
            loc="outside lower center",
            ncols=columns,
            title=title,
            title_fontsize=matplotlib.rcParams["legend.fontsize"],
            **options,
        )
        box = legend.get_window_extent()
        if box.width <= figure.bbox.width or columns == 1:
            break
        legend.remove()
    if box.width > figure.bbox.width:
        room = int(0.75 * max(map(len, handles)) * figure.bbox.width / box.width)
        for text in legend.get_texts():
            text.set_text(textwrap.fill(text.get_text(), room))
    figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / figure.dpi)


def _plain_number(value: float, position: int) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size and round(value / size, 1) == value / size:
            return f"{value / size:g}{suffix}"
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:g}"


def set_scale(
    panel: Any, side: str, values: Any, *, logarithmic: bool | None = None, strictly: bool = False
) -> None:
    """By default logarithmic if the values spread widely and not evenly.

    Unless `strictly`, values that spread less than fivefold stay linear.
    """
    values = np.unique(np.asarray(values, float))
    values = values[np.isfinite(values)]
    axis = getattr(panel, f"{side}axis")
    if logarithmic is None:
        wide = len(values) > 2 and values[0] > 0 and values[-1] >= 8 * values[0]
        logarithmic = bool(wide and values[-1] - values[-2] >= 8 * (values[1] - values[0]))
    values = values[values > 0] if logarithmic else values
    if logarithmic and len(values) and (strictly or values[-1] >= 5 * values[0]):
        panel.set(**{f"{side}scale": "log"})
        spread, gaps = values[-1] / values[0], np.diff(np.log(values))
        if strictly and side == "x" and 1 < len(values) <= 8 and gaps.min() > np.log(spread) / 12:
            axis.set_major_locator(FixedLocator(values.tolist()))
        else:
            subs = (1,) if spread > 300 else (1, 2, 5) if spread >= 5 else tuple(range(1, 10))
            axis.set_major_locator(LogLocator(subs=subs))
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 2.5, 5, 10], integer=not (values % 1).any())
        )
    axis.set_major_formatter(_plain_number)
