"""Runs from elsewhere, such as pymoo's or PlatEMO's: rows of a table that lack most columns."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.measures import Vectors, non_dominated
from spea2plus.problems import PROBLEMS
from spea2plus.runs.rows import AS_WRITTEN, OUTCOME_COLUMNS
from spea2plus.runs.score_notes import HOW_SCORED
from spea2plus.settings.catalog import ORIGINAL, SETTINGS, built_in
from spea2plus.settings.tasks import CONDITIONS, TASK
from spea2plus.support.errors import InputError

Row = dict[str, Any]
_OF_EVERY_TABLE = tuple(name for name in (*ORIGINAL, *OUTCOME_COLUMNS) if name != "trace")
_TAKEN_OVER = (*TASK[1:], *CONDITIONS, "budget", "front_size")


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    return table[name] if name in table else pd.Series(None, table.index, object)


def _are_foreign(table: pd.DataFrame) -> pd.Series:
    """Every run of this package has an engine and a number of generations."""
    missing = [name for name in _OF_EVERY_TABLE if name not in table]
    if missing and "engine" in table and "generations" in table:
        raise InputError(f"the runs lack the column {missing[0]!r}")
    return _column(table, "engine").isna() | _column(table, "generations").isna()


def _records(table: pd.DataFrame, names: list[str]) -> list[Row]:
    """The rows, with None for a null and for a column that the table lacks."""
    values = table.reindex(columns=names).astype(object)
    return values.where(values.notna(), None).to_dict("records")


def _check_columns(rows: pd.DataFrame) -> None:
    needs = (
        "runs from elsewhere need `problem`, `algorithm`, `seed`, and a measure or `final_front`"
    )
    for name in ("problem", "algorithm", "seed"):
        if _column(rows, name).isna().any():
            raise InputError(f"some runs lack the column {name!r}; {needs}")
    if not all(isinstance(seed, int | float | np.number) for seed in rows["seed"].unique()):
        raise InputError("the column 'seed' must have numbers")
    results = rows.drop(columns=[*SETTINGS, "seed", AS_WRITTEN, HOW_SCORED], errors="ignore")
    if (is_empty := results.isna().all(axis=1)).any():
        raise InputError(
            f"some runs of {rows['algorithm'][is_empty].iloc[0]} have no result; {needs}"
        )


def _problem(written: str, known: set[str]) -> str:
    """A built-in problem may be spelled as elsewhere, such as DTLZ2."""
    if written not in known:
        with suppress(InputError):
            return built_in("problem", str(written)).name
    return written


def _sense(row: Row, others: list[Row]) -> str | None:
    if row["sense"] is not None:
        return SETTINGS["sense"].read(row["sense"])
    senses = {other["sense"] for other in others}
    if not others and row["problem"] in PROBLEMS:
        senses = {PROBLEMS[row["problem"]].sense}
    if senses == {"min"}:
        return "min"
    if not senses and not row["has_front"]:
        return None
    raise InputError(
        f"the runs of {row['algorithm']} on {row['problem']} must state the column 'sense', as "
        "'max' or 'min'. Other tools negate what they maximize, so give the problem's own values"
    )


def _taken_over(row: Row, others: list[Row], names: list[str]) -> tuple[Row, Row]:
    """The missing settings as the other rows on the problem have them, and one such row."""
    for name in (name for name in names if row[name] is not None):
        others = [other for other in others if other[name] == row[name]] or others
    missing = [name for name in names if row[name] is None and name != "sense"]
    values = {name: list(dict.fromkeys(other[name] for other in others)) for name in missing}
    if "k" in values and None in values["k"]:  # Then only an algorithm has asked for it.
        values["k"] = [None]
    if unclear := [name for name in missing if len(values[name]) > 1 and name != "front_size"]:
        listed = (
            f"{name!r} ({', '.join(str(v).removesuffix('.0') for v in values[name][:6])})"
            for name in unclear
        )
        raise InputError(
            f"the runs of {row['algorithm']} on {row['problem']} must state a column in which the "
            f"other runs there differ: {', '.join(listed)}"
        )
    return {name: found[0] for name, found in values.items() if found}, next(iter(others), {})


def _completed(row: Row, own: list[Row], notes: Mapping[str, Any]) -> Row:
    """The settings that the row lacks, and its `AS_WRITTEN`."""
    others = [other for other in own if other["problem"] == row["problem"]]
    if any((o["algorithm"], o["label"]) == (row["algorithm"], row["label"]) for o in others):
        raise InputError(
            f"runs from elsewhere have the algorithm {row['algorithm']!r}, and so have runs of "
            f"spea2plus; give them a name of their own, such as '{row['algorithm']} (pymoo)'"
        )
    uses = {
        name: use
        for other in others
        for name, use in notes.get(other[AS_WRITTEN], {}).get("parameters", {}).items()
        if use == "problem"
    }
    names = [*_TAKEN_OVER, *uses]
    found, model = _taken_over(row, others, names)
    found["sense"] = _sense(row, others)
    if not others and row["space"] is None and row["problem"] in PROBLEMS:
        found["space"] = PROBLEMS[row["problem"]].spaces[0]
    complete = row | found
    formulas: Row = next(iter(notes.get(model.get(AS_WRITTEN, ""), {}).get("written", ())), {})
    note = {
        "foreign": True,
        "has_outcome": row["has_outcome"],
        "assumed_budget": found.get("budget") is not None,
        "parameters": uses,
        "written": [{n: f for n, f in formulas.items() if n in names and complete[n] == model[n]}],
    }
    return found | {AS_WRITTEN: json.dumps(note)}


def _front(written: Any, row: Row, seed: Any) -> Vectors:
    """The non-dominated vectors of a final population, without failed evaluations."""
    where = f"the `final_front` of {row['algorithm']} on {row['problem']}, seed {seed:.0f},"
    try:
        vectors = np.array(
            list(written.values if isinstance(written, pd.DataFrame) else written), float
        )
    except (TypeError, ValueError):
        vectors = None
    if vectors is None or isinstance(written, str) or (len(vectors) and vectors.ndim != 2):
        raise InputError(f"{where} must be a matrix of numbers, with a row for each vector")
    if not len(vectors):
        return np.empty((0, int(row["m"] or 2)))
    if row["m"] not in (None, vectors.shape[1]):
        raise InputError(f"{where} has {vectors.shape[1]} objectives, but m is {row['m']:.0f}")
    sign = -1 if row["sense"] == "min" else 1
    if not (sign * vectors < np.inf).all():
        raise InputError(f"{where} has NaN, or an infinity that is better than every number")
    vectors = vectors[np.isfinite(vectors).all(axis=1)] + 0.0
    return vectors[non_dominated(vectors, sign)]


def with_foreign_rows_completed(table: pd.DataFrame, notes: Mapping[str, Any]) -> pd.DataFrame:
    """The table with the settings that its runs from elsewhere lack. `notes` are `AS_WRITTEN`'s."""
    if not (is_foreign := _are_foreign(table).to_numpy()).any():
        return table
    table = table.reset_index(drop=True)
    _check_columns(foreign := table[is_foreign])
    parameters = [name for note in notes.values() for name in note.get("parameters", ())]
    names = list(dict.fromkeys(["problem", "algorithm", "label", *_TAKEN_OVER, *parameters]))
    own = table[~is_foreign].reindex(columns=[*names, AS_WRITTEN]).drop_duplicates()
    own_rows, problems = _records(own, list(own.columns)), set(own["problem"])
    flags = {
        "has_front": _column(foreign, "final_front").notna(),
        "has_outcome": _column(foreign, "success").notna()
        & _column(foreign, "evaluations").notna(),
    }
    known: dict[tuple[Any, ...], Row] = {}
    changes = []
    for number, row in zip(
        foreign.index, _records(foreign.assign(**flags), [*names, *flags]), strict=True
    ):
        row["problem"] = _problem(row["problem"], problems)
        if (stated := tuple(row.values())) not in known:
            known[stated] = row | _completed(row, own_rows, notes)
        row = known[stated]
        change = {name: value for name, value in row.items() if name not in flags}
        if row["has_front"]:
            front = _front(table.at[number, "final_front"], row, table.at[number, "seed"])
            if len(front):  # Without other rows on the problem, the first front tells m.
                row["m"] = change["m"] = front.shape[1]
            change["final_front"] = front
        if not row["has_outcome"]:
            change["success"] = False
        changes.append(change)
    return _with_changes(table, foreign.index, changes)


def _with_changes(table: pd.DataFrame, numbers: Any, changes: list[Row]) -> pd.DataFrame:
    columns: dict[str, Any] = {name: np.nan for name in _OF_EVERY_TABLE if name not in table}
    for name in dict.fromkeys(name for change in changes for name in change):
        values = _column(table, name).to_numpy(object, copy=True)
        for number, change in zip(numbers, changes, strict=True):
            values[number] = change.get(name, values[number])
        if name in table or pd.notna(values).any():
            columns[name] = pd.Series(values, dtype=object)
    return table.assign(**columns)
