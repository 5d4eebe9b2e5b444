"""Every part at once, with parameters, data, and both generators."""

import random

import numpy as np


def prepare(n, step):
    return np.arange(n) * step % 7, 0.5


def objectives(x, data, share):
    return data[0] @ x, (1 - x).sum() * data[1] + share * x[0]


def survivors(objectives, keep, age, bits, crowding, rank):
    scores = rank + 0.1 * age - np.minimum(crowding, 2) + 0.25 * bits[:, -1]
    return np.argsort(scores, kind="mergesort")[:keep]


def mutate(x):
    x[np.random.randint(len(x))] ^= 1
    x[random.randrange(len(x))] ^= 1


def recombine(x, y, n):
    x[n // 2 :] = y[n // 2 :]
