"""Das and Dennis's reference directions, and the one nearest to a point."""

import numpy as np

from spea2plus.algorithms.niching.das_dennis import layers
from spea2plus.jit.bits import lowest_bit
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, smallest, spread
from spea2plus.jit.structs import FloatRows, Floats, Struct


class Directions(Struct):
    """Integer vectors that sum to `divisions`, in lexicographic order; a row for each objective.

    If there is an inner layer, it follows them, and all are scaled to another common sum.
    """

    m: int
    count: int
    divisions: int
    is_even_in_plane: bool
    parts: FloatRows
    squared_length: Floats


def make_directions(divisions: int, m: int, inner_divisions: int | None = None) -> Directions:
    parts = layers(divisions, inner_divisions, m).T
    count = parts.shape[1]
    # The padding repeats the last direction. That is harmless, since the first of equals is chosen.
    parts = np.pad(parts, ((0, 0), (0, padded(count) - count)), "edge")
    return Directions(
        m=m,
        count=count,
        divisions=divisions,
        is_even_in_plane=m == 2 and not inner_divisions,
        parts=parts,
        squared_length=(parts**2).sum(axis=0),
    )


@inlined
def squared_distance(directions: Directions, d: int, point: Floats) -> float:
    """Return the squared distance from the point to the line along direction d.

    It uses Lagrange's identity, which cancels no large terms.
    """
    parts, total = directions.parts, 0.0
    for i in range(directions.m):
        for j in range(i):
            area = point[i] * parts[j][d] - point[j] * parts[i][d]
            total += area * area
    return total / directions.squared_length[d]


@inlined
def _nearest_in_plane(directions: Directions, point: Floats) -> int:
    """Return the nearer of the two directions that a point in the plane lies between. O(1)."""
    total = point[0] + point[1]
    if total == 0:
        return 0
    d = min(int(point[0] / total * directions.divisions), directions.divisions - 1)
    return d + (squared_distance(directions, d + 1, point) < squared_distance(directions, d, point))


@kernel
def _nearest_in_space(directions: Directions, point: Floats) -> int:
    """Return the direction on which the point's projection is longest.

    O(directions * m), vectorized.
    """
    best, longest = 0, -1.0
    for start in range(0, directions.count, WIDTH):
        products = spread(0.0)
        for j in range(directions.m):
            products = products + lanes(directions.parts[j], start) * point[j]
        lengths = products * products / lanes(directions.squared_length, start)
        if lengths > longest:
            longest = -smallest(lengths * -1.0)
            best = start + lowest_bit(lengths == longest)
    return best


@inlined
def nearest(directions: Directions, point: Floats) -> int:
    """Return the first of the directions nearest to a point with no negative coordinate."""
    if directions.is_even_in_plane:
        return _nearest_in_plane(directions, point)
    return _nearest_in_space(directions, point)
