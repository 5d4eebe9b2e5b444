"""All that compilation freezes of a value, as JSON."""

import ast
import hashlib
import inspect
import io
import marshal
import os
import pickle
import random
from collections.abc import Set
from contextlib import suppress
from enum import Enum, EnumMeta
from functools import lru_cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from spea2plus.custom.identity import reading
from spea2plus.support.digests import digest_of_tree, meaning_digest, syntax_tree


def array_digest(array: np.ndarray) -> str:
    return f"{array.dtype}{array.shape}{hashlib.sha256(array.tobytes()).hexdigest()}"


def _definition_number(code: CodeType, tree: ast.Module) -> int:
    """Which of the file's functions and lambdas this is, whatever lines comments have taken."""
    spans = [span for span in code.co_positions() if None not in span and any(span[2:])]
    found = -1
    for number, node in enumerate(_definitions(tree)):
        start = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
        if (start, getattr(node, "name", "<lambda>")) != (code.co_firstlineno, code.co_name):
            continue
        # Lambdas may share a line. Outer ones come first, so the last that fits is the one.
        if not isinstance(node, ast.Lambda) or all(
            (node.lineno, node.col_offset) <= (line, column)
            and (end_line, end_column) <= (node.end_lineno, node.end_col_offset)
            for line, end_line, column, end_column in spans
        ):
            found = number
    return found


@lru_cache(maxsize=512)
def _definitions(tree: ast.Module) -> list[ast.FunctionDef | ast.Lambda]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda)]


def definition_of(function: FunctionType) -> ast.AST | None:
    """Its node in the syntax tree of its file, if it has one."""
    with suppress(OSError, SyntaxError, ValueError):
        tree = syntax_tree(Path(function.__code__.co_filename))
        if (number := _definition_number(function.__code__, tree)) >= 0:
            return _definitions(tree)[number]
    return None


def _portable(path: str | Path) -> str:
    """The text without the study's folder, so that this can be moved."""
    here = f"{Path.cwd()}{os.sep}"
    return "." if f"{path}{os.sep}" == here else str(path).removeprefix(here)


class _Pickler(pickle.Pickler):
    def persistent_id(self, value: Any) -> str | None:
        """The global generators go by name: a run seeds them, so their state says nothing."""
        modules: Any = (random, np.random)
        return next(
            (module.__name__ for module in modules if value is module.random.__self__), None
        )


class Fingerprints:
    """Call it with a value and the attributes that may be read, should it be a module."""

    def __init__(self, *, installed_by_name: bool = False, by_definition: bool = False) -> None:
        """With `by_definition`, an edit elsewhere in a function's file leaves that as it was."""
        self._by_definition = by_definition
        self._installed_by_name = installed_by_name  # For ordinary Python, which may call anything.
        self.is_transparent = True  # Whether all was numbers, containers and plain functions.
        self.functions: list[FunctionType] = []  # The user's own that were met.
        self.has_declared_types = False  # Whether one of them tells numba how to compute.
        self.opaque: list[Any] = []  # What could not be looked into, and goes by its type.
        self._open: list[Any] = []  # Modules and containers may hold themselves.

    def __call__(self, value: Any, attributes: Set[str] = frozenset()) -> Any:
        if typing := self.declared_types(value):
            return [typing, self(reading.plain(value))]
        value = self.simplified(reading.plain(value))
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return repr(value)
        if self._installed_by_name and (name := reading.installed_name(value)):
            return name
        if reading.is_own_function(value):
            return self._function(value)
        if any(value is other for other in self._open):
            return "itself"
        self._open.append(value)
        try:
            return [type(value).__qualname__, self._content(value, attributes)]
        finally:
            self._open.pop()

    def of_code(self, function: FunctionType) -> list[Any]:
        """Its place in its file, since bytecode differs between Pythons; without one, a hash."""
        code = function.__code__
        if self._by_definition and (definition := definition_of(function)):
            return [Path(code.co_filename).name, digest_of_tree(definition)]
        with suppress(OSError, SyntaxError, ValueError):
            path = Path(code.co_filename)
            if (number := _definition_number(code, syntax_tree(path))) >= 0:
                return [meaning_digest(path), number]
        with suppress(ValueError):  # From Python 3.14 on, this format cannot hold all constants.
            return [hashlib.sha256(marshal.dumps(code, 2)).hexdigest()]
        return [hashlib.sha256(marshal.dumps(code)).hexdigest()]

    def simplified(self, value: Any) -> Any:
        """A path as text, since its class has moved between Pythons."""
        if isinstance(value, Path):
            return "Path", _portable(value)
        if value is Path:
            return "pathlib.Path"
        return _portable(value) if type(value) is str and value.startswith(os.sep) else value

    def field_defaults(self, kind: Any) -> list[Any]:
        """Those of a named tuple, which its file may have computed."""
        return list(map(self, getattr(kind, "_field_defaults", {}).values()))

    def pickled(self, value: Any) -> bytes:
        _Pickler(file := io.BytesIO(), 5).dump(value)
        return file.getvalue()

    def declared_types(self, value: Any) -> str:
        declared = reading.declared_types(value)
        if declared:
            self.has_declared_types = True
        return repr(declared) if declared else ""

    def _function(self, function: FunctionType) -> Any:
        if function in self.functions:
            return self.functions.index(function)
        self.functions.append(function)
        read = reading.global_values(function) | reading.closure_values(function)
        values = [*read.values(), function.__defaults__, function.__kwdefaults__]
        outer, self._open = self._open, []
        found = [self(value, reading.names(function)) for value in values]
        self._open = outer
        return [self.of_code(function), found]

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
        self.is_transparent &= reading.is_of_library(value)
        if hasattr(value, "class_type"):  # Of numba's jitclass.
            kind = value.class_type
            return [str(kind.struct), self([kind.jit_methods, kind.jit_props])]
        if reading.is_own_function(inner := inspect.unwrap(value)):  # Of vectorize or cfunc.
            return [str(getattr(value, "types", "")), self(inner)]
        if isinstance(value, type | FunctionType | BuiltinFunctionType | np.ufunc):
            module = getattr(value, "__module__", None)
            fields = getattr(value, "_fields", None)
            return [module, value.__name__, fields, *self.field_defaults(value)]
        try:
            return hashlib.sha256(self.pickled(value)).hexdigest()
        except Exception:
            self.opaque.append(value)
            return None


def own_functions(function: FunctionType) -> list[FunctionType]:
    """The function, and the helpers that would be compiled with it."""
    fingerprints = Fingerprints()
    fingerprints(function)
    return fingerprints.functions
