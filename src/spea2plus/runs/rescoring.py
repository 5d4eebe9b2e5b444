"""The public function `score`, which scores a table of runs from its final fronts."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from loky import cpu_count

from spea2plus.declaration.setting import reading
from spea2plus.declaration.spelling import canonical
from spea2plus.measures import NUMERIC, Vectors, Yardstick, check_objectives, reference_beyond
from spea2plus.problems import PROBLEMS
from spea2plus.runs.result_warnings import Reference, score_warnings
from spea2plus.runs.score_notes import HOW_SCORED, ScoreNote, read_note
from spea2plus.runs.scoring import Scoring, score_parts, scorer
from spea2plus.runs.table import CellRuns, Runs, as_matrix, identity
from spea2plus.settings.tasks import Task, by_task, task_in_words
from spea2plus.support.errors import InputError, counted


def _read_measure_names(measures: Any, runs: Runs) -> tuple[str, ...]:
    """Return the canonical names of the measures that the user has asked for, each once."""
    listed = [measures] if isinstance(measures, str) else measures
    if not isinstance(listed, list | tuple | set) or not listed:
        raise InputError(f"expected one or a list of: {', '.join(NUMERIC)}")
    names = tuple(dict.fromkeys(canonical("measure", name, NUMERIC) for name in listed))
    for name in names:
        if name in (*runs.own_measures, *runs.parameters, *runs.milestones):
            raise InputError(f"the column {name!r} is one of your own; rename that")
    return names


def _read_reference_set(written: Any, m: int) -> Vectors:
    """Return the user's reference set as a matrix, or raise `InputError` if it is unusable."""
    try:
        points = np.array(written, float)
    except (TypeError, ValueError):
        raise InputError("expected a matrix of numbers, with a row for each vector") from None
    if points.ndim != 2 or points.shape[1] != m or not len(points):
        raise InputError(f"expected vectors of {m} objectives, not the shape {points.shape}")
    if not np.isfinite(points).all():
        raise InputError("it has NaN or an infinity")
    return points


def built_in_instance(cells: list[CellRuns]) -> Any:
    """Return the instance of the built-in problem that these cells of one task are on, or None.

    The name alone does not decide, since a user's function may be named like a built-in problem.
    """
    settings = cells[0].settings
    problem = PROBLEMS.get(cells[0].row["problem"])
    was_pooled = any(note.pools for cell in cells for note in cell.score_notes())
    if problem is None or was_pooled or cells[0].problem_parameters:
        return None
    if settings["sense"] != problem.sense or settings["space"] not in problem.spaces:
        return None
    from spea2plus.problems.instances import domain_of, instance_of  # That needs numba.

    values = settings | {"k": settings["k"] or 2}
    return instance_of(problem, values | {"domain": domain_of(problem, values)})


def _yardstick(cells: list[CellRuns], names: Sequence[str], given: Vectors | None) -> Yardstick:
    """Return the yardstick for the cells of one task. `given` is the user's reference set."""
    sign = cells[0].sign
    instance = built_in_instance(cells)
    points = given
    if points is None and instance and (sign < 0 or names != ("hypervolume",)):
        points = instance.reference_set
    if sign > 0:
        reference = instance.reference if instance else np.zeros(cells[0].row["m"])
        return Yardstick(sign, reference, points)
    return Yardstick(sign, None if points is None else reference_beyond(points), points)


def _with_new_note(old: ScoreNote, new: ScoreNote, names: Sequence[str]) -> str | None:
    """Return the text of a row's note after `names` were scored anew.

    What the old note says of the row's other scores stays.
    """
    kept = replace(
        old,
        pools={name: pool for name, pool in old.pools.items() if name not in names} | new.pools,
        unasked=[name for name in old.unasked if name not in names],
        estimated=new.estimated if "normalized_hypervolume" in names else old.estimated,
        left_out=old.left_out and "hypervolume" not in names,
    )
    return kept.as_text()


def _warn_of_replacing(task: Task, cells: list[CellRuns], scoring: Scoring) -> None:
    """Warn where existing scores are replaced by ones against the pooled front or the origin.

    The problem's own file may have had a reference set or a point, which no table tells.
    """
    for name in scoring.measures:
        notes = [note for cell in cells for note in cell.score_notes(name)]
        if all(name in note.pools for note in notes):
            continue
        if scoring.is_pooled(name):
            new = "the pooled front; to score against yours, give it as `reference_set`"
        elif name == "hypervolume" and not np.any(scoring.yardstick.reference):
            new = "the origin"
        else:
            continue
        cause = f"`{name}` had values against another reference, and now has ones against {new}"
        warnings.warn(f"{task_in_words(task)}: {cause}", stacklevel=4)


