"""A cell's mutation and recombination, for a `search` to apply when it likes."""

import numpy as np

from spea2plus.engine.mutation import Mutation, draw_flips, flip, flips_at_rate, make_mutation
from spea2plus.engine.recombination import cut_once, mix_uniformly
from spea2plus.engine.spaces.moves import Moves, draw_start
from spea2plus.jit.compiling import address_of, call, compiled, inlined, kernel
from spea2plus.jit.rng import Rng
from spea2plus.jit.structs import Struct, Words, zeros


class Operators(Struct):
    """The operators that a `search` can call, with their buffers.

    Each operator reads `x`, and `y` if it has two parents, and writes `child`.
    """

    n: int
    words: int
    x: Words
    y: Words
    child: Words
    rng: Rng
    mutation: Mutation
    has_rate: bool  # Whether the mutation takes a rate.
    nonzero: bool  # Whether the mutation always changes at least one position.
    moves: Moves
    # The addresses of these kernels.
    sample: int
    mutate: int
    mutate_at_rate: int
    recombine: int


@inlined
def _mutate_positions(state: Operators, flips: int) -> int:
    """Make `child` a copy of `x` that is mutated at `flips` positions."""
    for w in range(state.words):
        state.child[w] = state.x[w]
    if state.moves.step.code:
        return call(state.moves.step.code, (state.moves.step.state, state.child, flips))
    flip(state.rng, state.x, state.child, state.n, flips)
    return 0


@kernel
def _sample(state: Operators) -> int:
    draw_start(state.moves, state.rng, state.child)
    return 0


@kernel
def _mutate(state: Operators) -> int:
    own = state.moves.mutate
    if own.code:
        return call(own.code, (own.state, state.x, state.child))
    return _mutate_positions(state, draw_flips(state.mutation, state.rng, state.mutation.any_flips))


@kernel
def _mutate_at_rate(state: Operators, rate: float) -> int:
    if not state.has_rate:
        raise ValueError("`run.mutate` takes a rate only under `standard` and `nonzero` mutation")
    if not 0 <= rate <= 1:
        raise ValueError("the rate of `run.mutate` must be from 0 to 1")
    if state.nonzero and rate == 0:
        raise ValueError("`nonzero` mutation needs a rate above 0")
    return _mutate_positions(state, flips_at_rate(state.rng, state.n, rate, state.nonzero))


@kernel
def _recombine(state: Operators) -> int:
    part = state.moves.recombine
    if part.code:
        call(part.code, (part.state, state.x, state.y, state.child))
    elif state.moves.one_point:
        cut_once(state.rng, state.x, state.y, state.child, state.n, state.words)
    else:
        mix_uniformly(state.rng, state.x, state.y, state.child, state.words)
    return 0


def make_operators(moves: Moves, rng: Rng, mutation: str, rate: float | None) -> Operators:
    n, words = moves.n, moves.words
    return Operators(
        n=n,
        words=words,
        x=zeros(words, dtype=np.uint64),
        y=zeros(words, dtype=np.uint64),
        child=zeros(words, dtype=np.uint64),
        rng=rng,
        mutation=make_mutation("one-bit" if moves.mutate.code else mutation, n, rate),
        has_rate=mutation in ("standard", "nonzero"),
        nonzero=mutation == "nonzero",
        moves=moves,
        sample=address_of(compiled(_sample)),
        mutate=address_of(compiled(_mutate)),
        mutate_at_rate=address_of(compiled(_mutate_at_rate)),
        recombine=address_of(compiled(_recombine)),
    )
