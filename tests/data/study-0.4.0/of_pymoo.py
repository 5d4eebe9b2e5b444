import numpy as np
from pymoo.core.problem import Problem


class Squares(Problem):
    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.column_stack([(X * X).sum(axis=1), ((X - 1) * (X - 1)).sum(axis=1)])


def problem():
    return Squares(n_var=3, n_obj=2, xl=0, xu=1)


def reference():
    return 4, 4
