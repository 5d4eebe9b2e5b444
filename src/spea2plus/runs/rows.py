"""The columns of the table of runs, and the making of a block of its rows for one cell."""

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
from spea2plus.settings.defaults import DERIVED_SETTINGS, is_default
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


def _setting_type(name: str, cells: Collection[Cell]) -> pa.DataType:
    """Return the type of a setting's or a parameter's column.

    A parameter's column takes the narrowest type that holds all its values.
    """
    if name in SETTINGS and not any(name in cell.parameters for cell in cells):
        return pa.type_for_alias(SETTINGS[name].kind.column)
    kinds = {type(cell.parameters[name]) for cell in cells if name in cell.parameters}
    if kinds == {int}:
        return pa.int64()
    if kinds <= {int, float}:
        return pa.float64()
    return pa.string()


def _history_type(cells: Collection[Cell]) -> pa.DataType:
    """Return the type of the column `history`, which has a list of snapshots for each run."""
    fields = [(name, pa.int64()) for name in FIELDS]
    fields.append(("ones", pa.list_(pa.int32())))
    recorded = {name for cell in cells if cell.trace for name in (*cell.numeric, *cell.notes)}
    return pa.list_(pa.struct(fields + _measure_fields(recorded, cells)))


def _measure_fields(
    names: Collection[str], cells: Collection[Cell]
) -> list[tuple[str, pa.DataType]]:
    """Return the name and type of each measure's column.

    The indicators and a user's measures are sorted by name, after the other built-in ones.
    """
    types = {name: measure.column for name, measure in MEASURES.items() if name not in INDICATORS}
    domains = [cell.domain for cell in cells if "solutions" in cell.record]
    if domains and not domains[0].is_packed:
        has_reals = any(domain.space.dtype is float for domain in domains)
        types["solutions"] = pa.list_(pa.list_(pa.float64() if has_reals else pa.int64()))
    leading = [(name, kind) for name, kind in types.items() if name in names]
    return leading + [(name, pa.float64()) for name in sorted(names) if name not in types]


def schema(cells: Collection[Cell], scores: Collection[str] = ()) -> pa.Schema:
    """Return the columns of a table of these cells' runs.

    Traces and measures have columns only if some cell has them. A block has no `scores`.
    """
    fields = [(name, _setting_type(name, cells)) for name in setting_columns(cells)]
    fields += [(name, pa.bool_() if name == "success" else pa.int64()) for name in OUTCOME_COLUMNS]
    if any(cell.trace for cell in cells):
        fields += [("trace", pa.int64()), ("history", _history_type(cells))]
    measured = {name for cell in cells for name in cell.stored_measures}.union(scores)
    milestones = dict.fromkeys(name for cell in cells for name in cell.milestones)
    fields += _measure_fields(measured, cells)
    fields += [(name, pa.int64()) for name in milestones]
    return pa.schema(fields)


def _constant_array(value: Any, column: pa.Field, rows: int) -> pa.Array:
    """Return an array that has the value in each of its `rows`, in the column's type."""
    if value is not None and column.type not in (pa.int64(), pa.bool_()):
        value = str(value) if column.type == pa.string() else float(value)
    return pa.repeat(pa.scalar(value, column.type), rows)


def make_rows(cell: Cell, seeds: range, outcomes: Any, extras: dict[str, list[Any]]) -> pa.Table:
    """Return the block for these seeds, from the loop's `outcomes` and the recorded `extras`.

    What is no part of the cell's key is left to `widen`.
    """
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
        else _constant_array(constant[column.name], column, len(seeds))
        for column in columns
    ]
    return pa.Table.from_arrays(arrays, schema=columns)


def _as_written_note(
    cell: Cell, spellings: list[dict[str, Any]], varying: set[str], design: Design
) -> str | None:
    """Return the cell's entry in the column `AS_WRITTEN`, or None if its row says it all."""

    def needs_noting(name: str, value: Any) -> bool:
        """Return whether the row's value alone would not tell how the setting was written."""
        if name in cell.parameters:
            return type(value) is str  # A formula; text has a type of its own.
        if not SETTINGS[name].kind.formula or value in ("default", SETTINGS[name].default):
            return False
        # A number that equals the default here would be taken for the default.
        return isinstance(value, str) or (name in varying and is_default(name, cell.settings))

    written = [
        {name: value for name, value in spelling.items() if needs_noting(name, value)}
        for spelling in spellings
    ]
    problem_parameters = cell.problem_parameters
    uses = {}
    for name in cell.parameters:
        if name in problem_parameters:
            uses[name] = "problem"
        elif name in cell.arguments:
            uses[name] = "code"
        else:
            uses[name] = "formula"
    note: dict[str, Any] = {
        "written": written if any(written) else None,
        "parameters": uses,
        "measures": [*cell.own_measures, *cell.notes],
        "chosen": sorted(design.chosen.get(cell.name, ())),
        "self_seeded": cell.name in design.self_seeded,
        "better": {
            name: bound.code.better
            for name, bound in cell.own_measures.items()
            if bound.code.better
        },
        "milestones": list(cell.milestones),
    }
    filled = {key: value for key, value in note.items() if value}
    return json.dumps(filled) if filled else None


