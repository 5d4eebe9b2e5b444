from itertools import groupby


def objectives(x):
    return 1 + len(list(groupby(x))), 1 + int(x.sum())
