"""MOEA/D (Zhang and Li, 2007) with one child in a generation.

It is a `search` like any that a user writes. `spea2plus.reference.moead` is the plain version.
"""

from typing import Any, NamedTuple

import numpy as np

from spea2plus.algorithms.niching.das_dennis import layers
from spea2plus.algorithms.niching.neighborhoods import nearest_neighbors, neighborhoods
from spea2plus.declaration.setting import Values

_LEAST_WEIGHT = 1e-6
_PENALTY = 5.0  # Of PBI, on the distance from a weight's line.


class Setup(NamedTuple):
    weights: Any  # For PBI, they have the length 1.
    neighbors: Any  # Those of each subproblem in turn.
    starts: Any  # Of each subproblem's stretch of `neighbors`.
    is_pbi: bool
    has_two_parents: bool  # Whether a mate must belong to another neighbor than the first parent.
    front_ideal: Any
    follows: bool  # Whether the ideal point follows the values that were seen.
    is_fair: bool
    crossover: float
    like: Any  # An empty individual.
    tosses: bool  # Whether it draws the first bits itself, since released seeds rest on that.


def prepare(values: Values, instance: Any) -> Setup:
    weights = layers(values["divisions"], values["inner_divisions"], values["m"])
    if values["neighborhood"]:
        neighbors, starts = nearest_neighbors(weights, values["neighborhood"])
        weights = np.where(weights > 0, weights / weights[0].sum(), _LEAST_WEIGHT)
    else:
        neighbors, starts = neighborhoods(weights, values["radius"])
    if is_pbi := values["decomposition"] == "pbi":
        weights = weights / np.sqrt((weights * weights).sum(axis=1, keepdims=True))
    follows, domain = values["ideal"] == "seen", instance.domain
    return Setup(
        weights,
        neighbors,
        starts,
        is_pbi,
        has_two_parents=bool(values["neighborhood"]),
        front_ideal=np.zeros(values["m"]) if follows else instance.greatest,
        follows=follows,
        is_fair=values["parents"] == "fair",
        crossover=values["crossover"],
        like=np.empty(0, np.uint8 if domain.is_packed else domain.space.dtype),
        tosses=domain.is_packed and values["start"] == "uniform",
    )


def search(run: Any, n: int, m: int, data: Setup) -> None:
    weights, neighbors, starts, is_pbi = data.weights, data.neighbors, data.starts, data.is_pbi

    def cost_for(i: int, gaps: Any) -> float:
        """What subproblem i minimizes, for a vector that lies so far below the ideal point."""
        if not is_pbi:
            greatest = -np.inf
            for j in range(m):
                greatest = max(greatest, weights[i, j] * gaps[j])
            return greatest
        along = across = 0.0
        for j in range(m):
            along += weights[i, j] * abs(gaps[j])
        for j in range(m):
            side = abs(gaps[j]) - along * weights[i, j]
            across += side * side
        return along + _PENALTY * np.sqrt(across)

    X, F = np.empty((len(weights), n), data.like.dtype), np.empty((len(weights), m))
    for i in range(len(X)):
        if data.tosses:
            for bit in range(n):
                X[i, bit] = np.random.randint(2)
        else:
            X[i] = run.sample()
        F[i] = run.evaluate(X[i])
    ideal = np.empty(m)
    for j in range(m):
        ideal[j] = F[:, j].max() if data.follows else data.front_ideal[j]
    # A solution's cost is kept for as long as the ideal point has not moved.
    costs, known_at, moves = np.empty(len(X)), np.zeros(len(X), np.int64), 1
    child, gaps, old_gaps, turn = X[0].copy(), np.empty(m), np.empty(m), 0
    while run.goes_on(X):
        first, stop = starts[turn], starts[turn + 1]
        # With two parents, a subproblem is the first of its own neighbors.
        chosen = first if data.is_fair else np.random.randint(first, stop)
        child[:] = X[turn if data.is_fair else neighbors[chosen]]
        if data.crossover > 0 and np.random.random() < data.crossover:
            if data.has_two_parents:
                mate = np.random.randint(first, stop - 1)
                mate += mate >= chosen
            else:
                mate = np.random.randint(first, stop)
            run.recombine(child, X[neighbors[mate]])
        run.mutate(child)
        f = run.evaluate(child)
        for j in range(m):
            if data.follows and f[j] > ideal[j]:
                ideal[j], moves = f[j], moves + 1
            gaps[j] = ideal[j] - f[j]
        for position in range(first, stop):
            i = neighbors[position]
            if known_at[i] != moves:
                for j in range(m):
                    old_gaps[j] = ideal[j] - F[i, j]
                costs[i], known_at[i] = cost_for(i, old_gaps), moves
            cost = cost_for(i, gaps)
            if cost <= costs[i]:
                X[i], costs[i] = child, cost
                for j in range(m):  # Quicker than assigning so short a row.
                    F[i, j] = f[j]
        turn = turn + 1 if turn + 1 < len(X) else 0