def _scorings(runs: Runs, names: tuple[str, ...], reference_set: Any) -> dict[CellRuns, Scoring]:
    """Return how each cell that has final fronts is to be scored."""
    tasks = by_task(
        cell for cell in runs.cells if cell.runs.get("final_front", pd.Series()).notna().any()
    )
    if not tasks:
        raise InputError("the runs have no `final_front`; with a known front, `record` solutions")
    if reference_set is not None and len(tasks) > 1:
        some = " and ".join(map(task_in_words, list(tasks)[:2]))
        raise InputError(
            f"reference_set: it needs runs on one task, and these are on {len(tasks)}, such as "
            f"{some}; score them task by task"
        )
    scorings: dict[CellRuns, Scoring] = {}
    for task, cells in tasks.items():
        m = cells[0].row["m"]
        for name in names:
            check_objectives(name, m)
        with reading("reference_set"):
            given = None if reference_set is None else _read_reference_set(reference_set, m)
        mu = max(cell.row.get("mu") or 0 for cell in cells)
        scoring = Scoring(task, names, _yardstick(cells, names, given), mu=mu)
        _warn_of_replacing(task, cells, scoring)
        scorings |= dict.fromkeys(cells, scoring)
    return scorings


def score(
    runs: pd.DataFrame, measures: str | Sequence[str], reference_set: Any = None
) -> pd.DataFrame:
    """Return a copy of the table with a column for each of these built-in measures.

    They are computed from `final_front`, against `reference_set`, which needs runs on one task; or
    else against a built-in problem's set; or else against the pooled front of the table's runs on
    each task. Rows may be from elsewhere. One without a front keeps the values that it has.
    """
    table = Runs(runs)
    with reading("measures"):
        names = _read_measure_names(measures, table)
    scorings = _scorings(table, names, reference_set)
    cells = list(scorings)
    fronts = table.table["final_front"].to_numpy(object)
    rows_with_front = pd.Series(np.flatnonzero(pd.notna(fronts)))
    groups = rows_with_front.groupby(table.cell_of_row[rows_with_front])
    by_cell = {table.cells[number]: cell_rows for number, cell_rows in groups}
    rows = [by_cell[cell].to_numpy() for cell in cells]
    # A run that is in the table twice is scored twice, and changes no pool.
    with scorer(cpu_count()) as active_scorer:
        scores = score_parts(
            list(scorings.values()),
            lambda i: [as_matrix(front, cells[i].row["m"]) for front in fronts[rows[i]]],
            active_scorer,
        )
    scored = _with_scores(runs, names, rows, scores)
    lacks_score = scored[list(names)].isna().any(axis=1)
    lacking = int((lacks_score & pd.isna(fronts)).sum())
    if lacking:
        warnings.warn(f"no score for {counted(lacking, 'run')} without `final_front`", stacklevel=2)
    references = {
        identity(cell.row): Reference.of(scoring.yardstick) for cell, scoring in scorings.items()
    }
    for warning in score_warnings(Runs(scored), references, names):
        warnings.warn(warning, stacklevel=2)
    return scored


def _with_scores(
    runs: pd.DataFrame, names: Sequence[str], rows: list[Any], scores: list[dict[str, Any]]
) -> pd.DataFrame:
    """Return a copy of the table with the scores and their notes put in.

    `rows` and `scores` have an item for each cell: the positions of its rows, and their values.
    """
    before = runs.reindex(columns=[*names, HOW_SCORED])
    columns = {name: before[name].to_numpy(float, copy=True, na_value=np.nan) for name in names}
    notes = before[HOW_SCORED].to_numpy(object, copy=True)
    for cell_rows, cell_scores in zip(rows, scores, strict=True):
        for name in names:
            columns[name][cell_rows] = np.array(cell_scores[name], float)
        new_note = read_note(cell_scores[HOW_SCORED][0])
        old_texts = [_text_or_none(note) for note in notes[cell_rows]]
        new_texts = {old: _with_new_note(read_note(old), new_note, names) for old in set(old_texts)}
        notes[cell_rows] = [new_texts[old] for old in old_texts]
    scored = runs.assign(**columns).drop(columns=HOW_SCORED, errors="ignore")
    return scored.assign(**{HOW_SCORED: notes}) if pd.notna(notes).any() else scored


def _text_or_none(note: Any) -> str | None:
    return note if isinstance(note, str) else None
