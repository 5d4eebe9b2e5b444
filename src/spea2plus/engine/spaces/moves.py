"""A cell's operators that make individuals, as parts that the loop and a `search` call alike."""

import numpy as np

from spea2plus.declaration.setting import Values
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.bits import ALL
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.rng import Rng, random_word
from spea2plus.jit.structs import Struct, Words


class Moves(Struct):
    """The operators of a cell on its domain.

    Where a part is missing, the operator of bit strings serves.
    """

    n: int
    words: int
    start: Part  # `sample(state, genes)`
    may_repeat: bool  # Whether the first population is exempt from the rule on duplicates.
    step: Part  # `step(state, genes, count)`
    mutate: Part  # A user's: `mutate(state, parent, child)`.
    recombine: Part  # `recombine(state, first, second, child)`
    one_point: bool
    contains: Part  # `contains(state, genes)`


class _Constant(Struct):
    words: int
    genes: Words


@kernel
def _copy_constant(state: _Constant, genes: Words) -> int:
    for w in range(state.words):
        genes[w] = state.genes[w]
    return 0


def _constant_start(domain: Domain, value: int) -> Part:
    """Return a `start` part that sets every variable to `value`."""
    genes = np.full(domain.words, value, domain.space.dtype).view(np.uint64)
    if domain.is_packed:
        genes *= ALL
        genes[-1] &= ALL >> np.uint64(-domain.n & 63)
    return make_part(_copy_constant, _Constant(words=domain.words, genes=genes))


def membership(domain: Domain) -> Part:
    """Return the part `contains(state, genes)`, which checks what a user's operator has made.

    On bits the part is empty, since any words are a bit string.
    """
    if domain.is_packed:
        return Part()
    module = domain.space.module
    state = module.prepare(domain, {"mutation_eta": None, "crossover_eta": None}, Rng())
    return make_part(module.contains, state)


def make_moves(domain: Domain, values: Values, rng: Rng, own: dict[str, Part]) -> Moves:
    """Return the operators that a cell's settings name.

    `own` has the user's parts by the names of their settings. They replace the built-in ones.
    """
    parts: dict[str, Part] = {}
    start = values["start"] or "uniform"
    if not domain.is_packed:
        module = domain.space.module
        kernels = {
            "start": module.sample,
            "contains": module.contains,
            "step": module.STEPS.get(values["step"]),
            "recombination": module.RECOMBINATIONS.get(values["recombination"]),
        }
        state = module.prepare(domain, values, rng)
        for name, function in kernels.items():
            if function:
                parts[name] = make_part(function, state)
    if start in ("zeros", "ones"):
        parts["start"] = _constant_start(domain, 1 if start == "ones" else 0)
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
    """Write an individual of the first population into `genes`: by `start`, or as uniform bits."""
    if moves.start.code:
        call(moves.start.code, (moves.start.state, genes))
        return
    for w in range(moves.words):
        genes[w] = random_word(rng)
    genes[moves.words - 1] &= ALL >> (-moves.n & 63)
