"""A task is what rivals are compared on: a problem with its sizes, space and parameters.

Whatever asks whether two cells solve the same task asks here. It serves designs and tables alike.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeVar

from spea2plus.engine.spaces.settings import TASK_SETTINGS

Task = tuple[tuple[str, Any], ...]  # Settings and parameters with their values.
TASK = ("problem", "n", "m", "k", *(setting.name for setting in TASK_SETTINGS))
# These leave the task as it is, but a table or a box plot compares only runs with equal ones.
CONDITIONS = ("noise", "noise_level", "stop")


class OnATask(Protocol):
    """What a cell, of a design or of a table of runs, must have for its task to be told."""

    @property
    def settings(self) -> Mapping[str, Any]: ...
    @property
    def problem_parameters(self) -> Mapping[str, Any]: ...
    @property
    def problem_takes_k(self) -> bool: ...


_Cell = TypeVar("_Cell", bound=OnATask)


def task_of(cell: OnATask) -> Task:
    """Return the cell's task: the settings and parameters of its problem, with their values."""
    names = [name for name in TASK if name != "k" or cell.problem_takes_k]
    settings = [(name, cell.settings[name]) for name in names if cell.settings[name] is not None]
    return (*settings, *sorted(cell.problem_parameters.items()))


def by_task(cells: Iterable[_Cell]) -> dict[Task, list[_Cell]]:
    """Return the cells grouped by their task."""
    groups = defaultdict(list)
    for cell in cells:
        groups[task_of(cell)].append(cell)
    return dict(groups)


def task_in_words(task: Task) -> str:
    """Return the task in words, such as "dtlz2 (n = 12, m = 3)"."""
    (_, problem), *others = task
    sizes = ", ".join(f"{n} = {value}" for n, value in others if n not in ("space", "sense"))
    return f"{problem} ({sizes})" if sizes else str(problem)
