"""SPEA2 (Zitzler, Laumanns and Thiele, 2001)."""

from math import inf

from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.ordering import kth_smallest
from spea2plus.engine.structs import Ints
from spea2plus.engine.union import Union, drop_over_quota, drop_tied, group_at, sort_out
from spea2plus.survival.base import MU, TIES, Algorithm
from spea2plus.survival.neighbors import SCATTERED, Neighbors, gather, in_plane
from spea2plus.survival.strength import (
    NEIGHBOR,
    Strength,
    cut_by_raw_fitness,
    prepare,
    spacing_in_union,
)
from spea2plus.survival.truncation import truncate


@inlined
def _find_windows(near: Neighbors, window_end: Ints, k: int) -> None:
    """From each point of the chain, how far one must go right to pass k + 1 individuals."""
    left, right, inside = 1, 1, near.weight[1]
    while left <= near.count:
        window_end[left] = right
        full = (inside > k) | (right > near.count)
        right += not full
        inside += -near.weight[left] if full else near.weight[right]
        left += full


@inlined
def _reach(state: Strength, point: int, left: int) -> float:
    """The distance from a point to the right end of the window that starts at `left`."""
    return in_plane(state.truncation.shells.near, point, max(state.window_end[left], point))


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

    On their own chain a point's k nearest fill a window, which only ever slides right: O(groups)
    in all. That is the answer unless a group outside the chain is nearer.
    """
    near, k = state.truncation.shells.near, min(state.neighbor, union.size - 1)
    gather(near, union, state.raw, state.worst, state.worst)
    for g in range(union.groups):
        state.spacing[g] = inf if state.raw[g] < state.worst else -1.0
    if near.shape == SCATTERED:
        for point in range(1, near.count + 1):
            state.spacing[near.group[point]] = spacing_in_union(union, near.group[point], k)
        return
    _nearest_outsiders(state, union, near)
    _find_windows(near, state.window_end, k)
    left = 1
    for point in range(1, near.count + 1):
        while left < point and _reach(state, point, left + 1) <= in_plane(near, point, left):
            left += 1
        spacing = max(in_plane(near, point, left), _reach(state, point, left))
        if spacing > near.distances[point]:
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


SPEA2 = Algorithm("spea2", "SPEA2", survive, prepare, (MU, TIES, NEIGHBOR), on_pymoo={})
