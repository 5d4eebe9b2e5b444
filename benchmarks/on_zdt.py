"""The pymoo classes against pymoo's own SPEA2, on continuous problems."""

import time
from functools import partial
from itertools import product

import pandas as pd
from pymoo.algorithms.moo import spea2 as stock
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

from spea2plus.pymoo import SPEA2, SPEA2Plus

KINDS = {
    "pymoo's SPEA2": stock.SPEA2,
    "SPEA2": SPEA2,
    "SPEA2Plus": SPEA2Plus,
    "SPEA2Plus, normalized": partial(SPEA2Plus, normalize=True),
}
SEEDS = 5


def quality() -> pd.DataFrame:
    """IGD and CPU seconds: default arguments, 100 individuals, 200 generations, five seeds"""
    minimize(get_problem("zdt1"), SPEA2(), ("n_gen", 2))  # Compiles.
    minimize(get_problem("zdt1"), SPEA2Plus(), ("n_gen", 2))
    rows = []
    for name, kind, seed in product(("zdt1", "zdt2", "zdt3", "dtlz2"), KINDS, range(SEEDS)):
        problem = get_problem(name)
        directions = get_reference_directions("das-dennis", 3, n_partitions=40)
        front = problem.pareto_front(directions) if name == "dtlz2" else problem.pareto_front()
        start = time.process_time()
        result = minimize(problem, KINDS[kind](pop_size=100), ("n_gen", 200), seed=seed)
        rows.append((name, kind, time.process_time() - start, IGD(front)(result.F)))
    table = pd.DataFrame(rows, columns=["problem", "algorithm", "seconds", "igd"])
    groups = table.groupby(["problem", "algorithm"], sort=False)
    summary = groups.agg(igd=("igd", "mean"), sd=("igd", "std"), seconds=("seconds", "mean"))
    return summary.round({"igd": 5, "sd": 5, "seconds": 2}).reset_index()
