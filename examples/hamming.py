"""A survival rule that sees genotypes: NSGA-II that breaks ties by Hamming distance."""

import numpy as np


def survivors(objectives, keep, rank, crowding, bits):
    """Of those that tie for the last places, take in turn the farthest from all that are kept."""
    rows = np.argsort(-crowding, kind="mergesort")
    rows = rows[np.argsort(rank[rows], kind="mergesort")]
    ties = (rank[rows] == rank[rows[keep - 1]]) & (crowding[rows] == crowding[rows[keep - 1]])
    kept, tied = list(rows[: ties.argmax()]), rows[ties]
    nearest, measured = np.full(len(tied), bits.shape[1] + 1), 0
    while len(kept) < keep:
        for row in kept[measured:]:
            for i in range(len(tied)):
                distance = 0
                for j in range(bits.shape[1]):
                    distance += bits[tied[i], j] ^ bits[row, j]
                nearest[i] = min(nearest[i], distance)
        measured, farthest = len(kept), nearest.argmax()
        kept.append(tied[farthest])
        nearest[farthest] = -1
    return kept
