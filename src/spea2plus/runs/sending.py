"""The tasks of `run`: how a cell gets to a worker, and how that shows that it has the same code."""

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

_in_worker: dict[bytes, tuple[Finder, dict[str, Any], dict[str, Cell]]] = {}


def _compute(cell: Cell, seeds: range, meter: Meter) -> pa.Table:
    """Runs beside other processes are watched, in case they use files that the trials have not."""
    if meter.is_alone or not runs_python(cell):
        return meter.compute(Simulation(cell, seeds))
    reads = Reads()
    try:
        with observing(reads):
            table = meter.compute(Simulation(cell, seeds))
    except InputError:
        if not (shared := files_read_back(reads)):
            raise
    else:
        reads.claim_changes()
        if not (shared := reads.scratch_files()):
            return table
    raise NeedsOneCoreError(shared_files_cause(shared))


def _answers(cell: Cell) -> dict[str, list[Answer]]:
    """By the function's name. Those of a measure that does not repeat would prove nothing."""
    trials = {cell.own[name].role: t.answers for name, t in trials_of(cell).items() if t.repeats}
    if "problem" in cell.own:
        needed = cell.yardstick_in_runs
        yardsticks = cell.instance.front, needed.reference, needed.reference_set
        trials["reference_set"] = [None if y is None else as_answer(y) for y in yardsticks]
    return trials


def _arrays(cell: Cell) -> dict[str, Any]:
    bounds = cell.own.values()
    return {n: value for bound in bounds for n, value in bound.values.items() if value.is_array}


@dataclass(frozen=True)
class _Parcel:
    """A cell for a worker."""

    name: str
    described: dict[str, Any]
    origins: bytes  # Its files' names, or the user's objects.
    are_globals_sent: bool  # Otherwise the worker imports their modules itself.
    answers: dict[str, list[Answer]]
    arrays: dict[str, str]

    def _make(self) -> Cell:
        if self.origins not in _in_worker:
            _in_worker[self.origins] = Finder(), cloudpickle.loads(self.origins), {}
        finder, origins, cells = _in_worker[self.origins]
        if self.name not in cells:
            cells[self.name] = cell = described_cell(self.described | {"files": origins}, finder)
            if not self.are_globals_sent:
                _note_globals(cell)
        return cells[self.name]

    def open(self) -> Cell:
        try:
            with warnings.catch_warnings(action="ignore"):  # The caller has had them.
                cell = self._make()
                answers = _answers(cell)
        except Exception as error:
            cause = error if isinstance(error, InputError) else describe(error)
            raise NeedsOneCoreError(f"a worker process cannot load it: {cause}") from None
        for role, own in self.answers.items():
            if not agree(own, answers.get(role, [])):
                raise NeedsOneCoreError(f"`{role}` answers differently in a worker process")
        for name, value in _arrays(cell).items():
            if self.arrays.get(name, value.digest) != value.digest and not value.has_changed():
                raise NeedsOneCoreError(f"`{name}` has other numbers in a worker process")
        return cell


def _compute_parcel(parcel: _Parcel, seeds: range, meter: Meter) -> pa.Table:
    return _compute(parcel.open(), seeds, meter)


def _note_globals(cell: Cell) -> None:
    """A file's have been noted when it was loaded."""
    for bound in cell.own.values():
        if not (bound.source.path or bound.source.values):
            bound.source.note_values()


@contextmanager
def _sending_own_modules() -> Iterator[None]:
    """Within, the user's functions are pickled with their globals as they are now."""
    with ExitStack() as stack:
        for name in set(own_modules()) - cloudpickle.list_registry_pickle_by_value():
            if getattr(module := sys.modules[name], "__name__", None) == name:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _pickled(origins: dict[str, Any]) -> tuple[bytes, bool]:
    """The bytes, and whether they have the globals. A pool or an open file keeps those here."""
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
    """Makes the tasks of one call of `run`."""

    def __init__(self, *, has_workers: bool) -> None:
        self._has_workers = has_workers
        self._origins: dict[object, tuple[bytes, bool]] = {}
        self._parcels: dict[Cell, _Parcel | None] = {}
        self._causes: set[str] = set()

    def _pack(self, cell: Cell) -> _Parcel:
        if shared := scratch_files(cell):
            raise NeedsOneCoreError(shared_files_cause(shared))
        described = description(cell, lambda source: source.origin)
        origins = described.pop("files")
        if (
            key := tuple((name, id(origin)) for name, origin in origins.items())
        ) not in self._origins:
            self._origins[key] = _pickled(origins)
        pickled, has_globals = self._origins[key]
        if not has_globals:
            _note_globals(cell)
        arrays = {name: value.digest for name, value in _arrays(cell).items()}
        return _Parcel(cell.name, described, pickled, has_globals, _answers(cell), arrays)

    def _parcel(self, cell: Cell) -> _Parcel | None:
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
        task = Task(len(seeds), here=partial(_compute, cell, seeds))
        if runs_python(cell):
            task.in_python, task.about = True, in_words(cell)
            if self._has_workers and (parcel := self._parcel(cell)):
                task.elsewhere = partial(_compute_parcel, parcel, seeds)
            task.needs_one_core = task.elsewhere is None
        return task
