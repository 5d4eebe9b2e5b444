import numpy as np


def objectives(x):
    return x.sum() + np.random.random(), (1 - x).sum()
