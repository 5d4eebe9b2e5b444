"""A table of runs, grouped into its cells. All statistics and figures start here.

The table is all that is needed: its rows may be shuffled, selected or concatenated, have further
columns, or have been through a CSV file.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from spea2plus.engine.spaces import BITS, space_in_table
from spea2plus.measures import DIRECTIONS, INDICATORS, MEASURES, NUMERIC
from spea2plus.problems import PROBLEMS, K, M
from spea2plus.runs.foreign import with_foreign_rows_completed
from spea2plus.runs.rows import AS_WRITTEN, OUTCOME_COLUMNS
from spea2plus.runs.score_notes import HOW_SCORED, ScoreNote, read_note
from spea2plus.settings.catalog import ADDED, AXES, ORIGINAL, SETTINGS
from spea2plus.settings.defaults import has_own_loop, is_default, with_defaults
from spea2plus.settings.tasks import CONDITIONS, TASK
from spea2plus.support.errors import InputError, unknown

_RESULTS = (*OUTCOME_COLUMNS, *(MEASURES.keys() - set(INDICATORS)), "history")
_SETTINGS = (*AXES, "label")
_ALGORITHM_SETTINGS = [name for name in ADDED if name not in (*TASK, *CONDITIONS)]
_TIMES = ("evaluations", "generations", "ert", "median_evaluations")
_HIGHER_IS_BETTER = dict.fromkeys(["covered", "success", "success_rate"], "higher")
Identity = tuple[tuple[str, str], ...]


class Formula(str):
    """A parameter's formula, as opposed to its text."""


def _plain(value: Any) -> Any:
    """Return a table's value as a Python value, with None for a null.

    A whole float becomes an int, since pandas makes floats of integers beside a null.
    """
    if pd.isna(value):
        return None
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def as_matrix(front: Any, m: int) -> Any:
    """Return a field of the column `final_front` as a matrix with m columns."""
    if isinstance(front, str):
        raise InputError("`final_front` is text, as a CSV file leaves it; keep fronts in Parquet")
    return np.array(list(front), float).reshape(-1, m)


def identity(row: Mapping[str, Any]) -> Identity:
    """Return what tells a cell from all others, whichever types a table has given its values."""

    def text(name: str, value: Any) -> str:
        if name not in SETTINGS and isinstance(value, str) and value.endswith(".0"):
            return value.removesuffix(".0")  # A column of both text and numbers is all text.
        value = _plain(value)
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    def says_nothing(name: str, value: Any) -> bool:
        """Return whether the value is left out of the identity.

        A newer setting has no column at its default, so a table may not know that it applied.
        """
        if value is None:
            return True
        if name not in ADDED:
            return name == "front_size"
        if name == "compile" or SETTINGS[name].needs:
            return value == SETTINGS[name].default
        if name == "rate" and isinstance(value, float) and has_own_loop(row):
            return is_default(name, row)
        return has_own_loop(row) and value == SETTINGS[name].default

    return tuple(
        (name, text(name, value))
        for name, value in sorted(row.items())
        if not says_nothing(name, value)
    )


