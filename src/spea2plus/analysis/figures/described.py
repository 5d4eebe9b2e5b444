"""Figures that a user describes by `x` and `y`, their numbers, and the public function `plot`."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis import estimates
from spea2plus.analysis.curves import Curve, Panel, curves_of, points_of
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import (
    curves_to_draw,
    panels_to_draw,
    parted_by,
    share_a_scale,
    task_axes,
    without_chance_defaults,
)
from spea2plus.analysis.figures.legends import handles_of
from spea2plus.analysis.figures.lines import LOWER_BOUND, draw_curves, looks_of, points_table
from spea2plus.analysis.figures.of_kind import draw_of_kind, read_request
from spea2plus.analysis.figures.over_settings import apply_frame
from spea2plus.analysis.naming import naming_in, presenting
from spea2plus.analysis.wording import as_words
from spea2plus.config.figures import read_plot
from spea2plus.config.kinds import KINDS, TIME
from spea2plus.config.where import calculate, chosen
from spea2plus.problems.drawn import front_to_draw
from spea2plus.runs.pools import refuse_mixed_pools
from spea2plus.runs.rescoring import built_in_instance
from spea2plus.runs.table import CellRuns, Identity, Runs, identity
from spea2plus.settings.tasks import by_task
from spea2plus.support.errors import InputError

_DASHES = ("-", (0, (1, 1)), (0, (6, 2, 1, 2)), (0, (6, 2)), (0, (3, 3)), (0, (9, 2, 1, 2, 1, 2)))
_VALUE_COLUMNS = ["estimate", "low", "high"]


class Described:
    """A user's description of a figure, applied to runs.

    `tables` has the points and the formulas' values of each panel.

    With `as_written`, curves are parted and named by the cells' spelling and labels alone, as the
    columns that a user's LaTeX refers to are.
    """

    def __init__(
        self,
        runs: Runs,
        keys: Mapping[str, Any],
        *,
        as_written: bool = False,
        in_one_panel: bool = False,
    ) -> None:
        def measures(number: int, over_time: bool) -> set[str]:
            find = estimates.measures_over_time if over_time else estimates.measures_at_the_end
            return find(runs.cells[number])

        self._runs = runs
        plot = read_plot(keys, [cell.row for cell in runs.cells], measures)
        self.plot = plot
        cells = [cell for cell, is_shown in zip(runs.cells, plot.shown, strict=True) if is_shown]
        if plot.x != TIME:
            refuse_mixed_pools(cells, plot.y)
        along = None if plot.x == TIME else plot.x
        if as_written:
            self._panels = [Panel({}, curves_of(points_of(cells), along))]
        else:
            points = without_chance_defaults(points_of(cells))
            axes = task_axes(points, along) if plot.panels is None else plot.panels
            if axes and not in_one_panel:
                points = parted_by(points, plot.panels or ())
                self._panels = panels_to_draw(runs, points, along, axes)
            else:
                self._panels = [Panel({}, curves_to_draw(points, along))]
        shown = self._panels[: style.MOST_PANELS]
        names, self._looks = looks_of([curve for panel in shown for curve in panel.curves])
        xs = {cell.row.get(plot.x) for cell in cells}
        places = sorted(x for x in xs if x is not None)
        remaining = iter(names)
        self.tables = [
            self._table(panel.curves, list(islice(remaining, len(panel.curves))), places)
            for panel in shown
        ]

    def _table(self, curves: list[Curve], names: list[str], places: list[Any]) -> pd.DataFrame:
        """Return one panel's points and the formulas' values there, all divided by `divide_by`."""
        plot = self.plot
        table = points_table(curves, names, plot.x, plot.y, places)
        rows = [
            cell.row | {plot.x: x} for cell, x in zip(table.cell, table.x.tolist(), strict=True)
        ]
        divisor = np.array([calculate(plot.divide_by or "1", row) for row in rows])
        table[_VALUE_COLUMNS] = table[_VALUE_COLUMNS].div(divisor, axis=0)
        for i, (_, formula) in enumerate(plot.curves, 1):
            values = np.full(len(rows), np.nan)
            for j, row in enumerate(rows):
                with suppress(InputError):  # A baseline may lack one of its variables.
                    values[j] = calculate(formula, row)
            table[f"curve_{i}"] = values / divisor
        return table

    def _formulas(self, points: pd.DataFrame) -> dict[tuple[int, str], pd.Series]:
        """Return each formula's values, by its number and a series, or "" if all share them."""
        formulas = {}
        for i in range(len(self.plot.curves)):
            column = f"curve_{i + 1}"
            table = points.dropna(subset=column)
            values = table.groupby("x")[column]
            if (values.nunique() == 1).all():
                formulas[i, ""] = values.first()
            else:
                for name, part in table.groupby("series", sort=False):
                    formulas[i, name] = part.set_index("x")[column]
        return formulas

    def for_pgfplots(self) -> pd.DataFrame:
        """Return the numbers with a column for each line, under a name that needs no quoting."""
        (table,) = self.tables
        words = as_words(table.series.unique(), [self.plot.x])
        columns: dict[str, Any] = {}
        for name, part in table.groupby("series", sort=False):
            part = part.set_index("x")
            word = words[name]
            columns |= {word: part.estimate, f"{word}_low": part.low, f"{word}_high": part.high}
            if table.censored.any():
                columns[f"{word}_censored"] = part.censored.astype(int)
        for (i, name), values in self._formulas(table).items():
            columns[f"curve_{i + 1}_{words[name]}" if name else f"curve_{i + 1}"] = values
        return pd.DataFrame(columns).sort_index().rename_axis(self.plot.x).reset_index()

    def _draw_formulas(self, panel: Any, table: pd.DataFrame) -> dict[int, Any]:
        """Draw the formulas into a panel, and return their handles for the legend by number."""
        handles = {}
        for (i, series), values in self._formulas(table).items():
            name, formula = self.plot.curves[i]
            look: Any = {"color": "0.5", "linewidth": 0.8, "linestyle": _DASHES[i % len(_DASHES)]}
            label = name or style.writer().formula(formula)
            color = {"color": self._looks[series]["color"]} if series else {}
            panel.plot(values.index, values, label=None if i in handles else label, **look | color)
            handles[i] = Line2D([], [], label=label, **look)
        return handles

    def _draw_axes(self, panel: Any, table: pd.DataFrame, on_scale: pd.DataFrame) -> None:
        """Set a panel's scales and its horizontal label.

        `on_scale` has the points of all panels that share its vertical axis.
        """
        plot = self.plot
        style.set_scale(panel, "x", table.x, logarithmic="x" in plot.log, strictly=True)
        heights = on_scale.filter(regex=r"^(estimate|curve_\d+)$").to_numpy(float)
        style.set_scale(panel, "y", heights, logarithmic="y" in plot.log, strictly=True)
        if plot.divide_by and "y" not in plot.log and (on_scale.estimate >= 0).all():
            # Start at 0, or a level ratio would look steep. A panel on the same scale may have
            # done so already.
            if panel.get_ylim()[0] != 0:
                panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
        elif plot.y == "success_rate" and not plot.divide_by:
            panel.yaxis.set_major_formatter(PercentFormatter(1))
        usual = style.axis_name(plot.x, self._runs.parameters)
        panel.set_xlabel(usual if plot.frame.xlabel is None else plot.frame.xlabel)

    def draw(self, panels: Sequence[Any], *, is_shared: bool = False) -> list[Any]:
        """Draw into the panels, and return the legend's handles."""
        plot = self.plot
        everything = pd.concat(self.tables)
        formulas: dict[int, Any] = {}
        if "y" in plot.log and not (everything.estimate > 0).any():
            raise InputError(f"log: {plot.y} is positive in no cell")
        for panel, table in zip(panels, self.tables, strict=True):
            draw_curves(panel, table, self._looks, dense=plot.x == TIME)
            formulas |= self._draw_formulas(panel, table)
        usual = style.writer().measure(plot.y, plot.divide_by)
        for panel, table in zip(panels, self.tables, strict=True):
            self._draw_axes(panel, table, everything if is_shared else table)
            if len(panels) == 1 or panel.get_subplotspec().is_first_col():
                panel.set_ylabel(usual if plot.frame.ylabel is None else plot.frame.ylabel)
        handles = handles_of(self._looks) if len(self._looks) > 1 or formulas else []
        handles += formulas.values()
        if everything.censored.any():
            handles.append(Line2D([], [], color="0.35", label="Lower bound", **LOWER_BOUND))
        return handles

    def _size_of_one_panel(self) -> tuple[float, float]:
        width, height = matplotlib.rcParams["figure.figsize"]
        frame = self.plot.frame
        if frame.width:
            height = min(frame.width * height / width, 1.6 + 0.25 * frame.width)
            width = frame.width
        return width, frame.height or height

    def figure(self) -> Figure:
        """Draw and return the whole figure."""
        frame = self.plot.frame
        is_shared = share_a_scale(self._panels, self.plot.y)
        if len(self._panels) == 1:
            figure: Figure = style.StyledFigure(self._size_of_one_panel(), layout="constrained")
            panels = [figure.subplots()]
        else:
            titles = style.writer().names(panel.name for panel in self._panels)
            figure, panels = style.panels(titles, width=frame.width, sharey=is_shared)
        return apply_frame(figure, self.draw(panels, is_shared=is_shared), frame)


