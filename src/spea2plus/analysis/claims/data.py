"""The runs of an experiment, as claims ask for them."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from spea2plus.analysis import tables
from spea2plus.analysis.claims import estimate
from spea2plus.analysis.claims.estimate import Estimate
from spea2plus.settings.design import Design
from spea2plus.statements.measures import COUNTS, WAIT


class Data:
    """Cells go by their names."""

    def __init__(self, design: Design, folder: Path) -> None:
        self.design, self.folder = design, folder
        self._snapshots: dict[str, pd.DataFrame] = {}

    @cached_property
    def runs(self) -> dict[str, dict[str, Any]]:
        return dict(
            zip(
                self.design.cells,
                tables.read_cells(self.design, self.folder, "seed", "final_front"),
                strict=True,
            )
        )

    def snapshots(self, cell: str, field: str) -> pd.DataFrame:
        """The `generation`, `run` and `value` of each."""
        if field not in self._snapshots:
            with pq.ParquetFile(self.folder / "runs.parquet") as file:
                nested = [f"history.list.element.{name}" for name in ("generation", field)]
                history = file.read(nested)["history"].combine_chunks()
            run, flat = history.value_parent_indices().to_numpy(), history.flatten()
            number = np.searchsorted(np.cumsum(list(self.design.runs.values())), run, side="right")
            columns = {"generation": flat.field("generation"), "value": flat.field(field)}
            self._snapshots[field] = pd.DataFrame(columns | {"run": run}).set_index(number)
        return self._snapshots[field].loc[[list(self.design.cells).index(cell)]]

    def _count(self, cell: str, field: str) -> Any:
        return self.snapshots(cell, field).groupby("run").value.last().to_numpy(float)

    def estimate(self, cell: str, measure: str) -> Estimate:
        runs = self.runs[cell]
        if measure == "success_rate":
            return estimate.of_rate(int(runs["success"].sum()), len(runs["success"]))
        if measure == WAIT:
            return estimate.of_ratio(self._count(cell, "exposed"), self._count(cell, "wipeouts"))
        if measure in COUNTS:
            return estimate.of_mean(self._count(cell, measure))
        is_time = measure in ("evaluations", "generations") and self.design.cells[cell].is_timed
        return estimate.of_mean(runs[measure], censored=is_time and not runs["success"].all())

    def over_generations(self, cell: str, field: str, first: int, last: int) -> Estimate:
        """Of each run's mean over its snapshots there. Empty unless all runs got that far."""
        snapshots = self.snapshots(cell, field)
        whole = (snapshots.groupby("run").generation.max() >= last).all()
        inside = snapshots[snapshots.generation.between(first, last) & whole]
        return estimate.of_mean(inside.groupby("run").value.mean())