@dataclass(eq=False)
class CellRuns:
    """One cell's runs. Settings that do not apply are None."""

    settings: dict[str, Any]  # With `label` and `front_size`.
    parameters: dict[str, Any]
    hidden: frozenset[str]  # The names of all parameters of the table.
    as_written: list[dict[str, Any]] = field(default_factory=list)  # From the column `AS_WRITTEN`.
    runs: pd.DataFrame = None  # The results, by seed.
    problem_takes_k: bool = True  # A user's algorithm may ask for k although the problem does not.

    @cached_property
    def row(self) -> dict[str, Any]:
        """The cell's settings and parameters, by the names of their columns."""
        shown = {name: value for name, value in self.settings.items() if name not in self.hidden}
        return shown | self.parameters

    @cached_property
    def uses(self) -> dict[str, str]:
        """What each parameter serves: the "problem", other "code", or only a "formula"."""
        return {n: use for note in self.as_written for n, use in note.get("parameters", {}).items()}

    @cached_property
    def problem_parameters(self) -> dict[str, Any]:
        return {n: value for n, value in self.parameters.items() if self.uses.get(n) == "problem"}

    def _is_noted(self, key: str) -> bool:
        """Return whether any of the cell's `AS_WRITTEN` notes sets this key."""
        return any(note.get(key) for note in self.as_written)

    @cached_property
    def is_foreign(self) -> bool:
        """Whether the runs are from another tool."""
        return self._is_noted("foreign")

    @property
    def has_assumed_budget(self) -> bool:
        """Whether the runs are from another tool, and their budget was taken from other rows."""
        return self._is_noted("assumed_budget")

    def score_notes(self, measure: str | None = None) -> list[ScoreNote]:
        """Return the distinct notes on how the runs were scored.

        With a `measure`, only the runs that have a value of it count.
        """
        if measure and (measure not in self.runs or measure in self.own_measures):
            return []
        texts = self.runs.get(HOW_SCORED, pd.Series(None, self.runs.index, object))
        if measure:
            texts = texts[self.runs[measure].notna().to_numpy()]
        return list(map(read_note, texts.unique()))

    @property
    def own_measures(self) -> list[str]:
        return sorted({name for note in self.as_written for name in note.get("measures", ())})

    @property
    def milestones(self) -> list[str]:
        """The names of the milestones that all the cell's runs have.

        A milestone's column is infinite where it was not reached.
        """
        noted = dict.fromkeys(
            name for note in self.as_written for name in note.get("milestones", ())
        )
        return list(filter(self.has, noted))

    def times(self, name: str = "evaluations") -> tuple[Any, Any]:
        """Return each run's time to its success or to a milestone, and whether it got there.

        The time of a run that did not is that to its end.
        """
        if name not in self.milestones:
            return self.column(name), self.column("success")
        times = self.column(name)
        is_reached = np.isfinite(times)
        return np.where(is_reached, times, self.column("evaluations")), is_reached

    def better(self, measure: str) -> str | None:
        """Return which values of the measure are better: "lower", "higher", or None if unknown."""
        if measure in self.own_measures:
            for note in self.as_written:
                if direction := note.get("better", {}).get(measure):
                    return direction
            return None
        if measure in MEASURES:
            return MEASURES[measure].better
        return "lower" if measure in (*_TIMES, *self.milestones) else _HIGHER_IS_BETTER.get(measure)

    def has_chosen(self, setting: str) -> bool:
        """Return whether the config gave this setting to the cell, and on purpose not to rivals."""
        return any(setting in note.get("chosen", ()) for note in self.as_written)

    @cached_property
    def is_one_run(self) -> bool:
        """Whether a seed call in its code has made all its runs the same run."""
        if not self._is_noted("self_seeded"):
            return False
        results = self.runs.filter([*OUTCOME_COLUMNS[1:], *NUMERIC, *self.own_measures])
        return bool((results.nunique(dropna=False) == 1).all())

    @cached_property
    def spellings(self) -> list[dict[str, Any]]:
        """The distinct ways in which the cell was written: `mu: n+1` is one choice for all n."""
        plain = {n: v for n, v in self.row.items() if v is not None and n != "front_size"}
        for name in plain.keys() - self.parameters.keys():
            if is_default(name, self.settings):
                plain[name] = SETTINGS[name].default or "default"
        if plain.get("m") == 2 and M not in getattr(PROBLEMS.get(plain["problem"]), "settings", ()):
            del plain["m"]  # There was no choice.
        distinct: dict[str, dict[str, Any]] = {}
        for note in self.as_written:
            for written in note.get("written", [{}]):
                spelling = dict(plain)
                for name, value in written.items():
                    spelling[name] = Formula(value) if isinstance(value, str) else value
                distinct[repr(spelling)] = spelling
        return list(distinct.values()) or [plain]

    @property
    def is_timed(self) -> bool:
        """Whether its runs end when they succeed."""
        return self.has_success and self.settings["stop"] != "budget"

    @property
    def has_success(self) -> bool:
        """Whether its runs can succeed: it has a known front, or a user's goal."""
        is_judged = not self.is_foreign or self._is_noted("has_outcome")
        return is_judged and self.settings["stop"] is not None

    @property
    def has_fronts(self) -> bool:
        """Whether its runs have fronts that can be drawn."""
        return self.has("final_front") and self.row["m"] > 1

    @property
    def is_on_bits(self) -> bool:
        return space_in_table(self.settings["space"]) is BITS

    @property
    def sign(self) -> int:
        """The factor that turns the cell's objective values into ones to maximize."""
        return -1 if self.settings["sense"] == "min" else 1

    def has(self, name: str) -> bool:
        """Return whether every run has a value in this column."""
        return name in self.runs and bool(self.runs[name].notna().all())

    def column(self, name: str) -> Any:
        """Return a column as an array: Booleans for `success`, else floats with NaN for null."""
        values = self.runs[name]
        if name == "success":
            return values.to_numpy(bool)
        return values.to_numpy(float, na_value=np.nan)

    def fronts(self) -> list[Any]:
        """Return each run's `final_front` as a matrix. A `search` may end with an empty one."""
        return [as_matrix(front, self.row["m"]) for front in self.runs["final_front"]]

    def describe(self) -> str:
        """Return as text the settings that leave their default, and the duplicate rule."""
        usual: dict[str, Any] = {
            name: ("default", setting.default) for name, setting in SETTINGS.items()
        }
        usual |= dict.fromkeys(["duplicates", *self.parameters], ())  # These are always shown.
        usual["m"] = (2,)
        shown = [name for name, value in self.spellings[0].items() if value not in usual[name]]
        return ", ".join(f"{name} = {self.row[name]}" for name in shown)


