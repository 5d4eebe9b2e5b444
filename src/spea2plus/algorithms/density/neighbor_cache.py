"""Sorted lists of the nearest neighbors of the vectors that recur from generation to generation.

Each vector that meets truncation gets a slot, which it keeps with the weight 0 while it is absent.
A slot's list is made once it has been asked for often, and takes in later arrivals. Memory is
1.2 kB for each list, and there are at most 2**15.
"""

from math import inf

from spea2plus.algorithms.density.distances import Neighbors, squared_distances
from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import capacity_for
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, store, within
from spea2plus.jit.order_statistics import kth_smallest
from spea2plus.jit.sorting import float_key, sort_by_keys
from spea2plus.jit.structs import FloatRows, Floats, IntRows, Ints, Struct, floats, zeros

_MOST_SLOTS = 2**15  # Each takes 1.2 kB. Beyond half as many vectors, there is no cache.
LENGTH = 71  # Rows of an odd number of cache lines spread over the cache's sets.
_MISSES_BEFORE_LIST = 3


class NeighborCache(Struct):
    """The slots of the recurring vectors, each with a sorted list of its nearest neighbors."""

    capacity: int
    count: int
    lists: int
    scale: float
    mappings: int  # The value of `Neighbors.mappings` when the points were entered.
    slot_of: Ints  # By id.
    slot: Ints  # By point.
    # By slot.
    point: Ints  # The slot's point, or 0 if its vector is absent.
    # When the vocabulary learned the vector, which tells it from a later one with its id.
    learned: Ints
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


def make_cache(points: int, m: int) -> NeighborCache:
    capacity = padded(min(2 * points, _MOST_SLOTS))
    return NeighborCache(
        capacity=capacity,
        slot_of=zeros(capacity_for(points)),
        slot=zeros(points + 2),
        coordinates=floats(m, capacity),
        neighbors=zeros(capacity, LENGTH + 1),
        distances=floats(capacity, LENGTH + 1),
        point=zeros(capacity),
        learned=zeros(capacity),
        weight=zeros(capacity),
        asked=zeros(capacity),
        found=zeros(capacity),
        reach=floats(capacity),
        measured=floats(capacity),
        values=floats(capacity),
    )


@inlined
def _insert(cache: NeighborCache, slot: int, arrival: int, distance: float) -> None:
    """Put an arrival into a slot's sorted list. A full list gives up its farthest shell."""
    neighbors, distances, i = cache.neighbors[slot], cache.distances[slot], LENGTH
    while i and distances[i - 1] > distance:
        neighbors[i], distances[i] = neighbors[i - 1], distances[i - 1]
        i -= 1
    neighbors[i], distances[i] = arrival, distance
    cache.reach[slot], i = min(cache.reach[slot], distances[LENGTH]), LENGTH
    while i >= 0 and distances[i] == cache.reach[slot]:
        distances[i] = inf
        i -= 1


@kernel
def _add_slot(cache: NeighborCache, near: Neighbors, point: int) -> int:
    """Give the point a new slot, insert it into the lists that reach it, and return the slot."""
    slot = cache.count
    for j in range(near.m):
        cache.coordinates[j][slot] = near.coordinates[j][point]
    for start in range(0, slot * (cache.lists > 0), WIDTH):
        measured = squared_distances(cache.coordinates, near.m, start, slot, 1.0)
        word = (lanes(cache.reach, start) > measured) & within(start, slot)
        store(cache.measured, start, measured)
        while word:
            other = start + lowest_bit(word)
            _insert(cache, other, slot, cache.measured[other])
            word = without_lowest(word)
    cache.reach[slot], cache.asked[slot], cache.distances[slot][0] = 0.0, 0, inf
    cache.count += 1
    return slot


@kernel
def look_up(cache: NeighborCache, near: Neighbors, union: Union) -> bool:
    """Give the points their slots and return True, or return False if they are too many.

    The cache starts over when many of its slots are idle.
    """
    if 2 * near.count > cache.capacity:
        return False
    stale = cache.count > 1.4 * near.count + WIDTH or cache.count + near.count > cache.capacity
    if stale or cache.scale != near.scale or cache.mappings != near.mappings:
        cache.count, cache.lists, cache.scale, cache.mappings = 0, 0, near.scale, near.mappings
    for slot in range(cache.count):
        cache.weight[slot] = cache.point[slot] = 0
    for point in range(1, near.count + 1):
        entry = union.ids[near.group[point]]
        slot, learned = cache.slot_of[entry], union.vocabulary.learned[entry]
        if slot >= cache.count or cache.learned[slot] != learned:
            slot = _add_slot(cache, near, point)
            cache.slot_of[entry], cache.learned[slot] = slot, learned
        cache.slot[point], cache.weight[slot] = slot, near.weight[point]
        cache.point[slot] = point
    return True


@kernel
def _make_list(cache: NeighborCache, union: Union, slot: int) -> None:
    """Build the slot's sorted list of nearest neighbors."""
    measured, found, sorter = cache.measured, cache.found, union.vocabulary.sorter
    for start in range(0, cache.count, WIDTH):
        store(measured, start, squared_distances(cache.coordinates, union.m, start, slot, 1.0))
    measured[slot], reach, length = inf, inf, 0
    if cache.count > LENGTH + 1:
        for other in range(cache.count):
            cache.values[other], found[other] = measured[other], 1
        reach = kth_smallest(cache.values, found, cache.count, LENGTH + 1)
    for other in range(cache.count):
        found[length], sorter.keys[length] = other, float_key(-measured[other])
        length += measured[other] < reach
    sort_by_keys(sorter, found, 0, length, 0, 0)
    for i in range(length):
        cache.neighbors[slot][i], cache.distances[slot][i] = found[i], measured[found[i]]
    for i in range(length, LENGTH + 1):
        cache.distances[slot][i] = inf
    cache.reach[slot] = reach
    cache.lists += 1


@inlined
def note_miss(cache: NeighborCache, union: Union, slot: int, tied: bool) -> None:
    """Count a search that had no list, and make one if that recurs. Only ties make it pay."""
    if tied or 8 * cache.lists > cache.count:
        cache.asked[slot] += 1
        if cache.asked[slot] == _MISSES_BEFORE_LIST:
            _make_list(cache, union, slot)
