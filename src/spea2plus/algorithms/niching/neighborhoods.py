"""MOEA/D's neighborhoods: the directions that lie within some steps of each other.

A step moves 1 from one weight to another.

Two directions that are s steps apart are c + a and c + b, where a and b each sum to s and have no
objective in common. So the pairs can be counted, and listed, without a search.
"""

from math import comb

import numpy as np

from spea2plus.algorithms.niching.das_dennis import direction_count


def _most_steps(divisions: int, m: int, radius: int) -> int:
    """Return how many steps apart two neighbors can be. With one objective there is no step."""
    return min(radius, divisions) if m > 1 else 0


def has_more_pairs(limit: int, divisions: int, m: int, radius: int) -> bool:
    """Return whether there are more than `limit` ordered pairs of neighbors.

    Each direction is its own neighbor too.
    """
    pairs = direction_count(divisions, m)
    for steps in range(1, _most_steps(divisions, m, radius) + 1):
        if pairs > limit:
            break
        moves = sum(  # The move a uses i objectives, and b some of the others.
            comb(m, i) * comb(steps - 1, i - 1) * direction_count(steps, m - i)
            for i in range(1, min(steps, m - 1) + 1)
        )
        pairs += moves * direction_count(divisions - steps, m)
    return pairs > limit


def _summing_to(total: int, weights: np.ndarray) -> np.ndarray:
    """Return all vectors of whole numbers that sum to `total`.

    They are the last directions of `weights`, with the excess taken off the first weight.
    """
    vectors = weights[-direction_count(total, weights.shape[1]) :].copy()
    vectors[:, 0] -= vectors[-1, 0] - total
    return vectors


def _count_later(bases: np.ndarray, moves: np.ndarray, later: np.ndarray) -> np.ndarray:
    """Return, for each base and each move, how many directions come after their sum."""
    totals = np.zeros((len(bases), len(moves)), np.int64)
    # Column j has the sum of the last j + 1 weights.
    base_tails = np.cumsum(bases[:, :0:-1], axis=1)
    move_tails = np.cumsum(moves[:, :0:-1], axis=1)
    for j, counts in enumerate(later):
        totals += counts[base_tails[:, j, None] + move_tails[:, j]]
    return totals


def neighborhoods(weights: np.ndarray, radius: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each direction's neighbors, one list after another, and where each list starts.

    Each list is in ascending order. `weights` are all directions, as `das_dennis` gives them.
    """
    weights = weights.astype(np.int64)
    count, m = weights.shape
    divisions = int(weights[0].sum())
    # later[j][t]: the ways to give the last j + 1 weights a sum below t.
    later = np.empty((m - 1, divisions + 1), np.int64)
    for j in range(m - 1):
        later[j] = np.cumsum(later[j - 1]) if j else np.arange(divisions + 1)
    # A pair is encoded as first * count + second. Each direction is its own neighbor.
    pairs = [np.arange(count) * (count + 1)]
    for steps in range(1, _most_steps(divisions, m, radius) + 1):
        moves = _summing_to(steps, weights)
        moves = moves[(moves == 0).any(axis=1)]
        share_an_objective = (moves > 0) @ (moves > 0).T
        a, b = np.nonzero(~share_an_objective)
        bases = _summing_to(divisions - steps, weights)
        indices = count - 1 - _count_later(bases, moves, later)
        pairs.append((indices[:, a] * count + indices[:, b]).ravel())
    firsts, neighbors = np.divmod(np.sort(np.concatenate(pairs)), count)
    return neighbors, np.searchsorted(firsts, np.arange(count + 1))


def nearest_neighbors(weights: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each direction's `size` nearest, one list after another, and where each list starts.

    A list begins with the direction itself, and of equally near ones the earlier comes first.
    `weights` are whole numbers, so that equal distances come out equal.
    """
    weights = weights.astype(np.int64)
    lists: list[np.ndarray] = []
    for weight in weights:
        distances = ((weights - weight) ** 2).sum(axis=1)
        cutoff = np.partition(distances, size - 1)[size - 1]
        near = np.flatnonzero(distances <= cutoff)
        lists.append(near[np.argsort(distances[near], kind="stable")[:size]])
    return np.concatenate(lists), size * np.arange(len(weights) + 1)
