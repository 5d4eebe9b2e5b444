"""Sums of random real weights, one set for each objective, so that no vector comes twice."""

import random

import numpy as np

_draw = random.Random(1).random
WEIGHTS = np.array([2 * _draw() - 1 for _ in range(500)]).reshape(5, 100)


def objectives(x: np.ndarray) -> np.ndarray:
    sums = np.zeros(5)
    for j in range(5):
        for i in range(len(x)):
            sums[j] += WEIGHTS[j, i] * x[i]
    return sums
