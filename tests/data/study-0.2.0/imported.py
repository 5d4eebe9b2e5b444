import hard


def objectives(x):
    return hard.objectives(x)
