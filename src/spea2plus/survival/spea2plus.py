"""SPEA2+ (Dang, Opris and Sudholt, 2026): SPEA2 that truncates the dominated points too."""

from spea2plus.engine.jit import kernel
from spea2plus.engine.union import Union, drop_over_quota
from spea2plus.survival.base import Algorithm
from spea2plus.survival.strength import NEIGHBOR, Strength, cut_by_raw_fitness, prepare
from spea2plus.survival.truncation import truncate


@kernel
def survive(state: Strength, union: Union) -> int:
    """Raw fitness is 0 for non-dominated points, which are no neighbors of dominated ones."""
    cut_by_raw_fitness(state, union)
    least = min(state.worst, 1.0)
    truncate(state.truncation, union, state.raw, least, state.worst, state.excess)
    drop_over_quota(union)
    return 0


SPEA2PLUS = Algorithm(
    "spea2plus", "SPEA2+", survive, prepare, tournament_settings=(NEIGHBOR,), on_pymoo={}
)
