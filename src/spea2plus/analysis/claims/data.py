"""A claim, and the measurements that it is judged on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from spea2plus.analysis import tables
from spea2plus.analysis.claims.rules import Finding
from spea2plus.declaration.kinds import Choice
from spea2plus.engine.trace import FIELDS
from spea2plus.settings.catalog import ORIGINAL, SETTINGS
from spea2plus.settings.design import Design

_DEFAULTS = {
    name: SETTINGS[name].default
    for name in ORIGINAL
    if isinstance(SETTINGS[name].kind, Choice) and SETTINGS[name].default
}


class Data:
    """Claims choose cells by their settings, so an edited grid cannot pass for the paper's."""

    def __init__(self, design: Design, folder: Path) -> None:
        self.design, self.folder = design, folder

    @cached_property
    def cells(self) -> pd.DataFrame:
        """The summary, with the mean of all runs' evaluations: a lower bound unless `complete`."""
        cells = pd.read_csv(self.folder / "summary.csv")
        return cells.assign(
            complete=cells.successes == cells.runs, **means(self.column("evaluations"))
        )

    @cached_property
    def _runs(self) -> list[dict[str, Any]]:
        return list(tables.read_cells(self.design, self.folder))

    def column(self, name: str) -> list[Any]:
        """An array for each cell."""
        return [runs[name] for runs in self._runs]

    @cached_property
    def snapshots(self) -> pd.DataFrame:
        """A row for each snapshot of each traced run, with its `cell` and `run`, less `ones`."""
        history = pq.read_table(self.folder / "runs.parquet", columns=["history"])["history"]
        history = history.combine_chunks()
        run, flat = history.value_parent_indices().to_numpy(), history.flatten()
        cell = np.searchsorted(np.cumsum(list(self.design.runs.values())), run, side="right")
        return pd.DataFrame(
            {name: flat.field(name) for name in FIELDS} | {"cell": cell, "run": run}
        )

    def last_snapshots(self, cells: pd.DataFrame) -> pd.DataFrame:
        """That of each run of these cells, whose counts cover the whole run."""
        return self.snapshots[self.snapshots.cell.isin(cells.index)].groupby("run").last()

    def where(self, *, free: tuple[str, ...] = (), **settings: Any) -> pd.DataFrame:
        """The cells with these settings (a value or a list) and, unless `free`, the defaults."""
        cells = self.cells
        chosen = pd.Series([not cell.added for cell in self.design.cells.values()], cells.index)
        for name, wanted in (_DEFAULTS | settings).items():
            if name not in free:
                values = wanted if isinstance(wanted, list) else [wanted]
                chosen &= cells[name].isin(values) | cells[name].isna()
        if "neighbor" not in free:
            chosen &= cells.neighbor.isna() | (cells.neighbor == default_neighbor(cells))
        return cells[chosen]


def traced(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[cells.trace.notna()] if "trace" in cells else cells[:0]


def default_neighbor(cells: pd.DataFrame) -> pd.Series:
    return np.floor(np.sqrt(cells.mu + cells.offspring))


def means(samples: list[Any]) -> dict[str, list[float]]:
    """Each sample's mean and its standard error."""
    errors = [np.std(s, ddof=1) / np.sqrt(len(s)) if len(s) > 1 else np.nan for s in samples]
    return {"mean": [np.mean(sample) for sample in samples], "error": errors}


@dataclass(frozen=True)
class Claim:
    name: str
    source: str
    statement: str
    rule: str
    judge: Callable[[Data], Finding]
    kind: str = "paper"  # Or "open" for a choice that the paper leaves, or "check".
