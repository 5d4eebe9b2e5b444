from lib import helpers


def objectives(x, n):
    return helpers.ones(x), n - helpers.ones(x)
