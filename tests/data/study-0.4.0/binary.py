from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary


class Ones(ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = [x.sum(), len(x) - x.sum()]


def problem():
    return Ones(n_var=4, n_obj=2, xl=0, xu=1, vtype=Binary)


def reference():
    return 5, 5
