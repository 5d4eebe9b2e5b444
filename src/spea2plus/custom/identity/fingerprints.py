"""Fingerprints: descriptions, as JSON, of all that compiling a function freezes into it.

That is its code, and the values of the globals, closures and defaults that it and its helpers read.
"""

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
    """Return the code's index among the functions and lambdas of its file, or -1.

    Unlike a line number, that index does not change when comments are added.
    """
    spans = [span for span in code.co_positions() if None not in span and any(span[2:])]
    match = -1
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
            match = number
    return match


@lru_cache(maxsize=512)
def _definitions(tree: ast.Module) -> list[ast.FunctionDef | ast.Lambda]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda)]


def definition_of(function: FunctionType) -> ast.AST | None:
    """Return the function's node in the syntax tree of its file, or None if it has none."""
    with suppress(OSError, SyntaxError, ValueError):
        tree = syntax_tree(Path(function.__code__.co_filename))
        if (number := _definition_number(function.__code__, tree)) >= 0:
            return _definitions(tree)[number]
    return None


def _portable(path: str | Path) -> str:
    """Return the path as text without the study's folder, so that the study can be moved."""
    here = f"{Path.cwd()}{os.sep}"
    return "." if f"{path}{os.sep}" == here else str(path).removeprefix(here)


class _Pickler(pickle.Pickler):
    def persistent_id(self, value: Any) -> str | None:
        """Return a name to pickle in place of a global generator, and None for other values.

        A run seeds those generators, so their state says nothing.
        """
        modules: Any = (random, np.random)
        for module in modules:
            if value is module.random.__self__:
                return module.__name__
        return None


class Fingerprints:
    """A callable that returns the fingerprint of a value, and notes what it meets on the way.

    Its second argument names the attributes that may be read, should the value be a module.
    """

    def __init__(self, *, installed_by_name: bool = False, by_definition: bool = False) -> None:
        """Choose how functions are identified.

        With `installed_by_name`, what an installed package defines is identified by its name. That
        is for ordinary Python, which may call anything. With `by_definition`, a function is
        identified by its own definition, so that an edit elsewhere in its file leaves its
        fingerprint as it was.
        """
        self._by_definition = by_definition
        self._installed_by_name = installed_by_name
        self.is_transparent = True  # Whether all was numbers, containers and plain functions.
        self.functions: list[FunctionType] = []  # The user's own that were met.
        self.has_declared_types = False  # Whether one of them tells numba how to compute.
        self.opaque: list[Any] = []  # What could not be looked into, and goes by its type.
        self._open: list[Any] = []  # The values being described, which may contain themselves.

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
        """Return the fingerprint of a function's code, without the values that it reads.

        That is its file's digest and its index there, since bytecode differs between Pythons. Only
        code without a file is identified by a hash of its bytecode.
        """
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
        """Return a path as portable text, and any other value as it is.

        The class `Path` has moved between Python versions, so it must not show in a fingerprint.
        """
        if isinstance(value, Path):
            return "Path", _portable(value)
        if value is Path:
            return "pathlib.Path"
        return _portable(value) if type(value) is str and value.startswith(os.sep) else value

    def field_defaults(self, kind: Any) -> list[Any]:
        """Return the fingerprints of a named tuple's defaults, which its file may have computed."""
        return [self(default) for default in getattr(kind, "_field_defaults", {}).values()]

    def pickled(self, value: Any) -> bytes:
        file = io.BytesIO()
        _Pickler(file, 5).dump(value)
        return file.getvalue()

    def declared_types(self, value: Any) -> str:
        """Return the options of a user's `@njit` that change its results, as text, or else ""."""
        declared = reading.declared_types(value)
        if declared:
            self.has_declared_types = True
        return repr(declared) if declared else ""

    def _function(self, function: FunctionType) -> Any:
        """Return the fingerprint of a function's code and values, or its index if already met."""
        if function in self.functions:
            return self.functions.index(function)
        self.functions.append(function)
        read = reading.global_values(function) | reading.closure_values(function)
        values = [*read.values(), function.__defaults__, function.__kwdefaults__]
        outer = self._open
        self._open = []
        fingerprints = [self(value, reading.names(function)) for value in values]
        self._open = outer
        return [self.of_code(function), fingerprints]

    def _content(self, value: Any, attributes: Set[str]) -> Any:
        """Return the fingerprint of what an array, a container, a module or the like holds."""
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
        """Return the fingerprint of a value that is no plain data, or None if it is opaque."""
        self.is_transparent &= reading.is_of_library(value)
        if hasattr(value, "class_type"):  # It is a numba jitclass.
            kind = value.class_type
            return [str(kind.struct), self([kind.jit_methods, kind.jit_props])]
        inner = inspect.unwrap(value)
        if reading.is_own_function(inner):  # It is wrapped by numba's vectorize or cfunc.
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
    """Return the function, and the helpers that would be compiled with it."""
    fingerprints = Fingerprints()
    fingerprints(function)
    return fingerprints.functions
