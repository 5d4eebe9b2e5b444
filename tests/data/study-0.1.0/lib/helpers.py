def ones(x):
    return x.sum()
