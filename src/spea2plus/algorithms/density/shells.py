"""The reading of a point's sorted distances, shell by shell.

A shell is a distance, and its crowd is the number of individuals that lie at it.
"""

from math import inf

import numpy as np

from spea2plus.algorithms.density.distance_table import (
    DistanceTable,
    fill,
    make_table,
    next_shell,
    strike_out,
)
from spea2plus.algorithms.density.distances import (
    EXACT_CHAIN,
    SCATTERED,
    Neighbors,
    in_plane,
    make_neighbors,
    squared_distances,
)
from spea2plus.algorithms.density.neighbor_cache import (
    LENGTH,
    NeighborCache,
    look_up,
    make_cache,
    note_miss,
)
from spea2plus.engine.union import Union
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import (
    WIDTH,
    lanes,
    lesser,
    padded,
    smallest,
    store,
    where,
    within,
)
from spea2plus.jit.structs import Floats, Ints, Struct, floats, zeros

UNREAD = -1
_FEW = 16  # Fewer points on a chain are quicker to visit singly than as a word of 64.
_NEW_SHARE = 4  # With more than one point in four new, the table is quicker than the cache.


class Shells(Struct):
    """For each point, how far its sorted distances have been read, and its next shell."""

    near: Neighbors
    shell: Floats
    crowd: Ints
    left: Ints
    right: Ints
    loss: Floats  # The distance to the nearest removal since that shell was read.
    # For points that form no chain.
    cache: NeighborCache
    listed: bool  # Whether the points are in the cache.
    table: DistanceTable
    tabled: bool  # Whether they are in the table.
    last_time: int  # The vocabulary's time at the last truncation.


def make_shells(capacity: int, m: int, normalizes: bool) -> Shells:
    length = padded(capacity + 2)
    return Shells(
        near=make_neighbors(capacity, m, normalizes),
        cache=make_cache(capacity, m),
        table=make_table(capacity),
        crowd=zeros(length),
        left=zeros(length),
        right=zeros(length),
        shell=floats(length),
        loss=floats(length),
    )


@inlined
def _read_on_chain(state: Shells, point: int, radius: float, exact: bool) -> None:
    """Find a point's first shell beyond the radius by walking both ways along the chain."""
    near = state.near
    left, right = state.left[point], state.right[point]
    while True:
        to_left, to_right = in_plane(near, point, left), in_plane(near, point, right)
        shell, crowd = min(to_left, to_right), 0
        if shell == inf:
            break
        crowd = near.weight[left] * (to_left == shell) + near.weight[right] * (to_right == shell)
        left, right = left - (to_left == shell), right + (to_right == shell)
        while not exact and in_plane(near, point, left) == shell:
            crowd, left = crowd + near.weight[left], left - 1
        while not exact and in_plane(near, point, right) == shell:
            crowd, right = crowd + near.weight[right], right + 1
        if (crowd > 0) & (shell > radius):
            break
    state.left[point], state.right[point] = left, right
    state.shell[point], state.crowd[point] = shell, crowd


@inlined
def _nearest_in_word(near: Neighbors, point: int, start: int, radius: float) -> float:
    """Return the least distance beyond the radius from the point to the 64 from `start` on.

    It also stores those 64 distances in `near.distances`, as infinity where they do not count.
    """
    distances = squared_distances(near.coordinates, near.m, start, point, 1.0)
    others = (lanes(near.weight, start) > 0) & within(start, near.count + 1)
    others &= ~(np.uint64(0 <= point - start < WIDTH) << (point & 63))
    distances = where(others & (distances > radius), distances, inf)
    store(near.distances, start, distances)
    return smallest(distances)


@kernel
def _read_anywhere(state: Shells, union: Union, point: int, radius: float) -> None:
    """Find a point's next shell by searching outward, until the first objective is too far."""
    near, x = state.near, state.near.coordinates[0]
    low = high = point & -WIDTH
    shell, crowd = inf, 0
    while True:
        before = x[low - 1] - x[point] if low else inf
        after = x[point] - x[high] if high <= near.count else inf
        gap = 0.0 if low == high else min(before, after)
        if gap * gap > shell or gap == inf:
            break
        forward = low == high or after <= before
        start = high if forward else low - WIDTH
        low, high = min(low, start), max(high, start + WIDTH)
        shell = min(shell, _nearest_in_word(near, point, start, radius))
    for start in range(low, high * (shell < inf), WIDTH):
        word = lanes(near.distances, start) == shell
        while word:
            crowd += near.weight[start + lowest_bit(word)]
            word = without_lowest(word)
    state.shell[point], state.crowd[point] = shell, crowd
    if state.listed:
        note_miss(state.cache, union, state.cache.slot[point], radius >= 0)


