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
    """Fingerprints that also look into classes and objects.

    An object is identified by the parts that it would be pickled as, in an order that processes
    share. One that has no such parts is identified by its type: the code and the files that made it
    are in the key.
    """

    def __init__(self, *, with_globals: bool = True, by_definition: bool = False) -> None:
        super().__init__(installed_by_name=True, by_definition=by_definition)
        # Whether the globals that functions read count. Calls may have changed them.
        self._with_globals = with_globals
        self.is_whole = True  # Whether every object could be taken apart.
        # A serial number for each object's id, since objects may refer to each other in cycles.
        self._numbers: dict[int, int] = {}
        self._waiting: list[Any] = []

    def of_all(self, value: Any) -> str:
        """Return a digest of the value and of all objects that it refers to.

        Objects are taken apart in a loop and not by recursion, since their chains can be long.
        """
        fingerprints = [self(value)]
        for waiting in self._waiting:  # The list grows meanwhile.
            parts = _parts(waiting)
            fingerprints.append(self(parts))
            self.is_whole &= parts is not None
        return digest(fingerprints)

    def of_code(self, function: FunctionType) -> list[Any]:
        """Return the fingerprint of a function's code, or just its name if the code is generated.

        Code without a file, such as a dataclass's, follows from code that has one.
        """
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
            return sorted(map(_member_fingerprint, value))
        return super()._content(value, attributes)

    def _other(self, value: Any) -> Any:
        if isinstance(value, _GENERATORS):  # If its state matters, the runs cannot be repeated.
            return None
        if isinstance(value, type | FunctionType) and not is_own_class(value):
            return [value.__qualname__, self(getattr(value, "__wrapped__", None))]
        return self._number(value)

    def _number(self, value: Any) -> int:
        """Return the object's serial number, and queue a new object for `of_all` to take apart."""
        if id(value) not in self._numbers:
            self._numbers[id(value)] = len(self._waiting)
            self._waiting.append(value)
        return self._numbers[id(value)]


def _member_fingerprint(value: Any) -> str:
    """Return the fingerprint of a member of a set, as text.

    An object is identified by its type alone, since it may lead back to the set.
    """
    return repr(ObjectFingerprints(with_globals=False)(value))


def _parts(value: Any) -> Any:
    """Return what a class, a function or an object is made of, or None if that cannot be told."""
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
    """Return whether a class attribute is no behavior, like a docstring or a line number."""
    return name.startswith(("__", "_abc_")) and not reading.is_own_function(value)
