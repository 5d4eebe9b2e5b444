"""The two generators that compiled code reaches in each thread, as `np.random` and `random`."""

import ctypes
import random
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any

import numba
import numpy as np

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions

_MODULES: dict[str, Any] = {"np.random": np.random, "random": random}
_APART = 0x9E3779B9


class _State(ctypes.Structure):
    """numba's. Its own functions for saving one lose the spare Gaussian."""

    _fields_ = (
        ("index", ctypes.c_int),
        ("words", ctypes.c_uint * 624),
        ("has_gauss", ctypes.c_int),
        ("gauss", ctypes.c_double),
        ("is_initialized", ctypes.c_int),
    )


def generator_of(value: Any) -> str | None:
    """The name of the generator that a module or a function draws from."""
    for name, module in _MODULES.items():
        is_method = getattr(value, "__self__", None) is module.random.__self__
        if is_method or any(value is own for own in (module, module.seed, module.sample)):
            return name
    return None


def generators(function: FunctionType) -> frozenset[str]:
    """Those that the function or its helpers use."""
    values = (value for own in own_functions(function) for value in reading.dotted_values(own))
    return frozenset(filter(None, map(generator_of, values)))


@numba.njit
def _seed(first: int, second: int) -> None:
    np.random.seed(first)
    random.seed(second)


def seed_generators(seed: int, *, both: bool) -> None:
    """They are one algorithm, so code that uses `both` needs two seeds. They take 32 bits."""
    short = (seed + (seed >> 32) * _APART) % 2**32
    _seed(short, short ^ _APART * both)


@contextmanager
def rewound() -> Iterator[None]:
    """What is drawn inside will be drawn again."""
    helper: Any = numba._helperlib
    pointers = helper.rnd_get_np_state_ptr(), helper.rnd_get_py_state_ptr()
    saved = [ctypes.string_at(pointer, ctypes.sizeof(_State)) for pointer in pointers]
    try:
        yield
    finally:
        for pointer, state in zip(pointers, saved, strict=True):
            ctypes.memmove(pointer, state, len(state))
