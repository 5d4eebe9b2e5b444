"""Random numbers from Doty-Humphrey's SFC64, the generator that numpy offers under that name."""

import numpy as np

from spea2plus.jit.bits import ONE
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.elementary import log
from spea2plus.jit.structs import Ints, Struct

_LOW_HALF = np.uint64(2**32 - 1)


class Rng(Struct):
    """The state of an SFC64 generator."""

    a: np.uint64
    b: np.uint64
    c: np.uint64
    counter: np.uint64


@inlined
def random_word(rng: Rng) -> np.uint64:
    """Draw 64 uniform bits."""
    word = rng.a + rng.b + rng.counter
    rng.counter += ONE
    rng.a = rng.b ^ (rng.b >> 11)
    rng.b = rng.c + (rng.c << 3)
    rng.c = ((rng.c << 24) | (rng.c >> 40)) + word
    return word


@kernel
def reseed(rng: Rng, seed: int) -> None:
    rng.a = rng.b = rng.c = np.uint64(seed)
    rng.counter = ONE
    for _ in range(20):  # Until neighboring seeds have nothing in common.
        random_word(rng)


@inlined
def uniform(rng: Rng) -> float:
    """Draw a uniform float in [0, 1)."""
    return float(np.int64(random_word(rng) >> 11)) * 2.0**-53


@inlined
def below(rng: Rng, bound: int) -> int:
    """Draw an exactly uniform integer in 0..bound-1, for bound < 2**32 (Lemire's method)."""
    limit = np.uint64(bound)
    while True:
        product = (random_word(rng) >> 32) * limit
        low = product & _LOW_HALF
        if low >= limit or low >= (_LOW_HALF + ONE) % limit:
            return int(np.int64(product >> 32))


@inlined
def two_normals(rng: Rng) -> tuple[float, float]:
    """Draw two independent standard normal numbers, by Marsaglia's polar method."""
    while True:
        x, y = 2 * uniform(rng) - 1, 2 * uniform(rng) - 1
        square = x * x + y * y
        if 0 < square < 1:
            factor = np.sqrt(-2 * log(square) / square)
            return x * factor, y * factor


@inlined
def shuffle_tail(rng: Rng, items: Ints, size: int, tail: int) -> None:
    """Make the last `tail` of `size` items a uniform sample in uniform order. O(tail)."""
    for i in range(size - 1, max(size - 1 - tail, 0), -1):
        j = below(rng, i + 1)
        items[i], items[j] = items[j], items[i]
