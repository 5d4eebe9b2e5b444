"""The part of the figure `evidence` that shows each mean here divided by the published one."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator

from spea2plus.analysis.figures import style

_LOOKS: dict[str, dict[str, Any]] = {
    "consistent": {"color": "#0072B2", "marker": "o"},
    "inconclusive": {"color": "0.35", "marker": "s", "markerfacecolor": "white"},
    "contradicted": {"color": "#D55E00", "marker": "X", "markersize": 7},
}
_ROWS_IN_A_COLUMN = 70
_WIDEST = 4  # Intervals beyond this factor leave the panel.
_TICKS: dict[float, list[float]] = {  # By the factor that the axis reaches at least.
    1.3: [0.25, 0.5, 0.67, 0.8, 1, 1.25, 1.5, 2, 4],
    1.12: [0.8, 0.9, 1, 1.1, 1.2],
    1: [0.9, 0.94, 0.97, 1, 1.03, 1.06, 1.1],
}


def _columns(rows: pd.DataFrame) -> list[list[Any]]:
    """Return the lines of each column: a source's name, then its rows. No source is split."""
    columns: list[list[Any]] = [[]]
    for source, own in rows.groupby(rows.source.fillna(""), sort=False):
        lines = list(own.itertuples())
        if source:
            lines.insert(0, source)
        for column in columns:
            if not column or len(column) + len(lines) <= _ROWS_IN_A_COLUMN:
                column.extend(lines)
                break
        else:
            columns.append(lines)
    return columns


def ratios_size(rows: pd.DataFrame) -> tuple[float, float]:
    """Return the width and the height, in inches, that `draw_ratios` needs for the rows."""
    columns = _columns(rows)
    return 8.5 * len(columns), 1.3 + 0.17 * max(map(len, columns))


def draw_ratios(part: Any, rows: pd.DataFrame) -> None:
    """Draw each ratio with its interval, under the name of its source.

    `rows` is the evidence, with each claim's `source` and `verdict`.
    """
    columns = _columns(rows)
    ends = np.clip([*rows.low, *rows.high, *rows.estimate], 1 / _WIDEST, _WIDEST)
    reach = 1.03 * np.exp(np.nanmax([*abs(np.log(ends)), 0.01]))
    for panel, lines in zip(part.subplots(1, len(columns), squeeze=False)[0], columns, strict=True):
        names = []
        for y, line in enumerate(lines):
            if isinstance(line, str):
                names.append("")
                panel.axhspan(y - 0.5, y + 0.5, color="0.92", zorder=3)
                heading = {"va": "center", "ha": "right", "weight": "bold", "size": 8, "zorder": 4}
                panel.text(
                    0.99, y, style.text(line), transform=panel.get_yaxis_transform(), **heading
                )
            else:
                look = {"markersize": 4} | _LOOKS[line.verdict]
                span = np.clip([line.low, line.high], 1 / reach, reach)
                panel.plot(span, [y, y], color=look["color"])
                panel.plot(np.clip(line.estimate, 1 / reach, reach), y, **look)
                names.append(style.text(textwrap.shorten(line.series, 90)))
        panel.axvline(1, color="black", linewidth=1)
        panel.set(xscale="log", xlim=(1 / reach, reach), xlabel=rows.measure.iloc[0])
        panel.set_ylim(max(map(len, columns)) - 0.5, -0.5)
        panel.set_yticks(range(len(lines)), names, fontsize=8)
        ticks = next(ticks for least, ticks in _TICKS.items() if reach > least)
        panel.xaxis.set(major_locator=FixedLocator(ticks), minor_locator=NullLocator())
        panel.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    handles = [Line2D([], [], **look) for look in _LOOKS.values()]
    part.legend(handles, list(_LOOKS), loc="outside lower center", ncols=3, frameon=False)
