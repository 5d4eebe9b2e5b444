"""Compiling a user's function together with its helpers."""

import random
import re
from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.registry import cpu_target

from spea2plus.custom import reading
from spea2plus.custom.fingerprints import Fingerprints
from spea2plus.custom.source import Source
from spea2plus.digests import digest

_adapters: dict[object, Any] = {}


@numba.njit
def seed_generators(seed: int) -> None:
    """Seed the generators that compiled code in this thread reaches by np.random and random."""
    np.random.seed(seed)
    random.seed(seed)


def _is_overloaded(function: FunctionType) -> bool:
    """Whether numba was given an implementation of it, whatever its Python looks like."""
    cpu_target.typing_context.refresh()
    try:
        return cpu_target.typing_context.resolve_value_type(function) is not None
    except ValueError:
        return False


def _jitted(value: Any, attributes: set[str], done: dict[Any, Any]) -> Any:
    """A compiled copy of a function, which calls compiled copies of its helpers."""
    function = reading.plain(value)
    if isinstance(function, list) and all(isinstance(item, int | float) for item in function):
        return np.array(function)
    if reading.is_own_module(value):
        key = (value, frozenset(attributes))
        if key not in done:
            done[key] = ModuleType(value.__name__)
            for name, part in reading.pick(vars(value), attributes).items():
                setattr(done[key], name, _jitted(part, attributes, done))
        return done[key]
    if not reading.is_own_function(function) or _is_overloaded(function):
        return value
    if function not in done:
        names, cells = dict(function.__globals__), reading.closure_values(function)
        closure = tuple(CellType() for _ in cells)
        copy = FunctionType(function.__code__, names, None, function.__defaults__, closure)
        done[function] = numba.njit(boundscheck=True)(copy)
        for name, inner in reading.global_values(function).items():
            names[name] = _jitted(inner, reading.names(function), done)
        for cell, inner in zip(closure, cells.values(), strict=True):
            cell.cell_contents = _jitted(inner, reading.names(function), done)
    return done[function]


def compile_adapter(
    source: Source, name: str, wrap: Callable[..., Any], signature: Any, *options: Any
) -> Any:
    """Compile `wrap(the compiled function, *options)`, once for each state of the code."""
    function, fingerprints = source.function(name), Fingerprints()
    state = digest(fingerprints(function))
    key = (wrap, options, state, *(own.__code__ for own in fingerprints.functions))
    if key not in _adapters:
        try:
            _adapters[key] = numba.njit([signature])(wrap(_jitted(function, set(), {}), *options))
        except Exception as error:
            raise source.error(f"`{name}` cannot be compiled: {_summary(error)}") from None
    return _adapters[key]


def _summary(error: Exception) -> str:
    """The cause and the place in the user's code, out of numba's page of text."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    lines = [line for line in lines if not line.startswith("Failed in ")]
    cause = " ".join(lines[:2]) if lines and lines[0].endswith(":") else "".join(lines[:1])
    place = re.search(r'File "(?!.*spea2plus.custom)[^"]*", line ([1-9]\d*)', text)
    return (cause or type(error).__name__) + (f" (line {place[1]})" if place else "")
