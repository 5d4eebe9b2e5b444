"""Das and Dennis's directions: the vectors of whole numbers that sum to `divisions`."""

from itertools import combinations
from math import comb

import numpy as np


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


def default_inner_divisions(mu: int, m: int, divisions: int) -> int | None:
    """The most for Deb and Jain's inner layer that fit into mu, if no direction is interior."""
    room = mu - direction_count(divisions, m)
    return default_divisions(room, m) if divisions < m <= room else None


def layered_count(divisions: int, inner_divisions: int | None, m: int) -> int:
    inner = direction_count(inner_divisions, m) if inner_divisions else 0
    return direction_count(divisions, m) + inner


def layers(divisions: int, inner_divisions: int | None, m: int) -> np.ndarray:
    """The directions and then the inner layer's w/2 + 1/(2m), as whole numbers with one sum."""
    outer = das_dennis(divisions, m)
    if not inner_divisions:
        return outer
    inner = m * das_dennis(inner_divisions, m) + inner_divisions
    return np.r_[outer * (2 * m * inner_divisions), inner * divisions]


def spread_directions(most: int, m: int) -> np.ndarray:
    """At most so many directions, in two layers if one would have none that is interior."""
    divisions = default_divisions(most, m)
    return layers(divisions, default_inner_divisions(most, m, divisions), m)
