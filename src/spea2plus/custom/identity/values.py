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

_MAX_PARTS = 16


class Value(NamedTuple):
    """A value of the user's, with its digest at the time when it was noted."""

    held: Any
    digest: str
    is_array: bool  # Whether it is several numbers, as opposed to a time, a name or a handle.

    def has_changed(self) -> bool:
        """Return whether the value was written to since its digest was taken, as a buffer is."""
        return value_of(self.held).digest != self.digest


def _as_array(value: Any) -> Any:
    """Return a numeric array, or a list or table of numbers of one type, as an array, or None."""
    if issubclass(type(value), np.ndarray):
        return None if value.dtype.hasobject else value
    if type(value) in (list, tuple) and len(value) > 1:
        rows = value if type(value[0]) in (list, tuple) else [value]
        with suppress(TypeError, ValueError):
            item_types = {type(item) for row in rows for item in row}
            if item_types in ({int}, {float}):
                array = np.array(value)
                if not array.dtype.hasobject:
                    return array
    return None


def value_of(held: Any) -> Value:
    """Return an object as a `Value`, with its present digest."""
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
    """Return a container's items by index or key, or an object's attributes.

    A sequence is cut off as soon as it is clear that it has too many.
    """
    if isinstance(held, tuple) or type(held) is list:
        return dict(enumerate(held[: _MAX_PARTS + 1]))
    return held if type(held) is dict else getattr(held, "__dict__", {})


def parts_of(name: str, held: Any) -> dict[str, Any]:
    """Return the value under its name and, if it has few parts, each under "name.key".

    Parts get digests of their own so that one which differs between processes does not hide the
    others. A plain container is left out if all its parts are listed.
    """
    is_holder = issubclass(type(held), tuple | list | dict) or is_own_class(type(held))
    parts = _parts(held) if is_holder and _as_array(held) is None else {}
    named = {name: held}
    if len(parts) <= _MAX_PARTS:
        named |= {f"{name}.{key}": part for key, part in parts.items() if type(key) in (str, int)}
    has_all_parts = len(named) > len(parts) > 0
    if has_all_parts and type(held) in (tuple, list, dict):
        del named[name]
    return named


def values_in(name: str, held: Any, *, only_arrays: bool = False) -> dict[str, Value]:
    """Return a `Value` for each of the `parts_of` an object, or only for the numeric arrays."""
    parts = parts_of(name, held)
    if only_arrays:
        parts = {key: part for key, part in parts.items() if _as_array(part) is not None}
    return {key: value_of(part) for key, part in parts.items()}


def globals_of(functions: Iterable[FunctionType]) -> dict[str, Any]:
    """Return the globals that these functions read, by "module.name".

    A module of the user's is replaced by those of its attributes that the function mentions.
    """
    values: dict[str, Any] = {}
    for function in functions:
        module_name = Path(function.__code__.co_filename).stem
        for name, value in reading.global_values(function).items():
            if reading.is_own_module(value) and not reading.installed_name(value):
                read = reading.pick(vars(value), reading.names(function))
                values |= {f"{value.__name__}.{inner}": part for inner, part in read.items()}
            else:
                values[f"{module_name}.{name}"] = value
    return values


def values_by_name(held: dict[str, Any], *, only_arrays: bool = False) -> dict[str, Value]:
    """Return the `values_in` each of these named objects, in one dictionary."""
    values: dict[str, Value] = {}
    for name, whole in held.items():
        values |= values_in(name, whole, only_arrays=only_arrays)
    return values
