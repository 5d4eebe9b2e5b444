"""What a user's function reads beyond its arguments, and which of that is the user's own."""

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
    """Whether the user has compiled it. `isinstance` fails on some proxies, such as numpy's."""
    return issubclass(type(value), Dispatcher)


def plain(value: Any) -> Any:
    """The Python function behind a compiled one."""
    return value.py_func if is_dispatcher(value) else value


def declared_types(value: Any) -> dict[str, Any]:
    """The options of a user's `@njit` that change what the function computes.

    `fastmath` and `parallel` are not among them: they would tie its rounding to the machine.
    """
    if not is_dispatcher(value):
        return {}
    options = {
        "signatures": [] if value._can_compile else value.nopython_signatures,
        "locals": dict(value.locals),
        "error_model": value.targetoptions.get("error_model") == "numpy" and "numpy",
    }
    return {name: option for name, option in options.items() if option}


def _is_library(namespace: dict[str, Any]) -> bool:
    name = namespace.get("__name__", "")
    imported = getattr(sys.modules.get(name), "__dict__", None) is namespace
    return imported and name.split(".")[0] in _LIBRARIES


def is_own_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and not _is_library(value.__globals__)


def is_own_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and not _is_library(vars(value))


def _home(value: Any) -> Any:
    """The module that a function or class is from, or a module itself."""
    if isinstance(value, ModuleType):
        return value
    return sys.modules.get(getattr(value, "__module__", None) or type(value).__module__)


def is_of_library(value: Any) -> bool:
    """Whether it is a function or class of a library, and wraps none of the user's."""
    wraps_own = is_own_function(getattr(value, "__wrapped__", None)) or hasattr(value, "class_type")
    home = _home(value)
    return callable(value) and not wraps_own and home is not None and _is_library(vars(home))


def installed_name(value: Any) -> str | None:
    """The name of a module, function or class that an installed package has."""
    if isinstance(value, ModuleType | FunctionType | type):
        folders = Path(getattr(_home(value), "__file__", None) or "").parts
        if {"site-packages", "dist-packages"}.intersection(folders):
            return f"{_home(value).__name__}.{getattr(value, '__qualname__', '')}"
    return None


def codes(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


def operands(function: FunctionType, operation: str) -> set[str]:
    steps = (step for code in codes(function.__code__) for step in dis.get_instructions(code))
    return {step.argval for step in steps if step.opname == operation}


def rebinds_first_argument(function: FunctionType) -> bool:
    """Whether it has `x = ...`, which changes no array, as opposed to `x += ...`."""
    first = function.__code__.co_varnames[0]
    return any(
        step.opname.startswith("STORE_FAST")
        and first in (step.argval if isinstance(step.argval, tuple) else [step.argval])
        and not (before.opname == "BINARY_OP" and before.argrepr.endswith("="))
        for before, step in pairwise(dis.get_instructions(function))
    )


def method_calls(function: FunctionType) -> set[tuple[str, int | None]]:
    """Each attribute that it mentions, and the number of arguments of the call that follows."""
    found: set[tuple[str, int | None]] = set()
    for code in codes(function.__code__):
        steps = list(dis.get_instructions(code))
        for i, step in enumerate(steps):
            if step.opname in ("LOAD_METHOD", "LOAD_ATTR"):
                calls = (other for other in steps[i:] if other.opname in ("CALL", "CALL_KW"))
                around = next((call for call in calls if _starts_before_end(call, step)), None)
                is_called = around and _start(around) >= _start(step)  # Not just passed on.
                found.add((step.argval, around.arg if around and is_called else None))
    return found


def first_texts(function: FunctionType, method: str) -> Iterator[str]:
    """The literal strings with which calls of that method begin."""
    for code in codes(function.__code__):
        steps = (
            s for s in dis.get_instructions(code) if s.opname not in ("EXTENDED_ARG", "PUSH_NULL")
        )
        for step, following in pairwise(steps):
            is_call = step.opname in ("LOAD_METHOD", "LOAD_ATTR") and step.argval == method
            if is_call and following.opname == "LOAD_CONST" and isinstance(following.argval, str):
                yield following.argval


def _start(step: Any) -> tuple[int, int]:
    return step.positions.lineno, step.positions.col_offset


def _starts_before_end(step: Any, other: Any) -> bool:
    start = _start(step)
    end = other.positions.end_lineno, other.positions.end_col_offset
    return None not in (*start, *end) and start < end


def texts(function: FunctionType) -> set[str]:
    """The strings in its code, its defaults, and the globals and closure values that it reads."""
    values = [constant for code in codes(function.__code__) for constant in code.co_consts]
    values += [*global_values(function).values(), *closure_values(function).values()]
    values += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    values += [item for value in values if isinstance(value, tuple) for item in value]
    return {value for value in values if isinstance(value, str)}


def sorts_by_key(function: FunctionType) -> bool:
    return bool({"sorted", "sort"} & names(function)) and "key" in texts(function)


def names(function: FunctionType) -> set[str]:
    """The globals and attributes that it mentions."""
    return {name for code in codes(function.__code__) for name in code.co_names}


def pick(namespace: dict[str, Any], wanted: set[str]) -> dict[str, Any]:
    return {name: namespace[name] for name in sorted(wanted & namespace.keys())}


def global_values(function: FunctionType) -> dict[str, Any]:
    return pick(function.__globals__, operands(function, "LOAD_GLOBAL"))


def _is_filled(cell: CellType) -> bool:
    try:
        cell.cell_contents  # noqa: B018 (an empty one raises)
    except ValueError:
        return False
    return True


def closure_values(function: FunctionType) -> dict[str, Any]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    return {name: cell.cell_contents for name, cell in cells if _is_filled(cell)}


def dotted_values(function: FunctionType) -> Iterator[Any]:
    """The globals and closure values that it reads, and what it reads of modules among them."""
    known = {"LOAD_GLOBAL": function.__globals__, "LOAD_DEREF": closure_values(function)}
    value = None
    for step in (step for code in codes(function.__code__) for step in dis.get_instructions(code)):
        if step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            value = getattr(value, step.argval, None)
        elif step.opname != "EXTENDED_ARG":
            value = known[step.opname].get(step.argval) if step.opname in known else None
        yield value
