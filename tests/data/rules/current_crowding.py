"""A survival rule: NSGA-II that recomputes the crowding distance after each removal."""

import numpy as np


def survivors(objectives, keep, rank, order):
    """The indices of `keep` rows. Rows come shuffled, so any fixed way to break ties is fair."""
    last = np.sort(rank)[keep - 1]
    fronts = [rows[rank[rows] == last] for rows in order]  # The last front, by each objective.
    distance = np.where(rank == last, 0.0, np.inf)
    for _ in range((rank <= last).sum() - keep):
        distance[fronts[0]] = 0.0
        for j, rows in enumerate(fronts):
            span = objectives[rows[-1], j] - objectives[rows[0], j]
            if span > 0:
                distance[rows[0]] = distance[rows[-1]] = 1e300
                for i in range(1, len(rows) - 1):
                    gap = objectives[rows[i + 1], j] - objectives[rows[i - 1], j]
                    distance[rows[i]] += gap / span
        loser = len(rank) - 1 - np.argmin(distance[::-1])
        distance[loser] = np.inf
        fronts = [rows[rows != loser] for rows in fronts]
    return np.append(np.flatnonzero(rank < last), fronts[0])
