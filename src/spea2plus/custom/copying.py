"""Copies of a user's function and its helpers, in which chosen globals are replaced."""

from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.registry import cpu_target

from spea2plus.custom import reading


def _is_overloaded(function: FunctionType) -> bool:
    """Whether numba was given an implementation of it, whatever its Python looks like."""
    cpu_target.typing_context.refresh()
    try:
        return cpu_target.typing_context.resolve_value_type(function) is not None
    except ValueError:
        return False


def is_number_list(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, int | float) for item in value)


def list_as_array(value: Any) -> Any:
    """numba cannot read a global list."""
    return np.array(value) if is_number_list(value) else value


def no_breakpoint() -> None:
    pass


class Copier:
    """`replace` sees each value that is read first, and `wrap` each copied function."""

    def __init__(
        self,
        replace: Callable[[Any], Any],
        wrap: Callable[[Any], Any] = lambda function: function,
        *,
        breakpoints: bool = False,
    ) -> None:
        self._replace, self._wrap = replace, wrap
        self._modules: dict[Any, ModuleType] = {}
        self._builtins = {} if breakpoints else {"breakpoint": wrap(no_breakpoint)}
        self.functions: dict[FunctionType, Any] = {}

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
        return value if _is_overloaded(found) else self.copy(found)

    def copy(self, function: FunctionType) -> Any:
        if function not in self.functions:
            names, cells = self._builtins | function.__globals__, reading.closure_values(function)
            closure = tuple(CellType() for _ in cells)
            copy = FunctionType(function.__code__, names, None, function.__defaults__, closure)
            copy.__kwdefaults__ = function.__kwdefaults__
            self.functions[function] = self._wrap(copy)
            for name, inner in reading.global_values(function).items():
                names[name] = self._value(inner, reading.names(function))
            for cell, inner in zip(closure, cells.values(), strict=True):
                cell.cell_contents = self._value(inner, reading.names(function))
        return self.functions[function]
