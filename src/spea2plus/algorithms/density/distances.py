"""Squared Euclidean distances within a set of groups.

With two objectives, mutually non-dominated points in sorted order form a chain: the farther along
it, the farther away. A point's sorted distances are then a merge of its left and right side.
"""

from math import inf

from spea2plus.engine.union import Union
from spea2plus.jit.bits import scale_to
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, Lanes, lanes, padded, spread
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats, zeros

# How the points lie. On an exact chain, no two distances to one side round to the same float.
SCATTERED, CHAIN, EXACT_CHAIN = range(3)


class Neighbors(Struct):
    """The groups among which distances are measured, as points numbered from 1 to `count`.

    Points 0 and count + 1 are infinitely far, and end every walk.
    """

    m: int
    count: int
    shape: int
    scale: float  # A power of two, so that squares neither overflow nor underflow.
    group: Ints
    weight: Ints
    coordinates: FloatRows
    distances: Floats
    # With `normalize`.
    normalizes: bool
    normalized: FloatRows  # In place of the union's points.
    magnitude: float  # The greatest absolute value in `normalized`.
    best: Floats
    half_range: Floats
    mappings: int  # It grows whenever a vector gets other coordinates.


def make_neighbors(capacity: int, m: int, normalizes: bool) -> Neighbors:
    length = padded(capacity + 2)
    return Neighbors(
        m=m,
        group=zeros(length),
        weight=zeros(length),
        coordinates=floats(m, length),
        distances=floats(length),
        normalizes=normalizes,
        normalized=floats(m, length + WIDTH if normalizes else 1),
        best=floats(m),
        half_range=floats(m),
    )


@inlined
def distance_scale(magnitude: float) -> float:
    """Return the power of two by which coordinates are multiplied before they are squared.

    `magnitude` is the largest of their absolute values.
    """
    return scale_to(magnitude, 500)


@inlined
def points_of(near: Neighbors, union: Union) -> FloatRows:
    """Return the groups' vectors, normalized if asked for, with a row for each objective."""
    return near.normalized if near.normalizes else union.points


@kernel
def gather(near: Neighbors, union: Union, key: Floats, least: float, most: float) -> None:
    """Make points of the groups whose key is from `least` to `most`, each weighted by its quota."""
    end = 1
    for g in range(union.groups):
        near.group[end], near.weight[end] = g, union.quota[g]
        end += (key[g] >= least) & (key[g] <= most)
    near.count = end - 1
    near.scale = distance_scale(near.magnitude if near.normalizes else union.vocabulary.magnitude)
    near.weight[0] = near.weight[end] = 0
    for j in range(union.m):
        row, values = near.coordinates[j], points_of(near, union)[j]
        for i in range(1, end):
            row[i] = values[near.group[i]] * near.scale
        row[0] = row[end] = inf
    chain = union.m == 2
    if chain and least < most:  # Groups of one raw fitness never dominate each other.
        for i in range(2, end):
            chain &= near.coordinates[1][i - 1] < near.coordinates[1][i]
    is_small_and_whole = not union.vocabulary.fractions and union.vocabulary.magnitude < 2.0**25
    exact = is_small_and_whole and not near.normalizes
    near.shape = (EXACT_CHAIN if exact else CHAIN) if chain else SCATTERED


@inlined
def in_plane(near: Neighbors, a: int, b: int) -> float:
    """Return the squared distance between points a and b, for two objectives."""
    x, y = near.coordinates[0], near.coordinates[1]
    return (x[a] - x[b]) * (x[a] - x[b]) + (y[a] - y[b]) * (y[a] - y[b])


@inlined
def squared_distances(rows: FloatRows, m: int, start: int, own: int, scale: float) -> Lanes:
    """Return the squared distances from point `own` to the 64 points from `start` on."""
    total = spread(0.0)
    for j in range(m):
        gap = lanes(rows[j], start) * scale - rows[j][own] * scale
        total = total + gap * gap
    return total
