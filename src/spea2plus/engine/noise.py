"""Noise: what an algorithm observes in place of an individual's true vector."""

import numpy as np

from spea2plus.engine.mutation import Mutation, draw_flips, flip, make_mutation
from spea2plus.engine.part import Part, make_part
from spea2plus.jit.compiling import call, kernel
from spea2plus.jit.rng import Rng, two_normals, uniform
from spea2plus.jit.structs import Floats, Struct, Words, zeros


class Flips(Struct):
    """Noise that flips bits: with some `chance`, a mutated copy is evaluated instead."""

    m: int
    words: int
    chance: float
    mutation: Mutation
    rng: Rng
    problem: Part
    copy: Words


class Normal(Struct):
    """Gaussian noise: an independent normal number is added to each objective."""

    m: int
    deviation: float
    rng: Rng


@kernel
def _flip_bits(state: Flips, genes: Words, true: Floats, observed: Floats) -> int:
    mutation, flips = state.mutation, 0
    if uniform(state.rng) < state.chance:
        flips = draw_flips(mutation, state.rng, mutation.any_flips)
    if flips:
        for w in range(state.words):
            state.copy[w] = genes[w]
        flip(state.rng, genes, state.copy, mutation.n, flips)
        call(state.problem.code, (state.problem.state, state.copy, observed))
    else:
        for j in range(state.m):
            observed[j] = true[j]
    return 0


@kernel
def _add_normals(state: Normal, genes: Words, true: Floats, observed: Floats) -> int:
    for j in range(0, state.m, 2):
        first, second = two_normals(state.rng)
        observed[j] = true[j] + state.deviation * first
        if j + 1 < state.m:
            observed[j + 1] = true[j + 1] + state.deviation * second
    return 0


def make_noise(kind: str, level: float, problem: Part, n: int, m: int, rng: Rng) -> Part:
    """Return the part `observe(state, genes, true, observed)` of a built-in kind of noise."""
    if kind == "gaussian":
        return make_part(_add_normals, Normal(m=m, deviation=level, rng=rng))
    if kind == "bitwise" and level > 0:
        chance = 1.0
        mutation = make_mutation("standard", n, level)
    else:
        chance = level
        mutation = make_mutation("one-bit", n)
    words = (n + 63) // 64
    state = Flips(
        m=m,
        words=words,
        chance=chance,
        mutation=mutation,
        rng=rng,
        problem=problem,
        copy=zeros(words, dtype=np.uint64),
    )
    return make_part(_flip_bits, state)
