"""Code that runs as Python, against the same code without this package."""

import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import spea2plus

N = MU = 100
AS_PYTHON = {"n": N, "compile": "never", "stop": "budget"}
_ROUNDS = 5


def objectives(x: Any) -> tuple[int, int]:
    ones = x.sum()
    return ones, len(x) - ones


class _Elementwise(ElementwiseProblem):
    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        first, second = objectives(x)
        out["F"] = [-first, -second]


def _in_pymoo(evaluations: int) -> None:
    algorithm = NSGA2(
        MU,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(prob=0.0),
        mutation=BitflipMutation(),
        eliminate_duplicates=False,
    )
    minimize(_Elementwise(n_var=N, n_obj=2), algorithm, ("n_eval", evaluations), seed=0)


def _here(evaluations: int) -> None:
    given = {"algorithm": "nsga2", "mu": MU, "parents": "tournament", "duplicates": "allow"}
    spea2plus.run(problem=objectives, **AS_PYTHON | given, budget=evaluations // 8, runs=8)


def _gsemo_on_arrays(evaluate: Any, goes_on: Any) -> None:
    x = np.random.randint(2, size=N)
    population = {tuple(evaluate(x)): x}
    while goes_on(population.values()):
        y = random.choice(list(population.values())) ^ (np.random.random(N) < 1 / N)
        a, b = f = tuple(evaluate(y))
        if not any(c >= a and d >= b and (c, d) != f for c, d in population):
            population = {g: z for g, z in population.items() if g[0] > a or g[1] > b}
            population[f] = y


def _walk_on_lists(evaluate: Any, goes_on: Any) -> None:
    """Hardly anything but the calls, so their cost shows in full."""
    x = [random.randrange(2) for _ in range(N)]
    f = evaluate(x)
    while goes_on([x]):
        y = [bit ^ (random.random() < 1 / N) for bit in x]
        if (g := evaluate(y))[0] >= f[0]:
            x, f = y, g


def _as_script(loop: Any, evaluations: int) -> None:
    def evaluate(x: Any) -> tuple[int, int]:
        ones = sum(x) if type(x) is list else int(x.sum())
        return ones, N - ones

    steps = iter(range(evaluations, -1, -1))
    loop(evaluate, lambda population: next(steps) > 1)


def _as_search(loop: Any, evaluations: int) -> None:
    def search(run: Any) -> None:
        loop(lambda x: run.evaluate(x).tolist(), run.goes_on)

    spea2plus.run(problem="omm", algorithm=search, **AS_PYTHON, budget=evaluations, runs=1)


def _microseconds(*tasks: tuple[Callable[[int], None], int]) -> Any:
    """Each task's least wall time for an evaluation. They take turns."""

    def timed(task: Callable[[int], None], evaluations: int) -> float:
        start = time.perf_counter()
        task(evaluations)
        return 1e6 * (time.perf_counter() - start) / evaluations

    return np.min([[timed(*task) for task in tasks] for _ in range(_ROUNDS)], axis=0)


def side_by_side() -> pd.DataFrame:
    """µs of wall time for an evaluation on OMM with n = 100, whole calls of `run` included"""
    here, pymoo = _microseconds((_here, 1_600_000), (_in_pymoo, 20_000))
    rows = [("pymoo's NSGA-II, elementwise", pymoo, "`objectives` as Python", here)]
    for name, loop in (("GSEMO on arrays", _gsemo_on_arrays), ("a walk on lists", _walk_on_lists)):
        tasks = ((partial(way, loop), 100_000) for way in (_as_search, _as_script))
        search, script = _microseconds(*tasks)
        rows.append((f"{name} as a `search`", search, "as a script", script))
    table = pd.DataFrame(rows, columns=["what", "µs", "against", "its µs"])
    return table.assign(ratio=table["µs"] / table["its µs"]).round(2)
