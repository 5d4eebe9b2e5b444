"""Sorted lists of the nearest neighbors of the vectors that recur from generation to generation.

Each vector that meets truncation gets a slot, which it keeps with the weight 0 while it is absent.
A slot's list is made once it has been asked for often, and takes in later arrivals. Memory is
1.2 kB for each list, and there are at most 2**15.
"""

from math import inf

from spea2plus.engine.bits import lowest_bit, without_lowest
from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.lanes import WIDTH, lanes, padded, store, within
from spea2plus.engine.ordering import kth_smallest
from spea2plus.engine.sorting import float_key, sort_by_keys
from spea2plus.engine.structs import FloatRows, Floats, IntRows, Ints, Struct, floats, zeros
from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import capacity_for
from spea2plus.survival.neighbors import Neighbors, squared_distances

_MOST_SLOTS = 2**15
LENGTH = 71  # Rows of an odd number of cache lines spread over the cache's sets.
_PATIENCE = 3


class Atlas(Struct):
    capacity: int
    count: int
    lists: int
    scale: float
    slot_of: Ints  # By id.
    slot: Ints  # By point.
    # By slot.
    point: Ints  # 0 for an absent one.
    learned: Ints  # The vocabulary's, which tells the vector from a later one with its id.
    weight: Ints
    coordinates: FloatRows
    asked: Ints
    reach: Floats  # The list has all slots that are nearer than this.
    neighbors: IntRows
    distances: FloatRows  # Ascending, and then infinite.
    # Scratch space.
    measured: Floats
    values: Floats
    found: Ints


def make_atlas(points: int, m: int) -> Atlas:
    capacity = padded(min(2 * points, _MOST_SLOTS))
    return Atlas(
        capacity=capacity,
        slot_of=zeros(capacity_for(points)),
        slot=zeros(points + 2),
        coordinates=floats(m, capacity),
        neighbors=zeros(capacity, LENGTH + 1),
        distances=floats(capacity, LENGTH + 1),
        **{name: zeros(capacity) for name in ("point", "learned", "weight", "asked", "found")},
        **{name: floats(capacity) for name in ("reach", "measured", "values")},
    )


@inlined
def _insert(atlas: Atlas, slot: int, arrival: int, distance: float) -> None:
    """A full list gives up its farthest shell."""
    neighbors, distances, i = atlas.neighbors[slot], atlas.distances[slot], LENGTH
    while i and distances[i - 1] > distance:
        neighbors[i], distances[i] = neighbors[i - 1], distances[i - 1]
        i -= 1
    neighbors[i], distances[i] = arrival, distance
    atlas.reach[slot], i = min(atlas.reach[slot], distances[LENGTH]), LENGTH
    while i >= 0 and distances[i] == atlas.reach[slot]:
        distances[i] = inf
        i -= 1


@kernel
def _enter(atlas: Atlas, near: Neighbors, point: int) -> int:
    slot = atlas.count
    for j in range(near.m):
        atlas.coordinates[j][slot] = near.coordinates[j][point]
    for start in range(0, slot * (atlas.lists > 0), WIDTH):
        measured = squared_distances(atlas.coordinates, near.m, start, slot, 1.0)
        word = (lanes(atlas.reach, start) > measured) & within(start, slot)
        store(atlas.measured, start, measured)
        while word:
            other = start + lowest_bit(word)
            _insert(atlas, other, slot, atlas.measured[other])
            word = without_lowest(word)
    atlas.reach[slot], atlas.asked[slot], atlas.distances[slot][0] = 0.0, 0, inf
    atlas.count += 1
    return slot


@kernel
def look_up(atlas: Atlas, near: Neighbors, union: Union) -> bool:
    """Give the points their slots, unless they are too many. It starts over when many are idle."""
    if 2 * near.count > atlas.capacity:
        return False
    stale = atlas.count > 1.4 * near.count + WIDTH or atlas.count + near.count > atlas.capacity
    if stale or atlas.scale != near.scale:
        atlas.count, atlas.lists, atlas.scale = 0, 0, near.scale
    for slot in range(atlas.count):
        atlas.weight[slot] = atlas.point[slot] = 0
    for point in range(1, near.count + 1):
        entry = union.ids[near.group[point]]
        slot, learned = atlas.slot_of[entry], union.vocabulary.learned[entry]
        if slot >= atlas.count or atlas.learned[slot] != learned:
            slot = _enter(atlas, near, point)
            atlas.slot_of[entry], atlas.learned[slot] = slot, learned
        atlas.slot[point], atlas.weight[slot] = slot, near.weight[point]
        atlas.point[slot] = point
    return True


@kernel
def _make_list(atlas: Atlas, union: Union, slot: int) -> None:
    measured, found, sorter = atlas.measured, atlas.found, union.vocabulary.sorter
    for start in range(0, atlas.count, WIDTH):
        store(measured, start, squared_distances(atlas.coordinates, union.m, start, slot, 1.0))
    measured[slot], reach, length = inf, inf, 0
    if atlas.count > LENGTH + 1:
        for other in range(atlas.count):
            atlas.values[other], found[other] = measured[other], 1
        reach = kth_smallest(atlas.values, found, atlas.count, LENGTH + 1)
    for other in range(atlas.count):
        found[length], sorter.keys[length] = other, float_key(-measured[other])
        length += measured[other] < reach
    sort_by_keys(sorter, found, 0, length, 0, 0)
    for i in range(length):
        atlas.neighbors[slot][i], atlas.distances[slot][i] = found[i], measured[found[i]]
    for i in range(length, LENGTH + 1):
        atlas.distances[slot][i] = inf
    atlas.reach[slot] = reach
    atlas.lists += 1


@inlined
def note_miss(atlas: Atlas, union: Union, slot: int, tied: bool) -> None:
    """Only ties, which call for more than a first shell, make lists worth their upkeep."""
    if tied or 8 * atlas.lists > atlas.count:
        atlas.asked[slot] += 1
        if atlas.asked[slot] == _PATIENCE:
            _make_list(atlas, union, slot)
