import numpy as np


def survivors(objectives, keep, rank, age):
    return np.argsort(rank * 100 + np.minimum(age, 99), kind="mergesort")[:keep]
