"""NSGA-II's classic crowding distance, which is computed once for a whole front."""

from math import inf

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.ranking.fronts import Fronts, list_front, make_fronts
from spea2plus.engine.union import Union, group_at, sort_groups
from spea2plus.jit.compiling import kernel
from spea2plus.jit.scaling import Scaling, fit, make_scaling, scaled
from spea2plus.jit.structs import Floats, Ints, Struct, floats, zeros


class Crowding(Struct):
    """The crowding distances of a union.

    A turn is a position in the union's queue, the order that every sort keeps among equals.
    """

    fronts: Fronts
    scaling: Scaling
    first_turn: Ints  # By group.
    last_turn: Ints
    order: Ints
    rank: Ints  # By turn.
    distance: Floats


def make_crowding(setup: Setup) -> Crowding:
    return Crowding(
        fronts=make_fronts(setup.capacity, setup.m),
        scaling=make_scaling(setup.m),
        first_turn=zeros(setup.capacity),
        last_turn=zeros(setup.capacity),
        order=zeros(setup.capacity),
        rank=zeros(setup.capacity),
        distance=floats(setup.capacity),
    )


@kernel
def order_by(state: Crowding, union: Union, j: int) -> None:
    """Sort the listed front by objective j, greatest first. Two objectives need no sort."""
    count, listed, order = state.fronts.count, state.fronts.listed, state.order
    for i in range(count):
        order[i] = listed[count - 1 - i if j else i]
    if j > 0 and union.m > 2:
        sort_groups(union, order, count, j)


@kernel
def _add_gaps(state: Crowding, union: Union, j: int) -> None:
    """Add objective j's share to the crowding distances of the listed front.

    Of the individuals with one value, a stable ascending sort puts the first in the queue next to
    the lesser value and the last next to the greater. Those between get nothing.
    """
    count, order, values = state.fronts.count, state.order, union.points[j]
    i, greater = 0, inf
    while i < count:
        value, first, last = values[order[i]], union.size, 0
        while i < count and values[order[i]] == value:
            first = min(first, state.first_turn[order[i]])
            last = max(last, state.last_turn[order[i]])
            i += 1
        above = inf if greater == inf else scaled(state.scaling, j, greater, value)
        beneath = inf if i == count else scaled(state.scaling, j, value, values[order[i]])
        state.distance[last] += above
        state.distance[first] += beneath
        greater = value


@kernel
def crowd(state: Crowding, union: Union) -> None:
    """Compute the crowding distances on the listed front. O(groups) for two objectives."""
    scaling = state.scaling
    for j in range(union.m):
        low, high = inf, -inf
        for i in range(state.fronts.count):
            value = union.points[j][state.fronts.listed[i]]
            low, high = min(low, value), max(high, value)
        scaling.low[j], scaling.high[j] = low, high
    fit(scaling, union.m)
    for j in range(union.m):
        if scaling.low[j] < scaling.high[j]:
            order_by(state, union, j)
            _add_gaps(state, union, j)


@kernel
def note_turns(state: Crowding, union: Union) -> None:
    """Record each group's first and last turn and each turn's rank, and reset the distances."""
    for g in range(union.groups):
        state.first_turn[g] = union.size
    for turn in range(union.size):
        g = group_at(union, union.queue[turn])
        state.first_turn[g], state.last_turn[g] = min(state.first_turn[g], turn), turn
        state.rank[turn], state.distance[turn] = state.fronts.rank[g], 0.0


@kernel
def crowd_every_front(state: Crowding, union: Union, by_turn: Floats) -> None:
    """Write each individual's distance on its own front. All groups must have their rank.

    `crowd` scales each front by a factor of its own, which is taken out here.
    """
    note_turns(state, union)
    worst = 0
    for g in range(union.groups):
        worst = max(worst, state.fronts.rank[g])
    for rank in range(worst + 1):
        list_front(state.fronts, union, rank)
        crowd(state, union)
        union.values[rank] = 1.0
        for j in range(union.m):
            if state.scaling.span[j] > 0:
                union.values[rank] = state.scaling.span[j] * state.scaling.weight[j]
    for turn in range(union.size):
        by_turn[turn] = state.distance[turn] / union.values[state.rank[turn]]
