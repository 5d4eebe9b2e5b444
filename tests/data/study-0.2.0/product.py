import numpy as np

WEIGHTS = np.sqrt(np.arange(2.0, 8))


def objectives(x):
    return WEIGHTS @ x.astype(np.float64), WEIGHTS @ (1.0 - x)
