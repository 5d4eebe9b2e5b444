"""Noticing integer objectives that floats would round together.

One such integer, as a penalty of `-sys.maxsize` is, does no harm. Two in one objective may.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, register_jitable

_EXACT = np.uint64(2**53)
_ONE = np.uint64(1)


class RoundedError(ValueError):
    """The error for integer objectives that floats cannot tell apart.

    Its type tells it from the errors of the user's own code.
    """


ROUNDED = (
    "returned integers beyond 2^53, which 64-bit floats cannot tell apart; return "
    "smaller values in the same order, or float(...) to accept the rounding"
)


@register_jitable
def _is_rounded(magnitude: np.uint64) -> bool:
    """Return whether a positive integer has more significant bits than a float holds."""
    while not magnitude & _ONE:
        magnitude >>= _ONE
    return bool(magnitude >= _EXACT)


@register_jitable
def _note_magnitude(seen: Any, slot: int, magnitude: np.uint64) -> None:
    """Keep a slot's first large magnitude, and raise at another if a float would round either."""
    if magnitude >= _EXACT:
        if not seen[slot]:
            seen[slot] = magnitude
        elif seen[slot] != magnitude and (_is_rounded(magnitude) or _is_rounded(seen[slot])):
            raise RoundedError(ROUNDED)


def check_exact(value: Any, seen: Any, j: int) -> None:
    """Raise if objective j has had two large integers. `seen` keeps the first of each sign."""
    if isinstance(value, int | np.integer) and abs(int(value)) < 2**64:
        _note_magnitude(seen, 2 * j + int(value < 0), np.uint64(abs(int(value))))


@overload(check_exact)
def _check_exact(value: Any, seen: Any, j: Any) -> Any:
    def of_integer(value: Any, seen: Any, j: Any) -> None:
        _note_magnitude(
            seen, 2 * j + (value < 0), np.uint64(-value) if value < 0 else np.uint64(value)
        )

    def of_other(value: Any, seen: Any, j: Any) -> None:
        pass

    return of_integer if isinstance(value, types.Integer) else of_other
