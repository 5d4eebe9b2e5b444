"""Checks that scores against different pooled fronts are never compared in a table of runs."""

import warnings
from collections.abc import Iterable

import numpy as np

from spea2plus.measures import NUMERIC
from spea2plus.runs.score_notes import HOW_SCORED, Pool
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.settings.tasks import Task, by_task, task_in_words
from spea2plus.support.errors import InputError


def pools_of(cells: Iterable[CellRuns], measure: str) -> list[Pool | None]:
    """Return the pools that the cells' runs were scored against.

    None stands for any reference set that is no pooled front.
    """
    return [note.pools.get(measure) for cell in cells for note in cell.score_notes(measure)]


def _mixed_tasks(cells: Iterable[CellRuns], measure: str) -> dict[Task, list[CellRuns]]:
    """Return the tasks on which the measure has more than one yardstick, each with its cells."""
    noted = [cell for cell in cells if HOW_SCORED in cell.runs]
    mixed = {}
    for task, task_cells in by_task(noted).items():
        digests = {pool.digest if pool else None for pool in pools_of(task_cells, measure)}
        if len(digests) > 1:
            mixed[task] = task_cells
    return mixed


def _mixed_pools_message(task: Task, measures: list[str]) -> str:
    asked = repr(measures[0] if len(measures) == 1 else measures)
    return (
        f"on {task_in_words(task)}, `{measures[0]}` was measured against different pooled fronts, "
        f"so its values cannot be compared; score them together by `spea2plus.score(runs, {asked})`"
    )


def refuse_mixed_pools(cells: Iterable[CellRuns], measure: str) -> None:
    """Raise `InputError` if on some task the measure was scored against different pools."""
    if mixed := _mixed_tasks(cells, measure):
        raise InputError(_mixed_pools_message(next(iter(mixed)), [measure]))


def _is_unasked(cells: Iterable[CellRuns], measure: str) -> bool:
    """Return whether all pooled scores of the measure were added without being asked for."""
    notes = (note for cell in cells for note in cell.score_notes(measure))
    return all(measure in note.unasked for note in notes if measure in note.pools)


def without_mixed_pools(runs: Runs) -> Runs:
    """Remove the scores that mix pools from `runs`, with a warning, and return `runs`.

    Raises `InputError` instead if somebody has asked for such a score.
    """
    mixed = {name: _mixed_tasks(runs.cells, name) for name in runs.numeric if name in NUMERIC}
    asked = [
        (name, task)
        for name, tasks in mixed.items()
        for task, cells in tasks.items()
        if not _is_unasked(cells, name)
    ]
    if asked:
        _, first_task = asked[0]
        measures = list(dict.fromkeys(name for name, _ in asked))
        raise InputError(_mixed_pools_message(first_task, measures))
    for name, tasks in mixed.items():
        if not tasks:
            continue
        warnings.warn(
            f"{_mixed_pools_message(next(iter(tasks)), [name])}. It is left out", stacklevel=3
        )
        for cells in tasks.values():
            for cell in cells:
                cell.runs = cell.runs.assign(**{name: np.nan})
        if not any(cell.has(name) for cell in runs.cells):
            runs.numeric.remove(name)
    return runs
