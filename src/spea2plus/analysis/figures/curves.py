"""Estimates with their intervals: as curves over a setting, or listed cell by cell."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis.figures import style
from spea2plus.analysis.layout import describe, make_layout, named_points, one_by_one, titles
from spea2plus.settings.design import Design

_CROWDED = 14  # Points on a curve.
_MOST_ROWS = 120
_MEASURES = {
    "success": ("Success rate", "success_rate", "success_low", "success_high"),
    "runtime": ("Expected running time (evaluations)", "ert", "ert_low", "ert_high"),
    "quality": ("Mean hypervolume", "mean_hypervolume", "hypervolume_low", "hypervolume_high"),
}


def draw_curves(
    panel: Any, table: pd.DataFrame, styles: dict[str, Any], *, stagger: bool, bars: bool = False
) -> None:
    """A curve with intervals for each `series` of a table with `x`, `estimate`, `low` and `high`.

    Curves that coincide stay visible: on long ones the markers take turns, on short ones they nest.
    """
    open_ended = np.isinf(table.high) & np.isfinite(table.estimate)
    table = table.replace([np.inf, -np.inf], np.nan).sort_values("x")
    if open_ended.any():  # Such a band runs off the top of the panel.
        top = 2 * table[["estimate", "high"]].max().max()
        table["high"] = table.high.mask(open_ended, top)
    crowded = stagger and table.x.nunique() > _CROWDED
    for i, (label, look) in enumerate(styles.items()):
        curve = table[(table.series == label) & table.estimate.notna()]
        if curve.empty:
            continue
        if crowded:
            marks = {"markersize": 6, "markevery": (i % len(curve), len(styles))}
        else:
            marks = {
                "markersize": 4.5 + min(3.5, 14 / len(styles)) * (len(styles) - 1 - i) * stagger
            }
            look = look | {"markerfacecolor": "none", "markeredgewidth": 1}
        band = table[table.series == label]
        if bars:
            panel.vlines(band.x, band.low, band.high, color=look["color"], linewidth=0.9)
        else:
            panel.fill_between(
                band.x, band.low, band.high, color=look["color"], alpha=0.15, linewidth=0
            )
        sns.lineplot(
            x=curve.x.to_numpy(float),
            y=curve.estimate.to_numpy(float),
            estimator=None,
            ax=panel,
            **look | marks,
        )


def list_rows(panel: Any, table: pd.DataFrame, measure: str) -> None:
    """A row for each `series`: its estimate and its interval."""
    shown = table.head(_MOST_ROWS).replace([np.inf, -np.inf], np.nan)
    rows = np.arange(len(shown))
    panel.hlines(
        rows, shown.low.fillna(shown.estimate), shown.high.fillna(shown.estimate), color="#0072B2"
    )
    for side, marker, edge in (("low", "<", 0.01), ("high", ">", 0.99)):
        is_open = np.isinf(table[side].head(_MOST_ROWS)).to_numpy()  # An arrow at the panel's edge.
        where = panel.get_yaxis_transform()
        panel.plot([edge] * is_open.sum(), rows[is_open], marker, color="#0072B2", transform=where)
    panel.plot(shown.estimate, rows, "o", color="#0072B2")
    for row in rows[shown.estimate.isna()]:
        panel.text(
            0.01, row, "No run succeeded", va="center", transform=panel.get_yaxis_transform()
        )
    panel.set(yticks=rows, yticklabels=shown.series, ylim=(len(shown) - 0.5, -0.5), xlabel=measure)
    if len(shown) < len(table):
        panel.set_title(f"The first {len(shown)} of {len(table)} cells")


def list_size(table: pd.DataFrame) -> tuple[float, float]:
    shown = table.head(_MOST_ROWS)
    return 5.5 + 0.075 * shown.series.str.len().max(), 1.2 + 0.25 * len(shown)


def arranged(design: Design) -> tuple[Any, pd.DataFrame]:
    """The layout, and each point's `cell`, `x`, `series` and `panel`."""
    layout, names = make_layout(design), titles(design)
    if layout.motley:
        return layout, pd.DataFrame(one_by_one(design))
    listed = layout.x is None
    series = list(layout.axes) if listed else [layout.hue] if layout.hue else []
    rows = named_points(design, layout.axes, series, layout.x, spread=not listed)
    cell = next(iter(design.cells.values()))
    if not layout.axes:
        rows[0]["series"] = describe({a: cell.settings[a] for a in ("algorithm", "mu")}, names)
    if cell.label and not series:
        rows = [row | {"series": cell.label} for row in rows]
    return layout, pd.DataFrame(rows)


def _bound(panel: Any, side: str, estimates: pd.Series, figure: str) -> None:
    """The interval of one lucky run must not flatten all else."""
    if figure == "runtime" and len(finite := estimates[np.isfinite(estimates)]):
        low, high = getattr(panel, f"get_{side}lim")()
        panel.set(**{f"{side}lim": (max(low, finite.min() / 5), min(high, finite.max() * 5))})


def _mark_failures(panel: Any, table: pd.DataFrame, styles: dict[str, Any]) -> None:
    """A cell without a success has an infinite time: an arrow at the top, in its curve's row."""
    failed = table[np.isinf(table.estimate)]
    for row, (label, curve) in enumerate(failed.groupby("series", sort=False)):
        heights, color = np.full(len(curve), 0.97 - 0.04 * row), styles[label]["color"]
        panel.plot(curve.x, heights, "^", color=color, transform=panel.get_xaxis_transform())


def draw_measure(name: str, design: Design, summary: pd.DataFrame) -> Figure:
    measure, *columns = _MEASURES[name]
    layout, table = arranged(design)
    table[["estimate", "low", "high"]] = summary[columns].to_numpy(float)[table.cell]
    table = table[table.estimate.notna()]
    if layout.x is None:
        figure = Figure(list_size(table), layout="constrained")
        list_rows(figure.subplots(), table, measure)
        if name == "success":
            figure.axes[0].set_xlim(-0.03, 1.03)
            figure.axes[0].xaxis.set_major_formatter(PercentFormatter(1))
        else:
            style.set_scale(figure.axes[0], "x", table.estimate, logarithmic=name == "runtime")
            _bound(figure.axes[0], "x", table.estimate, name)
        return figure
    groups, styles = (
        dict(list(table.groupby("panel", sort=False))),
        style.looks(table.series.unique()),
    )
    figure, axes = style.panels(list(groups), sharey=True)
    log_log = name == "runtime" and layout.x == "n"
    for panel, group in zip(axes, groups.values(), strict=False):
        if name == "success":
            # Many curves lie at 100%, where their intervals would pile up into a bar.
            inner = group.estimate.between(0, 1, inclusive="neither")
            group = group.assign(low=group.low.where(inner), high=group.high.where(inner))
        draw_curves(panel, group, styles, stagger=name == "success", bars=name == "success")
        _mark_failures(panel, group, styles)
        style.set_scale(panel, "x", group.x, logarithmic=log_log or None, strictly=log_log)
        panel.set_xlabel(style.axis_name(layout.x))
        if np.isinf(group.estimate).all():
            panel.text(0.5, 0.5, "No run succeeded", ha="center", transform=panel.transAxes)
    if name == "success":
        axes[0].set_ylim(-0.04, 1.06)
        axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    else:
        style.set_scale(
            axes[0], "y", table.estimate, logarithmic=name == "runtime", strictly=log_log
        )
        _bound(axes[0], "y", table.estimate, name)
    figure.supylabel(measure, fontsize="medium")
    style.add_legend(figure, styles)
    return figure
