"""Scores against pooled fronts in a table of runs. Those of different pools are never mixed."""

import warnings
from collections.abc import Iterable

import numpy as np

from spea2plus.measures import NUMERIC
from spea2plus.runs.score_notes import HOW_SCORED, Pool
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.settings.tasks import Task, by_task, task_in_words
from spea2plus.support.errors import InputError


def pools_of(cells: Iterable[CellRuns], measure: str) -> list[Pool | None]:
    """Those that the cells' runs were scored against, with None for any other reference set."""
    return [note.pools.get(measure) for cell in cells for note in cell.score_notes(measure)]


def _mixed(cells: Iterable[CellRuns], measure: str) -> dict[Task, list[CellRuns]]:
    """The tasks on which the measure has more than one yardstick."""
    noted = [cell for cell in cells if HOW_SCORED in cell.runs]
    return {
        task: own
        for task, own in by_task(noted).items()
        if len({pool and pool.digest for pool in pools_of(own, measure)}) > 1
    }


def _cause(task: Task, measures: list[str]) -> str:
    asked = repr(measures[0] if len(measures) == 1 else measures)
    return (
        f"on {task_in_words(task)}, `{measures[0]}` was measured against different pooled fronts, "
        f"so its values cannot be compared; score them together by `spea2plus.score(runs, {asked})`"
    )


def refuse_mixed_pools(cells: Iterable[CellRuns], measure: str) -> None:
    if mixed := _mixed(cells, measure):
        raise InputError(_cause(next(iter(mixed)), [measure]))


def _is_unasked(cells: Iterable[CellRuns], measure: str) -> bool:
    notes = (note for cell in cells for note in cell.score_notes(measure))
    return all(measure in note.unasked for note in notes if measure in note.pools)


def without_mixed_pools(runs: Runs) -> Runs:
    """Take out the mixed scores that nobody has asked for, with a warning, and refuse any other."""
    mixed = {name: _mixed(runs.cells, name) for name in runs.numeric if name in NUMERIC}
    asked = [
        (name, task)
        for name, tasks in mixed.items()
        for task, cells in tasks.items()
        if not _is_unasked(cells, name)
    ]
    if asked:
        raise InputError(_cause(asked[0][1], list(dict(asked))))
    for name, tasks in mixed.items():
        if not tasks:
            continue
        warnings.warn(f"{_cause(next(iter(tasks)), [name])}. It is left out", stacklevel=3)
        for cell in (cell for cells in tasks.values() for cell in cells):
            cell.runs = cell.runs.assign(**{name: np.nan})
        if not any(cell.has(name) for cell in runs.cells):
            runs.numeric.remove(name)
    return runs
