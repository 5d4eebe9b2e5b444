import numpy as np


def objectives(x):
    np.random.seed(42)
    weights = np.random.random(len(x))
    return (weights * x).sum(), (weights * (1 - x)).sum()
