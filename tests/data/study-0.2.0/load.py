import numpy as np


def prepare(instance):
    table = np.loadtxt(instance)
    return table[:, 0], table[:, 1]


def objectives(x, data, share):
    profits, weights = data
    return profits @ x, share * (weights @ (1 - x))


def mutate(x, flips):
    for _ in range(flips):
        x[np.random.randint(len(x))] ^= 1


def recombine(x, y):
    x[::2] = y[::2]
