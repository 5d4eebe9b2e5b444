"""Drawing curves with their intervals, which all figures do by these functions."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from spea2plus.analysis import estimates
from spea2plus.analysis.curves import Curve, full_name
from spea2plus.analysis.figures import style
from spea2plus.analysis.wording import PLAIN
from spea2plus.config.kinds import TIME

_ARROW = [(0, 0), (0, 0.6), (0.25, 0.6), (0, 1), (-0.25, 0.6), (0, 0.6)]
LOWER_BOUND: Any = {"marker": _ARROW, "linestyle": "", "markersize": 14, "markeredgewidth": 0.5}
_CROWDED = 14  # Points on a curve.


def looks_of(curves: Sequence[Curve]) -> tuple[list[str], dict[str, dict[str, Any]]]:
    """Return each curve's plain name, and the look for each name."""
    names = list(map(full_name, curves))
    plain = PLAIN.names(names)
    looks = style.looks(plain, style.writer().names(names))
    for name, curve in zip(plain, curves, strict=True):
        if curve.is_baseline:
            looks[name]["marker"] = ""
    return plain, looks


def points_table(
    curves: Sequence[Curve], names: Sequence[str], x: str, y: str, everywhere: Sequence[Any] = ()
) -> pd.DataFrame:
    """Return a row for each point: `series`, `cell`, `x`, `estimate`, `low`, `high`, `censored`.

    A baseline has a row at each x of the other curves, or else at those of `everywhere`.
    """
    places = sorted(
        {p.cell.row.get(x) or 0 for c in curves if not c.is_baseline for p in c.points}
        or everywhere
    )
    parts = []
    rows = []
    for curve, name in zip(curves, names, strict=True):
        for cell, _ in curve.points:
            if x == TIME:
                parts.append(estimates.over_time(cell, y).assign(series=name, cell=cell))
            else:
                shown = estimates.at_the_end(cell, y)._asdict() | {"series": name, "cell": cell}
                own_places = places if curve.is_baseline else [cell.row[x]]
                rows += [shown | {"x": place} for place in own_places]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(rows)


def _markers(curve: pd.DataFrame, twins: list[str]) -> dict[str, Any]:
    """Return the properties of a curve's markers that keep it visible among its equal `twins`.

    On long curves the markers take turns, and on short ones they nest.
    """
    turn = twins.index(curve.series.iloc[0])
    shown = ~curve.censored.to_numpy(bool)
    size = matplotlib.rcParams["lines.markersize"]
    if len(curve) > _CROWDED:
        shown &= np.arange(len(curve)) % len(twins) == turn
    else:
        size += min(2.5, 8 / len(twins)) * (len(twins) - 1 - turn)
    return {"markevery": shown.tolist(), "markersize": size}


def draw_curves(
    panel: Any, table: pd.DataFrame, looks: dict[str, Any], *, dense: bool = False
) -> None:
    """Draw each `series` of a table like `points_table`'s. `dense` curves get bands, not bars."""
    highest_finite = table[["estimate", "high"]].replace(np.inf, np.nan).max().max()
    curves = dict(list(table.groupby("series", sort=False)))
    course = {name: (*curve.x, *curve.estimate) for name, curve in curves.items()}
    for i, (name, curve) in enumerate(curves.items()):
        look = looks[name]
        color = look["color"]
        if not look["marker"] and len(curve) == 1:
            panel.axhline(curve.estimate.iloc[0], **look)
            continue
        if dense or not look["marker"]:
            panel.fill_between(curve.x, curve.low, curve.high, color=color, alpha=0.18, linewidth=0)
            # matplotlib fails to space markers along a curve that has no value.
            spacing = (0.03 * (1 + i % 6), 0.2) if np.isfinite(curve.estimate).any() else None
            marks: dict[str, Any] = {"markevery": spacing}
        else:
            is_open = np.isinf(curve.high) & np.isfinite(curve.estimate)
            panel.vlines(
                curve.x,
                curve.low,
                curve.high.mask(is_open, highest_finite),
                color=color,
                linewidth=0.7,
            )
            if is_open.any():  # An interval without an upper end has an open tip.
                panel.plot(
                    curve.x[is_open], np.full(is_open.sum(), highest_finite), "2", color=color
                )
            marks = _markers(curve, [other for other in curves if course[other] == course[name]])
        panel.plot(curve.x, curve.estimate.replace(np.inf, np.nan), **look | marks)
        if curve.censored.any():
            bounds = curve[curve.censored]
            panel.plot(bounds.x, bounds.estimate, color=color, clip_on=False, **LOWER_BOUND)
            panel.margins(y=0.12)
    # A cell without a success has an infinite time: an arrow at the top, in its curve's row.
    infinite = table[np.isinf(table.estimate)]
    for row, (name, failed) in enumerate(infinite.groupby("series", sort=False)):
        heights = np.full(len(failed), 0.96 - 0.05 * row)
        transform = panel.get_xaxis_transform()
        panel.plot(failed.x, heights, "^", color=looks[name]["color"], transform=transform)
        panel.update_datalim(np.c_[failed.x, np.ones(len(failed))], updatey=False)
