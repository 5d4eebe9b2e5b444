import numpy as np


class Toolbox:
    def mutate(self, x):
        x[np.random.randint(len(x))] ^= 1


def search(run, n):
    toolbox, x = Toolbox(), np.zeros(n, int)
    run.evaluate(x)
    while run.goes_on([x]):
        toolbox.mutate(x)
        run.evaluate(x)
