"""SPEA2's density: the squared distance from a group to its k-th nearest other individual."""

from math import inf

from spea2plus.algorithms.density.distances import (
    SCATTERED,
    Neighbors,
    gather,
    in_plane,
    points_of,
    squared_distances,
)
from spea2plus.engine.union import Union
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, store, within
from spea2plus.jit.order_statistics import kth_smallest
from spea2plus.jit.structs import Floats, Ints, Struct, floats, zeros


class Spacing(Struct):
    """The spacing of each group, which is the squared distance to its k-th nearest neighbor."""

    near: Neighbors
    neighbor: int
    of_group: Floats
    window_end: Ints
    distances: Floats  # From one group to each.
    last: float  # The spacing that was measured last. It only saves time.


def make_spacing(capacity: int, near: Neighbors, neighbor: int) -> Spacing:
    return Spacing(
        near=near,
        neighbor=neighbor,
        of_group=floats(capacity),
        window_end=zeros(capacity + 2),
        distances=floats(padded(capacity)),
    )


@inlined
def _keep_within(state: Spacing, union: Union, radius: float, needed: int) -> int:
    """List the distances and copies of the groups within the radius, and return their number.

    Return 0 if those groups have fewer than `needed` individuals.
    """
    count = individuals = 0
    for start in range(0, union.groups, WIDTH):
        word = (lanes(state.distances, start) <= radius) & within(start, union.groups)
        while word:
            h, word = start + lowest_bit(word), without_lowest(word)
            union.values[count], union.weights[count] = state.distances[h], union.copies[h]
            count, individuals = count + 1, individuals + union.copies[h]
    return count * (individuals >= needed)


@kernel
def _spacing_in_union(state: Spacing, union: Union, g: int, k: int) -> float:
    """Return the squared distance from group g to its k-th neighbor in the whole union.

    It is mostly close to that of the group before, so only the groups about that near are searched.
    O(groups * m).
    """
    if union.copies[g] > k:
        return 0.0
    for start in range(0, union.groups, WIDTH):
        distances = squared_distances(
            points_of(state.near, union), union.m, start, g, state.near.scale
        )
        store(state.distances, start, distances)
    radius, widening, count = 1.5 * state.last, 2.0, 0
    while not count:
        count = _keep_within(state, union, radius, k + 1)
        radius, widening = radius * widening if radius else inf, widening * widening
    state.last = kth_smallest(union.values, union.weights, count, k + 1)
    return state.last


@inlined
def _find_windows(near: Neighbors, window_end: Ints, k: int) -> None:
    """Find for each point of the chain how far right one must go to pass k + 1 individuals."""
    left, right, inside = 1, 1, near.weight[1]
    while left <= near.count:
        window_end[left] = right
        full = (inside > k) | (right > near.count)
        right += not full
        inside += -near.weight[left] if full else near.weight[right]
        left += full


@inlined
def _reach(state: Spacing, point: int, left: int) -> float:
    """Return the squared distance from a point to the right end of the window from `left`."""
    return in_plane(state.near, point, max(state.window_end[left], point))


@kernel
def _nearest_outsiders(
    near: Neighbors, union: Union, key: Floats, least: float, most: float
) -> None:
    """Write for each point of the chain the squared distance to the nearest group off the chain."""
    x, y, points = near.coordinates[0], near.coordinates[1], points_of(near, union)
    for point in range(1, near.count + 1):
        near.distances[point] = inf
    for g in range(union.groups):
        if not least <= key[g] <= most:
            other_x, other_y = points[0][g] * near.scale, points[1][g] * near.scale
            for point in range(1, near.count + 1):
                dx, dy = x[point] - other_x, y[point] - other_y
                near.distances[point] = min(near.distances[point], dx * dx + dy * dy)


@kernel
def measure_spacing(state: Spacing, union: Union, key: Floats, least: float, most: float) -> None:
    """Measure the spacing of the groups whose key is from `least` to `most`.

    Their quotas must equal their copies.

    On their own chain a point's k nearest fill a window, which only ever slides right: O(groups)
    in all. That is the answer unless a group outside the chain is nearer.
    """
    near, k = state.near, min(state.neighbor, union.size - 1)
    gather(near, union, key, least, most)
    if near.shape == SCATTERED:
        for point in range(1, near.count + 1):
            state.of_group[near.group[point]] = _spacing_in_union(
                state, union, near.group[point], k
            )
        return
    _nearest_outsiders(near, union, key, least, most)
    _find_windows(near, state.window_end, k)
    left = 1
    for point in range(1, near.count + 1):
        while left < point and _reach(state, point, left + 1) <= in_plane(near, point, left):
            left += 1
        spacing = max(in_plane(near, point, left), _reach(state, point, left))
        if spacing > near.distances[point]:
            spacing = _spacing_in_union(state, union, near.group[point], k)
        state.of_group[near.group[point]] = spacing
