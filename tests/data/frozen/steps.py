"""A known front, a global table, and a helper from a neighboring file."""

import numpy as np
from counting import ones

WIDTHS = np.array([1, 2, 3, 4])


def objectives(x, k):
    level = ones(x) // WIDTHS[k - 1]
    return level, 0.5 * (len(x) // WIDTHS[k - 1] - level)


def front(n, k):
    top = n // WIDTHS[k - 1]
    return [(level, 0.5 * (top - level)) for level in range(top + 1)]
