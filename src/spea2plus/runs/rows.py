"""The table of runs: its columns, and a block of it for one cell."""

from collections.abc import Collection
from typing import Any

import pyarrow as pa

from spea2plus.engine import trace
from spea2plus.measures import MEASURES, NUMERIC
from spea2plus.settings.catalog import ORIGINAL, SETTINGS
from spea2plus.settings.cells import Cell, setting_columns

OUTCOME_COLUMNS = ("seed", "success", "evaluations", "generations", "covered", "front_size")


def _type(name: str, cells: Collection[Cell]) -> pa.DataType:
    """A parameter's column takes the narrowest type that holds all its values."""
    if name in SETTINGS and not any(name in cell.parameters for cell in cells):
        return pa.type_for_alias(SETTINGS[name].kind.column)
    kinds = {type(cell.parameters[name]) for cell in cells if name in cell.parameters}
    return pa.int64() if kinds == {int} else pa.float64() if kinds <= {int, float} else pa.string()


def _history(cells: Collection[Cell]) -> pa.DataType:
    fields = [*((name, pa.int64()) for name in trace.FIELDS), ("ones", pa.list_(pa.int32()))]
    recorded = {name for cell in cells if cell.trace for name in cell.record}
    return pa.list_(pa.struct(fields + [(n, MEASURES[n].column) for n in NUMERIC if n in recorded]))


def schema(cells: Collection[Cell]) -> pa.Schema:
    """Traces and measures have columns only if some cell has them."""
    fields = [(name, _type(name, cells)) for name in setting_columns(cells)]
    fields += [(n, pa.bool_() if n == "success" else pa.int64()) for n in OUTCOME_COLUMNS]
    if any(cell.trace for cell in cells):
        fields += [("trace", pa.int64()), ("history", _history(cells))]
    measured = {name for cell in cells for name in cell.measures}
    return pa.schema(fields + [(n, m.column) for n, m in MEASURES.items() if n in measured])


def _constant(value: Any, column: pa.Field, rows: int) -> pa.Array:
    if value is not None and column.type != pa.int64():
        value = str(value) if column.type == pa.string() else float(value)
    return pa.repeat(pa.scalar(value, column.type), rows)


def make_rows(cell: Cell, seeds: range, outcomes: Any, extras: dict[str, list[Any]]) -> pa.Table:
    """`outcomes` are the loop's. What is no part of the cell's key is left to `widen`."""
    evaluations, generations, covered = outcomes.T[:3]
    varying = extras | {
        "seed": seeds,
        "success": outcomes[:, 3] != 0
        if cell.stop == "extremes"
        else covered == (cell.front_size or -1),
        "evaluations": evaluations,
        "generations": generations,
    }
    if cell.front_size:
        varying["covered"] = covered
    constant = {name: v for name, v in cell.settings.items() if name not in cell.hidden}
    constant |= cell.arguments | {"front_size": cell.front_size, "covered": None}
    columns = pa.schema(c for c in schema([cell]) if c.name in varying or c.name in constant)
    arrays = [
        pa.array(varying[column.name], column.type)
        if column.name in varying
        else _constant(constant[column.name], column, len(seeds))
        for column in columns
    ]
    return pa.Table.from_arrays(arrays, schema=columns)


def widen(table: pa.Table, columns: pa.Schema, cell: Cell) -> pa.Table:
    """A block of the cell with these columns, null where it has no value."""

    def array(column: pa.Field) -> Any:
        if column.name in cell.row and column.name not in ORIGINAL:
            return _constant(cell.row[column.name], column, len(table))
        if column.name in table.schema.names:
            return table[column.name].cast(column.type)
        return pa.nulls(len(table), column.type)

    return pa.Table.from_arrays(list(map(array, columns)), schema=columns)
