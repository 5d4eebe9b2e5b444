"""Warnings about results that may mislead: times cut off by the budget, and empty hypervolumes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design

_MOST_NAMED = 3


def misplaced_reference(cell: Cell, runs: Mapping[str, Any]) -> str:
    """Why the cell's hypervolumes say nothing of its fronts, or ""."""
    if "problem" not in cell.own or "hypervolume" not in cell.measures:
        return ""
    fronts = runs["final_front"] if "final_front" in cell.measures else [cell.instance.front]
    if cell.problem.source.function("reference"):
        cause = "" if runs["hypervolume"].any() else "no vector lies above its `reference`"
    elif not runs["hypervolume"].any() or any(np.stack(front).min() < 0 for front in fronts):
        cause = (
            "the hypervolume counts only what lies above the origin, and its vectors do not; "
            "define `reference()` to return a point below them"
        )
    else:
        cause = ""
    return cause and f"{cell.problem.name}: {cause}"


def result_warnings(design: Design, by_cell: Iterable[Mapping[str, Any]]) -> list[str]:
    """`by_cell` has the columns of each cell's runs."""
    cut_off, misplaced = [], dict[str, None]()
    for cell, runs in zip(design.cells.values(), by_cell, strict=True):
        cut = int((~runs["success"] & (runs["evaluations"] == cell.budget)).sum())
        if cell.is_timed and 2 * cut > len(runs["success"]):
            cut_off.append(
                f"{cut:,} of {len(runs['success']):,} runs hit the budget of {cell.budget:,} "
                f"evaluations, so their times are only lower bounds, in the cell {cell.describe()}"
            )
        misplaced[misplaced_reference(cell, runs)] = None
    if (more := len(cut_off) - _MOST_NAMED) > 0:
        cut_off[_MOST_NAMED:] = [f"most runs hit the budget in {more:,} more cells"]
    return [*filter(None, misplaced), *cut_off]


def split_by_cell(design: Design, table: pa.Table) -> list[dict[str, Any]]:
    ends = np.cumsum(list(design.runs.values()))[:-1]
    names = {"success", "evaluations", "hypervolume", "final_front"} & {*table.schema.names}
    columns = {name: np.split(table[name].to_numpy(), ends) for name in names}
    return [{name: parts[i] for name, parts in columns.items()} for i in range(len(design.cells))]
