"""A figure that a user describes, and its numbers."""

import re
from collections.abc import Mapping
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis import estimates, series
from spea2plus.analysis.figures import style
from spea2plus.analysis.frames import Cells
from spea2plus.analysis.wording import divided, pretty
from spea2plus.runs.rows import OUTCOME_COLUMNS
from spea2plus.statements.figures import TIME, Plot, read_plot
from spea2plus.statements.where import Row, calculate
from spea2plus.support.errors import InputError

_THEORY = ((0, (6, 2)), (0, (1, 1)), (0, (6, 2, 1, 2)), "-", (0, (3, 3)), (0, (9, 2, 1, 2, 1, 2)))
_ARROW = [(0, 0), (0, 0.6), (0.25, 0.6), (0, 1), (-0.25, 0.6), (0, 0.6)]
_BOUND: Any = {"marker": _ARROW, "linestyle": "", "markersize": 16, "markeredgewidth": 0.5}
_SIZES = ["estimate", "low", "high"]


def numbers(cells: Cells, plot: Plot, written: Mapping[int, Row]) -> pd.DataFrame:
    """A row for each point: `series`, `x`, `estimate`, `low`, `high`, `censored` and each curve."""
    shown = [number for number, is_shown in enumerate(plot.shown) if is_shown]
    xs = {number: 0 if plot.x == TIME else cells.rows[number][plot.x] for number in shown}
    parts = []
    for name, members in series.curves({n: written[n] for n in shown}, xs, plot.x).items():
        for number in members:
            if plot.x == TIME:
                part = estimates.over_time(cells, number, plot.y)
            else:
                part = estimates.at_the_end(cells, number, plot.y).assign(x=xs[number])
            rows = [{**cells.rows[number], plot.x: x} for x in part.x.tolist()]
            divisor = np.array([calculate(plot.divide_by or "1", row) for row in rows])
            part[_SIZES] = part[_SIZES].div(divisor, axis=0)
            for i, formula in enumerate(plot.curves):
                part[f"curve_{i + 1}"] = [calculate(formula, row) for row in rows] / divisor
            parts.append(part.assign(series=name, duplicates=cells.rows[number]["duplicates"]))
    return pd.concat(parts, ignore_index=True)


def _theory(table: pd.DataFrame, plot: Plot) -> dict[tuple[int, str], pd.Series]:
    """Each curve by its number and its series, or "" where all series share it."""
    found = {}
    for i in range(len(plot.curves)):
        values = table.groupby("x")[f"curve_{i + 1}"]
        if (values.nunique() == 1).all():
            found[i, ""] = values.first()
        else:
            for name, part in table.groupby("series", sort=False):
                found[i, name] = part.set_index("x")[f"curve_{i + 1}"]
    return found


def for_pgfplots(table: pd.DataFrame, plot: Plot) -> pd.DataFrame:
    """A column for each line, under a name that needs no quoting."""
    words: dict[str, str] = {}
    for name in table.series.unique():
        text = name.replace("+", "plus").replace("μ", "mu").replace("λ", "offspring").lower()
        word = re.sub(r"[^a-z0-9.]+", "_", text).strip("_") or "series"
        is_taken = word in (plot.x, *words.values())
        words[name] = f"{word}_{len(words) + 1}" if is_taken else word
    columns: dict[str, Any] = {}
    for name, part in table.groupby("series", sort=False):
        part, word = part.drop_duplicates("x").set_index("x"), words[name]
        columns |= {word: part.estimate, f"{word}_low": part.low, f"{word}_high": part.high}
        if table.censored.any():
            columns[f"{word}_censored"] = part.censored.astype(int)
    for (i, name), values in _theory(table, plot).items():
        columns[f"curve_{i + 1}" + f"_{words.get(name)}" * bool(name)] = values
    return pd.DataFrame(columns).sort_index().rename_axis(plot.x).reset_index()


def draw_lines(panel: Any, table: pd.DataFrame, looks: dict[str, Any], *, dense: bool) -> None:
    for i, (name, part) in enumerate(table.groupby("series", sort=False)):
        look, bounds = looks[name], part[part.censored]
        if dense:
            panel.fill_between(
                part.x, part.low, part.high, color=look["color"], alpha=0.18, linewidth=0
            )
            panel.plot(
                part.x, part.estimate, markevery=(0.03 * (1 + i % 6), 0.2), label=name, **look
            )
        else:
            panel.vlines(part.x, part.low, part.high, color=look["color"], linewidth=0.8)
            panel.plot(
                part.x, part.estimate, markevery=(~part.censored).tolist(), label=name, **look
            )
            panel.plot(bounds.x, bounds.estimate, color=look["color"], **_BOUND)


