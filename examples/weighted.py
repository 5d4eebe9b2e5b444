"""A problem: OneMinMax in which late ones and early zeros weigh more."""

import numpy as np


def objectives(x):
    """x is an array of n zeros and ones. Both values are maximized."""
    n = len(x)
    ones = zeros = 0.0
    for i in range(n):
        ones += x[i] * np.sqrt(i + 1)
        zeros += (1 - x[i]) * np.sqrt(n - i)
    return ones, zeros
