"""What a few trial calls show of a cell's own code: its answers, its files, and its seed calls."""

import atexit
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from spea2plus.algorithms.base import Setup
from spea2plus.custom.binding import Bound
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.seeding import SeedWatch, lines_that_may_seed, seeds_compiled_numpy
from spea2plus.custom.calling.trials import Trial, note_named_files, try_out, trying
from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.source import Place
from spea2plus.custom.roles.survival import rule_call
from spea2plus.custom.searching.trying_a_search import answers_of_search, seeding_of_search
from spea2plus.runs.call_modes import python_parts, warn_of_python
from spea2plus.runs.calls import make_call
from spea2plus.runs.describing import in_words
from spea2plus.runs.tasks import one_core_warning, shared_files_cause
from spea2plus.runs.workers import flush_open_files
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design
from spea2plus.support.digests import digest

_RULE_KEEPS = 6
_SLOW = 5e-4  # Seconds for a call of `objectives`. Beyond that, checks spare it.
_known: WeakKeyDictionary[Bound, dict[object, Any]] = WeakKeyDictionary()


def _once(cell: Cell, name: str, find: Callable[[Cell, str], Any]) -> Any:
    """Cells that give a function the same arguments share what is found out about it."""
    known = _known.setdefault(cell.own[name], {})
    if (key := (find, cell.domain.key, cell.m)) not in known:
        known[key] = find(cell, name)
    return known[key]


def _python_call(cell: Cell, name: str) -> Call:
    if (bound := cell.own[name]).role == "survivors":  # A small union serves for every μ.
        return rule_call(
            bound, Setup(2 * _RULE_KEEPS, cell.m), _RULE_KEEPS, cell.domain, CallMode.PYTHON
        )
    return make_call(cell, name, CallMode.PYTHON, {})


def _try(cell: Cell, name: str) -> Trial:
    bound: Any = cell.own[name]
    if name == "problem":
        return cell.instance.trial()
    if bound.role == "measure":
        return bound.trial()
    if bound.role == "search":
        return answers_of_search(bound, cell.domain, cell.m)
    call = _python_call(cell, name)
    return try_out(bound, call.try_input)


def _freeze(cell: Cell, name: str) -> tuple[str, bool]:
    bound, fingerprints = cell.own[name], Fingerprints(by_definition=True)
    bound.restore_globals()
    frozen = fingerprints(getattr(bound.source.namespace, bound.role))
    return digest(frozen), bool(fingerprints.opaque)


def frozen_into(cell: Cell, name: str) -> str:
    """A digest of all that compiling the function freezes."""
    return _once(cell, name, _freeze)[0]


def runs_python(cell: Cell) -> bool:
    """Whether its runs call any of the user's code as Python."""
    return bool(python_parts(cell) or cell.own_measures)


def _is_tried(cell: Cell, name: str) -> bool:
    """Compiled code has no input but its frozen values, unless it calls a library in C."""
    if name in python_parts(cell) or cell.own[name].role == "measure":
        return True
    return bool(_once(cell, name, _freeze)[1])


def _name_files(cell: Cell, name: str) -> None:
    if name != "problem":  # That has been done before its first call.
        note_named_files(cell.own[name])


def trials_of(cell: Cell) -> dict[str, Trial]:
    """By the names that `Cell.own` has."""
    for name in cell.own:
        _once(cell, name, _name_files)
    return {name: _once(cell, name, _try) for name in cell.own if _is_tried(cell, name)}


def has_slow_problem(cell: Cell) -> bool:
    return "problem" in python_parts(cell) and cell.instance.trial().seconds > _SLOW


def reads_of(cell: Cell) -> list[Reads]:
    """All that its code has been seen to read outside runs."""
    trials_of(cell)
    return list(dict.fromkeys(reads for bound in cell.own.values() for reads in bound.all_reads))


def has_written(cell: Cell) -> bool:
    """Whether its code has been seen to write a file, which may still be open."""
    observed = (reads for bound in cell.own.values() for reads in bound.all_reads)
    return any(use.is_written for reads in observed for use in reads.files.values())


def scratch_files(cell: Cell) -> set[Path]:
    """The files by which two processes that run the cell would mix their answers."""
    observed = reads_of(cell) if runs_python(cell) else ()
    return {path for reads in observed for path in reads.scratch_files()}


def files_read_back(reads: Reads) -> set[Path]:
    """After an error beside other processes: the files that may have caused it, if only once."""
    reads.claim_changes()
    uses = reads.files.copy().items()
    once = {path for path, use in uses if use.times["overwritten"] and use.is_needed}
    return once | reads.scratch_files()


def one_core_warnings(cells: Iterable[Cell]) -> list[str]:
    """One for each set of such files."""
    found: dict[str, str] = {}
    for cell in filter(scratch_files, cells):
        cause = shared_files_cause(scratch_files(cell))
        found.setdefault(cause, one_core_warning(in_words(cell), cause))
    return list(found.values())


def _find_seeding(cell: Cell, name: str) -> tuple[Place | None, bool]:
    """Where the function seeds, and whether that may leave a run no chance at all."""
    bound = cell.own[name]
    if bound.role == "search":
        return seeding_of_search(bound, cell.domain, cell.m)
    functions = cell.instance.functions if name == "problem" else bound.code.functions
    if not (lines := lines_that_may_seed(functions)):
        return None, False
    call, watch = _python_call(cell, name), SeedWatch(lines)
    with trying(bound, 0), suppress(Exception, SystemExit):
        call.try_input(0, watch)
    place = watch.place
    if not place and seeds_compiled_numpy(call.function, is_compiled=False):
        place = min(lines)  # It is in a helper of numba's, whose lines cannot be watched.
    return place, bool(place) and bound.role == "mutate"


def _seedings(cell: Cell) -> dict[str, tuple[Place | None, bool]]:
    """A measure and a goal have no say in a run's draws."""
    acting = (n for n, bound in cell.own.items() if bound.role not in ("measure", "reached"))
    return {name: _once(cell, name, _find_seeding) for name in acting}


def look_at_own_code(design: Design) -> None:
    """Add the warnings that compiling and trial calls give, and mark the self-seeded cells."""
    warn_of_python(design)
    found = []
    for cell in design.cells.values():
        for name, (place, fixes_the_run) in _seedings(cell).items():
            if place:
                cause = (
                    "it seeds a generator inside a run, so all runs draw the same numbers from "
                    "there on. Remove that: every run has its own seed already. Draw fixed data in "
                    "`prepare`"
                )
                found.append(str(cell.own[name].source.error(cause, place)))
            if fixes_the_run:
                design.self_seeded.add(cell.name)
        for name, trial in trials_of(cell).items() if cell.own_measures else ():
            if cell.own[name].role == "measure" and not trial.repeats:
                found.append(
                    f"{cell.own[name].source.name}: `measure` gives another value when it is asked "
                    "again, so its results cannot be repeated. If it draws by "
                    "np.random.default_rng(), ask for the argument `rng` instead"
                )
    if any(map(has_written, design.cells.values())):
        atexit.unregister(flush_open_files)
        atexit.register(flush_open_files)
    design.warnings += [
        warning for warning in dict.fromkeys(found) if warning not in design.warnings
    ]
