"""The keys under which versions 0.1.0 to 0.3.0 stored the runs of a user's code.

Version 0.1.0 took the *short key*: the text of the file and of the neighbors that it imports, and
the numbers that its functions read. Version 0.2.0 added the `Gaps` that this leaves. Version 0.3.0
mostly had the key of 0.4.0. Stores on users' disks have these keys, so what is computed here must
never change.
"""

import ast
import pickle
import sys
from collections.abc import Collection, Iterator
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from spea2plus.custom.binding import Bound
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import Fingerprints, array_digest
from spea2plus.custom.identity.source import Source
from spea2plus.store.legacy.fourth import released
from spea2plus.support.digests import digest, source_digest

_COMPILED = ("objectives", "survivors")
_ORDINARY = ("front", "reference")
_ROLES = ("objectives", "front", "reference", "survivors")
_SCALARS = int | float | str | np.generic
# Ordinary Python that keeps to these modules and avoids these names has no input but its globals.
_PURE = {"builtins", "collections", "fractions", "functools", "itertools", "math", "numpy"}
_IMPURE = {"open", "input", "eval", "exec", "getattr", "globals", "__import__", "random"}
_IMPURE |= {"load", "loadtxt", "genfromtxt", "fromfile", "fromregex", "memmap", "lib"}


class _ThirdFingerprints(Fingerprints):
    """Fingerprints as version 0.3.0 took them.

    It took paths as they are, generators with their state, and no defaults.
    """

    def simplified(self, value: Any) -> Any:
        return value

    def field_defaults(self, kind: Any) -> list[Any]:
        return []

    def pickled(self, value: Any) -> bytes:
        return pickle.dumps(value, 5)


class _TextFingerprints(_ThirdFingerprints):
    """Fingerprints as version 0.2.0 took them.

    It knew a function by its file's text and its line, and ignored declared types.
    """

    def of_code(self, function: FunctionType) -> list[Any]:
        code = function.__code__
        try:
            text = source_digest(Path(code.co_filename))
        except OSError:
            text = str(hash(code))
        return [text, code.co_qualname, code.co_firstlineno, sorted(reading.names(function))]

    def declared_types(self, value: Any) -> str:
        return ""


def _is_neighbor(value: Any) -> bool:
    """Return whether the value is a module imported from beside the user's file.

    Such modules are taken out of `sys.modules` again after loading.
    """
    forgotten = isinstance(value, ModuleType) and sys.modules.get(value.__name__) is not value
    return forgotten and getattr(value, "__file__", None) is not None


def _add_reachable(value: Any, reached: list[Any]) -> None:
    """Append the value to `reached`, and, if it is a user's function, all that it reads."""
    value = reading.plain(value)
    if not reading.is_own_function(value):
        reached.append(value)
    elif not any(value is other for other in reached):
        reached.append(value)
        names = reading.names(value)
        read = reading.pick(value.__globals__, names) | reading.closure_values(value)
        for inner in (*read.values(), value.__defaults__):
            if _is_neighbor(inner):
                for part in reading.pick(vars(inner), names).values():
                    _add_reachable(part, reached)
            else:
                _add_reachable(inner, reached)


def _numbers_digest(value: Any) -> str:
    """Return a text that identifies a scalar, an array or a sequence of them; "" for all else."""
    if isinstance(value, np.ndarray):
        return array_digest(value)
    if isinstance(value, tuple | list):
        return digest([_numbers_digest(item) for item in value])
    return repr(value) if isinstance(value, _SCALARS) else ""


def _short_key(module: Any, files: list[str]) -> str:
    """Return version 0.1.0's digest of the files' texts and the numbers that the functions read."""
    values: list[Any] = []
    for role in _ROLES:
        _add_reachable(getattr(module, role, None), values)
    return digest(files, [_numbers_digest(value) for value in values])


def _is_numbers(value: Any) -> bool:
    """Return whether the value has only scalars and arrays, so that the short key covers it."""
    if isinstance(value, tuple | list):
        return all(map(_is_numbers, value))
    if isinstance(value, np.ndarray):
        return not value.dtype.hasobject
    return value is None or isinstance(value, _SCALARS)


