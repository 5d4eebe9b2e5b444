"""Recombination of bit strings: one child of two parents."""

import numpy as np

from spea2plus.jit.bits import ALL
from spea2plus.jit.compiling import inlined
from spea2plus.jit.rng import Rng, below, random_word
from spea2plus.jit.structs import Words


@inlined
def mix_uniformly(rng: Rng, first: Words, second: Words, child: Words, words: int) -> None:
    """Do uniform crossover: `child` takes each bit from either parent, by a coin."""
    for w in range(words):
        child[w] = first[w] ^ ((first[w] ^ second[w]) & random_word(rng))


@inlined
def cut_once(rng: Rng, first: Words, second: Words, child: Words, n: int, words: int) -> None:
    """Do one-point crossover: `child` is `first` up to a uniform position, and then `second`."""
    last = below(rng, n)  # The last bit from the first parent.
    for w in range(words):
        kept = ALL >> max(64 * w + 63 - last, 0) if w <= last >> 6 else np.uint64(0)
        child[w] = second[w] ^ ((first[w] ^ second[w]) & kept)
