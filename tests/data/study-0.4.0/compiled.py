import numpy as np


def prepare(instance):
    return np.loadtxt(instance)


def objectives(x, data):
    return 1 + (data * x).sum(), 1 + (data * (1 - x)).sum()
