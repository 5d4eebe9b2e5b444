"""SPEA2 (Zitzler, Laumanns and Thiele, 2001), compiled.

It keeps the non-dominated points, truncates them if they are too many, and otherwise fills up with
dominated ones. `spea2plus.reference.spea2` is the plain version.
"""

from math import inf

from spea2plus.algorithms.density.fitness import Strength, cut_by_raw_fitness, make_strength
from spea2plus.algorithms.density.kth_neighbor import measure_spacing
from spea2plus.algorithms.density.truncation import truncate
from spea2plus.engine.union import Union, add_loser_or_tied, drop_over_quota, drop_tied, group_at
from spea2plus.jit.compiling import kernel
from spea2plus.jit.order_statistics import kth_smallest

prepare = make_strength


@kernel
def _drop_most_crowded(state: Strength, union: Union) -> None:
    """Drop the most crowded points all at once, which is what lets a whole cluster die."""
    spacings = state.spacing.of_group
    for g in range(union.groups):
        spacings[g] = inf if state.raw[g] < state.worst else -1.0
    measure_spacing(state.spacing, union, state.raw, state.worst, state.worst)
    for g in range(union.groups):
        union.values[g], union.weights[g] = spacings[g], union.copies[g]
    threshold = kth_smallest(union.values, union.weights, union.groups, union.size - union.keep)
    tied = 0
    for place in range(union.size):
        spacing = spacings[group_at(union, place)]
        tied = add_loser_or_tied(union, place, spacing < threshold, spacing == threshold, tied)
    drop_tied(union, tied, not union.oldest)


@kernel
def survive(state: Strength, union: Union) -> int:
    """Keep the points of least raw fitness, and thin out the class that does not fit."""
    cut_by_raw_fitness(state, union)
    if state.worst > 0 and state.excess:
        _drop_most_crowded(state, union)
    else:
        truncate(state.truncation, union, state.raw, state.worst, state.worst, state.excess)
        drop_over_quota(union)
    return 0
