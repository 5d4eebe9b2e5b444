"""Fingerprints of any Python value, for code that is not compiled: classes and objects too."""

import random
from collections.abc import Iterator, Set
from types import FunctionType, MethodType
from typing import Any

import numpy as np

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.custom.identity.reaching import is_own_class, is_written_by_user
from spea2plus.support.digests import digest

_GENERATORS = (random.Random, np.random.RandomState, np.random.Generator, np.random.BitGenerator)


class ObjectFingerprints(Fingerprints):
    """An object goes by the parts that it would be pickled as, in an order that processes share.

    One that has no such parts goes by its type: the code and the files that made it are in the key.
    """

    def __init__(self, *, with_globals: bool = True, by_definition: bool = False) -> None:
        super().__init__(installed_by_name=True, by_definition=by_definition)
        self._with_globals = with_globals  # Those that functions read. Calls may have changed them.
        self.is_whole = True  # Whether every object had such parts.
        self._numbers: dict[int, int] = {}  # Of the objects so far, which may be linked at will.
        self._waiting: list[Any] = []

    def of_all(self, value: Any) -> str:
        """A digest. Objects are taken apart one after another, since their chains can be long."""
        found = [self(value)]
        for waiting in self._waiting:  # The list grows meanwhile.
            found.append(self(parts := _parts(waiting)))
            self.is_whole &= parts is not None
        return digest(found)

    def of_code(self, function: FunctionType) -> list[Any]:
        """Code without a file, such as a dataclass's, follows from code that has one."""
        is_generated = function.__code__.co_filename.startswith("<")
        return [function.__name__] if is_generated else super().of_code(function)

    def _function(self, function: FunctionType) -> Any:
        if is_written_by_user(function) and self._with_globals:
            return super()._function(function)
        if is_written_by_user(function):
            return [self.of_code(function), self._number(function)]
        return [function.__qualname__, self(getattr(function, "__wrapped__", None))]

    def _content(self, value: Any, attributes: Set[str]) -> Any:
        if isinstance(value, set | frozenset):  # Their order must not decide the numbers.
            return sorted(map(_of_member, value))
        return super()._content(value, attributes)

    def _other(self, value: Any) -> Any:
        if isinstance(value, _GENERATORS):  # If its state matters, the runs cannot be repeated.
            return None
        if isinstance(value, type | FunctionType) and not is_own_class(value):
            return [value.__qualname__, self(getattr(value, "__wrapped__", None))]
        return self._number(value)

    def _number(self, value: Any) -> int:
        if id(value) not in self._numbers:
            self._numbers[id(value)] = len(self._waiting)
            self._waiting.append(value)
        return self._numbers[id(value)]


def _of_member(value: Any) -> str:
    """Of a member of a set. An object goes by its type, since it may lead back to the set."""
    return repr(ObjectFingerprints(with_globals=False)(value))


def _parts(value: Any) -> Any:
    if isinstance(value, type):
        own = {name: part for name, part in vars(value).items() if not _is_bookkeeping(name, part)}
        return [value.__name__, own, value.__bases__]
    if isinstance(value, FunctionType):
        return [reading.closure_values(value), value.__defaults__, value.__kwdefaults__]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if wrapped := getattr(value, "__dict__", {}).get("__wrapped__"):
        return wrapped
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    try:
        parts = value.__reduce_ex__(4)
    except Exception:
        return None
    return [list(part) if isinstance(part, Iterator) else part for part in parts]


def _is_bookkeeping(name: str, value: Any) -> bool:
    """Such as a class's docstring and first line, which say nothing of what it does."""
    return name.startswith(("__", "_abc_")) and not reading.is_own_function(value)
