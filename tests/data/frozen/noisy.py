"""Draws from numpy's generator."""

import numpy as np


def objectives(x):
    return [x.sum() + np.random.random(), len(x) - x.sum() + np.random.randint(0, 3) / 4]
