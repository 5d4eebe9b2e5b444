"""What the spaces with a word for each variable share: positions, and two recombinations."""

from typing import Any

import numpy as np

from spea2plus.jit.bits import ONE
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.rng import Rng, below, random_word
from spea2plus.jit.structs import Ints, Struct, Words, zeros


class Variables(Struct):
    """The state that the kernels of every such space have, with marks for drawing positions."""

    n: int
    rng: Rng
    marks: Ints  # A number i from 0 to n - 1 is marked if `marks[i]` equals `stamp`.
    stamp: int


def variables(n: int, rng: Rng) -> dict[str, Any]:
    """Return the fields of `Variables`, as keywords for it or for a subclass."""
    return {"n": n, "rng": rng, "marks": zeros(n)}


@inlined
def clear_marks(state: Variables) -> None:
    state.stamp += 1


@inlined
def next_position(state: Variables) -> int:
    """Draw and mark a uniform position that has not been drawn since the marks were cleared."""
    while True:
        position = below(state.rng, state.n)
        if state.marks[position] != state.stamp:
            state.marks[position] = state.stamp
            return position


@kernel
def _mix_uniformly(state: Variables, first: Words, second: Words, child: Words) -> int:
    """Do uniform crossover: `child` takes each variable from either parent, by a coin."""
    for start in range(0, state.n, 64):
        coins = random_word(state.rng)
        for i in range(start, min(start + 64, state.n)):
            child[i] = second[i] if (coins >> np.uint64(i - start)) & ONE else first[i]
    return 0


@kernel
def _cut_once(state: Variables, first: Words, second: Words, child: Words) -> int:
    """Do one-point crossover: `child` is `first` up to a uniform position, and then `second`."""
    last = below(state.rng, state.n)  # The last variable from the first parent.
    for i in range(state.n):
        child[i] = first[i] if i <= last else second[i]
    return 0


BY_POSITION = {"uniform": _mix_uniformly, "one-point": _cut_once}
