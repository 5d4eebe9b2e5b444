"""Answering a kernel's calls of a user's function from Python.

These lines run around every call, so each kind of answer has a short callback of its own.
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
    """The error of a function that returns its result, where it should change its argument."""


def check_in_place(result: Any, argument: Any) -> None:
    """Raise `NotInPlaceError` unless the result is None, a scalar or the argument itself."""
    if type(result) is tuple and result:  # DEAP's operators return their arguments as a tuple.
        result = result[0]
    if result is not None and result is not argument and not np.isscalar(result):
        raise NotInPlaceError


def as_truth(result: Any) -> Any:
    """Return the result, or raise `TypeError` if it is neither a Boolean nor an integer."""
    if not isinstance(result, int | np.integer | np.bool_):
        raise TypeError(f"it must return True or False, not {result!r:.60}")
    return result


def _as_numbers(result: Any) -> list[Any]:
    if not np.iterable(result) or isinstance(result, str | dict):
        raise TypeError(f"it must return a tuple, list or array of numbers, not {result!r:.60}")
    return list(result)


def _store(values: Any, answer: Any) -> None:
    """Write the values into the buffer `answer` as floats, or raise `TypeError`."""
    try:
        struct.pack_into(f"{len(values)}d", answer, 0, *values)
    except struct.error:
        cause = f"it must return numbers within the range of floats, not {values!r:.60}"
        raise TypeError(cause) from None


def _note_large(values: Any, seen: dict[tuple[int, float], int]) -> None:
    """Remember the integers, and raise once two of one objective have become the same float."""
    if len(seen) > _MOST_REMEMBERED:
        seen.clear()
    for j, value in enumerate(values):
        is_integer = isinstance(value, int | np.integer)
        if is_integer and seen.setdefault((j, float(value)), int(value)) != int(value):
            raise RoundedError(ROUNDED)


def answer_with_objectives(call: Callable[[], Any], hook: Hook, seen: dict[Any, int]) -> Answer:
    """Return a callback that writes the vector from `call` into the hook's answer.

    `seen` remembers the large integers among the results.
    """
    m = hook.length
    answer = hook.answer.data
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


def answer_with_indices(call: Callable[[], Any], hook: Hook) -> Answer:
    """Return a callback that writes the indices from `call` into the hook's answer."""

    def select() -> int:
        values = call()
        values = _as_numbers(values.tolist() if type(values) is np.ndarray else values)
        if len(values) <= len(hook.answer):
            _store(values, hook.answer)
        return len(values)

    return select


def answer_with_truth(call: Callable[[], Any], hook: Hook) -> Answer:
    """Return a callback that writes the truth value from `call` into the hook's answer."""

    def judge() -> int:
        hook.answer[0] = as_truth(call())
        return 1

    return judge


def answer_in_place(call: Callable[[], Any], values: list[Any], target: Any) -> Answer:
    """Return a callback that copies the first argument, as `call` has changed it, to `target`.

    `call` must leave in `values` the arguments that it has passed.
    """

    def change() -> int:
        result = call()
        if result is not None:
            check_in_place(result, values[0])
        target[:] = values[0]
        return 0

    return change
