"""A cell's ways to make individuals, as parts that the loop and a `search` call alike."""

import numpy as np

from spea2plus.declaration.setting import Values
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.bits import ALL
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.rng import Rng, random_word
from spea2plus.jit.structs import Struct, Words


class Moves(Struct):
    """Where a part is missing, the operator of bit strings serves."""

    n: int
    words: int
    start: Part  # `sample(state, genes)`
    may_repeat: bool  # Whether the first population is exempt from the rule on duplicates.
    step: Part  # `step(state, genes, count)`
    mutate: Part  # A user's: `mutate(state, parent, child)`.
    recombine: Part  # `recombine(state, first, second, child)`
    one_point: bool
    contains: Part


class _Constant(Struct):
    words: int
    genes: Words


@kernel
def _copy_constant(state: _Constant, genes: Words) -> int:
    for w in range(state.words):
        genes[w] = state.genes[w]
    return 0


def _constant(domain: Domain, value: int) -> Part:
    genes = np.full(domain.words, value, domain.space.dtype).view(np.uint64)
    if domain.is_packed:
        genes *= ALL
        genes[-1] &= ALL >> np.uint64(-domain.n & 63)
    return make_part(_copy_constant, _Constant(words=domain.words, genes=genes))


def membership(domain: Domain) -> Part:
    """The part `contains(state, genes)`, for a user's operator. Any words are bits: none there."""
    if domain.is_packed:
        return Part()
    code = domain.space.module
    state = code.prepare(domain, {"mutation_eta": None, "crossover_eta": None}, Rng())
    return make_part(code.contains, state)


def make_moves(domain: Domain, values: Values, rng: Rng, own: dict[str, Part]) -> Moves:
    """`own` has the user's parts, by their settings."""
    parts, start = {}, values["start"] or "uniform"
    if not domain.is_packed:
        code = domain.space.module
        kernels = {
            "start": code.sample,
            "contains": code.contains,
            "step": code.STEPS.get(values["step"]),
            "recombination": code.RECOMBINATIONS.get(values["recombination"]),
        }
        state = code.prepare(domain, values, rng)
        parts = {name: make_part(found, state) for name, found in kernels.items() if found}
    if start in ("zeros", "ones"):
        parts["start"] = _constant(domain, int(start == "ones"))
    parts |= own
    return Moves(
        n=domain.n,
        words=domain.words,
        start=parts.get("start", Part()),
        may_repeat=start != "uniform",
        step=parts.get("step", Part()),
        mutate=parts.get("mutation", Part()),
        recombine=parts.get("recombination", Part()),
        one_point=values["recombination"] == "one-point",
        contains=parts.get("contains", Part()),
    )


@inlined
def draw_start(moves: Moves, rng: Rng, genes: Words) -> None:
    if moves.start.code:
        call(moves.start.code, (moves.start.state, genes))
        return
    for w in range(moves.words):
        genes[w] = random_word(rng)
    genes[moves.words - 1] &= ALL >> (-moves.n & 63)
