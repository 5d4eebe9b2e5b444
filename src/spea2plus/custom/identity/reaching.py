"""Walking the values that a user's function can reach, without entering installed libraries."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from types import FunctionType, MethodType
from typing import Any

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.importing import is_installed


def is_own_class(value: Any) -> bool:
    """Return whether the value is a class that comes from no library or installed package."""
    return isinstance(value, type) and not (
        reading.is_of_library(value) or reading.installed_name(value)
    )


def is_written_by_user(value: Any) -> bool:
    """Return whether the value is a function that comes from no library or installed package."""
    return reading.is_own_function(value) and not is_installed(value.__code__.co_filename)


def inside(value: Any, attributes: set[str]) -> Iterable[Any]:
    """Return the values that code can reach from this one in a single step.

    Of a module, only the `attributes` count.
    """
    if is_written_by_user(value):
        return _read_by(value)
    if reading.is_own_module(value):
        is_own = not reading.installed_name(value)
        return reading.pick(vars(value), attributes).values() if is_own else ()
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, tuple | list | set | frozenset):
        return (item for item in value if not isinstance(item, int | float))
    if is_own_class(value):
        return [*vars(value).values(), *value.__bases__]
    if is_own_class(type(value)):
        return [type(value), getattr(value, "__dict__", None)]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if callable(value) or isinstance(value, classmethod | property):
        return [getattr(value, "__wrapped__", None), getattr(value, "fget", None)]
    return []


def _read_by(function: FunctionType) -> list[Any]:
    """Return the globals, closure values, strings, bytes and defaults that a function reads."""
    read = reading.global_values(function) | reading.closure_values(function)
    defaults = function.__defaults__, function.__kwdefaults__
    constants = (value for code in reading.codes(function.__code__) for value in code.co_consts)
    encoded = [value for value in constants if isinstance(value, bytes)]
    return [*read.values(), *reading.texts(function), *encoded, *defaults]


def reachable(start: Any) -> Iterator[Any]:
    """Yield `start` and every value that code can reach from it."""
    seen: dict[object, Any] = {}
    waiting: list[tuple[Any, set[str]]] = [(start, set())]
    while waiting:
        value, attributes = waiting.pop()
        value = reading.plain(value)
        # A module is visited again for a function that reads other attributes of it.
        key = (id(value), frozenset(attributes) if reading.is_own_module(value) else None)
        if key in seen:
            continue
        seen[key] = value  # Holding the value keeps its id from being used again.
        yield value
        if is_written_by_user(value):
            attributes = reading.names(value)
        waiting += [(inner, attributes) for inner in inside(value, attributes)]


def all_reachable(start: Any) -> Iterator[Any]:
    """Yield every value that code can reach from `start`, also through cached properties.

    `reachable` cannot do that itself, since the keys of earlier releases depend on it as it is.
    """
    roots = [start]
    seen: set[int] = set()
    for root in roots:  # The list grows meanwhile.
        for value in reachable(root):
            yield value
            if type(value) is cached_property and id(value) not in seen:
                seen.add(id(value))
                roots.append(value.func)


def written_functions(function: FunctionType) -> list[FunctionType]:
    """Return the function, followed by the user's helpers and methods that it may reach."""
    helpers = [value for value in reachable(function) if is_written_by_user(value)]
    return list(dict.fromkeys([function, *helpers]))
