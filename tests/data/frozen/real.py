"""m real-valued objectives with a reference point, and no known front."""

import numpy as np


def objectives(x, m):
    values = np.zeros(m)
    for j in range(m):
        for i in range(len(x)):
            weight = np.sqrt(1.0 + (i * (2 * j + 3) + j) % 11)
            values[j] += weight * (x[i] if (i + j) % m else 1 - x[i])
    return values


def reference(m):
    return [-0.5] * m