def draw(panel: Any, table: pd.DataFrame, plot: Plot, *, alone: bool) -> None:
    """A figure that has the panel `alone` gets its legend beneath, where it covers nothing."""
    looks = style.looks(table.series.unique())
    draw_lines(panel, table, looks, dense=plot.x == TIME)
    handles = {name: Line2D([], [], **look) for name, look in looks.items()}
    for (i, name), values in _theory(table, plot).items():
        look: Any = {"color": "0.35", "linewidth": 0.9, "linestyle": _THEORY[i % len(_THEORY)]}
        panel.plot(values.index, values, **look | ({"color": looks[name]["color"]} if name else {}))
        handles[pretty(plot.curves[i]) + ", in each color" * bool(name)] = Line2D([], [], **look)
    if table.censored.any():
        handles["Lower bound (unfinished runs)"] = Line2D([], [], color="0.35", **_BOUND)
    style.set_scale(panel, "x", table.x, logarithmic="x" in plot.log, strictly=True)
    if "y" in plot.log and not (table.estimate > 0).any():
        raise InputError(f"log: {plot.y} is positive in no cell")
    style.set_scale(panel, "y", table.estimate, logarithmic="y" in plot.log, strictly=True)
    if plot.divide_by:
        if "y" not in plot.log and (table.estimate >= 0).all():
            panel.set_ylim(0, 1.1 * panel.get_ylim()[1])  # Or a level ratio would look steep.
    elif plot.y == "success_rate":
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    panel.set(xlabel=style.axis_name(plot.x), ylabel=divided(plot.y, plot.divide_by))
    rule = f"duplicates = {'/'.join(table.duplicates.unique())}"
    title = None if table.series.str.contains("duplicates = ").all() else rule
    if alone:
        style.legend_beneath(panel.figure, handles, title)
    else:
        panel.legend(list(handles.values()), list(handles), frameon=False, title=title)


def size(plot: Plot) -> tuple[float, float]:
    width = plot.width or matplotlib.rcParams["figure.figsize"][0]
    return width, min(0.68 * width, 1.6 + 0.25 * width)


def plot(
    runs: pd.DataFrame,
    x: str,
    y: str,
    ax: Any = None,
    *,
    divide_by: str | None = None,
    curves: str | list[str] | None = None,
    log: str | None = None,
    where: Mapping[str, Any] | None = None,
    width: str | None = None,
) -> Figure:
    """Draw the mean of `y` against `x`, with 95% intervals, and return the figure.

    `x` is a setting, a parameter, or "evaluations" for traced runs. `y` is "success_rate" or a
    numeric column, your own too. The other keywords are the keys of a figure in a config. Given an
    `ax`, it draws there in your style. Raises `InputError` for what the runs do not have.
    """
    keys = {"x": x, "y": y, "divide_by": divide_by, "curves": curves, "log": log, "where": where}
    cells = Cells(runs)
    numeric = runs.select_dtypes(["number", "bool"]).columns.difference(
        [*cells.settings, *OUTCOME_COLUMNS]
    )

    def measures(number: int, over_time: bool) -> set[str]:
        if over_time:
            return estimates.snapshot_fields(cells, number)
        names = {
            n for n in ("evaluations", "generations", "covered", *numeric) if cells.has(number, n)
        }
        return names | ({"success_rate"} if cells.rows[number]["front_size"] else set())

    described = read_plot(keys | {"width": width}, list(cells.rows), measures)
    table = numbers(cells, described, dict(enumerate(map(series.as_written, cells.rows))))
    if ax is not None:
        draw(ax, table, described, alone=False)
        return ax.figure
    from matplotlib import pyplot  # It chooses a backend, which the workflow does without.

    with style.applied(in_print=bool(described.width)):
        figure = pyplot.figure(
            figsize=size(described), layout="constrained", FigureClass=style.StyledFigure
        )
        draw(figure.subplots(), table, described, alone=True)
    return figure
