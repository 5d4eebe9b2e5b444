import numpy as np


def survivors(objectives, keep, rank):
    return np.argsort(rank, kind="mergesort")[:keep]
