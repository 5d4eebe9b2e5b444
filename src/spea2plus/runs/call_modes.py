"""The decision which of a cell's functions are compiled, and which run as Python."""

from collections.abc import Iterable
from contextlib import suppress
from weakref import WeakKeyDictionary

from spea2plus.custom.binding import Bound
from spea2plus.custom.calling.call import CallMode
from spea2plus.custom.calling.trials import trying
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.sharing import changed_names
from spea2plus.custom.identity.source import NotCompilableError, runs_as_python_warning
from spea2plus.runs.calls import (
    Calls,
    callable_parts,
    frozen_values_python_can_change,
    make_call,
    make_calls,
)
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design
from spea2plus.support.errors import InputError

_python_parts_by_cell: WeakKeyDictionary[Cell, dict[str, str]] = WeakKeyDictionary()
_refusals_by_function: WeakKeyDictionary[Bound, dict[object, str]] = WeakKeyDictionary()


def _call_mode(
    name: str, in_python: Iterable[str], usual: CallMode = CallMode.COMPILED
) -> CallMode:
    return CallMode.PYTHON if name in in_python else usual


def _refusal_warning(cell: Cell, name: str, in_python: dict[str, str]) -> str:
    """Return a warning if the function cannot be compiled, and otherwise "".

    Other faults are left for a run to report.
    """
    bound = cell.own[name]
    earlier: Calls = {}
    rows = (cell.mu, cell.offspring) if bound.role == "survivors" else None
    sizes = cell.domain.key, cell.m, rows
    known = _refusals_by_function.setdefault(bound, {})
    if sizes not in known:
        try:
            if bound.role == "search":  # It calls all the other functions, which precede it.
                for other in callable_parts(cell)[:-1]:
                    earlier[other] = make_call(cell, other, _call_mode(other, in_python), earlier)
            make_call(cell, name, CallMode.COMPILED, earlier)
        except NotCompilableError as refusal:
            known[sizes] = runs_as_python_warning(refusal)
        except InputError:
            return ""
    return known.setdefault(sizes, "")


def _shared_state_warning(reader: Bound, writer: Bound) -> str:
    """Return a warning if the text of `writer` changes what compiling `reader` would freeze.

    Otherwise return "". Compiled code would follow such a change by itself. But it draws and rounds
    otherwise than Python, and released runs rest on this choice.
    """
    for writing in writer.code.functions:
        changed = changed_names(writing)
        shares_data = reader.asks_for("data") and reader.prepared is writer.prepared
        shared = changed & {"data"} if shares_data else set()
        for function in reader.code.functions:
            if function.__globals__ is writing.__globals__:
                read = reading.global_values(function) | reading.closure_values(function)
                shared |= changed.difference(writing.__code__.co_varnames) & read.keys()
        if shared:
            cause = (
                f"`{reader.role}` cannot be compiled while `{writer.role}` changes `{min(shared)}`"
            )
            return runs_as_python_warning(
                reader.source.refusal(cause, reader.source.place_of(reader.role))
            )
    return ""


def _frozen_search_warning(cell: Cell, in_python: dict[str, str]) -> str:
    """Return a warning if a trial call changes a value that a compiled search has frozen.

    Otherwise return "". A compiled search cannot follow such a change.
    """
    search = cell.own.get("algorithm")
    if search is None or search.role != "search":
        return ""
    frozen = frozen_values_python_can_change(cell, "algorithm", in_python)
    if not frozen:
        return ""
    for name in in_python:
        call = make_call(cell, name, CallMode.PYTHON, {})
        with trying(cell.own[name], 0), suppress(Exception):
            call.try_input(0)
        if changed := frozen.changed():
            cause = f"`search` cannot be compiled while `{call.bound.role}` changes `{changed}`"
            return runs_as_python_warning(
                search.source.refusal(cause, search.source.place_of("search"))
            )
    return ""


def _find_python_parts(cell: Cell) -> dict[str, str]:
    """Decide which functions run as Python, and return their names, each with a warning or ""."""
    names = callable_parts(cell)
    if cell.compile == "never":
        return dict.fromkeys(names, "")
    if cell.compile != "auto":
        return {}
    in_python: dict[str, str] = {}
    for name in names:
        if cell.own[name].code.is_python:
            in_python[name] = ""
        elif refusal := _refusal_warning(cell, name, in_python):
            in_python[name] = refusal
    for writer in list(in_python):
        for name in names:
            if name in in_python:
                continue
            if warning := _shared_state_warning(cell.own[name], cell.own[writer]):
                in_python[name] = warning
    if in_python and "algorithm" not in in_python:
        warning = _frozen_search_warning(cell, in_python)
        if warning:
            in_python["algorithm"] = warning
    return in_python


def python_parts(cell: Cell) -> dict[str, str]:
    """Return the names of the functions that run as Python, each with its warning or "".

    Under `compile: auto`, the first call for a cell compiles its functions.
    """
    if cell.own and cell not in _python_parts_by_cell:
        _python_parts_by_cell[cell] = _find_python_parts(cell)
    return _python_parts_by_cell.get(cell, {})


def set_python_parts(cell: Cell, names: Iterable[str]) -> Cell:
    """Set which of the cell's functions run as Python, and return the cell.

    This takes over an earlier decision, perhaps of another process.
    """
    _python_parts_by_cell[cell] = dict.fromkeys(names, "")
    return cell


def compiled_parts(cell: Cell) -> list[Bound]:
    """Return the user's functions that are compiled in this cell."""
    return [cell.own[name] for name in callable_parts(cell) if name not in python_parts(cell)]


def own_calls(cell: Cell, *, debug: bool = False) -> Calls:
    """Return the cell's functions, ready to be called.

    Raises `InputError` for one that cannot be used.
    """
    usual = CallMode.BOTH if debug else CallMode.COMPILED
    return make_calls(
        cell, {name: _call_mode(name, python_parts(cell), usual) for name in cell.own}
    )


def warn_of_python(design: Design) -> None:
    """Add one warning for each function that runs as Python although it was not asked to."""
    warnings: dict[object, str] = {}
    for cell in design.cells.values():
        for name, warning in python_parts(cell).items():
            if warning:
                bound = cell.own[name]
                warnings.setdefault((bound.source.name, bound.role), warning)
    design.warnings += [warning for warning in warnings.values() if warning not in design.warnings]
