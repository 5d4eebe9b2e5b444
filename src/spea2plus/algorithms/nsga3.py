"""NSGA-III (Deb and Jain, 2014): fronts, then niches around reference directions.

`spea2plus.reference.nsga3` is the plain version.
"""

from math import inf

import numpy as np

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.niching.directions import (
    Directions,
    make_directions,
    nearest,
    squared_distance,
)
from spea2plus.algorithms.niching.hyperplane import make_nadir_finder
from spea2plus.algorithms.ranking.fronts import Fronts, make_fronts, sort_into_fronts
from spea2plus.algorithms.settings import DIVISIONS, INNER_DIVISIONS, NORMALIZATION
from spea2plus.engine.part import Part, apply
from spea2plus.engine.union import Union, add_loser_or_tied, drop_tied, fill_tie_order, group_at
from spea2plus.engine.vocabulary import capacity_for, tick
from spea2plus.jit.compiling import kernel
from spea2plus.jit.rng import below
from spea2plus.jit.scaling import Scaling, fit, make_scaling, scaled
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats, zeros


class Niches(Struct):
    """The state of NSGA-III's survival rule: its normalization, and who is in which niche."""

    from_ideal: bool
    fronts: Fronts
    directions: Directions
    scaling: Scaling
    nadir_finder: Part  # Only with `from_ideal`, which is the normalization "hyperplane".
    rescaled: int  # The vocabulary's time when the scaling last changed.
    fitted: FloatRows  # The scaling's `low` and `high` at that time.
    least_seen: Floats
    point: Floats
    # By id.
    placed_at: Ints
    known_niche: Ints
    known_distance: Floats
    # By group.
    niche: Ints
    distance: Floats
    # By niche.
    filled: Ints
    least_distance: Floats
    ticket: Ints  # Which of an empty niche's closest individuals it takes first.
    # By position in the queue: how full the individual would make its niche.
    level: Ints
    at_level: Ints


def prepare(setup: Setup) -> Niches:
    directions = make_directions(setup.value(DIVISIONS) or 1, setup.m, setup.value(INNER_DIVISIONS))
    from_ideal = setup.value(NORMALIZATION) == "hyperplane"
    ids = capacity_for(setup.capacity)
    fronts = make_fronts(setup.capacity, setup.m)
    scaling = make_scaling(setup.m)
    least_seen = floats(setup.m)
    if from_ideal:
        nadir_finder = make_nadir_finder(fronts.rank, scaling.high, least_seen, scaling.low)
    else:
        nadir_finder = Part()
    return Niches(
        from_ideal=from_ideal,
        fronts=fronts,
        directions=directions,
        scaling=scaling,
        nadir_finder=nadir_finder,
        fitted=np.full((2, setup.m), np.nan),
        least_seen=least_seen,
        placed_at=zeros(ids),
        known_niche=zeros(ids),
        known_distance=floats(ids),
        point=floats(setup.m),
        niche=zeros(setup.capacity),
        distance=floats(setup.capacity),
        filled=zeros(directions.count),
        least_distance=floats(directions.count),
        ticket=zeros(directions.count),
        level=zeros(setup.capacity),
        at_level=zeros(setup.capacity + 2),
    )


@kernel
def _normalize(state: Niches, union: Union) -> None:
    """Update the scaling of the objectives from this union, and note the time if it changes."""
    scaling = state.scaling
    for j in range(union.m):
        low, high = (state.least_seen[j], scaling.high[j]) if union.generation else (inf, -inf)
        for g in range(union.groups):
            low, high = min(low, union.points[j][g]), max(high, union.points[j][g])
        state.least_seen[j], scaling.low[j], scaling.high[j] = low, low, high
    if state.from_ideal:
        apply(state.nadir_finder, union)
    same = True
    for j in range(union.m):
        same &= (state.fitted[0][j] == scaling.low[j]) & (state.fitted[1][j] == scaling.high[j])
        state.fitted[0][j], state.fitted[1][j] = scaling.low[j], scaling.high[j]
    if not same:
        fit(scaling, union.m)
        state.rescaled = tick(union.vocabulary)


