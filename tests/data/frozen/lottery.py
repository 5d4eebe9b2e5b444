"""A rule that draws from Python's generator."""

import random

import numpy as np


def survivors(objectives, keep):
    scores = np.array([row.max() + 2 * random.random() for row in objectives])
    return np.argsort(-scores, kind="mergesort")[:keep]
