"""Copies of a user's function and its helpers, in which chosen globals are replaced."""

from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.registry import cpu_target

from spea2plus.custom.identity import reading


def is_overloaded(function: FunctionType) -> bool:
    """Return whether numba has an implementation of the function, which it uses in its place."""
    cpu_target.typing_context.refresh()
    try:
        return cpu_target.typing_context.resolve_value_type(function) is not None
    except ValueError:
        return False


def is_number_list(value: Any) -> bool:
    """Return whether the value is a list of numbers, or a rectangular table of them."""
    if not isinstance(value, list):
        return False
    try:
        return np.array(value).dtype.kind in "biuf" or all(type(item) is int for item in value)
    except ValueError:
        return False


def list_as_array(value: Any) -> Any:
    """Return a list of numbers as an array, and any other value as it is.

    numba cannot read a global list.
    """
    return np.array(value) if is_number_list(value) else value


def no_breakpoint() -> None:
    """Do nothing, in place of `breakpoint`."""


class Copier:
    """A maker of copies of functions, in which `replace` maps each global and closure value."""

    def __init__(self, replace: Callable[[Any], Any], *, breakpoints: bool = False) -> None:
        self._replace = replace
        self._modules: dict[Any, ModuleType] = {}
        self._builtins = {} if breakpoints else {"breakpoint": self.wrap(no_breakpoint, {})}
        self._copies: dict[tuple[FunctionType, str], Any] = {}

    def wrap(self, copy: Any, declared: dict[str, Any]) -> Any:
        """Return what stands for the copy, which a subclass may compile.

        This is called before the copy has its globals, since those may refer to it.
        """
        return copy

    def finish(self, wrapped: Any, declared: dict[str, Any]) -> None:
        """Let a subclass complete what `wrap` has returned, once the copy has its globals."""

    def _value(self, value: Any, attributes: set[str]) -> Any:
        """Return what a copy sees in place of a global or a closure value.

        A user's module is copied with only the `attributes`, and a user's function as a whole.
        """
        replacement = self._replace(value)
        if reading.is_own_module(value):
            key = (value, frozenset(attributes))
            if key not in self._modules:
                self._modules[key] = ModuleType(value.__name__)
                for name, part in reading.pick(vars(value), attributes).items():
                    setattr(self._modules[key], name, self._value(part, attributes))
            return self._modules[key]
        if not reading.is_own_function(replacement):
            return replacement
        if is_overloaded(replacement):
            return value
        return self.copy(replacement, reading.declared_types(value))

    def copy(self, function: FunctionType, declared: dict[str, Any]) -> Any:
        """Return the wrapped copy of a function. `declared` are the options of its `@njit`."""
        key = (function, repr(declared))
        if key not in self._copies:
            names = self._builtins | function.__globals__
            cells = reading.closure_values(function)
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
