"""The public function `table`, which makes a paper's table from runs, without a config."""

import warnings
from collections.abc import Mapping
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from spea2plus.analysis.estimates import measures_at_the_end
from spea2plus.analysis.naming import naming_in
from spea2plus.analysis.summary.for_papers import PaperTable
from spea2plus.config.measures import TIME_ESTIMATES
from spea2plus.config.tables import Spelling, Table, read_table
from spea2plus.declaration.setting import SettingError
from spea2plus.measures import DIRECTIONS
from spea2plus.runs.rows import OUTCOME_COLUMNS
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.support.files import write_text


class ShownTable:
    """A table with a row for each task and a column for each rival. A notebook shows it."""

    def __init__(self, paper_table: PaperTable) -> None:
        self._paper_table = paper_table

    def to_latex(self, path: str | PathLike[str] | None = None) -> str:
        """Return the table as LaTeX, and write it to `path` if given. A comment has the caption."""
        text = self._paper_table.as_latex()
        if path is not None:
            write_text(Path(path), text)
        return text

    def to_frame(self) -> pd.DataFrame:
        """Return the unrounded numbers, as in the CSV file of a config's table."""
        return self._paper_table.as_numbers().infer_objects()

    def __repr__(self) -> str:
        caption = self._paper_table.caption("starred")
        return f"{self._paper_table.for_reading().to_string(index=False)}\n{caption}"

    def _repr_html_(self) -> str:
        caption = escape(self._paper_table.caption("starred"))
        return f"{self._paper_table.for_reading().to_html(index=False)}<p>{caption}</p>"


def _measures(cell: CellRuns) -> set[str]:
    """Return the measures of the cell that a table can show."""
    return measures_at_the_end(cell).difference(TIME_ESTIMATES)


def _check_direction(layout: Table, cells: list[CellRuns], better: str | None) -> None:
    """Raise `SettingError` if the measure's better side is unknown, or is not `better`."""
    known = next(filter(None, (cell.better(layout.measure) for cell in cells)), None)
    if known is None:
        raise SettingError(
            "better", f"say whether {layout.measure} is better if 'lower' or 'higher'"
        )
    if better not in (None, known):
        raise SettingError("better", f"{layout.measure} is better if it is {known}")


def _warn_of_lone_runs(layout: Table, runs: Runs) -> None:
    """Warn of runs from elsewhere that have a row to themselves."""
    for row in layout.cells:
        cells = [runs.by_identity[name] for name in row if name]  # type: ignore[index]
        if len(cells) == 1 and cells[0].is_foreign:
            cause = "are compared with no others, since none has the same task"
            warnings.warn(f"the runs of {cells[0].describe()} {cause}", stacklevel=3)


def table(
    runs: pd.DataFrame,
    measure: str,
    against: str | Mapping[str, Any],
    *,
    where: Mapping[str, Any] | None = None,
    statistic: str = "mean",
    correction: str = "holm",
    ranks: bool = False,
    names: Mapping[str, str] | None = None,
    better: str | None = None,
) -> ShownTable:
    """Return a paper's table of the `measure`, in which each rival is tested `against` one.

    That is an algorithm, or settings such as {"algorithm": "nsga2", "mu": 100}. The keywords are
    the keys of a table in a config, and its `names`. For a column of your own, say whether "lower"
    or "higher" is `better`. Raises `InputError` for what the runs do not have.
    """
    keys = {
        name: value for name, value in locals().items() if name not in ("runs", "names", "better")
    }
    if better not in (None, *DIRECTIONS):
        raise SettingError("better", f"expected 'lower' or 'higher', not {better!r}")
    is_column = measure in getattr(runs, "columns", ()) and measure not in OUTCOME_COLUMNS
    parsed = Runs(runs, {measure: better} if better and is_column else None)
    spellings = [
        Spelling(name, cell, written)
        for name, cell in parsed.by_identity.items()
        for written in cell.spellings
    ]
    layout = read_table(keys, spellings, _measures)
    _check_direction(layout, parsed.cells, better)
    _warn_of_lone_runs(layout, parsed)
    identities = {name: name for name in parsed.by_identity}
    return ShownTable(PaperTable(layout, parsed, identities, naming_in(parsed, names)))
