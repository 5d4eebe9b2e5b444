"""SPEA2+ (Dang, Opris and Sudholt, 2026, Section 2), compiled.

It differs from SPEA2 only when the non-dominated points are too few. SPEA2 then ranks the dominated
ones once, by the distance to their k-th neighbor. SPEA2+ truncates them: it removes one at a time,
by all distances to those that remain. `spea2plus.reference.spea2plus` is the plain version.
"""

from spea2plus.engine.union import Union, drop_over_quota
from spea2plus.jit.compiling import kernel
from spea2plus.survival.base import Algorithm
from spea2plus.survival.density.fitness import NEIGHBOR, Strength, cut_by_raw_fitness, prepare
from spea2plus.survival.density.truncation import truncate


@kernel
def survive(state: Strength, union: Union) -> int:
    """Keep the points of least raw fitness, and truncate the class that does not fit."""
    cut_by_raw_fitness(state, union)
    # The points whose distances count: the non-dominated ones (raw fitness 0) if those are too
    # many, and otherwise the dominated ones that remain (raw fitness from 1 to `worst`).
    least = min(state.worst, 1.0)
    truncate(state.truncation, union, state.raw, least, state.worst, state.excess)
    drop_over_quota(union)
    return 0


SPEA2PLUS = Algorithm(
    "spea2plus", "SPEA2+", survive, prepare, tournament_settings=(NEIGHBOR,), on_pymoo={}
)
