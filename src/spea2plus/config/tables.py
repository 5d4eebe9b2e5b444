"""A table for a paper as a config states it, resolved to its rows, columns and cells."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

from spea2plus.config.measures import find_measure
from spea2plus.config.where import Row, chosen, column_name
from spea2plus.declaration.setting import SettingError, reading
from spea2plus.declaration.spelling import canonical
from spea2plus.settings.defaults import only_defaults
from spea2plus.settings.tasks import CONDITIONS, TASK, task_of
from spea2plus.support.errors import InputError

KEYS = {
    "measure": "success_rate, or a numeric column of the runs.",
    "against": "The settings of the rival that each other one is tested against.",
    "where": "The cells to show: a value, a list or a range for any setting.",
    "statistic": "mean (default), with the sd; or median, with the interquartile range.",
    "correction": "holm (default), over all tests of the table; or none.",
    "ranks": "Whether to add a row of mean ranks, with Friedman's test.",
}
_CHOICES = {  # The first is the default.
    "statistic": ("mean", "median"),
    "correction": ("holm", "none"),
    "ranks": ("false", "true"),
}
_NAMING = ("label", "algorithm")
Heading = tuple[tuple[str, Any], ...]  # Settings with their values.


@dataclass(frozen=True)
class Table:
    """The layout of a table with a row for each task and a column for each rival."""

    measure: str
    rows: tuple[Heading, ...]
    columns: tuple[Heading, ...]  # The others are tested against the last.
    headers: tuple[Heading, ...]  # The columns without the settings that need no mention.
    cells: tuple[tuple[Hashable | None, ...], ...]  # Their names, row by row; None for a gap.
    statistic: str
    correction: str
    has_ranks: bool


class Spelling(NamedTuple):
    """A cell of a design or of a table of runs, in one of the ways in which it was written."""

    name: Hashable
    cell: Any
    written: dict[str, Any]


class _Entry(NamedTuple):
    """A spelling of a cell, with the heading of its row in the table."""

    name: Hashable
    cell: Any
    written: dict[str, Any]
    task: Heading


def looks_like_tables(written: Any) -> bool:
    """Return whether a config's `tables` is for this workflow, and not for a user's rules."""
    if not isinstance(written, Mapping):
        return False
    return any(isinstance(body, Mapping) and "against" in body for body in written.values())


def _row_heading(cell: Any, stated: set[str]) -> Heading:
    """Return the heading of the cell's row: its task and its conditions.

    A rival may differ in its noise, if that is among the settings `stated` in `against`.
    """
    task = dict(task_of(cell))
    names = (name for name in CONDITIONS if name == "stop" or name not in stated)
    conditions = {name: cell.settings[name] for name in names if cell.settings[name] is not None}
    settings = {name: value for name, value in task.items() if name in TASK}
    return tuple((settings | conditions | task).items())


def _distinguishing_settings(entries: list[_Entry]) -> list[str]:
    """Return the fewest settings that tell the cells of each row apart, names before numbers."""
    names = dict.fromkeys(name for entry in entries for name in entry.written)
    needed = [name for name in _NAMING if name in names]
    needed += [name for name in names if name not in _NAMING]

    def count_distinct(settings: list[str]) -> int:
        return len({(entry.task, *map(entry.written.get, settings)) for entry in entries})

    total = count_distinct(needed)
    for name in needed[::-1]:
        is_naming = name in _NAMING and len({entry.written.get(name) for entry in entries}) > 1
        if name == "algorithm" and all("label" in entry.written for entry in entries):
            is_naming = False
        fewer = [other for other in needed if other != name]
        if not is_naming and count_distinct(fewer) == total:
            needed = fewer
    return needed or ["algorithm"]


def _rival(entry: _Entry, settings: list[str]) -> Heading:
    """Return the heading of the entry's column: its values of these settings."""
    return tuple((name, entry.written[name]) for name in settings if name in entry.written)


def _in_words(heading: Heading) -> str:
    return ", ".join(f"{name} = {value}" for name, value in heading)


