"""The completion of runs from other tools, such as pymoo or PlatEMO, which lack most columns."""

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
_REQUIRED_COLUMNS = tuple(name for name in (*ORIGINAL, *OUTCOME_COLUMNS) if name != "trace")
_INHERITED_COLUMNS = (*TASK[1:], *CONDITIONS, "budget", "front_size")


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    """Return the column, or one of nulls if the table lacks it."""
    return table[name] if name in table else pd.Series(None, table.index, object)


def _are_foreign(table: pd.DataFrame) -> pd.Series:
    """Return for each row whether it is from another tool.

    Every run of this package has an engine and a number of generations.
    """
    missing = [name for name in _REQUIRED_COLUMNS if name not in table]
    if missing and "engine" in table and "generations" in table:
        raise InputError(f"the runs lack the column {missing[0]!r}")
    return _column(table, "engine").isna() | _column(table, "generations").isna()


def _records(table: pd.DataFrame, names: list[str]) -> list[Row]:
    """Return the rows as dicts, with None for a null and for a column that the table lacks."""
    values = table.reindex(columns=names).astype(object)
    return values.where(values.notna(), None).to_dict("records")


def _check_columns(rows: pd.DataFrame) -> None:
    """Raise `InputError` if a foreign row lacks its problem, algorithm, seed or any result."""
    needs = (
        "runs from elsewhere need `problem`, `algorithm`, `seed`, and a measure or `final_front`"
    )
    for name in ("problem", "algorithm", "seed"):
        if _column(rows, name).isna().any():
            raise InputError(f"some runs lack the column {name!r}; {needs}")
    if not all(isinstance(seed, int | float | np.number) for seed in rows["seed"].unique()):
        raise InputError("the column 'seed' must have numbers")
    results = rows.drop(columns=[*SETTINGS, "seed", AS_WRITTEN, HOW_SCORED], errors="ignore")
    is_empty = results.isna().all(axis=1)
    if is_empty.any():
        raise InputError(
            f"some runs of {rows['algorithm'][is_empty].iloc[0]} have no result; {needs}"
        )


def _problem_name(written: str, known: set[str]) -> str:
    """Return this package's name for a problem, which may be spelled as elsewhere, like DTLZ2."""
    if written not in known:
        with suppress(InputError):
            return built_in("problem", str(written)).name
    return written


def _sense(row: Row, others: list[Row]) -> str | None:
    """Return the row's sense, or None if it needs none. Raise `InputError` if it is unclear.

    `others` are this package's rows on the same problem.
    """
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


def _inherited_settings(row: Row, others: list[Row], names: list[str]) -> tuple[Row, Row]:
    """Return the row's missing settings as `others` on its problem have them, and one such row."""
    for name in names:
        if row[name] is not None:
            matching = [other for other in others if other[name] == row[name]]
            if matching:
                others = matching
    missing = [name for name in names if row[name] is None and name != "sense"]
    values = {name: list(dict.fromkeys(other[name] for other in others)) for name in missing}
    if "k" in values and None in values["k"]:  # Then only an algorithm has asked for it.
        values["k"] = [None]
    unclear = [name for name in missing if len(values[name]) > 1 and name != "front_size"]
    if unclear:
        listed = []
        for name in unclear:
            examples = ", ".join(str(value).removesuffix(".0") for value in values[name][:6])
            listed.append(f"{name!r} ({examples})")
        raise InputError(
            f"the runs of {row['algorithm']} on {row['problem']} must state a column in which the "
            f"other runs there differ: {', '.join(listed)}"
        )
    inherited = {name: distinct[0] for name, distinct in values.items() if distinct}
    model = others[0] if others else {}
    return inherited, model


