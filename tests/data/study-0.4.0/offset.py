import numpy as np


def measure(objectives):
    return objectives[:, 0].max() + np.loadtxt("weights.txt").sum()
