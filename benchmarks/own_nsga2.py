"""NSGA-II as a user would write it."""

from typing import Any

import numpy as np


def survivors(objectives: Any, keep: int, rank: Any, order: Any) -> Any:
    last = np.searchsorted(np.cumsum(np.bincount(rank)), keep)
    distance = np.where(rank == last, 0.0, np.where(rank < last, np.inf, -1.0))
    for j in range(len(order)):
        rows, values = order[j][rank[order[j]] == last], objectives[:, j]
        span = values[rows[-1]] - values[rows[0]]
        if span > 0:
            distance[rows[0]] = distance[rows[-1]] = 1e300
            for i in range(1, len(rows) - 1):
                distance[rows[i]] += (values[rows[i + 1]] - values[rows[i - 1]]) / span
    spread = np.flatnonzero(distance > 0)
    spread = spread[np.argsort(-distance[spread], kind="mergesort")]
    return np.append(spread, np.flatnonzero(distance == 0))[:keep]
