"""The tasks of `run`, and the sending of their cells to workers.

A worker shows by trial calls that it has the same code as the process that sent the cell.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import cloudpickle
import pyarrow as pa

from spea2plus.custom.calling.trials import Answer, agree, as_answer
from spea2plus.custom.identity.importing import own_modules
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.source import describe
from spea2plus.custom.identity.watching import observing
from spea2plus.runs.describing import described_cell, description, in_words
from spea2plus.runs.simulation import Simulation
from spea2plus.runs.tasks import (
    Meter,
    NeedsOneCoreError,
    Task,
    one_core_warning,
    shared_files_cause,
)
from spea2plus.runs.trying import files_read_back, runs_python, scratch_files, trials_of
from spea2plus.settings.cells import Cell
from spea2plus.settings.names import Finder
from spea2plus.support.errors import InputError

# What a worker has loaded, by the pickled origins: their finder, the origins, and cells by name.
_loaded_in_worker: dict[bytes, tuple[Finder, dict[str, Any], dict[str, Cell]]] = {}


def _compute(cell: Cell, seeds: range, meter: Meter) -> pa.Table:
    """Do the runs, and return their block.

    Runs beside other processes are watched, in case they use files that the trials have not. Raises
    `NeedsOneCoreError` if they write such files and read them back.
    """
    if meter.is_alone or not runs_python(cell):
        return meter.compute(Simulation(cell, seeds))
    reads = Reads()
    try:
        with observing(reads):
            table = meter.compute(Simulation(cell, seeds))
    except InputError:
        shared = files_read_back(reads)
        if not shared:
            raise
    else:
        reads.claim_changes()
        shared = reads.scratch_files()
        if not shared:
            return table
    raise NeedsOneCoreError(shared_files_cause(shared))


def _trial_answers(cell: Cell) -> dict[str, list[Answer]]:
    """Return the answers of the cell's trial calls, by the function's name.

    Those of a measure that does not repeat would prove nothing, and are left out.
    """
    answers = {
        cell.own[name].role: trial.answers
        for name, trial in trials_of(cell).items()
        if trial.repeats
    }
    if "problem" in cell.own:
        yardstick = cell.yardstick_in_runs
        arrays = cell.instance.front, yardstick.reference, yardstick.reference_set
        answers["reference_set"] = [None if array is None else as_answer(array) for array in arrays]
    return answers


def _arrays(cell: Cell) -> dict[str, Any]:
    """Return the arrays among the values that the cell's functions read, by name."""
    arrays = {}
    for bound in cell.own.values():
        for name, value in bound.values.items():
            if value.is_array:
                arrays[name] = value
    return arrays


@dataclass(frozen=True)
class _Parcel:
    """A cell packed for a worker, with the answers and array digests to check it against."""

    name: str
    described: dict[str, Any]
    origins: bytes  # Its files' names, or the user's objects.
    are_globals_sent: bool  # Otherwise the worker imports their modules itself.
    answers: dict[str, list[Answer]]
    arrays: dict[str, str]

    def _rebuild_cell(self) -> Cell:
        if self.origins not in _loaded_in_worker:
            _loaded_in_worker[self.origins] = Finder(), cloudpickle.loads(self.origins), {}
        finder, origins, cells = _loaded_in_worker[self.origins]
        if self.name not in cells:
            cell = described_cell(self.described | {"files": origins}, finder)
            cells[self.name] = cell
            if not self.are_globals_sent:
                _note_globals(cell)
        return cells[self.name]

    def open(self) -> Cell:
        """Return the cell, or raise `NeedsOneCoreError` if it is not the same in this process."""
        try:
            with warnings.catch_warnings(action="ignore"):  # The caller has had them.
                cell = self._rebuild_cell()
                answers = _trial_answers(cell)
        except Exception as error:
            cause = error if isinstance(error, InputError) else describe(error)
            raise NeedsOneCoreError(f"a worker process cannot load it: {cause}") from None
        for role, expected in self.answers.items():
            if not agree(expected, answers.get(role, [])):
                raise NeedsOneCoreError(f"`{role}` answers differently in a worker process")
        for name, value in _arrays(cell).items():
            if self.arrays.get(name, value.digest) != value.digest and not value.has_changed():
                raise NeedsOneCoreError(f"`{name}` has other numbers in a worker process")
        return cell


def _compute_parcel(parcel: _Parcel, seeds: range, meter: Meter) -> pa.Table:
    return _compute(parcel.open(), seeds, meter)


def _note_globals(cell: Cell) -> None:
    """Note the globals of the functions that were given as objects.

    Those of a file have been noted when it was loaded.
    """
    for bound in cell.own.values():
        if not (bound.source.path or bound.source.values):
            bound.source.note_values()


@contextmanager
def _sending_own_modules() -> Iterator[None]:
    """Have the user's functions pickled with their globals as they are now, within the context."""
    with ExitStack() as stack:
        for name in set(own_modules()) - cloudpickle.list_registry_pickle_by_value():
            module = sys.modules[name]
            if getattr(module, "__name__", None) == name:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _pickled(origins: dict[str, Any]) -> tuple[bytes, bool]:
    """Return the pickled origins, and whether the pickle includes their globals.

    It does not if they cannot be pickled, as with a pool or an open file.
    """
    try:
        with _sending_own_modules():
            return cloudpickle.dumps(origins), True
    except Exception:
        pass
    try:
        return cloudpickle.dumps(origins), False
    except Exception as error:
        cause = f"it cannot be given to a worker process ({describe(error)})"
        raise NeedsOneCoreError(f"{cause}. Make such things in `prepare`") from None


class Sender:
    """The maker of the tasks of one call of `run`, which packs each cell once."""

    def __init__(self, *, has_workers: bool) -> None:
        self._has_workers = has_workers
        self._origins: dict[object, tuple[bytes, bool]] = {}
        self._parcels: dict[Cell, _Parcel | None] = {}
        self._causes: set[str] = set()

    def _pack(self, cell: Cell) -> _Parcel:
        """Return the cell's parcel, or raise `NeedsOneCoreError` if no worker can run it."""
        if shared := scratch_files(cell):
            raise NeedsOneCoreError(shared_files_cause(shared))
        described = description(cell, lambda source: source.origin)
        origins = described.pop("files")
        key = tuple((name, id(origin)) for name, origin in origins.items())
        if key not in self._origins:
            self._origins[key] = _pickled(origins)
        pickled, has_globals = self._origins[key]
        if not has_globals:
            _note_globals(cell)
        arrays = {name: value.digest for name, value in _arrays(cell).items()}
        return _Parcel(cell.name, described, pickled, has_globals, _trial_answers(cell), arrays)

    def _parcel(self, cell: Cell) -> _Parcel | None:
        """Return the cell's parcel, or None, with a warning, if no worker can run it."""
        if cell not in self._parcels:
            try:
                self._parcels[cell] = self._pack(cell)
            except NeedsOneCoreError as cause:
                self._parcels[cell] = None
                if str(cause) not in self._causes:
                    self._causes.add(str(cause))
                    warnings.warn(one_core_warning(in_words(cell), cause), stacklevel=1)
        return self._parcels[cell]

    def task(self, cell: Cell, seeds: range) -> Task:
        """Return the task that does these runs, in this process or, if possible, in a worker."""
        task = Task(len(seeds), here=partial(_compute, cell, seeds))
        if runs_python(cell):
            task.in_python = True
            task.about = in_words(cell)
            if self._has_workers and (parcel := self._parcel(cell)):
                task.elsewhere = partial(_compute_parcel, parcel, seeds)
            task.needs_one_core = task.elsewhere is None
        return task