def plot(
    runs: pd.DataFrame,
    x: str | None = None,
    y: str | None = None,
    ax: Any = None,
    *,
    kind: str | None = None,
    divide_by: str | None = None,
    curves: str | list[str] | Mapping[str, str] | None = None,
    log: str | None = None,
    where: Mapping[str, Any] | None = None,
    width: str | None = None,
    height: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    legend: str | None = None,
    panels: str | list[str] | None = None,
    names: Mapping[str, str] | None = None,
) -> Figure:
    """Draw `y` against `x`, with 95% intervals, and return the figure.

    `x` is a setting, a parameter, or "evaluations" for traced runs. `y` is "success_rate", "ert",
    "median_evaluations", or a numeric column whose mean is shown, your own too. The other keywords
    are the keys of a figure in a config, and its `names`. Given an `ax`, it draws all curves there,
    in your style. Raises `InputError` for what the runs do not have.
    """
    keys = {name: value for name, value in locals().items() if name not in ("runs", "ax", "names")}
    if ax is not None and (kind is not None or panels):
        which = "a `kind`" if kind is not None else "`panels`"
        raise InputError(f"a figure with {which} has panels of its own, so it takes no `ax`")
    table = Runs(runs)
    with presenting(naming_in(table, names)):
        if ax is not None:
            return _draw_into(ax, _read_described(table, keys, in_one_panel=True))
        with style.applied():
            if kind is not None:
                return _draw_kind(table, keys)
            figure = _read_described(table, keys).figure()
    from matplotlib import pyplot  # It chooses a backend, which the workflow does without.

    # Hand the figure to pyplot, so that pyplot.show() and a notebook show it.
    return pyplot.figure(FigureClass=lambda **ignored: figure)  # type: ignore[arg-type]


