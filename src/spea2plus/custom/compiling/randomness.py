"""The generators that a user's code draws from.

`np.random` and `random` name two generators of each thread in compiled code, and two others,
which all threads share, in Python. A function that runs as Python may also have its own `rng`.
"""

import ctypes
import random
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
import numpy as np

from spea2plus.jit.bookmark import Bookmark
from spea2plus.jit.callback import Callback
from spea2plus.jit.compiling import compiled, kernel
from spea2plus.jit.structs import zeros
from spea2plus.support.replacing import replaced

_APART = 0x9E3779B9
_ELSEWHERE = 2**62  # Added to a seed. No run has so great a seed of its own.
_python_generators = threading.RLock()


class _State(ctypes.Structure):
    """numba's."""

    _fields_ = (
        ("index", ctypes.c_int),
        ("words", ctypes.c_uint * 624),
        ("has_gauss", ctypes.c_int),
        ("gauss", ctypes.c_double),
        ("is_initialized", ctypes.c_int),
    )


@kernel
def _seed(first: int, second: int) -> None:
    np.random.seed(first)
    random.seed(second)


def _short(seed: int) -> int:
    return (seed + (seed >> 32) * _APART) % 2**32


def seed_generators(seed: int, *, both: bool) -> None:
    """They are one algorithm, so code that uses `both` needs two seeds. They take 32 bits."""
    compiled(_seed)(_short(seed), _short(seed) ^ _APART * both)


def _states() -> list[Any]:
    """This thread's, as arrays. numba's own functions for saving one lose the spare Gaussian."""
    helper: Any = numba._helperlib
    pointers = helper.rnd_get_np_state_ptr(), helper.rnd_get_py_state_ptr()
    words = ctypes.c_uint64 * (ctypes.sizeof(_State) // 8)
    return [np.ctypeslib.as_array(words.from_address(pointer)) for pointer in pointers]


@contextmanager
def rewound() -> Iterator[None]:
    """What is drawn inside will be drawn again."""
    saved = [(state, state.copy()) for state in _states()]
    try:
        yield
    finally:
        for state, before in saved:
            state[:] = before


def seed_run(seed: int, *, both: bool, python_leads: bool) -> None:
    """Seed all four generators, each with other numbers.

    One `np.random` leads: it draws what numpy does after `np.random.seed(seed)`. So code that runs
    wholly as Python, with `python_leads`, draws what it would draw compiled.
    """
    seed_generators(seed + _ELSEWHERE * python_leads, both=both)
    np.random.seed(_short(seed) if python_leads else [seed % 2**32, seed >> 32, 1])
    random.seed(f"run {seed}")


def own_generator(seed: int, purpose: str) -> np.random.Generator:
    """The `rng` of one function in one run."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def make_bookmark(
    *, is_needed: bool, in_python: bool = False, rng: np.random.Generator | None = None
) -> Bookmark:
    """What lets a kernel of this thread do as `rewound` does, also for Python's generators."""
    first, second = _states()
    states: list[Any] = []

    def save() -> int:
        states[:] = np.random.get_state(), random.getstate(), rng and rng.bit_generator.state
        return 0

    def restore() -> int:
        np.random.set_state(states[0])
        random.setstate(states[1])
        if rng:
            rng.bit_generator.state = states[2]
        return 0

    callbacks = {"save": Callback(save), "restore": Callback(restore)} if in_python else {}
    return Bookmark(
        length=len(first) * is_needed,
        first=first,
        second=second,
        saved=zeros(2 * len(first), dtype=np.uint64),
        _callbacks=callbacks.values(),
        **{name: callback.address for name, callback in callbacks.items() if is_needed},
    )


@contextmanager
def borrowed_python() -> Iterator[None]:
    """Use the generators, and give them back as they were. Other threads wait for Python's."""
    with _python_generators, rewound():
        before = np.random.get_state(), random.getstate()
        try:
            yield
        finally:
            np.random.set_state(before[0])
            random.setstate(before[1])


@contextmanager
def seeded_python(seed: int) -> Iterator[None]:
    """Seed all generators for a while, for one call outside a run. It needs no kernel."""
    helper: Any = numba._helperlib
    with borrowed_python():
        helper.rnd_seed(helper.rnd_get_np_state_ptr(), _short(seed))
        helper.rnd_seed(helper.rnd_get_py_state_ptr(), _short(seed) ^ _APART)
        np.random.seed(_short(seed))
        random.seed(_short(seed) ^ _APART)
        yield


def compiled_numpy_state() -> Any:
    """That of this thread's `np.random` in compiled code, as an array that can be written."""
    return _states()[0]


def state_apart(seed: int) -> Any:
    """Another such state for the run of that seed, with other numbers."""
    with seeded_python(seed + _ELSEWHERE):
        return compiled_numpy_state().copy()


@contextmanager
def unseeded_generators(seeds: Iterator[int]) -> Iterator[None]:
    """Within, `np.random.default_rng()` takes the next of these seeds. pymoo draws fronts by it."""
    usual = np.random.default_rng
    with replaced(
        np.random, "default_rng", lambda seed=None: usual(next(seeds) if seed is None else seed)
    ):
        yield


def python_states() -> tuple[Any, ...]:
    """Something that is equal for as long as Python's two generators have not been used."""
    numpy_state: Any = np.random.get_state()
    return numpy_state[1].tobytes(), *numpy_state[2:], random.getstate()
