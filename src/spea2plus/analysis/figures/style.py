"""The look that all figures share. Series differ in marker and dashes, never in color alone."""

import textwrap
from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

MOST_PANELS = 24
SETTINGS: Any = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper", font_scale=1.15),
    "font.sans-serif": ["DejaVu Sans"],
    "grid.color": "0.9",
    "text.parse_math": False,  # Users' names stay text.
    "pdf.fonttype": 42,
    "savefig.dpi": 130,
}
# Okabe and Ito's colors, which readers with a color deficiency can tell apart.
_COLORS = ("#0072B2", "#009E73", "#CC79A7", "#D55E00", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "os^vDPX<>h*"
_DASHES = ((4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (), (8, 3), (2, 2))
_PLACES = {"NSGA-II": 0, "NSGA-III": 1, "SMS-EMOA": 2, "SPEA2": 3, "SPEA2+": 4, "GSEMO": 5}


def looks(labels: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Line properties by label. A built-in algorithm looks the same in every figure."""
    taken = {_PLACES[label] for label in labels if label in _PLACES}
    free = (place for place in range(len(labels) + len(_PLACES)) if place not in taken)
    places = {label: _PLACES[label] if label in _PLACES else next(free) for label in labels}
    return {
        label: {
            "color": _COLORS[place % len(_COLORS)],
            "marker": _MARKERS[place % len(_MARKERS)],
            "linestyle": (0, _DASHES[place % len(_DASHES)]),
            "markeredgecolor": _COLORS[place % len(_COLORS)],
            "markerfacecolor": "white",
            "markeredgewidth": 1.2,
            "linewidth": 1.3,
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


def add_legend(figure: Figure, styles: dict[str, dict[str, Any]]) -> None:
    if any(styles):
        handles = [Line2D([], [], markersize=7, **style) for style in styles.values()]
        columns = max(
            min(len(styles), int(11 * figure.get_figwidth() / (max(map(len, styles)) + 9))), 1
        )
        figure.legend(
            handles,
            list(styles),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            handlelength=3.5,
        )


def _plain_number(value: float, position: int) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"


def set_scale(panel: Any, side: str, values: Any, *, logarithmic: bool | None = None) -> None:
    """By default logarithmic if the values spread widely and not evenly."""
    values = np.unique(np.asarray(values, float))
    values = values[np.isfinite(values)]
    axis = getattr(panel, f"{side}axis")
    if logarithmic is None:
        wide = len(values) > 2 and values[0] > 0 and values[-1] >= 8 * values[0]
        logarithmic = bool(wide and values[-1] - values[-2] >= 8 * (values[1] - values[0]))
    if logarithmic and len(values) and values[-1] >= 5 * values[0]:
        panel.set(**{f"{side}scale": "log"})
        axis.set_major_locator(LogLocator(subs=(1,) if values[-1] > 300 * values[0] else (1, 2, 5)))
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 2.5, 5, 10], integer=not (values % 1).any())
        )
    axis.set_major_formatter(_plain_number)
