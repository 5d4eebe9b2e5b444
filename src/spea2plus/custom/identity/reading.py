"""Inspecting a function's bytecode for what it reads, and telling a user's code from a library's.

Here "own" means anything but the standard library, numba, numpy, pandas and scipy.
"""

import dis
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from numba.core.dispatcher import Dispatcher

_LIBRARIES = {*sys.stdlib_module_names, "numba", "numpy", "pandas", "scipy"}


def is_dispatcher(value: Any) -> bool:
    """Return whether the value is a function that numba compiles, as under a user's `@njit`.

    `isinstance` would fail on some proxies, such as numpy's.
    """
    return issubclass(type(value), Dispatcher)


def plain(value: Any) -> Any:
    """Return the Python function behind a compiled one, and any other value as it is."""
    return value.py_func if is_dispatcher(value) else value


def declared_types(value: Any) -> dict[str, Any]:
    """Return the options of a user's `@njit` that change what the function computes.

    `fastmath` and `parallel` are not among them: they would tie its rounding to the machine.
    """
    if not is_dispatcher(value):
        return {}
    options = {
        "signatures": [] if value._can_compile else value.nopython_signatures,
        "locals": dict(value.locals),
        "error_model": "numpy" if value.targetoptions.get("error_model") == "numpy" else None,
    }
    return {name: option for name, option in options.items() if option}


def _is_library(namespace: dict[str, Any]) -> bool:
    """Return whether these are the globals of an imported module of one of the known libraries."""
    name = namespace.get("__name__", "")
    imported = getattr(sys.modules.get(name), "__dict__", None) is namespace
    return imported and name.split(".")[0] in _LIBRARIES


def is_own_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and not _is_library(value.__globals__)


def is_own_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and not _is_library(vars(value))


def _module_of(value: Any) -> Any:
    """Return the module that a function or class is from. For a module, return that module."""
    if isinstance(value, ModuleType):
        return value
    return sys.modules.get(getattr(value, "__module__", None) or type(value).__module__)


def is_of_library(value: Any) -> bool:
    """Return whether the value is a library's function or class that wraps none of the user's."""
    wraps_own = is_own_function(getattr(value, "__wrapped__", None)) or hasattr(value, "class_type")
    home = _module_of(value)
    return callable(value) and not wraps_own and home is not None and _is_library(vars(home))


def installed_name(value: Any) -> str | None:
    """Return the full name of a module, function or class of an installed package, or else None."""
    if isinstance(value, ModuleType | FunctionType | type):
        folders = Path(getattr(_module_of(value), "__file__", None) or "").parts
        if {"site-packages", "dist-packages"}.intersection(folders):
            return f"{_module_of(value).__name__}.{getattr(value, '__qualname__', '')}"
    return None


def codes(code: CodeType) -> Iterator[CodeType]:
    """Yield the code object, and those of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


def operands(function: FunctionType, operation: str) -> set[str]:
    """Return the operands of the function's instructions of one kind, such as "LOAD_GLOBAL"."""
    steps = (step for code in codes(function.__code__) for step in dis.get_instructions(code))
    return {step.argval for step in steps if step.opname == operation}


def rebinds_first_argument(function: FunctionType) -> bool:
    """Return whether the function has `x = ...` for its first argument x.

    That changes no array, as opposed to `x += ...`.
    """
    first = function.__code__.co_varnames[0]
    for before, step in pairwise(dis.get_instructions(function)):
        if step.opname.startswith("STORE_FAST"):
            variables = step.argval if isinstance(step.argval, tuple) else (step.argval,)
            is_in_place = before.opname == "BINARY_OP" and before.argrepr.endswith("=")
            if first in variables and not is_in_place:
                return True
    return False


