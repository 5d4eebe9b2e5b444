"""A table of runs that comes without its config: which cells it has, and their summary."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.summary.statistics import describe_cell, summary_columns
from spea2plus.custom.roles.survival import CustomAlgorithm
from spea2plus.measures import MEASURES
from spea2plus.runs.rows import OUTCOME_COLUMNS
from spea2plus.settings.catalog import ADDED, OF_ALGORITHMS, ORIGINAL, SETTINGS
from spea2plus.statements.where import calculate
from spea2plus.support.errors import InputError
from spea2plus.survival import ALGORITHMS

_RESULTS = (*OUTCOME_COLUMNS, *MEASURES, "history")


def _plain(value: Any) -> Any:
    """pandas makes floats of integers beside a null."""
    if pd.isna(value):
        return None
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _setting_columns(runs: pd.DataFrame) -> list[str]:
    """Those before `seed`. `pandas.concat` may put more behind it, and a user a measure."""
    names = list(runs.columns)
    found = [
        n
        for n in names
        if n not in _RESULTS and (n in SETTINGS or names.index(n) < names.index("seed"))
    ]
    for name in names:
        if name not in (*found, *_RESULTS) and (alike := runs.duplicated([*found, "seed"]).sum()):
            with suppress(TypeError):  # A column of lists.
                found += [name] * bool(runs.duplicated([*found, name, "seed"]).sum() < alike)
    return sorted(found, key=lambda name: name == "trace")


class Cells:
    """`rows` has each cell's settings, and `places` the positions of its runs in `runs`.

    `counts` are the runs of each cell in turn, if they are known.
    """

    def __init__(self, runs: Any, counts: list[int] | None = None) -> None:
        needed = [name for name in (*ORIGINAL, *OUTCOME_COLUMNS) if name != "trace"]
        if not isinstance(runs, pd.DataFrame):
            raise InputError("expected a table with a row for each run, as `run` returns it")
        if runs.empty:
            raise InputError("the table has no runs")
        if missing := [name for name in needed if name not in runs]:
            raise InputError(f"the runs lack the column {missing[0]!r}")
        self.settings = _setting_columns(runs)
        if counts:
            numbers = np.repeat(np.arange(len(counts)), counts)
        else:
            # Experiments share their runs, so a concatenation may have some twice.
            runs = _with_defaults(runs, self.settings).drop_duplicates([*self.settings, "seed"])
            numbers = _cell_numbers(runs, self.settings)
        self.runs = runs
        order = np.argsort(numbers, kind="stable")
        self.places = sorted(np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1), key=min)
        self.first = runs.iloc[[places[0] for places in self.places]][
            [*self.settings, "front_size"]
        ]
        self.rows = _complete_rows(self.first)

    def column(self, number: int, name: str) -> Any:
        values = self.runs[name].iloc[self.places[number]]
        return (
            values.to_numpy(bool) if name == "success" else values.to_numpy(float, na_value=np.nan)
        )

    def has(self, number: int, name: str) -> bool:
        return name in self.runs and bool(self.runs[name].iloc[self.places[number]].notna().all())

    def is_timed(self, number: int) -> bool:
        return bool(self.rows[number]["front_size"]) and self.rows[number]["stop"] != "budget"


def _fill_in_defaults(row: dict[str, Any]) -> None:
    """A table has no column for a newer setting that is at its default throughout."""
    algorithm = ALGORITHMS.get(row["algorithm"], CustomAlgorithm)
    values = row | {"front": row["front_size"], "algorithm": algorithm}
    for setting in (SETTINGS[name] for name in ADDED if row.get(name) is None):
        row[setting.name] = values[setting.name] = None
        is_others = setting in OF_ALGORITHMS and setting not in algorithm.settings
        if not is_others and (not setting.applies or setting.applies(values)):
            usual = setting.default
            row[setting.name] = calculate(usual, row) if setting.kind.is_formula(usual) else usual


def _complete_rows(cells: pd.DataFrame) -> list[dict[str, Any]]:
    rows = [{name: _plain(v) for name, v in row.items()} for row in cells.to_dict("records")]
    for row in rows:
        _fill_in_defaults(row)
    return rows


def _cell_numbers(runs: pd.DataFrame, settings: list[str]) -> Any:
    return runs.groupby(settings, dropna=False, sort=False).ngroup().to_numpy()


def _with_defaults(runs: pd.DataFrame, settings: list[str]) -> pd.DataFrame:
    """A concatenation has nulls where one of its tables had no such column."""
    gappy = [name for name in ADDED if name in settings and runs[name].isna().any()]
    if not gappy:
        return runs
    numbers = _cell_numbers(runs, settings)
    first = runs[[*settings, "front_size"]].iloc[np.unique(numbers, return_index=True)[1]]
    complete = pd.DataFrame(_complete_rows(first))[gappy].astype(runs.dtypes[gappy])
    return runs.assign(**{name: complete[name].array[numbers] for name in gappy})


def summarize(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell of `runs`: the table of summary.csv.

    `runs` is what `run` returns or runs.parquet holds, or any selection or concatenation of those.
    """
    cells, rows = Cells(runs), []
    for number, row in enumerate(cells.rows):
        names = ("success", "evaluations", "covered", "hypervolume", "largest_gap")
        measured = {name: cells.column(number, name) for name in names if cells.has(number, name)}
        rows.append(
            describe_cell(measured, known=bool(row["front_size"]), timed=cells.is_timed(number))
        )
    measures = [name for name in MEASURES if name in runs]
    results = pd.DataFrame(rows, columns=summary_columns(measures))
    return pd.concat([cells.first.reset_index(drop=True), results], axis=1)
