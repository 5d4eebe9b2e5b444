"""Copies of a user's function and its helpers, in which chosen globals are replaced."""

from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.registry import cpu_target

from spea2plus.custom.identity import reading


def is_overloaded(function: FunctionType) -> bool:
    """Whether numba was given an implementation of it, whatever its Python looks like."""
    cpu_target.typing_context.refresh()
    try:
        return cpu_target.typing_context.resolve_value_type(function) is not None
    except ValueError:
        return False


def is_number_list(value: Any) -> bool:
    """Whether it is a list of numbers, or a rectangular table of them."""
    if not isinstance(value, list):
        return False
    try:
        return np.array(value).dtype.kind in "biuf" or all(type(item) is int for item in value)
    except ValueError:
        return False


def list_as_array(value: Any) -> Any:
    """numba cannot read a global list."""
    return np.array(value) if is_number_list(value) else value


def no_breakpoint() -> None:
    pass


class Copier:
    """Copies functions. `replace` sees each global or closure value first."""

    def __init__(self, replace: Callable[[Any], Any], *, breakpoints: bool = False) -> None:
        self._replace = replace
        self._modules: dict[Any, ModuleType] = {}
        self._builtins = {} if breakpoints else {"breakpoint": self.wrap(no_breakpoint, {})}
        self._copies: dict[tuple[FunctionType, str], Any] = {}

    def wrap(self, copy: Any, declared: dict[str, Any]) -> Any:
        """Called before the copy has its globals, which may refer to it."""
        return copy

    def finish(self, wrapped: Any, declared: dict[str, Any]) -> None:
        """Called once it has them."""

    def _value(self, value: Any, attributes: set[str]) -> Any:
        found = self._replace(value)
        if reading.is_own_module(value):
            if (key := (value, frozenset(attributes))) not in self._modules:
                self._modules[key] = ModuleType(value.__name__)
                for name, part in reading.pick(vars(value), attributes).items():
                    setattr(self._modules[key], name, self._value(part, attributes))
            return self._modules[key]
        if not reading.is_own_function(found):
            return found
        return value if is_overloaded(found) else self.copy(found, reading.declared_types(value))

    def copy(self, function: FunctionType, declared: dict[str, Any]) -> Any:
        if (key := (function, repr(declared))) not in self._copies:
            names, cells = self._builtins | function.__globals__, reading.closure_values(function)
            closure = tuple(CellType() for _ in cells)
            copy = FunctionType(function.__code__, names, None, function.__defaults__, closure)
            copy.__kwdefaults__ = function.__kwdefaults__
            self._copies[key] = self.wrap(copy, declared)
            for name, inner in reading.global_values(function).items():
                names[name] = self._value(inner, reading.names(function))
            for cell, inner in zip(closure, cells.values(), strict=True):
                cell.cell_contents = self._value(inner, reading.names(function))
            self.finish(self._copies[key], declared)
        return self._copies[key]
