"""Das and Dennis's reference directions, and the one nearest to a point."""

from itertools import combinations
from math import comb

import numpy as np

from spea2plus.declaration.kinds import Whole
from spea2plus.declaration.setting import Setting, Values
from spea2plus.jit.bits import lowest_bit
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, smallest, spread
from spea2plus.jit.structs import FloatRows, Floats, Struct
from spea2plus.support import limits
from spea2plus.support.errors import InputError


def _check_directions(values: Values) -> None:
    divisions, m = values["divisions"], values["m"]
    most = min(limits.DIRECTIONS, limits.POPULATION_VALUES // m)
    if direction_count(divisions, m) > most:
        cause = f"{divisions} give more than the limit of {most:,} directions for {m} objectives"
        raise InputError(cause)


DIVISIONS = Setting(
    "divisions",
    Whole(1, limits.DIRECTIONS, formula=True),
    "Divisions of the directions",
    "of NSGA-III's directions and MOEA/D's weights",
    derive=lambda values: default_divisions(values["mu"], values["m"]),
    default_text="the most for at most μ directions",
    check=_check_directions,
)


class Directions(Struct):
    """Integer vectors that sum to `divisions`, in lexicographic order; a row for each objective."""

    m: int
    count: int
    divisions: int
    parts: FloatRows
    squared_length: Floats


def direction_count(divisions: int, m: int) -> int:
    return comb(divisions + m - 1, m - 1)


def default_divisions(mu: int, m: int) -> int:
    """The most that give at most mu directions, but at least 1."""
    if m <= 2:
        return max(mu - 1, 1)
    divisions = 1
    while direction_count(divisions + 1, m) <= mu:
        divisions += 1
    return divisions


def das_dennis(divisions: int, m: int) -> np.ndarray:
    """A row for each way to put m - 1 bars among `divisions` stars."""
    end = divisions + m - 1
    bars = np.array([(-1, *inner, end) for inner in combinations(range(end), m - 1)])
    return np.diff(bars) - 1.0


def make_directions(divisions: int, m: int) -> Directions:
    parts = das_dennis(divisions, m).T
    count = parts.shape[1]
    parts = np.pad(parts, ((0, 0), (0, padded(count) - count)), "edge")  # Repeats never come first.
    return Directions(
        m=m,
        count=count,
        divisions=divisions,
        parts=parts,
        squared_length=(parts**2).sum(axis=0),
    )


@inlined
def squared_distance(directions: Directions, d: int, point: Floats) -> float:
    """From the point to the line, by Lagrange's identity, which cancels no large terms."""
    parts, total = directions.parts, 0.0
    for i in range(directions.m):
        for j in range(i):
            area = point[i] * parts[j][d] - point[j] * parts[i][d]
            total += area * area
    return total / directions.squared_length[d]


@inlined
def _nearest_in_plane(directions: Directions, point: Floats) -> int:
    """One of the two directions that the point lies between. O(1)."""
    total = point[0] + point[1]
    if total == 0:
        return 0
    d = min(int(point[0] / total * directions.divisions), directions.divisions - 1)
    return d + (squared_distance(directions, d + 1, point) < squared_distance(directions, d, point))


@kernel
def _nearest_in_space(directions: Directions, point: Floats) -> int:
    """The direction with the longest projection. O(directions * m), vectorized."""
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
    """The first of the directions nearest to a point with no negative coordinate."""
    if directions.m == 2:
        return _nearest_in_plane(directions, point)
    return _nearest_in_space(directions, point)
