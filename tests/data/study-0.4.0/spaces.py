import numpy as np


def objectives(x):
    return abs(np.diff(x)).sum(), (x * np.arange(len(x))).sum()


def reference():
    return 100, 100
