"""Finding the cells whose runs by version 0.4.0 or earlier may be wrong due to their Python code.

That version missed some edits to data, let its workers share open files, and let compiled code miss
what Python changed. Its blocks have no list of the files that they read. So only the code's text
can clear a cell; any other is checked by repeating its runs.
"""

import re
from numbers import Number
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from spea2plus.custom.binding import Bound
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.reaching import (
    all_reachable,
    is_own_class,
    is_written_by_user,
    written_functions,
)
from spea2plus.custom.identity.sharing import changed_names
from spea2plus.runs.call_modes import python_parts
from spea2plus.runs.calls import callable_parts, frozen_values_python_can_change
from spea2plus.settings.cells import Cell

# These open no file unless the code names one of their functions that do.
_CALCULATING = {
    *("builtins", "abc", "bisect", "collections", "copy", "dataclasses", "enum", "fractions"),
    *("functools", "heapq", "itertools", "math", "operator", "random", "statistics", "typing"),
    *("_abc", "_bisect", "_collections", "_functools", "_heapq", "_operator", "_random"),
    *("moocore", "numba", "numpy", "pymoo", "scipy"),
}
_READING = re.compile(
    r"open|load|^read|^from(file|regex)|genfromtxt|memmap|ctypes|^(exec|eval|io)$"
)
_PLAIN = (type(None), str, bytes, dict, list, tuple, set, frozenset, range, np.ndarray)


def _may_read(value: Any) -> bool:
    """Return whether the value is, or names, something that can open a file or ask a program."""
    if is_written_by_user(value):
        imported = {name.split(".")[0] for name in reading.operands(value, "IMPORT_NAME")}
        return bool(imported - _CALCULATING) or any(map(_READING.search, reading.names(value)))
    if is_own_class(value) or is_own_class(type(value)):
        return False
    if isinstance(value, ModuleType):
        is_users = reading.is_own_module(value) and not reading.installed_name(value)
        return not is_users and value.__name__.split(".")[0] not in _CALCULATING
    named = value if callable(value) and hasattr(value, "__name__") else type(value)
    home = getattr(named, "__module__", None) or type(value).__module__
    return home.split(".")[0] not in _CALCULATING or bool(_READING.search(named.__name__))


def _was_in_the_key(value: Any) -> bool:
    """Return whether version 0.4.0's key covered a value of this kind."""
    if type(value) is FunctionType:
        return not value.__code__.co_filename.startswith("<")  # As `exec` leaves it.
    is_named_tuple = isinstance(value, tuple) and hasattr(value, "_fields")
    is_of_library = isinstance(value, ModuleType) or reading.is_of_library(value)
    return type(value) in _PLAIN or isinstance(value, Number) or is_named_tuple or is_of_library


def _prepare_sets_globals(bound: Bound) -> bool:
    """Return whether the user's `prepare`, or a helper of it, changes a global."""
    if not bound.prepared:
        return False
    functions = written_functions(bound.prepared.source.function("prepare"))
    return any(changed_names(f) & f.__globals__.keys() for f in functions)


def _is_in_doubt(bound: Bound, holders: tuple[Any, ...]) -> bool:
    """Return whether a function that runs as Python may depend on data that its key missed."""
    starts = bound.source.function(bound.role), bound.data, *holders
    values = [value for start in starts for value in all_reachable(start)]
    if _prepare_sets_globals(bound) or any(map(_may_read, values)):
        return True
    if bound.reads.calls_out or any(use.times["read"] for use in bound.reads.files.values()):
        return True
    loading = bound.earlier_reads
    has_read = any(r.calls_out or r.files.keys() - bound.source.files.keys() for r in loading)
    return has_read and not all(map(_was_in_the_key, values))


def _could_change_under_compiled_code(cell: Cell) -> bool:
    """Return whether the cell's Python code can reach values that its compiled code uses."""
    in_python = python_parts(cell)
    data = [cell.own[name].prepared for name in in_python if cell.own[name].asks_for("data")]
    return any(
        frozen_values_python_can_change(cell, name, in_python)
        or (cell.own[name].asks_for("data") and cell.own[name].prepared in data)
        for name in callable_parts(cell)
        if in_python and name not in in_python
    )


def may_be_spoiled(cell: Cell) -> bool:
    """Return whether the cell's runs by version 0.4.0 or earlier must be checked."""
    bounds = [cell.own[name] for name in python_parts(cell)] + list(cell.own_measures.values())
    return _could_change_under_compiled_code(cell) or any(
        _is_in_doubt(bound, cell.instance.holders if bound.role == "problem" else ())
        for bound in bounds
    )
