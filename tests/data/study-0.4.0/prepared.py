import numpy as np


def prepare(instance):
    return {"weights": np.loadtxt(instance)}


def objectives(x, data):
    return 1 + data["weights"] @ x, 1 + data["weights"] @ (1 - x)
