"""The table of runs: its columns, and a block of it for one cell."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from spea2plus.engine.settings import FIELDS
from spea2plus.measures import INDICATORS, MEASURES, NUMERIC
from spea2plus.runs.score_notes import HOW_SCORED, ScoreNote
from spea2plus.runs.scoring import Columns, Scoring
from spea2plus.settings.catalog import AXES, ORIGINAL, SETTINGS
from spea2plus.settings.defaults import FOLLOWING, is_default
from spea2plus.settings.tasks import task_of
from spea2plus.support.errors import counted

if TYPE_CHECKING:
    from spea2plus.settings.cells import Cell
    from spea2plus.settings.design import Design

# How a row's settings were written, as JSON. With its space, the name can be no parameter's.
AS_WRITTEN = "as written"
# A block has this column if some of its evaluations have failed. A table of runs does not.
FAILURES = "failed evaluations"
OUTCOME_COLUMNS = ("seed", "success", "evaluations", "generations", "covered", "front_size")


def _type(name: str, cells: Collection[Cell]) -> pa.DataType:
    """A parameter's column takes the narrowest type that holds all its values."""
    if name in SETTINGS and not any(name in cell.parameters for cell in cells):
        return pa.type_for_alias(SETTINGS[name].kind.column)
    kinds = {type(cell.parameters[name]) for cell in cells if name in cell.parameters}
    return pa.int64() if kinds == {int} else pa.float64() if kinds <= {int, float} else pa.string()


def _history(cells: Collection[Cell]) -> pa.DataType:
    fields = [*((name, pa.int64()) for name in FIELDS), ("ones", pa.list_(pa.int32()))]
    recorded = {name for cell in cells if cell.trace for name in (*cell.numeric, *cell.notes)}
    return pa.list_(pa.struct(fields + _measures(recorded, cells)))


def _measures(names: Collection[str], cells: Collection[Cell]) -> list[tuple[str, pa.DataType]]:
    """The indicators and a user's measures by name, after the other built-in ones."""
    types = {name: measure.column for name, measure in MEASURES.items() if name not in INDICATORS}
    domains = [cell.domain for cell in cells if "solutions" in cell.record]
    if domains and not domains[0].is_packed:
        has_reals = any(domain.space.dtype is float for domain in domains)
        types["solutions"] = pa.list_(pa.list_(pa.float64() if has_reals else pa.int64()))
    first = [(name, kind) for name, kind in types.items() if name in names]
    return first + [(name, pa.float64()) for name in sorted(names) if name not in types]


def schema(cells: Collection[Cell], scores: Collection[str] = ()) -> pa.Schema:
    """Traces and measures have columns only if some cell has them. A block has no `scores`."""
    fields = [(name, _type(name, cells)) for name in setting_columns(cells)]
    fields += [(n, pa.bool_() if n == "success" else pa.int64()) for n in OUTCOME_COLUMNS]
    if any(cell.trace for cell in cells):
        fields += [("trace", pa.int64()), ("history", _history(cells))]
    measured = {name for cell in cells for name in cell.stored_measures}.union(scores)
    milestones = dict.fromkeys(name for cell in cells for name in cell.milestones)
    return pa.schema(
        [*fields, *_measures(measured, cells), *((name, pa.int64()) for name in milestones)]
    )


def _constant(value: Any, column: pa.Field, rows: int) -> pa.Array:
    if value is not None and column.type not in (pa.int64(), pa.bool_()):
        value = str(value) if column.type == pa.string() else float(value)
    return pa.repeat(pa.scalar(value, column.type), rows)