@kernel
def _find_niche(state: Niches, union: Union, entry: int) -> None:
    """Record the direction nearest to the scaled vector, and the squared distance to it."""
    scaling, point = state.scaling, state.point
    for j in range(union.m):
        value = union.vocabulary.values[entry][j]
        if state.from_ideal:
            point[j] = scaled(scaling, j, scaling.high[j], value)
        else:
            point[j] = scaled(scaling, j, value, scaling.low[j])
    niche = state.known_niche[entry] = nearest(state.directions, point)
    state.known_distance[entry] = squared_distance(state.directions, niche, point)
    state.placed_at[entry] = union.vocabulary.time


@kernel
def _associate(state: Niches, union: Union) -> None:
    """Find each group's niche, and empty the niches in use.

    A vector keeps its niche until the scaling changes.

    Any niche will do for the fronts after the last.
    """
    for g in range(union.groups):
        entry = union.ids[g]
        unknown = state.placed_at[entry] < max(state.rescaled, union.vocabulary.learned[entry])
        if unknown & (state.fronts.rank[g] <= state.fronts.last):
            _find_niche(state, union, entry)
        niche = state.known_niche[entry]
        state.niche[g], state.distance[g] = niche, state.known_distance[entry]
        state.filled[niche], state.least_distance[niche], state.ticket[niche] = 0, inf, 0


@kernel
def _open_niches(state: Niches, union: Union) -> None:
    """Fill the niches with the earlier fronts, and draw whom each empty niche takes first.

    That draw is apart from the queue, so that it tells nothing about the order of the others.
    """
    fronts, ticket = state.fronts, state.ticket
    for g in range(union.groups):
        niche = state.niche[g]
        state.filled[niche] += union.copies[g] * (fronts.rank[g] < fronts.last)
        distance = state.distance[g] if fronts.rank[g] == fronts.last else inf
        state.least_distance[niche] = min(state.least_distance[niche], distance)
    for g in range(union.groups):
        niche = state.niche[g]
        closest = (state.distance[g] == state.least_distance[niche]) & (state.filled[niche] == 0)
        union.quota[g] = closest & (fronts.rank[g] == fronts.last)
        ticket[niche] += union.copies[g] * union.quota[g]
    for g in range(union.groups):
        niche = state.niche[g]
        if union.quota[g] and state.filled[niche] == 0:
            state.filled[niche] = 1
            ticket[niche] = 0 if union.oldest else below(union.rng, ticket[niche])


@kernel
def _assign_levels(state: Niches, union: Union) -> None:
    """Give each individual of the last front its level: how full it would make its niche.

    Earlier fronts get level 0, and later ones a level that no niche reaches.
    """
    fronts, size = state.fronts, union.size
    for level in range(size + 2):
        state.at_level[level] = 0
    for turn in range(size):
        g = group_at(union, union.queue[turn])
        niche, rank, closest = state.niche[g], fronts.rank[g], union.quota[g]
        first = closest & (state.ticket[niche] == 0)
        state.ticket[niche] -= closest
        level = state.filled[niche] * (1 - first)
        state.filled[niche] += (1 - first) * (rank == fronts.last)
        level = level + 1 if rank == fronts.last else (size + 1) * (rank > fronts.last)
        state.level[turn] = level
        state.at_level[level] += 1


@kernel
def survive(state: Niches, union: Union) -> int:
    """Keep whole fronts, and fill the remaining places niche by niche.

    Always serving a least filled niche fills them level by level, the last level at random. That
    is O(size + groups) for two objectives.
    """
    sort_into_fronts(state.fronts, union, False)
    _normalize(state, union)
    _associate(state, union)
    _open_niches(state, union)
    fill_tie_order(union)
    _assign_levels(state, union)
    top, kept = 0, state.at_level[0]
    while kept < union.keep:
        top += 1
        kept += state.at_level[top]
    tied = 0
    for turn in range(union.size):
        level = state.level[turn]
        tied = add_loser_or_tied(union, union.queue[turn], level > top, level == top, tied)
    drop_tied(union, tied, not union.oldest)
    return 0
