"""The tasks that `dispatch` is given, and the meters by which they are watched and stopped."""

from __future__ import annotations

import mmap
import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa

    from spea2plus.runs.simulation import Simulation

_FIELDS = range(4)
_FINISHED, _SEED, _STARTED, _ENDED = _FIELDS
_NO_RUN = -1


class NeedsOneCoreError(Exception):
    """A signal that a cell's runs cannot be done beside others. The message says why."""


def one_core_warning(about: str, cause: object) -> str:
    return f"{about}: its runs take one core, since {cause}"


def shared_files_cause(paths: Iterable[Path]) -> str:
    """Return the text which explains that these scratch files confine a cell to one core."""
    names = " and ".join(sorted(os.path.relpath(path) for path in paths)[:3])
    return (
        f"its evaluations write and read back {names}, where several processes would mix their "
        "answers. Put such files into a folder from `tempfile.mkdtemp()`, made in `prepare`"
    )


class Board:
    """The progress of all tasks: a few numbers for each, in a file that all processes map.

    In a file, the numbers are still there when a worker has died.
    """

    def __init__(self, path: Path, tasks: int = 0) -> None:
        """Map the file. If a number of `tasks` is given, create it first."""
        self.path = path
        if tasks:
            path.write_bytes(bytes(8 * len(_FIELDS) * tasks))
        with path.open("r+b") as file:
            self.numbers = memoryview(mmap.mmap(file.fileno(), 0)).cast("q")


class Meter:
    """The progress of one task. A task has its simulations done by `compute`."""

    def __init__(self, board: Board, number: int) -> None:
        self._numbers = board.numbers[len(_FIELDS) * number :]
        self._simulation: Simulation | None = None
        self._is_stopped = False
        self._counts = True
        self.is_alone = False  # Whether no other process runs the user's code meanwhile.

    def reset(self) -> None:
        self._numbers[_FINISHED] = self._numbers[_STARTED] = self._numbers[_ENDED] = 0
        self._numbers[_SEED] = _NO_RUN

    def compute(self, simulation: Simulation, *, counts: bool = True) -> pa.Table:
        """Run the simulation while noting its progress, and return its block.

        Pass `counts=False` for a simulation that only serves a check, and so is no progress.
        """

        def note_run(seed: int) -> None:
            self._numbers[_SEED] = seed
            if counts:
                self._numbers[_FINISHED] = simulation.finished

        self._simulation = simulation
        simulation.before_run = note_run
        self._counts = counts
        if counts:
            self._numbers[_STARTED] = time.time_ns()
        try:
            if self._is_stopped:
                simulation.stop()
            return simulation.table()
        finally:
            note_run(_NO_RUN)
            self._simulation = None
            if counts:
                self._numbers[_ENDED] = time.time_ns()

    def stop(self) -> None:
        self._is_stopped = True
        if simulation := self._simulation:
            simulation.stop()

    @property
    def finished(self) -> int:
        """The number of runs so far."""
        simulation = self._simulation
        return simulation.finished if simulation and self._counts else self._numbers[_FINISHED]

    @property
    def is_running(self) -> bool:
        return self._numbers[_STARTED] > self._numbers[_ENDED]

    @property
    def seconds(self) -> float:
        """The seconds that the task's runs have taken so far."""
        now = time.time_ns() if self.is_running else self._numbers[_ENDED]
        return (now - self._numbers[_STARTED]) / 1e9

    @property
    def seed(self) -> int | None:
        """The seed of the run under way, or None."""
        return None if self._numbers[_SEED] == _NO_RUN else self._numbers[_SEED]


Work = Callable[[Meter], Any]


@dataclass(eq=False)
class Task:
    """Some runs of one cell. It needs one of `here` and `elsewhere`."""

    runs: int
    here: Work | None = None  # For this process.
    elsewhere: Work | None = None  # For a worker, so it must bear pickling.
    in_python: bool = False  # Whether its runs call the user's code as Python.
    about: str = ""  # If `in_python`, the user's code and the cell in words, for messages.
    needs_one_core: bool = False

    # What `dispatch` fills in.
    meter: Meter = None  # type: ignore[assignment]
    result: Any = None
    error: Exception | None = None
