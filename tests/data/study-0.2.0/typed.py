from numba import njit


@njit("float64(float64)")
def inverse(count):
    return count**-1


@njit
def objectives(x):
    return inverse(x.sum() + 2), x.sum()