def _bindings(node: ast.AST, name: str) -> Iterator[ast.AST]:
    """Yield the nodes at which the top level of a file binds the name."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.ClassDef):
            if child.name == name:
                yield child
        elif isinstance(child, ast.alias):
            bound_name = child.asname or child.name.split(".")[0]
            if bound_name == name:
                yield child
        elif isinstance(child, ast.Name):
            if child.id == name and isinstance(child.ctx, ast.Store):
                yield node
        else:
            yield from _bindings(child, name)


def _is_what_it_says(expression: Any, value: Any, namespace: dict[str, Any]) -> bool:
    """Return whether the text of an assigned expression suffices to tell its value."""
    value_name = getattr(value, "__name__", None)
    if isinstance(expression, ast.Lambda):
        return True
    if isinstance(expression, ast.Name | ast.Attribute):
        return ast.unparse(expression).split(".")[-1] == value_name
    if isinstance(expression, ast.Call) and isinstance(value, FunctionType):
        factory = getattr(namespace.get(ast.unparse(expression.func)), "__code__", None)
        inner = [c for c in getattr(factory, "co_consts", ()) if isinstance(c, CodeType)]
        return inner == [value.__code__]
    try:
        return Fingerprints()(ast.literal_eval(expression)) == Fingerprints()(value)
    except (ValueError, TypeError):
        return False


class Gaps:
    """The values that some functions depend on, and that the short key does not cover.

    Neither the files' text nor their numbers tell these. Compiled code can read only what is frozen
    into it. `ordinary` Python may read anything.
    """

    def __init__(self, files: Collection[Path], *, ordinary: bool = False) -> None:
        self.found: list[tuple[str, Any]] = []
        self.missed: list[str] = []  # Gaps that version 0.2.0 did not find.
        self._trees = {str(path): ast.parse(path.read_bytes()) for path in files}
        self._ordinary = ordinary
        self._seen: list[FunctionType] = []

    def _is_spelled_out(self, name: str, value: Any, namespace: dict[str, Any]) -> bool:
        """Return whether the file's text tells which value the name has."""
        tree = self._trees.get(namespace.get("__file__", ""))
        if tree is None:
            return False
        value_name = getattr(value, "__name__", None)
        bindings = list(_bindings(tree, name))
        if all(isinstance(binding, ast.alias) for binding in bindings):
            written = {binding.name.split(".")[0] for binding in bindings} or {name}  # type: ignore[attr-defined]
            return len(written) == 1 and (isinstance(value, ModuleType) or {value_name} == written)
        if len(bindings) > 1 or isinstance(bindings[0], ast.ClassDef):
            return False
        if isinstance(bindings[0], ast.Assign | ast.AnnAssign):
            return _is_what_it_says(bindings[0].value, value, namespace)
        return isinstance(bindings[0], ast.FunctionDef)

    def _could_be_another(self, name: str, value: Any, namespace: dict[str, Any]) -> bool:
        """Return whether the file's code may have chosen the value among several of one name.

        It is asked only about values that pass `_is_spelled_out`.
        """
        tree = self._trees[namespace["__file__"]]
        bindings = list(_bindings(tree, name))
        rebound = any(name in node.names for node in ast.walk(tree) if isinstance(node, ast.Global))
        if len(bindings) > 1 or rebound:
            return True
        if bindings and isinstance(bindings[0], ast.Assign | ast.AnnAssign):
            root: Any = getattr(bindings[0].value, "func", bindings[0].value)
            while isinstance(root, ast.Attribute):
                root = root.value
            if isinstance(root, ast.Name):
                origins = list(_bindings(tree, root.id))
                if len(origins) > 1 or any(isinstance(o, ast.Assign) for o in origins):
                    return True
            elif callable(value) and not isinstance(root, ast.Lambda):
                return True
        if not reading.is_own_function(value) or value.__globals__ is namespace:
            return False
        homes = [
            other
            for other in self._trees.values()
            if any(_bindings(other, value.__name__)) and other is not tree
        ]
        return len(homes) > 1

    def _may_read_outside(self, value: Any) -> bool:
        """Return whether ordinary Python may get input through this module or function."""
        value_name = getattr(value, "__name__", "")
        home = (
            value_name if isinstance(value, ModuleType) else getattr(value, "__module__", "numpy")
        )
        name_parts = set(f"{home}.{value_name}".split("."))
        pure = str(home).split(".")[0] in _PURE and not _IMPURE & name_parts
        return self._ordinary and not pure

    def add(self, name: str, value: Any, namespace: dict[str, Any], attributes: set[str]) -> None:
        """Note the gaps in a value that is bound to `name` in `namespace`, and in what it reads.

        If the value is a module, `attributes` are those of its attributes that are read.
        """
        value = reading.plain(value)
        if _is_numbers(value):
            return
        spelled_out = self._is_spelled_out(name, value, namespace)
        if spelled_out and self._could_be_another(name, value, namespace):
            self.missed.append(name)
        if reading.is_own_function(value):
            if not spelled_out or value.__code__.co_filename not in self._trees:
                self.found.append((name, _TextFingerprints().of_code(value)))
            self._follow(value)
        elif spelled_out and _is_neighbor(value):
            for inner, part in reading.pick(vars(value), attributes).items():
                if isinstance(part, ModuleType):
                    self.found.append((inner, _TextFingerprints()(part, attributes)))
                else:
                    self.add(inner, part, vars(value), attributes)
        elif not spelled_out or not self._is_fixed(value):
            self.found.append((name, _TextFingerprints()(value, attributes)))

    def _is_fixed(self, value: Any) -> bool:
        """Return whether the value is a literal, or a library's module, function or class."""
        if reading.is_own_module(value):
            return False
        if isinstance(value, ModuleType):
            return not self._may_read_outside(value)
        if not callable(value):
            return True
        home = sys.modules.get(getattr(value, "__module__", "numpy"))
        return bool(home) and not reading.is_own_module(home) and not self._may_read_outside(value)

    def _follow(self, function: FunctionType) -> None:
        """Note the gaps in all that the function reads, once for each function."""
        if function in self._seen:
            return
        self._seen.append(function)
        names = reading.names(function)
        for name, value in reading.global_values(function).items():
            self.add(name, value, function.__globals__, names)
        for name, value in reading.closure_values(function).items():
            self.add(name, value, {}, names)
        self.add(function.__name__, function.__defaults__, {}, names)
        self.add(function.__name__, function.__kwdefaults__, {}, names)
        outside = (names & _IMPURE) | (reading.operands(function, "IMPORT_NAME") - _PURE)
        if self._ordinary and outside:
            self.found.append((min(outside), None))


