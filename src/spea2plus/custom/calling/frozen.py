"""The values that compiling has frozen into a function, where Python code might change them."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from types import FunctionType
from typing import Any

import numpy as np

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.custom.identity.reaching import is_written_by_user, reachable

_FROZEN_BYTES = 10**6  # numba reads a larger array where it lies.


def _contents(value: Any) -> Any:
    """Something to compare with, which no later change to the value alters."""
    if isinstance(value, np.ndarray):
        return id(value), value.tobytes() if value.nbytes <= _FROZEN_BYTES else None
    if isinstance(value, tuple):
        return tuple(map(_contents, value))
    if isinstance(value, list):
        return deepcopy(value)
    return id(value) if value != value else value  # NaN equals nothing.


def _is_as(value: Any, contents: Any) -> bool:
    return bool((value if isinstance(value, list) else _contents(value)) == contents)


def _namespaces(function: FunctionType) -> Iterator[tuple[dict[str, Any], str]]:
    """Each global that it reads, with the namespace that has it."""
    for name, value in reading.global_values(function).items():
        yield function.__globals__, name
        if reading.is_own_module(value):
            yield from ((vars(value), n) for n in reading.names(function) & vars(value).keys())


def _mutable_parts(value: Any) -> list[Any]:
    if isinstance(value, tuple):
        return [part for item in value for part in _mutable_parts(item)]
    return [value] if isinstance(value, np.ndarray | list) else []


class FrozenValues:
    """Those of a compiled function that some Python functions can get at, as they are now."""

    def __init__(self, compiled: FunctionType, in_python: Iterable[Any]) -> None:
        reached = [value for start in in_python for value in reachable(start)]
        written = list(filter(is_written_by_user, reached))
        assigned = {
            name
            for function in written
            for operation in ("STORE_GLOBAL", "STORE_ATTR")
            for name in reading.operands(function, operation)
        }
        assigned |= {value for value in reached if type(value) is str}  # As for `setattr`.
        lists = {id(value) for value in reached if type(value) is list}
        arrays = [value for value in reached if issubclass(type(value), np.ndarray)]

        def is_reached(part: Any) -> bool:
            if isinstance(part, list):
                return id(part) in lists
            return any(np.may_share_memory(part, array) for array in arrays)

        self._watched: list[tuple[dict[str, Any], str, Any]] = []
        for function in own_functions(compiled):
            closure = reading.closure_values(function)
            for namespace, name in (*_namespaces(function), *((closure, n) for n in closure)):
                value = namespace[name]
                if name in assigned or any(map(is_reached, _mutable_parts(value))):
                    self._watched.append((namespace, name, _contents(value)))

    def __bool__(self) -> bool:
        return bool(self._watched)

    def changed(self) -> str:
        """The name of one that is no longer as it was, or ""."""
        for namespace, name, contents in self._watched:
            if not _is_as(namespace.get(name), contents):
                return name
        return ""
