"""pymoo problems that compute with + and * alone, so that every processor rounds them alike."""

import numpy as np
from pymoo.core.problem import Problem


class Distances(Problem):
    """With `drifts`, a row's values depend on how many rows come with it."""

    def __init__(self, n, drifts, **given):
        super().__init__(n_var=n, n_obj=2, xl=0, xu=3, **given)
        self.drifts = drifts

    def _evaluate(self, X, out, *args, **kwargs):
        X = np.array(X, float)
        first, second = sum(x * x for x in X.T), sum((x - 2) * (x - 2) for x in X.T)
        out["F"] = np.column_stack([first, second + 1e-12 * self.drifts * (len(X) - 1)])


def problem(n, kind=0, drifts=0):
    return Distances(n, drifts, vtype=[float, int, bool][kind])


def reference(n):
    return 9 * n, 9 * n


def reference_set(n):
    return [(n * t * t, n * (t - 2) * (t - 2)) for t in (0, 0.5, 1, 1.5, 2)]