def method_calls(function: FunctionType) -> set[tuple[str, int | None]]:
    """Return each attribute that the function mentions, with the number of its call's arguments.

    The number is None where the attribute is not called.
    """
    mentions: set[tuple[str, int | None]] = set()
    for code in codes(function.__code__):
        steps = list(dis.get_instructions(code))
        for i, step in enumerate(steps):
            if step.opname in ("LOAD_METHOD", "LOAD_ATTR"):
                calls = (other for other in steps[i:] if other.opname in ("CALL", "CALL_KW"))
                enclosing = next((call for call in calls if _starts_before_end(call, step)), None)
                if enclosing and _start(enclosing) >= _start(step):
                    mentions.add((step.argval, enclosing.arg))
                else:  # A call that starts earlier only has the attribute among its arguments.
                    mentions.add((step.argval, None))
    return mentions


def first_string_arguments(function: FunctionType, method: str) -> Iterator[str]:
    """Yield the string literals with which the function's calls of that method begin."""
    for code in codes(function.__code__):
        steps = (
            step
            for step in dis.get_instructions(code)
            if step.opname not in ("EXTENDED_ARG", "PUSH_NULL")
        )
        for step, following in pairwise(steps):
            is_call = step.opname in ("LOAD_METHOD", "LOAD_ATTR") and step.argval == method
            if is_call and following.opname == "LOAD_CONST" and isinstance(following.argval, str):
                yield following.argval


def _start(step: Any) -> tuple[int, int]:
    """Return the line and the column at which an instruction's source text starts."""
    return step.positions.lineno, step.positions.col_offset


def _starts_before_end(step: Any, other: Any) -> bool:
    """Return whether the source text of one instruction starts before that of the other ends."""
    start = _start(step)
    end = other.positions.end_lineno, other.positions.end_col_offset
    return None not in (*start, *end) and start < end


def texts(function: FunctionType) -> set[str]:
    """Return the strings among a function's constants, defaults, globals and closure values."""
    values = [constant for code in codes(function.__code__) for constant in code.co_consts]
    values += [*global_values(function).values(), *closure_values(function).values()]
    values += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    values += [item for value in values if isinstance(value, tuple) for item in value]
    return {value for value in values if isinstance(value, str)}


def sorts_by_key(function: FunctionType) -> bool:
    """Return whether the function seems to call `sorted` or `sort` with a `key`."""
    return bool({"sorted", "sort"} & names(function)) and "key" in texts(function)


def names(function: FunctionType) -> set[str]:
    """Return the names of the globals and attributes that the function mentions."""
    return {name for code in codes(function.__code__) for name in code.co_names}


def pick(namespace: dict[str, Any], wanted: set[str]) -> dict[str, Any]:
    """Return the namespace's entries for the wanted names, sorted by name."""
    return {name: namespace[name] for name in sorted(wanted & namespace.keys())}


def global_values(function: FunctionType) -> dict[str, Any]:
    """Return the globals that the function reads, by name."""
    return pick(function.__globals__, operands(function, "LOAD_GLOBAL"))


def _is_filled(cell: CellType) -> bool:
    try:
        cell.cell_contents  # noqa: B018 (an empty one raises)
    except ValueError:
        return False
    return True


def closure_values(function: FunctionType) -> dict[str, Any]:
    """Return the variables of the function's closure that have a value, by name."""
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    return {name: cell.cell_contents for name, cell in cells if _is_filled(cell)}


def dotted_values(function: FunctionType) -> Iterator[Any]:
    """Yield the globals and closure values that a function reads, and their module attributes.

    For `np.random.seed` these are `np`, `np.random` and `np.random.seed`. An instruction that
    reads no such value yields None.
    """
    scopes = {"LOAD_GLOBAL": function.__globals__, "LOAD_DEREF": closure_values(function)}
    value = None
    for code in codes(function.__code__):
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
                value = getattr(value, step.argval, None)
            elif step.opname in scopes:
                value = scopes[step.opname].get(step.argval)
            elif step.opname != "EXTENDED_ARG":
                value = None
            yield value
