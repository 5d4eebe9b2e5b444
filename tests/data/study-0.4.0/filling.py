import numpy as np

WEIGHTS = np.ones(6)


def fill(array, value):
    array[:] = value


def objectives(x):
    return (WEIGHTS * x).sum(), 1


def search(run, n):
    fill(WEIGHTS, 5)
    x = np.ones(n, int)
    run.record("value", run.evaluate(x)[0])
    run.goes_on([x])
    fill(WEIGHTS, 1)
