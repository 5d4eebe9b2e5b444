"""Seeding, saving and restoring the random generators that a user's code draws from.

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

_SEED_MIX = 0x9E3779B9  # Mixed into a seed to derive another one.
_SEED_OFFSET = 2**62  # Added to a seed. No run has so great a seed of its own.
_python_generators_lock = threading.RLock()


class _State(ctypes.Structure):
    """The memory layout of the state of one of numba's generators."""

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


def _seed32(seed: int) -> int:
    """Return the seed folded into the 32 bits that the generators take."""
    return (seed + (seed >> 32) * _SEED_MIX) % 2**32


def seed_generators(seed: int, *, both: bool) -> None:
    """Seed this thread's `np.random` and `random` of compiled code.

    They are one algorithm, so code that uses `both` needs two different seeds.
    """
    numpy_seed = _seed32(seed)
    random_seed = numpy_seed ^ _SEED_MIX if both else numpy_seed
    compiled(_seed)(numpy_seed, random_seed)


def _numba_states() -> list[Any]:
    """Return the states of this thread's `np.random` and `random` of compiled code, as arrays.

    The arrays share numba's memory. Its own functions for saving a state lose the spare Gaussian.
    """
    helper: Any = numba._helperlib
    pointers = helper.rnd_get_np_state_ptr(), helper.rnd_get_py_state_ptr()
    words = ctypes.c_uint64 * (ctypes.sizeof(_State) // 8)
    return [np.ctypeslib.as_array(words.from_address(pointer)) for pointer in pointers]


@contextmanager
def rewound() -> Iterator[None]:
    """Restore the generators of compiled code after the block, so that its draws come again."""
    saved = [(state, state.copy()) for state in _numba_states()]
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
    if python_leads:
        seed_generators(seed + _SEED_OFFSET, both=both)
        np.random.seed(_seed32(seed))
    else:
        seed_generators(seed, both=both)
        np.random.seed([seed % 2**32, seed >> 32, 1])
    random.seed(f"run {seed}")


def own_generator(seed: int, purpose: str) -> np.random.Generator:
    """Return the `rng` of one function, which `purpose` names, in the run with that seed."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def make_bookmark(
    *, is_needed: bool, in_python: bool = False, rng: np.random.Generator | None = None
) -> Bookmark:
    """Return a bookmark with which a kernel of this thread can take back random draws.

    With `in_python`, it also covers Python's generators and `rng`. Unless it `is_needed`, it does
    nothing.
    """
    first, second = _numba_states()
    states: list[Any] = []

    def save() -> int:
        rng_state = rng.bit_generator.state if rng else None
        states[:] = np.random.get_state(), random.getstate(), rng_state
        return 0

    def restore() -> int:
        np.random.set_state(states[0])
        random.setstate(states[1])
        if rng:
            rng.bit_generator.state = states[2]
        return 0

    callbacks = {"save": Callback(save), "restore": Callback(restore)} if in_python else {}
    addresses: dict[str, Any] = {}
    if is_needed:
        addresses = {name: callback.address for name, callback in callbacks.items()}
    return Bookmark(
        length=len(first) if is_needed else 0,
        first=first,
        second=second,
        saved=zeros(2 * len(first), dtype=np.uint64),
        _callbacks=callbacks.values(),
        **addresses,
    )


@contextmanager
def restoring_generators() -> Iterator[None]:
    """Restore all four generators after the block. Meanwhile, other threads wait for Python's."""
    with _python_generators_lock, rewound():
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
    with restoring_generators():
        helper.rnd_seed(helper.rnd_get_np_state_ptr(), _seed32(seed))
        helper.rnd_seed(helper.rnd_get_py_state_ptr(), _seed32(seed) ^ _SEED_MIX)
        np.random.seed(_seed32(seed))
        random.seed(_seed32(seed) ^ _SEED_MIX)
        yield


def compiled_numpy_state() -> Any:
    """Return the state of this thread's `np.random` in compiled code, as a writable array."""
    return _numba_states()[0]


def separate_numpy_state(seed: int) -> Any:
    """Return a second state of compiled `np.random` for a run, which draws other numbers."""
    with seeded_python(seed + _SEED_OFFSET):
        return compiled_numpy_state().copy()


@contextmanager
def unseeded_generators(seeds: Iterator[int]) -> Iterator[None]:
    """Make `np.random.default_rng()` take the next of these seeds within the block.

    pymoo draws fronts with such a generator.
    """
    usual = np.random.default_rng
    with replaced(
        np.random, "default_rng", lambda seed=None: usual(next(seeds) if seed is None else seed)
    ):
        yield


def python_states() -> tuple[Any, ...]:
    """Return a snapshot that compares equal until one of Python's two generators is used."""
    numpy_state: Any = np.random.get_state()
    return numpy_state[1].tobytes(), *numpy_state[2:], random.getstate()
