"""Whole runs on reals beside genoxide and pymoo, and runs with many variables.

All sides have the same operators and indices, keep duplicates, and give SMS-EMOA one offspring at a
time. Times are CPU times.
"""

import time
import tracemalloc
from typing import Any

import moocore
import numpy as np
import pandas as pd
from peers import library
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from timing import best_of, make_cell

from spea2plus.runs.simulation import Simulation
from spea2plus.settings.cells import Cell

MU, BUDGET, SEEDS = 100, 100_000, 5
_PYMOO_STEPS = 1000  # Evaluations of its SMS-EMOA, which would take minutes for a whole run.


def _here(cell: Cell, seed: int) -> Any:
    return np.array(Simulation(cell, range(seed, seed + 1)).table()["final_front"][0].as_py())


def _genoxide_problem(gx: Any, cell: Cell) -> Any:
    kind = getattr(gx.problems, cell.problem.name.title())
    if cell.problem.family == "wfg":
        return kind(cell.m, cell.k, cell.n - cell.k)
    return kind(cell.n) if cell.problem.family == "zdt" else kind(cell.m, cell.n)


def _genoxide(cell: Cell, seed: int) -> Any:
    gx, name = library("genoxide"), cell.algorithm.name
    problem = _genoxide_problem(gx, cell)
    own: dict[str, Any] = {"population_size": cell.mu, "eliminate_duplicates": False}
    if name == "sms-emoa":
        own["offspring"] = 1
    elif name == "nsga3":
        own["reference_directions"] = gx.das_dennis(cell.m, cell.divisions)
    elif name == "moead":
        own = {
            "weights": gx.das_dennis(cell.m, cell.divisions),
            "neighbors": cell.neighborhood,
            "neighbor_mating": 1,
            "max_replacements": cell.neighborhood,
            "decomposition": gx.Pbi() if cell.decomposition == "pbi" else gx.Tchebycheff(),
        }
    algorithm = getattr(gx, name.title().replace("-", ""))(
        problem.genome,
        objectives=["minimize"] * cell.m,
        crossover=gx.SimulatedBinaryCrossover(20),
        mutation=gx.PolynomialMutation(20, rate=1 / cell.n),
        crossover_rate=1,
        seed=seed,
        **own,
    )
    return algorithm.run(problem, evaluations=BUDGET).front_objectives


def _pymoo_microseconds(cell: Cell, front: Any) -> float:
    """Of a whole run. Its SMS-EMOA continues from a final population, `front`, instead."""
    sizes = {"n_var": cell.n} | ({"n_obj": cell.m} if cell.m > 2 else {})
    common = {"crossover": SBX(eta=20, prob=1), "mutation": PM(eta=20, prob=1, prob_var=1 / cell.n)}
    common |= {"pop_size": MU, "eliminate_duplicates": False}
    algorithm, budget = {
        "nsga2": (NSGA2(**common), BUDGET),
        "spea2": (SPEA2(survival=SPEA2Survival(normalize=False), **common), BUDGET),
        "sms-emoa": (SMSEMOA(n_offsprings=1, sampling=front, **common), _PYMOO_STEPS + MU),
    }[cell.algorithm.name]
    start = time.process_time()
    minimize(get_problem(cell.problem.name, **sizes), algorithm, ("n_eval", budget), seed=0)
    return 1e6 * (time.process_time() - start) / budget


def _timed(side: Any, cell: Cell, seed: int) -> tuple[float, float]:
    start = time.process_time()
    front = side(cell, seed)
    seconds = time.process_time() - start
    return 1e6 * seconds / BUDGET, moocore.igd(front, cell.instance.reference_set)


def side_by_side() -> pd.DataFrame:
    """µs an evaluation and IGD, with mu = 100 and 100,000 evaluations; medians of five seeds"""
    rows = []
    for problem, m in (("zdt1", 2), ("dtlz2", 3)):
        for algorithm in ("nsga2", "spea2", "sms-emoa"):
            given = {"problem": problem, "n": None, "m": m, "algorithm": algorithm, "mu": MU}
            cell = make_cell(**given, budget=BUDGET)
            solved = make_cell(**given, budget=BUDGET, record="solutions")
            front = np.array(Simulation(solved, range(1)).table()["solutions"][0].as_py())
            turns = [[_timed(side, cell, s) for side in (_here, _genoxide)] for s in range(SEEDS)]
            (own, own_igd), (peer, peer_igd) = np.median(turns, axis=0)
            pymoo = _pymoo_microseconds(cell, front)
            rows.append((problem, algorithm, own, peer, peer / own, own_igd, peer_igd, pymoo / own))
    columns = ["problem", "algorithm", "here", "genoxide", "ratio", "IGD", "its IGD", "pymoo ratio"]
    return pd.DataFrame(rows, columns=columns)


def on_the_suite() -> pd.DataFrame:
    """µs an evaluation and IGD with three objectives, beside genoxide; medians of five seeds"""
    rows = []
    for problem in ("dtlz2", "dtlz7", "wfg4", "wfg9"):
        for algorithm, mu in (("nsga2", MU), ("nsga3", 91), ("spea2", MU), ("moead", 91)):
            given = {"problem": problem, "n": None, "m": 3, "algorithm": algorithm, "mu": mu}
            cell = make_cell(**given, budget=BUDGET)
            _here(cell, 0)  # Compiles.
            turns = [[_timed(side, cell, s) for side in (_here, _genoxide)] for s in range(SEEDS)]
            (own, own_igd), (peer, peer_igd) = np.median(turns, axis=0)
            rows.append((problem, algorithm, own, peer, peer / own, own_igd, peer_igd))
    columns = ["problem", "algorithm", "here", "genoxide", "ratio", "IGD", "its IGD"]
    return pd.DataFrame(rows, columns=columns)


def normalizing() -> pd.DataFrame:
    """ns an evaluation with mu = 100, without and with `normalize`"""
    rows = []
    for problem, m in (("zdt1", 2), ("dtlz2", 3), ("wfg4", 3)):
        for algorithm in ("spea2", "spea2plus", "sms-emoa"):
            given = {"problem": problem, "n": None, "m": m, "algorithm": algorithm, "mu": MU}
            cells = [make_cell(**given, budget=BUDGET, normalize=flag) for flag in (False, True)]
            raw, normalized = best_of(*cells, evaluations=BUDGET)
            rows.append((problem, algorithm, round(raw), round(normalized), normalized / raw))
    return pd.DataFrame(rows, columns=["problem", "algorithm", "raw", "normalized", "ratio"])


def _displacement(x: Any, n: int) -> tuple[int, int]:
    return x[: n // 2].sum(), x[n // 4 :].sum()


def many_variables() -> pd.DataFrame:
    """NSGA-II with mu = 100 and crossover: ns for each variable of an evaluation, and its bytes"""
    problems = {
        "integers": {"problem": "omm", "lower": 0, "upper": 9, "stop": "budget"},
        "permutations": {"problem": _displacement},
        "reals": {"problem": "zdt1"},
    }
    rows = []
    for space, problem in problems.items():
        for n in (100, 1000, 10_000):
            given = {"algorithm": "nsga2", "mu": MU, "crossover": 1, "budget": 10_000}
            cell = make_cell(**problem | given, space=space, n=n)
            (nanoseconds,) = best_of(cell, evaluations=10_000)
            tracemalloc.start()
            Simulation(cell, range(1)).table()
            rows.append((space, n, nanoseconds / n, tracemalloc.get_traced_memory()[1] / n))
            tracemalloc.stop()
    return pd.DataFrame(rows, columns=["space", "n", "ns / n", "peak bytes / n"]).round(2)
