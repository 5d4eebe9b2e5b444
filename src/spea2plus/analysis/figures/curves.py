"""Estimates with their intervals: as curves over a setting, or listed cell by cell."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis.figures import style
from spea2plus.analysis.layout import SYMBOLS, describe, make_layout, points, titles
from spea2plus.settings.design import Design

_CROWDED = 14  # Points on a curve.
_MOST_ROWS = 100
_AXIS_NAMES = {"mu": "Population size μ", "n": "Problem size n", "offspring": "Offspring λ"}
_MEASURES = {
    "success": ("Success rate", "success_rate", "success_low", "success_high"),
    "runtime": ("Expected running time (evaluations)", "ert", "ert_low", "ert_high"),
    "quality": ("Mean hypervolume", "mean_hypervolume", "hypervolume_low", "hypervolume_high"),
}


def draw_curves(panel: Any, table: pd.DataFrame, styles: dict[str, Any], *, stagger: bool) -> None:
    """A curve and a band for each `series` of a table with `x`, `estimate`, `low` and `high`.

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


def draw_list(table: pd.DataFrame, measure: str) -> Figure:
    """A row for each `series`: its estimate and its interval."""
    shown = table.head(_MOST_ROWS).replace([np.inf, -np.inf], np.nan)
    width = 5.5 + 0.075 * shown.series.str.len().max()
    figure = Figure((width, 1.2 + 0.3 * len(shown)), layout="constrained")
    panel, rows = figure.subplots(), np.arange(len(shown))
    panel.hlines(rows, shown.low, shown.high, color="#0072B2")
    panel.plot(shown.estimate, rows, "o", color="#0072B2")
    for row in rows[shown.estimate.isna()]:
        panel.text(
            0.01, row, "No run succeeded", va="center", transform=panel.get_yaxis_transform()
        )
    panel.set(yticks=rows, yticklabels=shown.series, ylim=(len(shown) - 0.5, -0.5), xlabel=measure)
    if len(shown) < len(table):
        panel.set_title(f"The first {len(shown)} of {len(table)} cells")
    return figure


def arranged(design: Design) -> tuple[Any, pd.DataFrame]:
    """The layout, and each point's `cell`, `x`, `series` and `panel`."""
    layout, names = make_layout(design), titles(design)
    listed = layout.x is None
    series = list(layout.axes) if listed else [layout.hue] if layout.hue else []
    rows = [
        {
            "cell": point["cell"],
            "x": point[layout.x] if layout.x else np.nan,
            "series": describe({name: point[name] for name in series}, names),
            "panel": describe({name: point[name] for name in layout.panels if not listed}, names),
        }
        for point in points(design, layout.axes, spread=not listed)
    ]
    cell = next(iter(design.cells.values()))
    if not layout.axes:
        rows[0]["series"] = describe({a: cell.settings[a] for a in ("algorithm", "mu")}, names)
    if cell.label and not series:
        rows = [row | {"series": cell.label} for row in rows]
    return layout, pd.DataFrame(rows)


def draw_measure(name: str, design: Design, summary: pd.DataFrame) -> Figure:
    measure, *columns = _MEASURES[name]
    layout, table = arranged(design)
    table[["estimate", "low", "high"]] = summary[columns].to_numpy(float)[table.cell]
    table = table[table.estimate.notna()]
    if layout.x is None:
        figure = draw_list(table, measure)
        if name == "success":
            figure.axes[0].set_xlim(-0.03, 1.03)
            figure.axes[0].xaxis.set_major_formatter(PercentFormatter(1))
        else:
            style.set_scale(figure.axes[0], "x", table.estimate, logarithmic=name == "runtime")
        return figure
    groups, styles = (
        dict(list(table.groupby("panel", sort=False))),
        style.looks(table.series.unique()),
    )
    figure, axes = style.panels(list(groups), sharey=name == "success")
    for panel, group in zip(axes, groups.values(), strict=False):
        draw_curves(panel, group, styles, stagger=name == "success")
        style.set_scale(panel, "x", group.x)
        panel.set_xlabel(_AXIS_NAMES.get(layout.x, SYMBOLS.get(layout.x, layout.x)))
        if name == "success":
            panel.set_ylim(-0.04, 1.06)
            panel.yaxis.set_major_formatter(PercentFormatter(1))
        else:
            style.set_scale(panel, "y", group.estimate, logarithmic=name == "runtime")
            if (np.isinf(group.high) & np.isfinite(group.estimate)).any():
                panel.set_ylim(top=panel.dataLim.y1)
            if np.isinf(group.estimate).all():
                panel.text(0.5, 0.5, "No run succeeded", ha="center", transform=panel.transAxes)
    figure.supylabel(measure, fontsize="medium")
    style.add_legend(figure, styles)
    return figure


def draw_evidence(evidence: pd.DataFrame) -> Figure:
    """What the verdicts of an experiment rest on, against the value that decides them."""
    if evidence.empty:
        return style.panels(["No cell has the settings that the claims are about"])[0]
    if evidence.x.isna().all():
        figure = draw_list(evidence, evidence.measure.iloc[0])
        figure.axes[0].axvline(evidence.target.iloc[0], color="black", linewidth=1)
        return figure
    groups, styles = (
        dict(list(evidence.groupby("measure", sort=False))),
        style.looks(evidence.series.unique()),
    )
    figure, axes = style.panels(list(groups))
    for panel, group in zip(axes, groups.values(), strict=False):
        draw_curves(panel, group, styles, stagger=len(styles) <= 3)
        style.set_scale(panel, "x", group.x)
        if group.target.notna().any():
            panel.axhline(group.target.iloc[0], color="black", linewidth=1)
        panel.set(xlabel=_AXIS_NAMES["n"], ylim=(0, 1.1 * panel.get_ylim()[1]))
    style.add_legend(figure, styles)
    return figure
