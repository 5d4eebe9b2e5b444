import numpy as np

WEIGHTS = np.arange(1, 9)


def objectives(x):
    return (WEIGHTS * x).sum(), (WEIGHTS[::-1] * (1 - x)).sum()


def reference():
    return -1, -1
