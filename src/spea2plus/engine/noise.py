"""Noise: what an algorithm observes in place of an individual's true vector."""

import numpy as np

from spea2plus.declaration.kinds import Amount, Choice
from spea2plus.declaration.setting import Setting, Values
from spea2plus.engine.mutation import Mutation, draw_flips, flip, make_mutation
from spea2plus.engine.part import Part, make_part
from spea2plus.jit.compiling import call, kernel
from spea2plus.jit.rng import Rng, two_normals, uniform
from spea2plus.jit.structs import Floats, Struct, Words, zeros
from spea2plus.support.errors import InputError

_OF_BITS = ("one-bit", "bitwise")
_KINDS = (*_OF_BITS, "gaussian")


def _check_kind(values: Values) -> None:
    if values["noise"] in _KINDS and values["noise_level"] is None:
        raise InputError(f"`{values['noise']}` needs a `noise_level`")


def _check_level(values: Values) -> None:
    if values["noise"] in _OF_BITS and values["noise_level"] > 1:
        cause = f"is not a probability, which `{values['noise']}` noise takes"
        raise InputError(f"{values['noise_level']:g} {cause}")


NOISE = Setting(
    "noise",
    Choice(("none", *_KINDS), function="observe"),
    "Noise",
    "what disturbs an evaluation",
    default="none",
    check=_check_kind,
)
NOISE_LEVEL = Setting(
    "noise_level",
    Amount(formula=True),
    "Noise level",
    "its probability or, if it is `gaussian`, its standard deviation",
    default_text="required by the built-in kinds",
    applies=lambda values: values["noise"] in _KINDS,
    idle_hint="; it needs a `noise`",
    check=_check_level,
)
REEVALUATE = Setting(
    "reevaluate",
    Choice(("never", "always")),
    "Reevaluation",
    "whether the parents are observed anew in each generation",
    default="never",
    applies=lambda values: values["noise"] != "none",
    idle_hint="; `moead` and a `search` never take it, and the others only with a `noise`",
)


class Flips(Struct):
    """With some `chance`, a mutated copy is evaluated."""

    m: int
    words: int
    chance: float
    mutation: Mutation
    rng: Rng
    problem: Part
    copy: Words


class Normal(Struct):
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
    if kind == "gaussian":
        return make_part(_add_normals, Normal(m=m, deviation=level, rng=rng))
    is_bitwise, words = kind == "bitwise" and level > 0, -(-n // 64)
    state = Flips(
        m=m,
        words=words,
        chance=1.0 if is_bitwise else level,
        mutation=make_mutation("standard", n, level) if is_bitwise else make_mutation("one-bit", n),
        rng=rng,
        problem=problem,
        copy=zeros(words, dtype=np.uint64),
    )
    return make_part(_flip_bits, state)