def _group_numbers(runs: pd.DataFrame, columns: list[str], within: Any = None) -> Any:
    """Return a number for each row, which is equal for rows that agree in these columns.

    The numbers are given in the order of first appearance. `within` is an earlier result, whose
    groups are to be split further.
    """
    numbers = np.zeros(len(runs), np.int64) if within is None else within
    for name in columns:
        codes, values = pd.factorize(runs[name])
        has_null = (codes < 0).any()
        distinct_count = len(values) + 1 if has_null else len(values)
        if distinct_count > 1:
            numbers = pd.factorize(numbers * (len(values) + 1) + codes + 1)[0]
    return numbers


def _undeclared_parameters(runs: pd.DataFrame, known: list[str]) -> list[str]:
    """Return the columns that act as parameters although no note declares them.

    These are the parameters of a table from before `AS_WRITTEN`, and a user's own marks on its
    cells: the columns without which a cell would have a seed twice, and those that stand where
    parameters are put and are the same in all runs of a cell. An index or a measure is neither.
    """
    names = list(runs.columns)
    others = [
        name
        for name in names
        if name not in (*known, *_RESULTS)
        and str(name).isidentifier()
        and name != "index"
        and pd.api.types.is_scalar(runs[name].iloc[0])
    ]
    if not others:
        return []
    parameters: list[str] = []
    by_known = _group_numbers(runs, known)

    def count(*columns: str) -> int:
        """Return the number of groups that the columns so far and these make of the rows."""
        return _group_numbers(runs, [*parameters, *columns], by_known).max() + 1

    for name in sorted(others, key=lambda name: runs[name].nunique()):
        leaves_single_runs = count(name) == count(name, "seed") and count() < count("seed")
        if count(name, "seed") > count("seed") and not leaves_single_runs:
            parameters.append(name)
    if AS_WRITTEN not in runs and [n for n in names if n in ORIGINAL][:17] == list(ORIGINAL[:17]):
        usual_place = names[names.index("budget") : names.index("seed")]
        parameters += [
            n for n in others if n in usual_place and n not in parameters and count(n) == count()
        ]
    return sorted(parameters, key=names.index)


