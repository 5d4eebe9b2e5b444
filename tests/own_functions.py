"""A user's function for each role, and cells that use them. All can be compiled."""

import numpy as np
import pandas as pd

import spea2plus

CELL = {"problem": "lotz", "n": 8, "algorithm": "nsga2", "mu": 12, "runs": 4, "budget": 600}
SEARCH = {"problem": "omm", "n": 8, "runs": 4, "budget": 600}


def objectives(x):
    return x[:5].sum() + 0.5 * np.random.random(), len(x) - x.sum()


def mutate(x):
    x[np.random.randint(len(x))] ^= 1
    if np.random.random() < 0.5:
        x[np.random.randint(2, 5)] ^= 1


def recombine(x, y):
    cut = np.random.randint(len(x))
    x[cut:] = y[cut:]


def observe(f):
    f[np.random.randint(2)] += np.random.random()


def survivors(objectives, keep, rank, crowding, age, bits):
    score = rank - 0.4 * np.minimum(crowding, 1) + 0.01 * age + 0.001 * bits[:, 0]
    return np.argsort(score + 1e-4 * np.random.random(len(rank)), kind="mergesort")[:keep]


def reached(objectives, bits):
    np.random.random()
    return objectives[:, 0].max() >= 7 and bits[:, 0].any()


def search(run):
    P, x = run.pareto_set(), run.sample()
    P.offer(x, run.evaluate(x))
    while run.goes_on(P):
        y = P.x(np.random.randint(len(P)))
        if np.random.random() < 0.3:
            run.recombine(y, P.x(-1))
        run.mutate(y)
        run.record("entered", P.offer(y, run.evaluate(y)))


ROLES = {
    "objectives": CELL | {"problem": objectives},
    "mutate": CELL | {"mutation": mutate},
    "recombine": CELL | {"recombination": recombine, "crossover": 0.7},
    "observe": CELL | {"noise": observe, "reevaluate": "always"},
    "survivors": CELL | {"algorithm": survivors, "parents": "tournament", "exempt": 0.2},
    "reached": CELL | {"stop": reached, "mutation": mutate},
    "search": SEARCH | {"algorithm": search, "trace": 5},
    "search with parts": SEARCH | {"algorithm": search, "problem": objectives, "noise": observe},
    "on pymoo": CELL | {"problem": objectives, "engine": "pymoo", "budget": 100},
}


def both_ways(**settings):
    """Return the runs of one cell, after checking that they are the same compiled and as Python."""
    table = spea2plus.run(**settings, compile=["always", "never"]).drop(columns="compile")
    half = len(table) // 2
    pd.testing.assert_frame_equal(table[:half], table[half:].reset_index(drop=True))
    return table[:half]
