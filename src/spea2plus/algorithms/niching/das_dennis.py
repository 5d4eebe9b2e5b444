"""Das and Dennis's directions: the vectors of whole numbers that sum to `divisions`."""

from itertools import combinations
from math import comb

import numpy as np


def direction_count(divisions: int, m: int) -> int:
    """Return the number of directions in one layer."""
    return comb(divisions + m - 1, m - 1)


def default_divisions(mu: int, m: int) -> int:
    """Return the most divisions that give at most mu directions, but at least 1."""
    if m <= 2:
        return max(mu - 1, 1)
    divisions = 1
    while direction_count(divisions + 1, m) <= mu:
        divisions += 1
    return divisions


def das_dennis(divisions: int, m: int) -> np.ndarray:
    """Return the directions: a row for each way to put m - 1 bars among `divisions` stars."""
    end = divisions + m - 1
    bars = np.array([(-1, *inner, end) for inner in combinations(range(end), m - 1)])
    return np.diff(bars) - 1.0


def default_inner_divisions(mu: int, m: int, divisions: int) -> int | None:
    """Return the most divisions with which Deb and Jain's inner layer still fits into mu.

    Return None if no inner layer fits, or if the outer layer has an interior direction.
    """
    remaining = mu - direction_count(divisions, m)
    return default_divisions(remaining, m) if divisions < m <= remaining else None


def layered_count(divisions: int, inner_divisions: int | None, m: int) -> int:
    """Return the number of directions in the outer and the inner layer together."""
    inner = direction_count(inner_divisions, m) if inner_divisions else 0
    return direction_count(divisions, m) + inner


def layers(divisions: int, inner_divisions: int | None, m: int) -> np.ndarray:
    """Return the outer and then the inner layer, scaled to whole numbers that all have one sum.

    The inner layer has the direction w/2 + 1/(2m) for each w of `inner_divisions`.
    """
    outer = das_dennis(divisions, m)
    if not inner_divisions:
        return outer
    inner = m * das_dennis(inner_divisions, m) + inner_divisions
    return np.r_[outer * (2 * m * inner_divisions), inner * divisions]


def spread_directions(limit: int, m: int) -> np.ndarray:
    """Return at most `limit` directions, in two layers if one would have no interior direction."""
    divisions = default_divisions(limit, m)
    return layers(divisions, default_inner_divisions(limit, m, divisions), m)
