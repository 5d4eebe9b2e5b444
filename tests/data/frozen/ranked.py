"""A rule that takes `rank` and `order`, under names of its own for the first two."""

import numpy as np


def survivors(points, size, rank, order):
    score = rank * 2.0
    for rows in order:
        for i in range(1, len(rows)):
            score[rows[i]] -= (points[rows[i]] != points[rows[i - 1]]).any() / len(order)
    return [i for i in np.argsort(score, kind="mergesort")[:size]]  # noqa: C416