def _draw_kind(runs: Runs, keys: Mapping[str, Any]) -> Figure:
    """Draw a figure of the `kind` in `keys`.

    Without a config, only the Pareto fronts of built-in problems are known.
    """
    shown, request = read_request(runs, keys)
    _warn_of_absent(runs, keys, shown.cells)
    known: dict[Identity, Any] = {}
    if KINDS[request.kind].reads == "fronts":
        for cells in by_task(runs.cells).values():
            if instance := built_in_instance(cells):
                front = front_to_draw(instance)
                known |= {identity(cell.row): front for cell in cells}
    return draw_of_kind(shown, replace(request, known_fronts=known))


def _read_described(
    runs: Runs, keys: Mapping[str, Any], *, in_one_panel: bool = False
) -> Described:
    """Return the `Described` figure, and warn of algorithms that it leaves out."""
    described = Described(runs, keys, in_one_panel=in_one_panel)
    _warn_of_absent(runs, keys, runs.only(described.plot.shown).cells)
    return described


def _warn_of_absent(runs: Runs, keys: Mapping[str, Any], drawn: Sequence[CellRuns]) -> None:
    """Warn of the algorithms that `where` lets in, but that have nothing to show."""
    wanted = runs
    if keys["where"] is not None:
        wanted = runs.only(chosen(keys["where"], [cell.row for cell in runs.cells]))
    absent = {cell.row["algorithm"] for cell in wanted.cells}
    absent -= {cell.row["algorithm"] for cell in drawn}
    if absent:
        lacked = f"trace of {keys['y']}" if keys["x"] == TIME else "value that it could show"
        warnings.warn(
            f"the figure leaves out {', '.join(sorted(absent))}, whose runs have no {lacked}",
            stacklevel=4,
        )


def _draw_into(ax: Any, described: Described) -> Figure:
    """Draw the curves and the legend into the user's axes, and return their figure."""
    handles = described.draw([ax])
    place = described.plot.frame.legend
    if handles and place != "none":
        placement: dict[str, Any] = {"loc": place}
        if place == "below":
            placement = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}
        labels = [handle.get_label() for handle in handles]
        ax.legend(handles, labels, **placement)
    return ax.figure
