"""The fitness that SPEA2 and SPEA2+ share: raw fitness, and the distance to the k-th neighbor."""

from math import inf

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.density.kth_neighbor import Spacing, make_spacing, measure_spacing
from spea2plus.algorithms.density.normalizing import normalize
from spea2plus.algorithms.density.raw_fitness import find_raw_fitness, make_counter
from spea2plus.algorithms.density.truncation import Truncation, make_truncation
from spea2plus.algorithms.ranking.fronts import Fronts, make_fronts, mark_best
from spea2plus.algorithms.settings import NEIGHBOR, NORMALIZE
from spea2plus.engine.part import Part
from spea2plus.engine.union import Union, group, group_at
from spea2plus.jit.compiling import kernel
from spea2plus.jit.order_statistics import kth_smallest
from spea2plus.jit.structs import Floats, Struct, floats


class Strength(Struct):
    """The state of the survival rules of SPEA2 and SPEA2+."""

    worst: float  # The raw fitness of the last survivor.
    excess: int  # How many individuals of that raw fitness must go.
    raw: Floats  # By group. If the non-dominated suffice, the others may have any positive value.
    counter: Part
    fronts: Fronts
    spacing: Spacing
    truncation: Truncation


def make_strength(setup: Setup) -> Strength:
    truncation = make_truncation(setup.capacity, setup.m, bool(setup.value(NORMALIZE)))
    return Strength(
        fronts=make_fronts(setup.capacity, setup.m),
        counter=make_counter(setup.capacity, setup.m),
        raw=floats(setup.capacity),
        spacing=make_spacing(setup.capacity, truncation.shells.near, setup.value(NEIGHBOR) or 1),
        truncation=truncation,
    )


@kernel
def _score(state: Strength, union: Union) -> None:
    """Score each individual for tournaments: by raw fitness, then by spacing."""
    for g in range(union.groups):
        union.quota[g] = union.copies[g]
    measure_spacing(state.spacing, union, state.raw, 0.0, inf)
    for place in range(union.size):
        g = group_at(union, place)
        union.tier[place], union.merit[place] = state.raw[g], state.spacing.of_group[g]


@kernel
def cut_by_raw_fitness(state: Strength, union: Union) -> None:
    """Find the raw fitness of the last survivor, and give no quota to the groups beyond it."""
    group(union)
    worst, best_suffice = 0.0, not union.scored and mark_best(state.fronts, union) >= union.keep
    if best_suffice:
        for g in range(union.groups):
            state.raw[g] = state.fronts.rank[g]
    else:
        find_raw_fitness(state.counter, union, state.raw)
    if state.spacing.near.normalizes:
        normalize(state.spacing.near, union, state.raw)
    if not best_suffice:
        if union.scored:
            _score(state, union)
        for g in range(union.groups):
            union.values[g], union.weights[g] = state.raw[g], union.copies[g]
        worst = kth_smallest(union.values, union.weights, union.groups, union.keep)
    kept = 0
    for g in range(union.groups):
        union.quota[g] = union.copies[g] * (state.raw[g] <= worst)
        kept += union.quota[g]
    state.worst, state.excess = worst, kept - union.keep
