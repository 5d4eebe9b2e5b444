"""All that compilation freezes of a value, as JSON. What cannot be told apart counts as new."""

import hashlib
import inspect
import pickle
import secrets
from collections.abc import Set
from enum import Enum, EnumMeta
from pathlib import Path
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

import numpy as np

from spea2plus.custom import reading
from spea2plus.support.digests import source_digest


def array_digest(array: np.ndarray) -> str:
    return f"{array.dtype}{array.shape}{hashlib.sha256(array.tobytes()).hexdigest()}"


def of_code(function: FunctionType) -> list[Any]:
    """Its place in its file, since bytecode differs between Pythons; without a file, its hash."""
    code = function.__code__
    try:
        text = source_digest(Path(code.co_filename))
    except OSError:
        text = str(hash(code))
    return [text, code.co_qualname, code.co_firstlineno, sorted(reading.names(function))]


class Fingerprints:
    """Call it with a value and the attributes that may be read, should it be a module."""

    def __init__(self) -> None:
        self.functions: list[FunctionType] = []  # The user's own that were met.
        self._open: list[Any] = []  # Modules and containers may hold themselves.

    def __call__(self, value: Any, attributes: Set[str] = frozenset()) -> Any:
        value = reading.plain(value)
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return repr(value)
        if reading.is_own_function(value):
            return self._function(value)
        if any(value is other for other in self._open):
            return "itself"
        self._open.append(value)
        try:
            return [type(value).__qualname__, self._content(value, attributes)]
        finally:
            self._open.pop()

    def _function(self, function: FunctionType) -> Any:
        if function in self.functions:
            return self.functions.index(function)
        self.functions.append(function)
        read = reading.global_values(function) | reading.closure_values(function)
        values = [*read.values(), function.__defaults__, function.__kwdefaults__]
        outer, self._open = self._open, []
        found = [self(value, reading.names(function)) for value in values]
        self._open = outer
        return [of_code(function), found]

    def _content(self, value: Any, attributes: Set[str]) -> Any:
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return array_digest(value)
        if isinstance(value, Enum):
            return [value.name, self(value.value)]
        if isinstance(value, EnumMeta):
            return self(dict(value.__members__))
        if isinstance(value, tuple | list):
            return [getattr(value, "_fields", None), *(self(item, attributes) for item in value)]
        if isinstance(value, dict):
            return [self(item, attributes) for item in value.items()]
        if isinstance(value, set | frozenset):
            return sorted(repr(self(item)) for item in value)
        if reading.is_own_module(value):
            return self(reading.pick(vars(value), set(attributes)), attributes)
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, np.generic | np.dtype | range | slice):
            return repr(value)
        return self._other(value)

    def _other(self, value: Any) -> Any:
        if hasattr(value, "class_type"):  # Of numba's jitclass.
            kind = value.class_type
            return [str(kind.struct), self([kind.jit_methods, kind.jit_props])]
        if reading.is_own_function(inner := inspect.unwrap(value)):  # Of vectorize or cfunc.
            return [str(getattr(value, "types", "")), self(inner)]
        if isinstance(value, type | FunctionType | BuiltinFunctionType | np.ufunc):
            module = getattr(value, "__module__", None)
            return [module, value.__name__, getattr(value, "_fields", None)]
        try:
            return hashlib.sha256(pickle.dumps(value, 5)).hexdigest()
        except Exception:
            return secrets.token_hex()


def own_functions(function: FunctionType) -> list[FunctionType]:
    """The function, and the helpers that it may reach."""
    fingerprints = Fingerprints()
    fingerprints(function)
    return fingerprints.functions
