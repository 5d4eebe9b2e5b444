from functools import cached_property

import numpy as np


class Instance:
    def __init__(self, path):
        self.path = path

    @cached_property
    def weights(self):
        return np.loadtxt(self.path)


def prepare(instance):
    return Instance(instance)


def objectives(x, data):
    return 1 + data.weights @ x, 1 + data.weights @ (1 - x)
