"""Saying so when the budget, and not the algorithm, has ended most runs of a cell."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from spea2plus.settings.design import Design

_MOST_NAMED = 3


def cutoff_warnings(design: Design, by_cell: Iterable[Mapping[str, Any]]) -> list[str]:
    """`by_cell` has the `success` and `evaluations` of each cell's runs."""
    found = []
    for cell, runs in zip(design.cells.values(), by_cell, strict=True):
        cut = int((~runs["success"] & (runs["evaluations"] == cell.budget)).sum())
        if cell.is_timed and 2 * cut > len(runs["success"]):
            found.append(
                f"{cut:,} of {len(runs['success']):,} runs hit the budget of {cell.budget:,} "
                f"evaluations, so their times are only lower bounds, in the cell {cell.describe()}"
            )
    more = len(found) - _MOST_NAMED
    return found[:_MOST_NAMED] + [f"most runs hit the budget in {more:,} more cells"] * (more > 0)


def split_by_cell(design: Design, table: pa.Table) -> list[dict[str, Any]]:
    ends = np.cumsum(list(design.runs.values()))[:-1]
    success, evaluations = (np.split(table[n].to_numpy(), ends) for n in ("success", "evaluations"))
    return [{"success": s, "evaluations": e} for s, e in zip(success, evaluations, strict=True)]
