def objectives(x):
    return x.sum(), len(x) - x.sum()
