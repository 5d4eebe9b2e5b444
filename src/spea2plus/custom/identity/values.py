"""Digests of the values that a user's code works with: its globals, and what `prepare` returns.

They are no part of a key. One that two processes disagree on, such as a temporary folder's name, is
left out of a block's manifest.
"""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import array_digest
from spea2plus.custom.identity.objects import ObjectFingerprints
from spea2plus.custom.identity.reaching import is_own_class
from spea2plus.support.digests import digest

_FEW_PARTS = 16


class Value(NamedTuple):
    held: Any
    digest: str
    is_array: bool  # Several numbers, as opposed to a time, a name or a handle.

    def has_changed(self) -> bool:
        """Whether calls have written into it since, as into a buffer."""
        return value_of(self.held).digest != self.digest


def _as_array(value: Any) -> Any:
    """The numbers of an array, or of a list or table of numbers of one type; else None."""
    if issubclass(type(value), np.ndarray):
        return None if value.dtype.hasobject else value
    if type(value) in (list, tuple) and len(value) > 1:
        rows = value if type(value[0]) in (list, tuple) else [value]
        with suppress(TypeError, ValueError):
            kinds = {type(item) for row in rows for item in row}
            if kinds in ({int}, {float}) and not (array := np.array(value)).dtype.hasobject:
                return array
    return None


def value_of(held: Any) -> Value:
    if (array := _as_array(held)) is not None:
        return Value(held, digest(array_digest(array)), array.size > 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            attributes = vars(held) if type(held) is FunctionType else None
            fingerprints = ObjectFingerprints(with_globals=False, by_definition=True)
            content = fingerprints.of_all([held, attributes])
    except Exception:  # It cannot be taken apart. The files that it was made from still count.
        content = type(held).__name__
    return Value(held, content, False)


def _parts(held: Any) -> dict[Any, Any]:
    if isinstance(held, tuple) or type(held) is list:
        return dict(enumerate(held[: _FEW_PARTS + 1]))
    return held if type(held) is dict else getattr(held, "__dict__", {})


def parts_of(name: str, held: Any) -> dict[str, Any]:
    """The value or, if it has few, its parts: one that differs must not hide the others."""
    is_holder = issubclass(type(held), tuple | list | dict) or is_own_class(type(held))
    parts = _parts(held) if is_holder and _as_array(held) is None else {}
    found = {name: held}
    if len(parts) <= _FEW_PARTS:
        found |= {f"{name}.{key}": part for key, part in parts.items() if type(key) in (str, int)}
    if len(found) > len(parts) > 0 and type(held) in (tuple, list, dict):
        del found[name]  # Its parts say it all.
    return found


def values_in(name: str, held: Any, *, only_arrays: bool = False) -> dict[str, Value]:
    found = parts_of(name, held)
    if only_arrays:
        found = {key: part for key, part in found.items() if _as_array(part) is not None}
    return {key: value_of(part) for key, part in found.items()}


def globals_of(functions: Iterable[FunctionType]) -> dict[str, Any]:
    """The globals that these functions read, also those of a module of the user's, by full name."""
    found: dict[str, Any] = {}
    for function in functions:
        home = Path(function.__code__.co_filename).stem
        for name, value in reading.global_values(function).items():
            if reading.is_own_module(value) and not reading.installed_name(value):
                read = reading.pick(vars(value), reading.names(function))
                found |= {f"{value.__name__}.{inner}": part for inner, part in read.items()}
            else:
                found[f"{home}.{name}"] = value
    return found


def values_by_name(held: dict[str, Any], *, only_arrays: bool = False) -> dict[str, Value]:
    return {
        part: value
        for name, whole in held.items()
        for part, value in values_in(name, whole, only_arrays=only_arrays).items()
    }
