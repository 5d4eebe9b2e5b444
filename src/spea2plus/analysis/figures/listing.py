"""Drawing estimates that form no curves as a list, one in each row."""

from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.figures import style

_MOST_ROWS = 120
_COLOR = "#0072B2"


def list_rows(panel: Any, table: pd.DataFrame, measure: str) -> None:
    """Draw each estimate and its interval in a row, with its `series` as the finished label.

    The table may have a `color` and a `marker` for each.
    """
    shown = table.head(_MOST_ROWS).replace([np.inf, -np.inf], np.nan)
    rows = np.arange(len(shown))
    edges = panel.get_yaxis_transform()
    if "color" not in shown:
        shown = shown.assign(color=_COLOR, marker="o")
    low, high = shown.low.fillna(shown.estimate), shown.high.fillna(shown.estimate)
    panel.hlines(rows, low, high, color=shown.color.tolist())
    for side, marker, edge in (("low", "<", 0.01), ("high", ">", 0.99)):
        is_open = np.isinf(table[side].head(_MOST_ROWS)).to_numpy()  # An arrow at the panel's edge.
        panel.plot([edge] * is_open.sum(), rows[is_open], marker, color=_COLOR, transform=edges)
    for (color, marker), own in shown.assign(row=rows).groupby(["color", "marker"], sort=False):
        panel.plot(own.estimate, own.row, color=color, marker=marker, linestyle="")
    for row in rows[shown.estimate.isna()]:
        panel.text(0.01, row, "No run succeeded", va="center", transform=edges)
    panel.set(yticks=rows, yticklabels=shown.series, ylim=(len(shown) - 0.5, -0.5), xlabel=measure)
    if len(shown) < len(table):
        note = f"The first {len(shown)} of {len(table)} cells"
        panel.set_title("\n".join(filter(None, [panel.get_title(), note])))


def list_size(table: pd.DataFrame) -> tuple[float, float]:
    """Return the width and the height, in inches, that `list_rows` needs for the table."""
    shown = table.head(_MOST_ROWS)
    longest = shown.series.str.replace(r"\\[a-z]+|[${}]", "", regex=True).str.len().max()
    return max(2.2 + 0.06 * longest, style.COLUMN), 0.7 + 0.17 * len(shown)
