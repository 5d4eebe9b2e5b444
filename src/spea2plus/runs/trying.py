"""Trial calls of a cell's own code, which show its answers, its files and its seed calls."""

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
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design
from spea2plus.support.digests import digest
from spea2plus.support.garbage import flush_open_files

_TRIAL_MU = 6
_SLOW_SECONDS = 5e-4  # Seconds for a call of `objectives`. Beyond that, checks spare it.
_findings: WeakKeyDictionary[Bound, dict[object, Any]] = WeakKeyDictionary()


def _cached(cell: Cell, name: str, find: Callable[[Cell, str], Any]) -> Any:
    """Return `find(cell, name)`, computed once for all cells that give it the same arguments."""
    known = _findings.setdefault(cell.own[name], {})
    key = (find, cell.domain.key, cell.m)
    if key not in known:
        known[key] = find(cell, name)
    return known[key]


def _python_call(cell: Cell, name: str) -> Call:
    """Return a call that runs the user's function `name` as Python, for a trial."""
    bound = cell.own[name]
    if bound.role == "survivors":  # A small union serves for every μ.
        return rule_call(
            bound, Setup(2 * _TRIAL_MU, cell.m), _TRIAL_MU, cell.domain, CallMode.PYTHON
        )
    return make_call(cell, name, CallMode.PYTHON, {})


def _run_trial(cell: Cell, name: str) -> Trial:
    bound: Any = cell.own[name]
    if name == "problem":
        return cell.instance.trial()
    if bound.role == "measure":
        return bound.trial()
    if bound.role == "search":
        return answers_of_search(bound, cell.domain, cell.m)
    call = _python_call(cell, name)
    return try_out(bound, call.try_input)


def _frozen_digest(cell: Cell, name: str) -> tuple[str, bool]:
    """Return a digest of what compiling the function freezes, and whether any of it is opaque."""
    bound = cell.own[name]
    fingerprints = Fingerprints(by_definition=True)
    bound.restore_globals()
    frozen = fingerprints(getattr(bound.source.namespace, bound.role))
    return digest(frozen), bool(fingerprints.opaque)


def frozen_into(cell: Cell, name: str) -> str:
    """Return a digest of all that compiling the function freezes."""
    return _cached(cell, name, _frozen_digest)[0]


def runs_python(cell: Cell) -> bool:
    """Return whether the cell's runs call any of the user's code as Python."""
    return bool(python_parts(cell) or cell.own_measures)


def _needs_trial(cell: Cell, name: str) -> bool:
    """Return whether the function's answers must be found by trial calls.

    Compiled code needs none: it has no input but its frozen values, unless it calls a library in C.
    """
    if name in python_parts(cell) or cell.own[name].role == "measure":
        return True
    return bool(_cached(cell, name, _frozen_digest)[1])


def _note_files(cell: Cell, name: str) -> None:
    """Note the files that the function's code names."""
    if name != "problem":  # A problem's files were noted before its first call.
        note_named_files(cell.own[name])


def trials_of(cell: Cell) -> dict[str, Trial]:
    """Return the trials of those functions that need one, by their names in `Cell.own`."""
    for name in cell.own:
        _cached(cell, name, _note_files)
    return {name: _cached(cell, name, _run_trial) for name in cell.own if _needs_trial(cell, name)}


def has_slow_problem(cell: Cell) -> bool:
    """Return whether the problem runs as Python, and so slowly that checks should spare it."""
    return "problem" in python_parts(cell) and cell.instance.trial().seconds > _SLOW_SECONDS


def reads_of(cell: Cell) -> list[Reads]:
    """Return all that the cell's code has been seen to read outside runs, trials included."""
    trials_of(cell)
    return list(dict.fromkeys(reads for bound in cell.own.values() for reads in bound.all_reads))


def has_written(cell: Cell) -> bool:
    """Return whether the cell's code has been seen to write a file, which may still be open."""
    observed = (reads for bound in cell.own.values() for reads in bound.all_reads)
    return any(use.is_written for reads in observed for use in reads.files.values())


def scratch_files(cell: Cell) -> set[Path]:
    """Return the files by which two processes that run the cell would mix their answers."""
    if not runs_python(cell):
        return set()
    return {path for reads in reads_of(cell) for path in reads.scratch_files()}


def files_read_back(reads: Reads) -> set[Path]:
    """Return the files that may have caused an error in a run beside other processes.

    These are the scratch files, and also those that were overwritten and read back only once.
    """
    reads.claim_changes()
    uses = reads.files.copy().items()
    overwritten = {path for path, use in uses if use.times["overwritten"] and use.is_needed}
    return overwritten | reads.scratch_files()


def one_core_warnings(cells: Iterable[Cell]) -> list[str]:
    """Return a warning for each set of scratch files that confines cells to one core."""
    warnings: dict[str, str] = {}
    for cell in cells:
        if files := scratch_files(cell):
            cause = shared_files_cause(files)
            warnings.setdefault(cause, one_core_warning(in_words(cell), cause))
    return list(warnings.values())


def _find_seeding(cell: Cell, name: str) -> tuple[Place | None, bool]:
    """Return where the function seeds a generator, and whether that may make all runs the same."""
    bound = cell.own[name]
    if bound.role == "search":
        return seeding_of_search(bound, cell.domain, cell.m)
    functions = cell.instance.functions if name == "problem" else bound.code.functions
    lines = lines_that_may_seed(functions)
    if not lines:
        return None, False
    call = _python_call(cell, name)
    watch = SeedWatch(lines)
    with trying(bound, 0), suppress(Exception, SystemExit):
        call.try_input(0, watch)
    place = watch.place
    if not place and seeds_compiled_numpy(call.function, is_compiled=False):
        place = min(lines)  # It is in a helper of numba's, whose lines cannot be watched.
    return place, bool(place) and bound.role == "mutate"


def _seedings(cell: Cell) -> dict[str, tuple[Place | None, bool]]:
    """Return what `_find_seeding` finds for each function that takes part in a run's draws.

    A measure and a goal have no say in those.
    """
    acting = [name for name, bound in cell.own.items() if bound.role not in ("measure", "reached")]
    return {name: _cached(cell, name, _find_seeding) for name in acting}


def add_own_code_warnings(design: Design) -> None:
    """Add the warnings that compiling and trial calls give, and mark the self-seeded cells."""
    warn_of_python(design)
    warnings = []
    for cell in design.cells.values():
        for name, (place, fixes_the_run) in _seedings(cell).items():
            if place:
                cause = (
                    "it seeds a generator inside a run, so all runs draw the same numbers from "
                    "there on. Remove that: every run has its own seed already. Draw fixed data in "
                    "`prepare`"
                )
                warnings.append(str(cell.own[name].source.error(cause, place)))
            if fixes_the_run:
                design.self_seeded.add(cell.name)
        if not cell.own_measures:
            continue
        for name, trial in trials_of(cell).items():
            if cell.own[name].role == "measure" and not trial.repeats:
                warnings.append(
                    f"{cell.own[name].source.name}: `measure` gives another value when it is asked "
                    "again, so its results cannot be repeated. If it draws by "
                    "np.random.default_rng(), ask for the argument `rng` instead"
                )
    if any(map(has_written, design.cells.values())):
        atexit.unregister(flush_open_files)
        atexit.register(flush_open_files)
    design.warnings += [
        warning for warning in dict.fromkeys(warnings) if warning not in design.warnings
    ]
