"""GSEMO as a `search`, for two objectives and a front of at most n + 1 vectors."""

from typing import Any

import numpy as np


def search(run: Any, n: int) -> None:
    X, F = np.empty((n + 2, n), np.uint8), np.empty((2, n + 2))
    X[0] = np.random.randint(0, 2, n)
    F[:, 0], size = run.evaluate(X[0]), 1
    while run.goes_on(X[:size]):
        X[size] = X[np.random.randint(size)]
        run.mutate(X[size])
        first, second = run.evaluate(X[size])
        F[0, size], F[1, size] = first, second
        for i in range(size - 1, -1, -1):
            if first >= F[0, i] and second >= F[1, i]:  # The last takes its place.
                X[i], F[0, i], F[1, i] = X[size], F[0, size], F[1, size]
                size -= 1
            elif first <= F[0, i] and second <= F[1, i]:
                size -= 1
                break
        size += 1