def _missing_settings(row: Row, own_rows: list[Row], notes: Mapping[str, Any]) -> Row:
    """Return the settings that a foreign row lacks, and its value for the column `AS_WRITTEN`."""
    others = [other for other in own_rows if other["problem"] == row["problem"]]
    if any((o["algorithm"], o["label"]) == (row["algorithm"], row["label"]) for o in others):
        raise InputError(
            f"runs from elsewhere have the algorithm {row['algorithm']!r}, and so have runs of "
            f"spea2plus; give them a name of their own, such as '{row['algorithm']} (pymoo)'"
        )
    uses: dict[str, str] = {}
    for other in others:
        for name, use in notes.get(other[AS_WRITTEN], {}).get("parameters", {}).items():
            if use == "problem":
                uses[name] = use
    names = [*_INHERITED_COLUMNS, *uses]
    settings, model = _inherited_settings(row, others, names)
    settings["sense"] = _sense(row, others)
    if not others and row["space"] is None and row["problem"] in PROBLEMS:
        settings["space"] = PROBLEMS[row["problem"]].spaces[0]
    complete = row | settings
    model_note = notes.get(model.get(AS_WRITTEN, ""), {})
    formulas: Row = next(iter(model_note.get("written", ())), {})
    shared_formulas = {
        name: formula
        for name, formula in formulas.items()
        if name in names and complete[name] == model[name]
    }
    note = {
        "foreign": True,
        "has_outcome": row["has_outcome"],
        "assumed_budget": settings.get("budget") is not None,
        "parameters": uses,
        "written": [shared_formulas],
    }
    return settings | {AS_WRITTEN: json.dumps(note)}


def _read_front(written: Any, row: Row, seed: Any) -> Vectors:
    """Return the non-dominated vectors of a final population, without failed evaluations."""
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
    """Return the table with the settings filled in that its runs from other tools lack.

    `notes` maps each text in the column `AS_WRITTEN` to its parsed JSON.
    """
    is_foreign = _are_foreign(table).to_numpy()
    if not is_foreign.any():
        return table
    table = table.reset_index(drop=True)
    foreign = table[is_foreign]
    _check_columns(foreign)
    parameters = [name for note in notes.values() for name in note.get("parameters", ())]
    names = list(dict.fromkeys(["problem", "algorithm", "label", *_INHERITED_COLUMNS, *parameters]))
    own = table[~is_foreign].reindex(columns=[*names, AS_WRITTEN]).drop_duplicates()
    own_rows = _records(own, list(own.columns))
    problems = set(own["problem"])
    flags = {
        "has_front": _column(foreign, "final_front").notna(),
        "has_outcome": _column(foreign, "success").notna()
        & _column(foreign, "evaluations").notna(),
    }
    known: dict[tuple[Any, ...], Row] = {}
    changes = []
    foreign_rows = _records(foreign.assign(**flags), [*names, *flags])
    for number, row in zip(foreign.index, foreign_rows, strict=True):
        row["problem"] = _problem_name(row["problem"], problems)
        stated = tuple(row.values())
        if stated not in known:
            known[stated] = row | _missing_settings(row, own_rows, notes)
        row = known[stated]
        change = {name: value for name, value in row.items() if name not in flags}
        if row["has_front"]:
            front = _read_front(table.at[number, "final_front"], row, table.at[number, "seed"])
            if len(front):  # Without other rows on the problem, the first front tells m.
                row["m"] = change["m"] = front.shape[1]
            change["final_front"] = front
        if not row["has_outcome"]:
            change["success"] = False
        changes.append(change)
    return _with_changes(table, foreign.index, changes)


def _with_changes(table: pd.DataFrame, numbers: Any, changes: list[Row]) -> pd.DataFrame:
    """Return the table with one change applied to each row of `numbers`, and all usual columns."""
    columns: dict[str, Any] = {name: np.nan for name in _REQUIRED_COLUMNS if name not in table}
    for name in dict.fromkeys(name for change in changes for name in change):
        values = _column(table, name).to_numpy(object, copy=True)
        for number, change in zip(numbers, changes, strict=True):
            values[number] = change.get(name, values[number])
        if name in table or pd.notna(values).any():
            columns[name] = pd.Series(values, dtype=object)
    return table.assign(**columns)
