"""The table of runs: its columns, and a block of it for one cell."""

from typing import Any

import pyarrow as pa

from spea2plus.engine import trace
from spea2plus.study.cells import AXES, Cell

_TEXT = {"problem", "algorithm", "parents", "mutation", "duplicates", "ties", "normalization"}
_SNAPSHOT = pa.struct(
    [*((name, pa.int64()) for name in trace.FIELDS), ("ones", pa.list_(pa.int32()))]
)
_TYPES = {name: pa.string() for name in (*_TEXT, "engine")} | {
    "crossover": pa.float64(),
    "success": pa.bool_(),
    "history": pa.list_(_SNAPSHOT),
    "hypervolume": pa.float64(),
    "final_front": pa.list_(pa.list_(pa.float64())),
}
SETTING_COLUMNS = tuple(name for name in AXES if name != "trace")
OUTCOME_COLUMNS = ("seed", "success", "evaluations", "generations", "covered", "front_size")


def schema(cells: list[Cell]) -> pa.Schema:
    """Traces and final fronts have columns only if some cell has them."""
    names = [*SETTING_COLUMNS, *OUTCOME_COLUMNS]
    if any(cell.trace for cell in cells):
        names += ["trace", "history"]
    if any(cell.front_size is None for cell in cells):
        names += ["hypervolume", "final_front"]
    return pa.schema([(name, _TYPES.get(name, pa.int64())) for name in names])


def make_rows(cell: Cell, seeds: range, outcomes: Any, extras: dict[str, list[Any]]) -> pa.Table:
    """`outcomes` has the evaluations, generations and covered vectors of each seed."""
    evaluations, generations, covered = outcomes.T
    varying = extras | {
        "seed": seeds,
        "success": covered == (cell.front_size or -1),
        "evaluations": evaluations,
        "generations": generations,
    }
    if cell.front_size:
        varying["covered"] = covered
    constant = cell.settings | {"front_size": cell.front_size, "covered": None}
    columns = schema([cell])
    arrays = [
        pa.array(varying[column.name], column.type)
        if column.name in varying
        else pa.repeat(pa.scalar(constant[column.name], column.type), len(seeds))
        for column in columns
    ]
    return pa.Table.from_arrays(arrays, schema=columns)


def widen(table: pa.Table, columns: pa.Schema) -> pa.Table:
    """The table with these columns, null where it has none."""
    arrays = [
        table[column.name]
        if column.name in table.schema.names
        else pa.nulls(len(table), column.type)
        for column in columns
    ]
    return pa.Table.from_arrays(arrays, schema=columns)
