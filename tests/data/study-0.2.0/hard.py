def objectives(x):
    return 2 * x.sum(), len(x) - x.sum()