def make_rows(cell: Cell, seeds: range, outcomes: Any, extras: dict[str, list[Any]]) -> pa.Table:
    """`outcomes` are the loop's. What is no part of the cell's key is left to `widen`."""
    evaluations, generations, covered = outcomes.T[:3]
    varying = extras | {
        "seed": seeds,
        "success": outcomes[:, 3] != 0,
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


def _note(
    cell: Cell, spellings: list[dict[str, Any]], varying: set[str], design: Design
) -> str | None:
    """The cell's entry in the column `AS_WRITTEN`, if its row does not say it all."""

    def is_news(name: str, value: Any) -> bool:
        if name in cell.parameters:
            return type(value) is str  # A formula; text has a type of its own.
        if not SETTINGS[name].kind.formula or value in ("default", SETTINGS[name].default):
            return False
        # A number that equals the default here would be taken for the default.
        return isinstance(value, str) or (name in varying and is_default(name, cell.settings))

    written = [{n: v for n, v in spelling.items() if is_news(n, v)} for spelling in spellings]
    of_problem = cell.problem_parameters
    uses = {
        name: "problem" if name in of_problem else "code" if name in cell.arguments else "formula"
        for name in cell.parameters
    }
    note: dict[str, Any] = {"written": written if any(written) else None, "parameters": uses}
    note |= {
        "measures": [*cell.own_measures, *cell.notes],
        "chosen": sorted(design.chosen.get(cell.name, ())),
    }
    note["self_seeded"] = cell.name in design.self_seeded
    note["better"] = {n: b.code.better for n, b in cell.own_measures.items() if b.code.better}
    note["milestones"] = list(cell.milestones)
    return json.dumps({k: v for k, v in note.items() if v}) if any(note.values()) else None


def scorings_of(design: Design) -> dict[str, Scoring]:
    """How each cell that keeps its fronts is scored, by the cell's name."""
    cells, asked = design.cells, design.asked_measures
    taken = {name for cell in cells.values() for name in (*cell.own_columns, *cell.parameters)}
    found = {}
    for name, cell in cells.items():
        if cell.keeps_fronts:
            further = None if cell.unasked_score in taken else cell.unasked_score
            measures = (*cell.recorded_scores, *filter(None, [further]))
            unasked = None if further in asked else further
            yardstick = cell.yardstick_for(measures)
            found[name] = Scoring(task_of(cell), measures, yardstick, unasked, cell.members or 0)
    return found


def table_of(design: Design) -> tuple[pa.Schema, dict[str, dict[str, Any]]]:
    """The columns of the design's runs and, by cell, the values that no block holds."""
    spellings, varying = defaultdict(list), set()
    for name, written in design.written:
        spellings[name].append(written)
        settings = design.cells[name].settings
        varying |= {
            n
            for n in FOLLOWING
            if written.get(n, "default") not in ("default", SETTINGS[n].default)
            and not is_default(n, settings)
        }
    constants, measured = {}, {name for cell in design.cells.values() for name in cell.own_columns}
    for name, cell in design.cells.items():
        constants[name] = {
            n: value for n, value in cell.row.items() if n not in (*ORIGINAL, *measured)
        }
        if cell.keeps_fronts:  # A block of an earlier version has the scores of its own time.
            others = {*cell.own_columns, *cell.parameters}
            constants[name] |= {score: None for score in NUMERIC if score not in others}
        constants[name][AS_WRITTEN] = _note(cell, spellings[name], varying, design)
        if not cell.keeps_fronts and cell.yardstick_in_runs.estimates_volume:
            constants[name][HOW_SCORED] = ScoreNote(estimated=True).as_text()
    scores = {name for scoring in scorings_of(design).values() for name in scoring.measures}
    columns = schema(design.cells.values(), scores)
    if any(values[AS_WRITTEN] for values in constants.values()):
        columns = columns.append(pa.field(AS_WRITTEN, pa.string()))
    if any(HOW_SCORED in values for values in constants.values()):
        columns = columns.append(pa.field(HOW_SCORED, pa.string()))
    return columns, constants


def with_score_notes(columns: pa.Schema, scores: Iterable[Columns]) -> pa.Schema:
    """Add the column `HOW_SCORED` if some of these scores have something to say there."""
    if HOW_SCORED not in columns.names and any(any(s.get(HOW_SCORED, ())) for s in scores):
        return columns.append(pa.field(HOW_SCORED, pa.string()))
    return columns


class Failures:
    """Counts the failed evaluations of blocks, problem by problem."""

    def __init__(self) -> None:
        self._failed, self._all = Counter[str](), Counter[str]()

    def add(self, block: pa.Table) -> None:
        problem = block["problem"][0].as_py()
        self._all[problem] += int(block["evaluations"].to_numpy().sum())
        if FAILURES in block.schema.names:
            self._failed[problem] += sum(block[FAILURES].to_pylist())

    def warning(self) -> str:
        """One for all problems, or "" if nothing has failed."""
        if not (failed := +self._failed):
            return ""
        shares = (f"{count:,} of {self._all[name]:,} on {name}" for name, count in failed.items())
        return (
            f"{counted(failed.total(), 'evaluation')} failed, with an infinity in place of a value "
            f"({'; '.join(shares)}). Each counts, loses to every other, and is in no front"
        )


def widen(
    table: pa.Table, columns: pa.Schema, constants: dict[str, Any], scores: Columns | None = None
) -> pa.Table:
    """A block with these columns, null where it has no value."""

    def array(column: pa.Field) -> Any:
        if scores and column.name in scores:
            return pa.array(scores[column.name], column.type)
        if column.name in constants:
            return _constant(constants[column.name], column, len(table))
        if column.name in table.schema.names:
            return table[column.name].cast(column.type)
        return pa.nulls(len(table), column.type)

    return pa.Table.from_arrays(list(map(array, columns)), schema=columns)


def setting_columns(cells: Collection[Cell]) -> list[str]:
    """The settings and parameters that a table of these cells has, short of `trace`."""
    added = {name for cell in cells for name in cell.added if name not in cell.hidden}
    return [
        *(name for name in AXES if name in added or (name in ORIGINAL and name != "trace")),
        *dict.fromkeys(name for cell in cells for name in cell.parameters),
        *["label"] * any(cell.label for cell in cells),
    ]
