"""SPEA2 (Zitzler, Laumanns and Thiele, 2001)."""

from math import inf

from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.ordering import kth_smallest
from spea2plus.engine.union import Union, drop_over_quota, drop_tied, group_at, sort_out
from spea2plus.survival.base import Algorithm
from spea2plus.survival.neighbors import Neighbors, gather, in_plane
from spea2plus.survival.strength import Strength, cut_by_raw_fitness, prepare, spacing_in_union
from spea2plus.survival.truncation import truncate


@inlined
def _spacing_on_chain(near: Neighbors, point: int, k: int) -> float:
    """Merge both sides until k others are passed; infinite if the chain has too few. O(k)."""
    left, right = point - 1, point + 1
    passed, distance = near.weight[point] - 1, 0.0
    while passed < k and distance < inf:
        to_left, to_right = in_plane(near, point, left), in_plane(near, point, right)
        leftward = to_left <= to_right
        distance = min(to_left, to_right)
        passed += near.weight[left if leftward else right]
        left -= leftward
        right += not leftward
    return distance


@kernel
def _nearest_outsiders(state: Strength, union: Union, near: Neighbors) -> None:
    """For each point of the chain, the distance to the nearest group that is not on it."""
    x, y = near.coordinates[0], near.coordinates[1]
    for point in range(1, near.count + 1):
        near.distances[point] = inf
    for g in range(union.groups):
        if state.raw[g] != state.worst:
            other_x, other_y = union.points[0][g] * near.scale, union.points[1][g] * near.scale
            for point in range(1, near.count + 1):
                dx, dy = x[point] - other_x, y[point] - other_y
                near.distances[point] = min(near.distances[point], dx * dx + dy * dy)


@kernel
def _measure_spacing(state: Strength, union: Union) -> None:
    """The groups of the last raw fitness get their spacing; better ones more, worse ones less.

    Their own chain gives the answer unless an outsider is nearer.
    """
    near, k = state.truncation.near, min(state.neighbor, union.size - 1)
    gather(near, union, state.raw, state.worst, state.worst)
    for g in range(union.groups):
        state.spacing[g] = inf if state.raw[g] < state.worst else -1.0
    if near.chain:
        _nearest_outsiders(state, union, near)
    for point in range(1, near.count + 1):
        spacing = _spacing_on_chain(near, point, k) if near.chain else inf
        if not near.chain or spacing > near.distances[point]:
            spacing = spacing_in_union(union, near.group[point], k)
        state.spacing[near.group[point]] = spacing


@kernel
def _complete(state: Strength, union: Union) -> None:
    """Drop the most crowded all at once, which is what lets a whole cluster die."""
    _measure_spacing(state, union)
    for g in range(union.groups):
        union.values[g], union.weights[g] = state.spacing[g], union.copies[g]
    threshold = kth_smallest(union.values, union.weights, union.groups, union.size - union.keep)
    tied = 0
    for place in range(union.size):
        spacing = state.spacing[group_at(union, place)]
        tied = sort_out(union, place, spacing < threshold, spacing == threshold, tied)
    drop_tied(union, tied, not union.oldest)


@kernel
def survive(state: Strength, union: Union) -> int:
    cut_by_raw_fitness(state, union)
    if state.worst > 0 and state.excess:
        _complete(state, union)
    else:
        truncate(state.truncation, union, state.raw, state.worst, state.worst, state.excess)
        drop_over_quota(union)
    return 0


SPEA2 = Algorithm("spea2", "SPEA2", survive, prepare, ("mu", "ties", "neighbor"))
