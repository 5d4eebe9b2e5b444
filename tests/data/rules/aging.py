"""A survival rule with ages: SMS-EMOA that removes only members of age `tau` or more.

By Li, Zhong, Zheng and Doerr (IJCAI 2025). For two objectives; set `offspring: 1`, and
`parameters: {tau: mu/2}` or the like. While none is old enough, the oldest can be removed.
"""

import numpy as np


def dominates(objectives, a, b):
    first, second = objectives[a, 0] - objectives[b, 0], objectives[a, 1] - objectives[b, 1]
    return min(first, second) >= 0 and max(first, second) > 0


def last_front(objectives, rows):
    """Of these rows, which come by descending objectives; so does the result."""
    latest, rank = np.full(len(rows), -1), np.zeros(len(rows), np.int64)
    for i, row in enumerate(rows):
        while latest[rank[i]] >= 0 and dominates(objectives, latest[rank[i]], row):
            rank[i] += 1
        latest[rank[i]] = row
    return rows[rank == rank.max()]


def least_contributor(objectives, front):
    """Copies contribute nothing, and the ends of the front without bound."""
    first, second = objectives[front, 0], objectives[front, 1]
    share = np.full(len(front), np.inf)
    for i in range(len(front)):
        if 0 < i < len(front) - 1:
            share[i] = (first[i] - first[i + 1]) * (second[i] - second[i - 1])
        if i > 0 and first[i] == first[i - 1]:
            share[i] = share[i - 1] = 0.0
    return front[share == share.min()].max()  # Rows come shuffled, so the last is a uniform one.


def survivors(objectives, keep, order, age, tau):
    if objectives.shape[1] != 2:
        raise ValueError("this rule is for two objectives")
    rows = order[1][::-1]
    rows = rows[np.argsort(-objectives[rows, 0], kind="mergesort")]
    while len(rows) > keep:
        old = rows[age[rows] >= min(tau, age[rows].max())]
        rows = rows[rows != least_contributor(objectives, last_front(objectives, old))]
    return np.sort(rows)