class Runs:
    """The `cells` of a table, in the order of their first rows.

    `measures` are further columns of the user's, each with whether "lower" or "higher" is better.
    """

    def __init__(self, table: Any, measures: Mapping[str, str] | None = None) -> None:
        if not isinstance(table, pd.DataFrame):
            raise InputError("expected a table with a row for each run, as `run` returns it")
        if table.empty:
            raise InputError("the table has no runs")
        table = with_foreign_rows_completed(table, _read_notes(table))
        self.table = table
        notes = _read_notes(table)
        further = _further_measures(table, measures)
        declared = dict.fromkeys(n for note in notes.values() for n in note.get("parameters", ()))
        self.parameters = [name for name in declared if name in table]
        recorded = {name for note in notes.values() for name in note.get("measures", ())}
        self.own_measures = sorted(name for name in recorded | further.keys() if name in table)
        timed = dict.fromkeys(
            name for note in notes.values() for name in note.get("milestones", ())
        )
        self.milestones = [name for name in timed if name in table]
        others = table.drop(columns=[*self.own_measures, *self.milestones])
        present = [name for name in (*_SETTINGS, *declared) if name in others]
        self.parameters += _undeclared_parameters(others, present)
        numbers = others.select_dtypes("number").columns.difference(self.parameters)
        built_in = []
        for name in NUMERIC:
            candidates = numbers if name in INDICATORS else others.columns
            if name in candidates:
                built_in.append(name)
        self.numeric = [*built_in, *self.own_measures]
        settings = [name for name in _SETTINGS if name in others and name not in self.parameters]
        # As in a table of runs: the settings, the parameters, the label and the trace.
        last = [name for name in ("label", "trace") if name in settings]
        self.columns = [name for name in (*settings, *self.parameters) if name not in last] + last
        self.cells: list[CellRuns] = []
        for name in self.milestones:  # Null is "never" only in a run that has looked for it.
            texts = [text for text, note in notes.items() if name in note.get("milestones", ())]
            times = table[name].astype(float)
            is_missed = times.isna() & table[AS_WRITTEN].isin(texts)
            table = table.assign(**{name: times.mask(is_missed, np.inf)})
        self.cell_of_row = self._find_cells(table, notes)  # For each row, an index into `cells`.
        self._add_runs(table, self.cell_of_row)
        _set_problem_takes_k(self.cells)
        self.problems = {cell.row["problem"] for cell in self.cells}  # `only` keeps them all.
        if further:
            for cell in self.cells:
                # Its first note decides, so what the user says now wins over what was recorded.
                first_note = cell.as_written[0]
                added = [name for name in further if cell.has(name)]
                cell.as_written[0] = first_note | {
                    "measures": [*first_note.get("measures", ()), *added],
                    "better": first_note.get("better", {}) | further,
                }

    def only(self, shown: Iterable[bool]) -> "Runs":
        """Return a copy that has only the cells for which `shown` is true."""
        part = copy(self)
        part.cells = list(compress(self.cells, shown))
        vars(part).pop("by_identity", None)
        return part

    def _find_cells(self, table: pd.DataFrame, notes: dict[str, Any]) -> Any:
        """Fill `cells`, and return the number of each row's cell."""
        columns = [name for name in (*self.columns, "front_size", AS_WRITTEN) if name in table]
        groups = _group_numbers(table, columns)
        first_rows = table[columns].iloc[np.unique(groups, return_index=True)[1]]
        known: dict[Identity, int] = {}
        numbers = []
        for first_row in first_rows.astype(object).to_dict("records"):
            row = {name: _plain(value) for name, value in first_row.items()}
            note = notes.get(row.pop(AS_WRITTEN, None), {})
            parameters = {}
            for name in self.parameters:
                value = row.pop(name)
                if value is not None:
                    parameters[name] = value
            if row.get("label") is not None:
                row["label"] = str(first_row["label"])
            settings = with_defaults(dict.fromkeys(_SETTINGS) | row)
            if note.get("foreign"):  # How another tool works is not known, unless the row says.
                settings |= {name: row.get(name) for name in _ALGORITHM_SETTINGS}
            cell = CellRuns(settings, parameters, frozenset(self.parameters))
            number = known.setdefault(identity(cell.row), len(known))
            numbers.append(number)
            if number == len(self.cells):
                self.cells.append(cell)
            self.cells[number].as_written.append(note)
        return np.array(numbers)[groups]

    def _add_runs(self, table: pd.DataFrame, numbers: Any) -> None:
        """Give each cell its runs, sorted by seed and each once. `numbers` has each row's cell."""
        results = table.drop(columns=[*self.columns, "front_size", AS_WRITTEN], errors="ignore")
        seeds = results["seed"].to_numpy()
        order = np.lexsort((seeds, numbers))
        is_repeat = (np.diff(numbers[order]) == 0) & (np.diff(seeds[order]) == 0)
        if is_repeat.any():  # Experiments share their runs, so a concatenation may repeat some.
            order = np.lexsort((results.isna().sum(axis=1), seeds, numbers))
            self._check_repeats(results, numbers, order[:-1][is_repeat], order[1:][is_repeat])
            order = order[np.r_[True, ~is_repeat]]
        if not np.array_equal(order, np.arange(len(results))):
            results = results.iloc[order]
        ends = np.cumsum(np.bincount(numbers[order]))
        for cell, start, stop in zip(self.cells, [0, *ends], ends, strict=False):
            cell.runs = results.iloc[start:stop]

    def _check_repeats(self, results: pd.DataFrame, numbers: Any, first: Any, again: Any) -> None:
        """Raise `InputError` if two rows with the same cell and seed have different results.

        `first` and `again` are the positions of such pairs of rows.
        """
        counts = ["success", "evaluations", "generations", "covered"]
        notes = [read_note(text) for text in results.get(HOW_SCORED, pd.Series()).unique()]
        # These scores depend on what else was run, so they may differ.
        relative = {name for note in notes for name in note.pools}
        if any(note.estimated for note in notes):
            relative.add("normalized_hypervolume")
        scores = [name for name in self.numeric if name not in relative]
        outcomes = results.filter([*counts, *scores, *self.milestones])
        one = outcomes.iloc[first].to_numpy(float, na_value=np.nan)
        other = outcomes.iloc[again].to_numpy(float, na_value=np.nan)
        is_close = np.isclose(one, other, rtol=1e-12, atol=0) | np.isnan(one + other)
        differ = ~is_close.all(axis=1)
        if "final_front" in results and (relative or any(c.is_foreign for c in self.cells)):
            fronts = results["final_front"]
            pairs = zip(fronts.iloc[first], fronts.iloc[again], strict=True)
            differ |= np.array([_are_different(front, repeated) for front, repeated in pairs])
        if differ.any():
            row = first[differ.argmax()]
            raise InputError(
                f"two runs with seed {results['seed'].iloc[row]} differ in the cell "
                f"{self.cells[numbers[row]].describe()}. If different functions share a name, tell "
                "their tables apart, for instance by .assign(label=...)"
            )

    @cached_property
    def by_identity(self) -> dict[Identity, CellRuns]:
        return {identity(cell.row): cell for cell in self.cells}


