"""Recombination: one child of two parents."""

import numpy as np

from spea2plus.declaration.kinds import Choice, Probability
from spea2plus.declaration.setting import Setting
from spea2plus.jit.bits import ALL
from spea2plus.jit.compiling import inlined
from spea2plus.jit.rng import Rng, below, random_word
from spea2plus.jit.structs import Words

CROSSOVER = Setting(
    "crossover",
    Probability(formula=True, word_hint="; `recombination` names the operator"),
    "Probability of crossover",
    "the probability of recombination",
    default=0.0,
    aliases=("p_c",),
)
RECOMBINATION = Setting(
    "recombination",
    Choice(("uniform", "one-point"), function="recombine"),
    "Recombination",
    "the operator of crossover",
    default="uniform",
    # A `search` decides for itself when it recombines.
    applies=lambda values: "crossover" in values["algorithm"].ignores or values["crossover"] > 0,
    idle_hint="; it needs a `crossover` above 0",
)


@inlined
def mix_uniformly(rng: Rng, first: Words, second: Words, child: Words, words: int) -> None:
    for w in range(words):
        child[w] = first[w] ^ ((first[w] ^ second[w]) & random_word(rng))


@inlined
def cut_once(rng: Rng, first: Words, second: Words, child: Words, n: int, words: int) -> None:
    last = below(rng, n)  # The last bit from the first parent.
    for w in range(words):
        kept = ALL >> max(64 * w + 63 - last, 0) if w <= last >> 6 else np.uint64(0)
        child[w] = second[w] ^ ((first[w] ^ second[w]) & kept)
