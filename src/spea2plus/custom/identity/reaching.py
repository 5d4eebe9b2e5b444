"""What Python code can get at from a function, short of the inside of installed libraries."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from types import FunctionType, MethodType
from typing import Any

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.importing import is_installed


def is_own_class(value: Any) -> bool:
    return isinstance(value, type) and not (
        reading.is_of_library(value) or reading.installed_name(value)
    )


def is_written_by_user(value: Any) -> bool:
    return reading.is_own_function(value) and not is_installed(value.__code__.co_filename)


def inside(value: Any, attributes: set[str]) -> Iterable[Any]:
    """The values that code can get at through this one. Of a module it reads the `attributes`."""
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
    is_wrapper = callable(value) or isinstance(value, classmethod | property)
    return [getattr(value, name, None) for name in ("__wrapped__", "fget") if is_wrapper]


def _read_by(function: FunctionType) -> list[Any]:
    read = reading.global_values(function) | reading.closure_values(function)
    defaults = function.__defaults__, function.__kwdefaults__
    constants = (value for code in reading.codes(function.__code__) for value in code.co_consts)
    encoded = [value for value in constants if isinstance(value, bytes)]
    return [*read.values(), *reading.texts(function), *encoded, *defaults]


def reachable(start: Any) -> Iterator[Any]:
    seen, waiting = {}, [(start, set[str]())]
    while waiting:
        value, attributes = waiting.pop()
        value = reading.plain(value)
        if (key := (id(value), reading.is_own_module(value) and frozenset(attributes))) not in seen:
            seen[key] = value  # That keeps its id from being used again.
            yield value
            attributes = reading.names(value) if is_written_by_user(value) else attributes
            waiting += [(inner, attributes) for inner in inside(value, attributes)]


def all_reachable(start: Any) -> Iterator[Any]:
    """The same, also through cached properties. Released keys rest on `reachable` as it is."""
    starts, seen = [start], set[int]()
    for each in starts:  # The list grows meanwhile.
        for value in reachable(each):
            yield value
            if type(value) is cached_property and id(value) not in seen:
                seen.add(id(value))
                starts.append(value.func)


def written_functions(function: FunctionType) -> list[FunctionType]:
    """The function, and the helpers and methods of the user's that it may reach."""
    return list(dict.fromkeys([function, *filter(is_written_by_user, reachable(function))]))
