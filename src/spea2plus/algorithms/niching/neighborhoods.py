"""The directions that lie within some steps of each other. A step moves 1 between two weights.

Two directions that are s steps apart are c + a and c + b, where a and b each sum to s and have no
objective in common. So the pairs can be counted, and listed, without a search.
"""

from math import comb

import numpy as np

from spea2plus.algorithms.niching.das_dennis import direction_count


def has_more_pairs(most: int, divisions: int, m: int, radius: int) -> bool:
    """Whether there are more ordered pairs of neighbors than that. Each is its own neighbor too."""
    pairs = direction_count(divisions, m)
    for steps in range(1, min(radius, divisions) + 1 if m > 1 else 0):
        if pairs > most:
            break
        moves = sum(  # a has i objectives, and b some of the others.
            comb(m, i) * comb(steps - 1, i - 1) * direction_count(steps, m - i)
            for i in range(1, min(steps, m - 1) + 1)
        )
        pairs += moves * direction_count(divisions - steps, m)
    return pairs > most


def _summing_to(total: int, weights: np.ndarray) -> np.ndarray:
    """All vectors with that sum: the last directions, less what is too much in the first weight."""
    vectors = weights[-direction_count(total, weights.shape[1]) :].copy()
    vectors[:, 0] -= vectors[-1, 0] - total
    return vectors


def _numbers(bases: np.ndarray, moves: np.ndarray, later: np.ndarray) -> np.ndarray:
    """For each base and move, how many directions come after their sum."""
    found = np.zeros((len(bases), len(moves)), np.int64)
    of_bases, of_moves = (np.cumsum(part[:, :0:-1], axis=1) for part in (bases, moves))
    for j, counts in enumerate(later):
        found += counts[of_bases[:, j, None] + of_moves[:, j]]
    return found


def neighborhoods(weights: np.ndarray, radius: int) -> tuple[np.ndarray, np.ndarray]:
    """Each direction's neighbors in ascending order, one list after another, and their starts.

    `weights` are all directions, as `das_dennis` gives them.
    """
    weights = weights.astype(np.int64)
    (count, m), divisions = weights.shape, int(weights[0].sum())
    # later[j][t]: the ways to give the last j + 1 weights a sum below t.
    later = np.empty((m - 1, divisions + 1), np.int64)
    for j in range(m - 1):
        later[j] = np.cumsum(later[j - 1]) if j else np.arange(divisions + 1)
    pairs = [np.arange(count) * (count + 1)]  # Each as first * count + second.
    for steps in range(1, min(radius, divisions) + 1 if m > 1 else 0):
        moves = _summing_to(steps, weights)
        moves = moves[(moves == 0).any(axis=1)]
        a, b = np.nonzero(~((moves > 0) @ (moves > 0).T))
        numbers = count - 1 - _numbers(_summing_to(divisions - steps, weights), moves, later)
        pairs.append((numbers[:, a] * count + numbers[:, b]).ravel())
    firsts, neighbors = np.divmod(np.sort(np.concatenate(pairs)), count)
    return neighbors, np.searchsorted(firsts, np.arange(count + 1))


def nearest_neighbors(weights: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The same for the `size` nearest directions: itself first, and the earlier of equals.

    `weights` are whole numbers, so that equal distances come out equal.
    """
    weights, lists = weights.astype(np.int64), []
    for weight in weights:
        distances = ((weights - weight) ** 2).sum(axis=1)
        near = np.flatnonzero(distances <= np.partition(distances, size - 1)[size - 1])
        lists.append(near[np.argsort(distances[near], kind="stable")[:size]])
    return np.concatenate(lists), size * np.arange(len(weights) + 1)
