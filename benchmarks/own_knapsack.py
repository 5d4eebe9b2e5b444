"""Zitzler and Thiele's knapsack, 250 items, with a penalty."""

import random

import numpy as np

_draw = random.Random(1).random
WEIGHTS, PROFITS = np.array([10 + int(91 * _draw()) for _ in range(2000)]).reshape(2, 4, 250)
CAPACITIES = WEIGHTS.sum(axis=1) // 2


def objectives(x: np.ndarray, m: int) -> np.ndarray:
    profits, excess = np.zeros(m), 0
    for j in range(m):
        weight = profit = 0
        for i in range(len(x)):
            weight += WEIGHTS[j, i] * x[i]
            profit += PROFITS[j, i] * x[i]
        profits[j] = profit
        excess += max(weight - CAPACITIES[j], 0)
    if excess:
        profits[:] = -excess
    return profits
