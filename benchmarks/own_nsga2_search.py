"""NSGA-II as a `search`, with `run.survivors`."""

from typing import Any

import numpy as np


def search(run: Any, n: int, m: int, mu: int) -> None:
    X, F = np.random.randint(0, 2, (2 * mu, n)).astype(np.uint8), np.empty((2 * mu, m))
    for i in range(mu):
        F[i] = run.evaluate(X[i])
    while run.goes_on(X[:mu]):
        for i in range(mu, 2 * mu):
            X[i] = X[np.random.randint(mu)]
            run.mutate(X[i])
            F[i] = run.evaluate(X[i])
        kept = run.survivors(F, mu, "nsga2")
        X[:mu], F[:mu] = X[kept], F[kept]
