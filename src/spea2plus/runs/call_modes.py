"""Which of a cell's functions are compiled, and which run as Python."""

from collections.abc import Iterable
from contextlib import suppress
from weakref import WeakKeyDictionary

from spea2plus.custom.binding import Bound
from spea2plus.custom.calling.call import CallMode
from spea2plus.custom.calling.trials import trying
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.sharing import changed_names
from spea2plus.custom.identity.source import NotCompilableError, slowness
from spea2plus.runs.calls import Calls, callable_parts, in_reach_of_python, make_call, make_calls
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design
from spea2plus.support.errors import InputError

_of_cells: WeakKeyDictionary[Cell, dict[str, str]] = WeakKeyDictionary()
_of_functions: WeakKeyDictionary[Bound, dict[object, str]] = WeakKeyDictionary()


def _way(name: str, in_python: Iterable[str], usual: CallMode = CallMode.COMPILED) -> CallMode:
    return CallMode.PYTHON if name in in_python else usual


def _refusal(cell: Cell, name: str, in_python: dict[str, str]) -> str:
    """The warning if the function must run as Python, else "". Other faults are left to a run."""
    bound, earlier = cell.own[name], Calls()
    rows = (cell.mu, cell.offspring) if bound.role == "survivors" else None
    sizes = cell.domain.key, cell.m, rows
    if sizes not in (known := _of_functions.setdefault(bound, {})):
        try:
            for other in callable_parts(cell)[:-1] if bound.role == "search" else ():
                earlier[other] = make_call(cell, other, _way(other, in_python), earlier)
            make_call(cell, name, CallMode.COMPILED, earlier)
        except NotCompilableError as refusal:
            known[sizes] = slowness(refusal)
        except InputError:
            return ""
    return known.setdefault(sizes, "")


def _shared_state(reader: Bound, writer: Bound) -> str:
    """A warning if one function's text changes what the other would have frozen by compiling.

    Compiled code would follow such a change by itself. But it draws and rounds otherwise than
    Python, and released runs rest on this choice.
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
            return slowness(reader.source.refusal(cause, reader.source.place_of(reader.role)))
    return ""


def _changing_under_search(cell: Cell, in_python: dict[str, str]) -> str:
    """A warning if a trial call changes what a search has frozen, since that cannot follow."""
    if (search := cell.own.get("algorithm")) is None or search.role != "search":
        return ""
    frozen = in_reach_of_python(cell, "algorithm", in_python)
    for name in in_python if frozen else ():
        call = make_call(cell, name, CallMode.PYTHON, {})
        with trying(cell.own[name], 0), suppress(Exception):
            call.try_input(0)
        if changed := frozen.changed():
            cause = f"`search` cannot be compiled while `{call.bound.role}` changes `{changed}`"
            return slowness(search.source.refusal(cause, search.source.place_of("search")))
    return ""


def _decide(cell: Cell) -> dict[str, str]:
    names, found = callable_parts(cell), dict[str, str]()
    if cell.compile != "auto":
        return dict.fromkeys(names if cell.compile == "never" else (), "")
    for name in names:
        if cell.own[name].code.is_python:
            found[name] = ""
        elif refusal := _refusal(cell, name, found):
            found[name] = refusal
    for writer in list(found):
        for name in (name for name in names if name not in found):
            if warning := _shared_state(cell.own[name], cell.own[writer]):
                found[name] = warning
    if found and "algorithm" not in found and (warning := _changing_under_search(cell, found)):
        found["algorithm"] = warning
    return found


def python_parts(cell: Cell) -> dict[str, str]:
    """The functions that run as Python, each with its warning. Under `auto` this compiles."""
    if cell.own and cell not in _of_cells:
        _of_cells[cell] = _decide(cell)
    return _of_cells.get(cell, {})


def fix_python_parts(cell: Cell, names: Iterable[str]) -> Cell:
    """Take what was decided for the cell before, perhaps by another process."""
    _of_cells[cell] = dict.fromkeys(names, "")
    return cell


def compiled_parts(cell: Cell) -> list[Bound]:
    return [cell.own[name] for name in callable_parts(cell) if name not in python_parts(cell)]


def own_calls(cell: Cell, *, debug: bool = False) -> Calls:
    """The cell's functions, ready to be called. Raises `InputError` for one that cannot be used."""
    usual = CallMode.BOTH if debug else CallMode.COMPILED
    return make_calls(cell, {name: _way(name, python_parts(cell), usual) for name in cell.own})


def warn_of_python(design: Design) -> None:
    """Add one warning for each function that runs as Python although it was not asked to."""
    found: dict[object, str] = {}
    for cell in design.cells.values():
        for name, warning in python_parts(cell).items():
            if warning:
                found.setdefault((cell.own[name].source.name, cell.own[name].role), warning)
    design.warnings += [warning for warning in found.values() if warning not in design.warnings]
