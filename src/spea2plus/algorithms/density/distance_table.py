"""All distances among a few hundred points, computed once for one truncation.

Where most vectors are new in each generation, lists of their neighbors would never pay.
"""

from math import inf

from spea2plus.algorithms.density.distances import Neighbors, squared_distances
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, lesser, padded, smallest, spread, store, where, within
from spea2plus.jit.structs import FloatRows, Struct, floats

_MOST_POINTS = 510  # Beyond that, the table outgrows the processor's cache.


class DistanceTable(Struct):
    """The squared distances between the points, with a row for each point.

    The point itself, and the points that are gone, are infinitely far.
    """

    capacity: int
    rows: FloatRows


def make_table(points: int) -> DistanceTable:
    capacity = min(points, _MOST_POINTS)
    # Rows of an odd number of cache lines spread over the cache's sets.
    return DistanceTable(capacity=capacity, rows=floats(capacity + 1, padded(capacity + 2) + 8))


@kernel
def fill(table: DistanceTable, near: Neighbors) -> None:
    """Write the squared distances between all points of `near` into the table."""
    for point in range(1, near.count + 1):
        row = table.rows[point]
        for start in range(0, near.count + 1, WIDTH):
            distances = squared_distances(near.coordinates, near.m, start, point, 1.0)
            store(row, start, where(within(start, near.count + 1), distances, inf))
        row[point] = inf


@kernel
def next_shell(
    table: DistanceTable, near: Neighbors, point: int, radius: float
) -> tuple[float, int]:
    """Return the point's least distance beyond the radius, and how many individuals lie at it."""
    row, least, crowd = table.rows[point], spread(inf), 0
    for start in range(0, near.count + 1, WIDTH):
        distances = lanes(row, start)
        least = lesser(least, where(distances > radius, distances, inf))
    shell = smallest(least)
    for start in range(0, (near.count + 1) * (shell < inf), WIDTH):
        word = lanes(row, start) == shell
        while word:
            crowd += near.weight[start + lowest_bit(word)]
            word = without_lowest(word)
    return shell, crowd


@inlined
def strike_out(table: DistanceTable, near: Neighbors, point: int) -> None:
    """Make a point that is gone infinitely far from all others."""
    for other in range(1, near.count + 1):
        table.rows[other][point] = inf