def _header(column: Heading, entries: list[_Entry]) -> Heading:
    """Return a column's heading without the settings that need no mention.

    A label stands for its algorithm, and an algorithm for its defaults.
    """
    stated = dict(column)
    naming = "label" if "label" in stated else "algorithm"
    own = [entry for entry in entries if entry.written.get(naming) == stated.get(naming)]
    if naming == "algorithm":
        own = [entry for entry in own if "label" not in entry.written] or own
    elif len({entry.written["algorithm"] for entry in own}) == 1:
        stated.pop("algorithm", None)
    if naming not in stated:
        return column
    cells = [entry.cell for entry in own]
    return tuple((name, value) for name, value in stated.items() if not only_defaults(name, cells))


def _measure(written: Any, cells: list[Any], measures: Callable[[Any], set[str]]) -> str:
    """Return the canonical name of a measure, which all these cells must have."""

    def known(cell: Any) -> set[str]:
        return measures(cell) - (set() if cell.is_timed else {"evaluations"})

    name = find_measure(str(written), set().union(*map(known, cells)))
    if lacking := [cell for cell in cells if name not in known(cell)]:
        advice = "; `score` adds it from `final_front`" if lacking[0].is_foreign else ""
        raise InputError(f"{name} was not recorded in the cell {lacking[0].describe()}{advice}")
    return name


def _choice(keys: Mapping[str, Any], key: str) -> str:
    """Return the value of one of the keys in `_CHOICES`, or its default."""
    with reading(key):
        written = _CHOICES[key][0] if keys.get(key) is None else keys[key]
        return canonical("value", written, _CHOICES[key])


def read_table(
    keys: Mapping[str, Any], spellings: Sequence[Spelling], measures: Callable[[Any], set[str]]
) -> Table:
    """Return the table that these keys describe, after checking them against the cells.

    `measures(cell)` gives the measures that the cell has.
    """
    for key in ("measure", "against"):
        if keys.get(key) is None:
            raise SettingError(key, "is required")
    rows: list[Row] = [
        {"front_size": getattr(cell, "front_size", None)} | cell.row for _, cell, _ in spellings
    ]
    with reading("where"):
        shown = chosen({} if keys.get("where") is None else keys["where"], rows)
    spellings = list(compress(spellings, shown))
    rows = list(compress(rows, shown))
    with reading("measure"):
        measure = _measure(keys["measure"], [spelling.cell for spelling in spellings], measures)
    statistic = _choice(keys, "statistic")
    if statistic == "median" and measure == "success_rate":
        raise SettingError("statistic", "a success rate is a mean, and has no median")
    with reading("against"):
        against = keys["against"]
        if isinstance(against, str):
            against = {"algorithm": against}
        is_opposed = chosen(against, rows)
        stated = {column_name(name, rows) for name in against}
    entries = [_Entry(*spelling, _row_heading(spelling.cell, stated)) for spelling in spellings]
    settings = _distinguishing_settings(entries)
    grid: dict[Heading, dict[Heading, Any]] = defaultdict(dict)
    for entry in entries:
        grid[entry.task].setdefault(_rival(entry, settings), entry.name)
    opposed = list(dict.fromkeys(_rival(e, settings) for e in compress(entries, is_opposed)))
    if len(opposed) > 1:
        some = "; ".join(map(_in_words, opposed[:3])) + ("; ..." if len(opposed) > 3 else "")
        cause = f"chooses {len(opposed)} rivals ({some}); state more there, or narrow `where`"
        raise SettingError("against", cause)
    others = dict.fromkeys(_rival(entry, settings) for entry in entries)
    columns = (*(rival for rival in others if rival != opposed[0]), *opposed)
    if len(columns) == 1:
        raise SettingError("against", "there is no other rival among the table's cells")
    cells = tuple(tuple(by_rival.get(column) for column in columns) for by_rival in grid.values())
    has_ranks = _choice(keys, "ranks") == "true"
    if has_ranks and all(None in row for row in cells):
        raise SettingError("ranks", "no row of the table has all rivals")
    headers = tuple(_header(column, entries) for column in columns)
    correction = _choice(keys, "correction")
    return Table(measure, tuple(grid), columns, headers, cells, statistic, correction, has_ranks)