def _are_different(front: Any, other: Any) -> bool:
    """Return whether two fields of `final_front` both hold fronts, and different ones."""
    if pd.api.types.is_scalar(front) or pd.api.types.is_scalar(other):  # Null, or a CSV's text.
        return False
    return not np.array_equal(list(front), list(other))


def _set_problem_takes_k(cells: list[CellRuns]) -> None:
    """Set `problem_takes_k` of each cell.

    A user's problem is known not to take k if some cell on it does without.
    """
    without = {cell.row["problem"] for cell in cells if cell.settings["k"] is None}
    without |= {name for name, problem in PROBLEMS.items() if K not in problem.settings}
    for cell in cells:
        cell.problem_takes_k = cell.row["problem"] not in without


def _further_measures(table: pd.DataFrame, measures: Any) -> dict[str, str]:
    """Check the columns that the user names as measures, and return each with its better side.

    A built-in measure that is given its usual side is left out.
    """
    if measures is None:
        return {}
    if not isinstance(measures, Mapping):
        raise InputError(
            'measures: expected columns with their better side, as {"spacing": "lower"}'
        )
    columns = table.select_dtypes(["number", "bool"]).columns
    results = [name for name in columns if name not in (*ORIGINAL, *OUTCOME_COLUMNS)]
    for name, better in measures.items():
        if name not in results:
            raise InputError(
                f"measures: {unknown('numeric column of results', name, map(str, results))}"
            )
        if better not in DIRECTIONS:
            raise InputError(f"measures: {name} is better if 'lower' or 'higher', not {better!r}")
    return {
        name: better
        for name, better in measures.items()
        if name not in MEASURES or MEASURES[name].better != better
    }


def _read_notes(table: pd.DataFrame) -> dict[str, Any]:
    """Return the parsed JSON of each distinct text in the column `AS_WRITTEN`."""
    try:
        return {
            text: json.loads(text) for text in table.get(AS_WRITTEN, pd.Series()).dropna().unique()
        }
    except (TypeError, ValueError):
        raise InputError(f"the column {AS_WRITTEN!r} has been altered; drop it") from None


def read_table(
    path: Path | str, *, fronts: bool = False, traced: Collection[str] = (), measures: bool = False
) -> Runs:
    """Read a Parquet file of runs, and return its cells.

    Of the columns that hold lists, it reads only the final fronts if `fronts`, the `traced` fields
    of snapshots, and the snapshots' measures if `measures`.
    """
    try:
        file = pq.ParquetFile(path)
    except pa.ArrowException as error:
        raise InputError(f"{path} is no table of runs: {error}") from None
    columns = {}
    for column in file.schema_arrow:
        wanted = [column.name]
        if column.name == "history":
            fields = [
                field.name
                for field in column.type.value_type
                if field.name in traced or (measures and pa.types.is_floating(field.type))
            ]
            wanted = [f"history.list.element.{name}" for name in fields]
        elif pa.types.is_list(column.type) and not (fronts and column.name == "final_front"):
            wanted = []
        if wanted:
            values = file.read(wanted, use_threads=False)[column.name]
            if pa.types.is_list(column.type):
                columns[column.name] = values.to_pandas(types_mapper=pd.ArrowDtype)
            else:  # As categories, settings take a byte for each run.
                is_setting = column.name in (*_SETTINGS, AS_WRITTEN, HOW_SCORED, "front_size")
                if is_setting and not pa.types.is_null(column.type):
                    values = values.dictionary_encode()
                columns[column.name] = values.to_pandas()
    return Runs(pd.DataFrame(columns, copy=False))