def scorings_of(design: Design) -> dict[str, Scoring]:
    """Return how each cell that keeps its fronts is scored, by the cell's name."""
    cells = design.cells
    asked = design.asked_measures
    taken_columns = {
        name for cell in cells.values() for name in (*cell.own_columns, *cell.parameters)
    }
    scorings = {}
    for name, cell in cells.items():
        if cell.keeps_fronts:
            extra_score = None if cell.unasked_score in taken_columns else cell.unasked_score
            measures = tuple(cell.recorded_scores)
            if extra_score:
                measures += (extra_score,)
            unasked = None if extra_score in asked else extra_score
            yardstick = cell.yardstick_for(measures)
            scorings[name] = Scoring(task_of(cell), measures, yardstick, unasked, cell.members or 0)
    return scorings


def table_of(design: Design) -> tuple[pa.Schema, dict[str, dict[str, Any]]]:
    """Return the columns of the design's runs and, by cell, the values that no block holds."""
    spellings = defaultdict(list)
    varying: set[str] = set()  # The settings that some cell sets to other than their default.
    for name, written in design.written:
        spellings[name].append(written)
        settings = design.cells[name].settings
        for setting in DERIVED_SETTINGS:
            is_stated = written.get(setting, "default") not in (
                "default",
                SETTINGS[setting].default,
            )
            if is_stated and not is_default(setting, settings):
                varying.add(setting)
    measured = {name for cell in design.cells.values() for name in cell.own_columns}
    constants = {}
    for name, cell in design.cells.items():
        constants[name] = {
            column: value
            for column, value in cell.row.items()
            if column not in (*ORIGINAL, *measured)
        }
        if cell.keeps_fronts:  # A block of an earlier version has the scores of its own time.
            others = {*cell.own_columns, *cell.parameters}
            constants[name] |= {score: None for score in NUMERIC if score not in others}
        constants[name][AS_WRITTEN] = _as_written_note(cell, spellings[name], varying, design)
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
    if HOW_SCORED not in columns.names and any(any(part.get(HOW_SCORED, ())) for part in scores):
        return columns.append(pa.field(HOW_SCORED, pa.string()))
    return columns


class Failures:
    """A count of the failed evaluations of blocks, problem by problem."""

    def __init__(self) -> None:
        self._failed: Counter[str] = Counter()
        self._all: Counter[str] = Counter()

    def add(self, block: pa.Table) -> None:
        problem = block["problem"][0].as_py()
        self._all[problem] += int(block["evaluations"].to_numpy().sum())
        if FAILURES in block.schema.names:
            self._failed[problem] += sum(block[FAILURES].to_pylist())

    def warning(self) -> str:
        """Return one warning for all problems, or "" if nothing has failed."""
        failed = Counter({name: count for name, count in self._failed.items() if count > 0})
        if not failed:
            return ""
        shares = (f"{count:,} of {self._all[name]:,} on {name}" for name, count in failed.items())
        return (
            f"{counted(failed.total(), 'evaluation')} failed, with an infinity in place of a value "
            f"({'; '.join(shares)}). Each counts, loses to every other, and is in no front"
        )


def widen(
    table: pa.Table, columns: pa.Schema, constants: dict[str, Any], scores: Columns | None = None
) -> pa.Table:
    """Return the block with exactly these columns.

    A column is taken from `scores`, else from `constants`, else from the block, and else is null.
    """

    def array(column: pa.Field) -> Any:
        if scores and column.name in scores:
            return pa.array(scores[column.name], column.type)
        if column.name in constants:
            return _constant_array(constants[column.name], column, len(table))
        if column.name in table.schema.names:
            return table[column.name].cast(column.type)
        return pa.nulls(len(table), column.type)

    return pa.Table.from_arrays([array(column) for column in columns], schema=columns)


def setting_columns(cells: Collection[Cell]) -> list[str]:
    """Return the settings and parameters that a table of these cells has, except for `trace`."""
    added = {name for cell in cells for name in cell.added if name not in cell.hidden}
    columns = [name for name in AXES if name in added or (name in ORIGINAL and name != "trace")]
    columns.extend(dict.fromkeys(name for cell in cells for name in cell.parameters))
    if any(cell.label for cell in cells):
        columns.append("label")
    return columns
