"""Checks and warnings about how a design's runs will be scored, made before any of them runs."""

from collections.abc import Collection, Iterable

from spea2plus.declaration.setting import SettingError
from spea2plus.measures import (
    LEFT_OUT_FROM_SECONDS,
    MEASURES,
    RAW_DISTANCES,
    spread_warning,
    volume_seconds,
)
from spea2plus.settings.cells import Cell
from spea2plus.settings.tasks import by_task, task_in_words
from spea2plus.support import limits
from spea2plus.support.errors import InputError, first_few


def check_scores(cell: Cell) -> None:
    """Raise SettingError if the cell's runs could not be scored.

    If they are scored by the problem's reference point or set, the problem is asked for it now.
    """
    try:
        cell.yardstick_for(cell.measures.intersection(MEASURES) - cell.own_columns)
    except SettingError:
        raise
    except InputError as error:
        raise SettingError("problem", error) from error.__cause__
    if (
        not cell.front_size
        and cell.m > limits.HYPERVOLUME_M
        and cell.instance.reference is not None
    ):
        cause = f"`hypervolume` takes at most {limits.HYPERVOLUME_M} objectives, not {cell.m}"
        raise SettingError("problem", f"{cause}; a problem with more must define `front`")


def exact_volume_seconds(cells: Collection[Cell]) -> float:
    """Return roughly how long the exact hypervolume of these cells' largest front takes."""
    return max(volume_seconds(cell.m, cell.nominal_size) for cell in cells)


def cost_warnings(cells: Iterable[Cell], *, is_asked: bool = False) -> list[str]:
    """Warn of slow hypervolumes that `record` or a goal asks for.

    With `is_asked`, warn of the others instead, since a claim, a table or a figure asks for them.
    """
    warnings = []
    for task, own in by_task(cells).items():
        is_recorded = any("hypervolume" in (*c.recorded_scores, *c.scores_in_runs) for c in own)
        has_volume = is_recorded or any(cell.unasked_score == "hypervolume" for cell in own)
        seconds = exact_volume_seconds(own)
        if has_volume and is_recorded != is_asked and seconds >= LEFT_OUT_FROM_SECONDS:
            duration = "minutes or hours" if seconds > 100 else "ten seconds or more"
            warnings.append(
                f"{task_in_words(task)}: the exact hypervolume can take {duration} for each front; "
                "`normalized_hypervolume` is estimated there, in under a second"
            )
    return first_few(warnings, "the hypervolume is as costly on {}", "more task")


def _unequal_range_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of raw distances on tasks whose objectives have very different ranges."""
    warnings = []
    for task, own in by_task(cells).items():
        for cell in own:
            scores = (*cell.recorded_scores, *cell.scores_in_runs)
            names = [name for name in RAW_DISTANCES if name in scores]
            if not names:
                continue
            yardstick = cell.yardstick_for(names)
            if yardstick.reference_set is not None:
                warnings += spread_warning(
                    task_in_words(task), names[0], yardstick.spread_of_ranges
                )
                break
    return first_few(warnings, "the ranges differ as much on {}", "more task")


def _missing_score_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of problems whose runs get no score at all."""
    causes = {
        cell.problem.name: cell.instance.why_no_set
        for cell in cells
        if not (cell.front_size or cell.numeric or cell.unasked_score)
    }
    return [
        f"{name} is minimized, so it has no hypervolume without `reference()` or a reference set, "
        f"and {cause}"
        for name, cause in causes.items()
    ]


def _unused_front_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of pymoo problems whose known front is not the reference set, as a user would expect."""
    causes = {}
    for cell in cells:
        is_from_pymoo = "problem" in cell.own and cell.own["problem"].role == "problem"
        if not is_from_pymoo:
            continue
        scores = (*cell.recorded_scores, cell.unasked_score)
        needs_set = any(MEASURES[name].needs for name in scores if name)
        if needs_set and cell.instance.reference_set is None and cell.instance.has_unused_front:
            causes[cell.problem.name] = cell.instance.why_no_set
    return [
        f"{name} is scored against the pooled front, since {why}" for name, why in causes.items()
    ]


def score_warnings(cells: Collection[Cell]) -> list[str]:
    return [
        *_missing_score_warnings(cells),
        *_unused_front_warnings(cells),
        *_unequal_range_warnings(cells),
        *cost_warnings(cells),
    ]
