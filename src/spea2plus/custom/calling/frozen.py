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


def _snapshot(value: Any) -> Any:
    """Return a snapshot to compare the value with, which no later change to the value alters."""
    if isinstance(value, np.ndarray):
        data = value.tobytes() if value.nbytes <= _FROZEN_BYTES else None
        return id(value), data
    if isinstance(value, tuple):
        return tuple(map(_snapshot, value))
    if isinstance(value, list):
        return deepcopy(value)
    return id(value) if value != value else value  # NaN equals nothing.


def _matches_snapshot(value: Any, snapshot: Any) -> bool:
    current = value if isinstance(value, list) else _snapshot(value)  # A list needs no copy here.
    return bool(current == snapshot)


def _globals_read_by(function: FunctionType) -> Iterator[tuple[dict[str, Any], str]]:
    """Yield the namespace and the name of each global that the function reads."""
    for name, value in reading.global_values(function).items():
        yield function.__globals__, name
        if reading.is_own_module(value):
            for attribute in reading.names(function) & vars(value).keys():
                yield vars(value), attribute


def _mutable_parts(value: Any) -> list[Any]:
    """Return the arrays and lists that the value is, or holds in tuples."""
    if isinstance(value, tuple):
        return [part for item in value for part in _mutable_parts(item)]
    return [value] if isinstance(value, np.ndarray | list) else []


class FrozenValues:
    """A snapshot of the values that a compiled function has frozen and Python code can reach.

    `in_python` are the functions and data from which that code starts.
    """

    def __init__(self, compiled: FunctionType, in_python: Iterable[Any]) -> None:
        reached = [value for start in in_python for value in reachable(start)]
        written = list(filter(is_written_by_user, reached))
        assigned = {
            name
            for function in written
            for operation in ("STORE_GLOBAL", "STORE_ATTR")
            for name in reading.operands(function, operation)
        }
        # Any string may be a name that is passed to `setattr`.
        assigned |= {value for value in reached if type(value) is str}
        lists = {id(value) for value in reached if type(value) is list}
        arrays = [value for value in reached if issubclass(type(value), np.ndarray)]

        def is_reached(part: Any) -> bool:
            if isinstance(part, list):
                return id(part) in lists
            return any(np.may_share_memory(part, array) for array in arrays)

        self._watched: list[tuple[dict[str, Any], str, Any]] = []
        for function in own_functions(compiled):
            closure = reading.closure_values(function)
            variables = list(_globals_read_by(function))
            variables += [(closure, name) for name in closure]
            for namespace, name in variables:
                value = namespace[name]
                if name in assigned or any(map(is_reached, _mutable_parts(value))):
                    self._watched.append((namespace, name, _snapshot(value)))

    def __bool__(self) -> bool:
        return bool(self._watched)

    def changed(self) -> str:
        """Return the name of a value that differs from its snapshot, or "" if none does."""
        for namespace, name, snapshot in self._watched:
            if not _matches_snapshot(namespace.get(name), snapshot):
                return name
        return ""
