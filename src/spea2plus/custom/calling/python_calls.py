"""Answering a kernel's calls of a user's function from Python.

These are the only lines of Python around each call, so each kind of answer has its own few.
"""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from spea2plus.custom.compiling.hook import Hook
from spea2plus.custom.compiling.integers import ROUNDED, RoundedError

Answer = Callable[[], int]  # Makes one call, and returns the length of its result.
_EXACT = 2.0**53
_MOST_REMEMBERED = 10**6


class NotInPlaceError(TypeError):
    """A function has returned its result, where it should have changed its argument."""


def check_in_place(result: Any, argument: Any) -> None:
    if type(result) is tuple and result:  # DEAP's operators return their arguments so.
        result = result[0]
    if result is not None and result is not argument and not np.isscalar(result):
        raise NotInPlaceError


def as_truth(result: Any) -> Any:
    if not isinstance(result, int | np.integer | np.bool_):
        raise TypeError(f"it must return True or False, not {result!r:.60}")
    return result


def _as_numbers(result: Any) -> list[Any]:
    if not np.iterable(result) or isinstance(result, str | dict):
        raise TypeError(f"it must return a tuple, list or array of numbers, not {result!r:.60}")
    return list(result)


def _store(values: Any, answer: Any) -> None:
    try:
        struct.pack_into(f"{len(values)}d", answer, 0, *values)
    except struct.error:
        cause = f"it must return numbers within the range of floats, not {values!r:.60}"
        raise TypeError(cause) from None


def _note_large(values: Any, seen: dict[tuple[int, float], int]) -> None:
    """Raise once two integers of one objective have become the same float."""
    if len(seen) > _MOST_REMEMBERED:
        seen.clear()
    for j, value in enumerate(values):
        is_integer = isinstance(value, int | np.integer)
        if is_integer and seen.setdefault((j, float(value)), int(value)) != int(value):
            raise RoundedError(ROUNDED)


def of_objectives(call: Callable[[], Any], hook: Hook, seen: dict[Any, int]) -> Answer:
    m, answer = hook.length, hook.answer.data
    store = struct.Struct(f"{m}d").pack_into

    def evaluate() -> int:
        values = call()
        if type(values) is not tuple:
            values = values.tolist() if type(values) is np.ndarray else values
            values = _as_numbers(values)
        if len(values) != m:
            return len(values)
        try:
            store(answer, 0, *values)
        except struct.error:
            _store(values, answer)
        for value in answer:
            if not -_EXACT < value < _EXACT:
                _note_large(values, seen)
        return m

    return evaluate


def of_indices(call: Callable[[], Any], hook: Hook) -> Answer:
    def select() -> int:
        values = call()
        values = _as_numbers(values.tolist() if type(values) is np.ndarray else values)
        if len(values) <= len(hook.answer):
            _store(values, hook.answer)
        return len(values)

    return select


def of_truth(call: Callable[[], Any], hook: Hook) -> Answer:
    def judge() -> int:
        hook.answer[0] = as_truth(call())
        return 1

    return judge


def in_place(call: Callable[[], Any], values: list[Any], target: Any) -> Answer:
    """`call` leaves in `values` the arguments that it has passed."""

    def change() -> int:
        if (result := call()) is not None:
            check_in_place(result, values[0])
        target[:] = values[0]
        return 0

    return change
