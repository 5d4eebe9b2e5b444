"""A problem or a survival rule applied once, outside a run."""

import numpy as np
from numpy.typing import NDArray

from spea2plus.engine.part import Part
from spea2plus.engine.union import Union, make_union
from spea2plus.engine.vocabulary import add_copy, clear
from spea2plus.jit.compiling import call, compiled, kernel
from spea2plus.jit.rng import reseed
from spea2plus.jit.structs import FloatRows, Ints, Struct, WordRows, floats, zeros


class Selection(Struct):
    """A survival rule with the buffers of one step: `objectives` in, and `survives` out."""

    union: Union
    survival: Part
    objectives: FloatRows
    survives: Ints


def make_selection(
    survival: Part, capacity: int, m: int, *, oldest: bool, scored: bool
) -> Selection:
    return Selection(
        union=make_union(capacity, m, oldest=oldest, scored=scored),
        survival=survival,
        objectives=floats(capacity, m),
        survives=zeros(capacity),
    )


class _Batch(Struct):
    """A problem with the genotypes to evaluate, and the buffers for its answers."""

    problem: Part
    genes: WordRows
    objectives: FloatRows
    optimal: Ints


@kernel
def select_once(selection: Selection, size: int, keep: int, seed: int) -> int:
    """Apply the rule to the first `size` rows of `objectives`, and mark the `keep` that survive."""
    union = selection.union
    reseed(union.rng, seed)
    clear(union.vocabulary)
    for place in range(size):
        union.vector[place] = add_copy(union.vocabulary, selection.objectives[place], 0)
        selection.survives[place] = 1
    union.size, union.keep, union.lost = size, keep, 0
    call(selection.survival.code, (selection.survival.state, union))
    for i in range(union.lost):
        selection.survives[union.losers[i]] = 0
    return 0


@kernel
def _evaluate_all(batch: _Batch, size: int) -> None:
    for i in range(size):
        arguments = (batch.problem.state, batch.genes[i], batch.objectives[i])
        batch.optimal[i] = call(batch.problem.code, arguments)


def evaluate_bits(
    problem: Part, bits: NDArray[np.bool_], m: int
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Return the objective vector of each row of bits, and whether it is Pareto-optimal."""
    size, n = bits.shape
    words = (n + 63) // 64
    used_bytes = (n + 7) // 8
    packed = np.zeros((size, 8 * words), np.uint8)
    packed[:, :used_bytes] = np.packbits(bits, axis=1, bitorder="little")
    genes = packed.view("<u8")
    batch = _Batch(problem=problem, genes=genes, objectives=floats(size, m), optimal=zeros(size))
    compiled(_evaluate_all)(batch, size)
    return batch.objectives, batch.optimal.astype(bool)