@lru_cache(maxsize=64)
def _gaps(source: Source, roles: tuple[str, ...]) -> Gaps:
    """Return the gaps of the source's functions with these roles."""
    gaps = Gaps(
        [path for path in source.files if path.suffix == ".py"], ordinary=roles == _ORDINARY
    )
    for role in roles:
        gaps.add(role, getattr(source.namespace, role, None), vars(source.namespace), set())
    return gaps


def first_identities(source: Source) -> dict[str, str]:
    """Return the identities that version 0.1.0 may have given the code, with what each omits."""
    assert source.path
    gaps = [_gaps(source, roles) for roles in (_COMPILED, _ORDINARY)]
    omitted = dict.fromkeys(name for part in gaps for name, _ in part.found)
    loose = [  # That version missed these whenever it read a file for the second time.
        path
        for path in source.files
        if path.parent != source.path.parent and not path.with_name("__init__.py").exists()
    ]
    rest = [text for path, text in source.files.items() if path not in loose]
    return {
        _short_key(source.namespace, rest): ", ".join(path.name for path in loose),
        _short_key(source.namespace, list(source.files.values())): ", ".join(omitted),
    }


def second_identity(bound: Bound, instance: Any) -> tuple[str, str]:
    """Return the identity that version 0.2.0 gave the code, and the names that it omits."""
    source = bound.source
    missed: list[str] = []
    texts = list(source.files.values())
    if bound.role in _COMPILED:
        gaps = _gaps(source, _COMPILED)
        identity = _short_key(source.namespace, texts)
        if gaps.found:
            identity = digest(identity, gaps.found)
        missed += gaps.missed
    else:
        identity = digest(texts, [_TextFingerprints()([source.function(bound.role)]), []])
    if bound.data is not None:
        identity = digest(identity, _TextFingerprints()(bound.data))
    if bound.role == "objectives":
        gaps = _gaps(source, _ORDINARY)
        if gaps.found or not bound.used.keys() <= {"n", "m", "k"}:
            identity = digest(identity, _TextFingerprints()([instance.front, instance.reference]))
        else:
            missed += gaps.missed
    return identity, ", ".join(dict.fromkeys(missed))


def third_identity(bound: Bound, instance: Any) -> tuple[str, str]:
    """Return the identity that version 0.3.0 gave the code, and the names that it omits."""
    own = released(bound, instance.domain, instance.m)
    identity = own.of_code(_ThirdFingerprints)
    if bound.data is not None:
        identity = digest(identity, _ThirdFingerprints()(bound.data))
    if bound.role == "objectives":
        identity = digest(identity, _ThirdFingerprints()([instance.front, instance.reference]))
    return identity, ", ".join(dict.fromkeys(name for name, _ in own.outside.state))
