def objectives(x):
    if x[0] and x[1]:
        return 9.0, -1e20, -1e20
    return float(x.sum()), float(x[:3].sum() - x[3:].sum()), float(-x[:4].sum())


def reference():
    return -9, -9, -9