@inlined
def _read_from_list(state: Shells, point: int, radius: float) -> bool:
    """Read a point's next shell from its cached list. Return False if the list ends before it."""
    cache, i, crowd = state.cache, state.right[point] - point - 1, 0
    slot = cache.slot[point]
    neighbors, distances = cache.neighbors[slot], cache.distances[slot]
    while distances[i] <= radius:
        i += 1
    while crowd == 0:
        shell = distances[i]
        if shell == inf:
            return False
        while distances[i] == shell:
            crowd += cache.weight[neighbors[i]]
            i += 1
    state.shell[point], state.crowd[point], state.right[point] = shell, crowd, point + 1 + i
    return True


@inlined
def read(state: Shells, union: Union, point: int, radius: float, shape: int) -> None:
    """Bring the point's first shell beyond the radius up to date."""
    is_stale = state.loss[point] <= state.shell[point]
    if not (is_stale | (state.crowd[point] == UNREAD)):
        return
    # A stale shell is read again from the point's two sides. This form needs no branch.
    state.left[point] += is_stale * (point - 1 - state.left[point])
    state.right[point] += is_stale * (point + 1 - state.right[point])
    if shape != SCATTERED:
        _read_on_chain(state, point, radius, shape == EXACT_CHAIN)
    elif state.tabled:
        state.shell[point], state.crowd[point] = next_shell(state.table, state.near, point, radius)
    elif not (state.listed and _read_from_list(state, point, radius)):
        _read_anywhere(state, union, point, radius)
    state.loss[point] = inf


@inlined
def _are_mostly_new(state: Shells, union: Union) -> bool:
    """Return whether so many points are new since the last truncation that the cache is useless."""
    near, new = state.near, 0
    for point in range(1, near.count + 1):
        new += union.vocabulary.learned[union.ids[near.group[point]]] > state.last_time
    state.last_time = union.vocabulary.time
    return _NEW_SHARE * new > near.count


@kernel
def start_reading(state: Shells, union: Union) -> None:
    """Mark all shells as unread, and choose the table or the cache if the points are no chain."""
    near = state.near
    for point in range(1, near.count + 1):
        state.left[point], state.right[point] = point - 1, point + 1
        state.shell[point], state.crowd[point], state.loss[point] = 0.0, UNREAD, inf
    state.tabled = state.listed = False
    if near.shape == SCATTERED:
        state.tabled = near.count <= state.table.capacity and _are_mostly_new(state, union)
        if state.tabled:
            fill(state.table, near)
        else:
            state.listed = look_up(state.cache, near, union)


@inlined
def _note_loss_in_list(state: Shells, point: int) -> None:
    """Update `loss` for the neighbors in the cached list of a point that has lost an individual."""
    cache, slot, i = state.cache, state.cache.slot[point], 0
    while cache.distances[slot][i] < inf:
        other = cache.point[cache.neighbors[slot][i]]
        state.loss[other] = min(state.loss[other], cache.distances[slot][i])
        i += 1


@kernel
def remove_one(state: Shells, point: int) -> None:
    """Remove one individual at the point, and update `loss` where that may change a shell."""
    near, reach = state.near, 0.0
    near.weight[point] -= 1
    state.shell[point] = -1.0
    if state.tabled:
        for start in range(0, near.count + 1, WIDTH):
            distances = lanes(state.table.rows[point], start)
            store(state.loss, start, lesser(lanes(state.loss, start), distances))
        if near.weight[point] == 0:
            strike_out(state.table, near, point)
        return
    if near.shape != SCATTERED and near.count < _FEW:
        for other in range(1, near.count + 1):
            state.loss[other] = min(state.loss[other], in_plane(near, other, point))
        return
    if state.listed:
        state.cache.weight[state.cache.slot[point]] -= 1
    if state.listed and near.count * near.m > 24 * LENGTH:
        reach = state.cache.reach[state.cache.slot[point]]
        _note_loss_in_list(state, point)
    for start in range(0, near.count + 1, WIDTH):
        if near.shape != SCATTERED:
            reach = in_plane(near, point, min(max(point, start), start + WIDTH - 1))
        if (lanes(state.shell, start) >= reach) & within(start, near.count + 1):
            distances = squared_distances(near.coordinates, near.m, start, point, 1.0)
            store(state.loss, start, lesser(lanes(state.loss, start), distances))
