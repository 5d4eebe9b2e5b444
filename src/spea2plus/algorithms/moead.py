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
    """What the search needs beyond its sizes. It is worked out once for a cell."""

    weights: Any  # A row for each subproblem. For PBI, they have the length 1.
    neighbors: Any  # The neighbors of each subproblem in turn.
    starts: Any  # Where each subproblem's stretch of `neighbors` begins.
    is_pbi: bool
    has_two_parents: bool  # Whether a mate must belong to another neighbor than the first parent.
    front_ideal: Any  # The known front's greatest values, unless `ideal_is_seen`.
    ideal_is_seen: bool  # Whether the ideal point follows the values that were seen.
    is_fair: bool
    crossover: float
    empty_individual: Any  # It tells the type of the variables.
    draws_first_bits: bool  # In place of `run.sample`, since released seeds rest on that.


def prepare(values: Values, instance: Any) -> Setup:
    """Return the weights, their neighborhoods and the choices that the settings make."""
    weights = layers(values["divisions"], values["inner_divisions"], values["m"])
    if values["neighborhood"]:
        neighbors, starts = nearest_neighbors(weights, values["neighborhood"])
        weights = np.where(weights > 0, weights / weights[0].sum(), _LEAST_WEIGHT)
    else:
        neighbors, starts = neighborhoods(weights, values["radius"])
    is_pbi = values["decomposition"] == "pbi"
    if is_pbi:
        weights = weights / np.sqrt((weights * weights).sum(axis=1, keepdims=True))
    ideal_is_seen = values["ideal"] == "seen"
    domain = instance.domain
    return Setup(
        weights,
        neighbors,
        starts,
        is_pbi,
        has_two_parents=bool(values["neighborhood"]),
        front_ideal=np.zeros(values["m"]) if ideal_is_seen else instance.greatest,
        ideal_is_seen=ideal_is_seen,
        is_fair=values["parents"] == "fair",
        crossover=values["crossover"],
        empty_individual=np.empty(0, np.uint8 if domain.is_packed else domain.space.dtype),
        draws_first_bits=domain.is_packed and values["start"] == "uniform",
    )


def search(run: Any, n: int, m: int, data: Setup) -> None:
    """Do one run. X has each subproblem's solution, and F its vector."""
    weights, neighbors, starts, is_pbi = data.weights, data.neighbors, data.starts, data.is_pbi

    def cost_for(i: int, gaps: Any) -> float:
        """Return what subproblem i minimizes, for a vector that is `gaps` below the ideal point."""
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

    X = np.empty((len(weights), n), data.empty_individual.dtype)
    F = np.empty((len(weights), m))
    for i in range(len(X)):
        if data.draws_first_bits:
            for bit in range(n):
                X[i, bit] = np.random.randint(2)
        else:
            X[i] = run.sample()
        F[i] = run.evaluate(X[i])
    ideal = np.empty(m)
    for j in range(m):
        ideal[j] = F[:, j].max() if data.ideal_is_seen else data.front_ideal[j]
    # A solution's cost is kept for as long as the ideal point has not moved.
    costs = np.empty(len(X))
    cost_versions = np.zeros(len(X), np.int64)
    ideal_version = 1
    child = X[0].copy()
    gaps, old_gaps = np.empty(m), np.empty(m)
    turn = 0
    while run.goes_on(X):
        first, stop = starts[turn], starts[turn + 1]
        # With two parents, a subproblem is the first of its own neighbors.
        chosen = first if data.is_fair else np.random.randint(first, stop)
        child[:] = X[turn if data.is_fair else neighbors[chosen]]
        if data.crossover > 0 and np.random.random() < data.crossover:
            if data.has_two_parents:
                mate = np.random.randint(first, stop - 1)
                if mate >= chosen:
                    mate += 1
            else:
                mate = np.random.randint(first, stop)
            run.recombine(child, X[neighbors[mate]])
        run.mutate(child)
        f = run.evaluate(child)
        for j in range(m):
            if data.ideal_is_seen and f[j] > ideal[j]:
                ideal[j] = f[j]
                ideal_version += 1
            gaps[j] = ideal[j] - f[j]
        for position in range(first, stop):
            i = neighbors[position]
            if cost_versions[i] != ideal_version:
                for j in range(m):
                    old_gaps[j] = ideal[j] - F[i, j]
                costs[i] = cost_for(i, old_gaps)
                cost_versions[i] = ideal_version
            cost = cost_for(i, gaps)
            if cost <= costs[i]:
                X[i], costs[i] = child, cost
                for j in range(m):  # Quicker than assigning so short a row.
                    F[i, j] = f[j]
        turn = turn + 1 if turn + 1 < len(X) else 0
