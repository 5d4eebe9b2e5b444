"""What planning can tell of how a design's runs will be scored."""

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
    """Ask the problem for its reference and its reference set now, if runs are scored by them."""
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
    """Roughly how long the largest front of these cells on one task takes."""
    return max(volume_seconds(cell.m, cell.nominal_size) for cell in cells)


def cost_warnings(cells: Iterable[Cell], *, is_asked: bool = False) -> list[str]:
    """Warn of slow hypervolumes that `record` or a goal asks for.

    With `is_asked`, warn of the others instead, since a claim, a table or a figure asks for them.
    """
    found = []
    for task, own in by_task(cells).items():
        is_recorded = any("hypervolume" in (*c.recorded_scores, *c.scores_in_runs) for c in own)
        has_volume = is_recorded or any(cell.unasked_score == "hypervolume" for cell in own)
        seconds = exact_volume_seconds(own)
        if has_volume and is_recorded != is_asked and seconds >= LEFT_OUT_FROM_SECONDS:
            duration = "minutes or hours" if seconds > 100 else "ten seconds or more"
            found.append(
                f"{task_in_words(task)}: the exact hypervolume can take {duration} for each front; "
                "`normalized_hypervolume` is estimated there, in under a second"
            )
    return first_few(found, "the hypervolume is as costly on {}", "more task")


def _of_unequal_ranges(cells: Iterable[Cell]) -> list[str]:
    found = []
    for task, own in by_task(cells).items():
        for cell in own:
            names = [n for n in RAW_DISTANCES if n in (*cell.recorded_scores, *cell.scores_in_runs)]
            if names and (yardstick := cell.yardstick_for(names)).reference_set is not None:
                found += spread_warning(task_in_words(task), names[0], yardstick.spread_of_ranges)
                break
    return first_few(found, "the ranges differ as much on {}", "more task")


def _without_score(cells: Iterable[Cell]) -> list[str]:
    found = {
        cell.problem.name: cell.instance.why_no_set
        for cell in cells
        if not (cell.front_size or cell.numeric or cell.unasked_score)
    }
    return [
        f"{name} is minimized, so it has no hypervolume without `reference()` or a reference set, "
        f"and {cause}"
        for name, cause in found.items()
    ]


def _with_a_front_that_is_not_used(cells: Iterable[Cell]) -> list[str]:
    """A pymoo problem may know a front, which its user would expect to serve."""
    found = {
        cell.problem.name: cell.instance.why_no_set
        for cell in cells
        if "problem" in cell.own
        and cell.own["problem"].role == "problem"
        and any(
            MEASURES[name].needs for name in (*cell.recorded_scores, cell.unasked_score) if name
        )
        and cell.instance.reference_set is None
        and cell.instance.has_unused_front
    }
    return [
        f"{name} is scored against the pooled front, since {why}" for name, why in found.items()
    ]


def score_warnings(cells: Collection[Cell]) -> list[str]:
    return [
        *_without_score(cells),
        *_with_a_front_that_is_not_used(cells),
        *_of_unequal_ranges(cells),
        *cost_warnings(cells),
    ]
