"""Whole generations of other libraries, side by side. They are installed into .venv/peers.

Their time leaves out their calls of the objective function, which ours includes. They hold a
genotype as an array of numbers, and pygmo mutates it by its own operator for integers, so they do
the same job but not the same runs.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from importlib import import_module, invalidate_caches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from timing import make_cell, nanoseconds

from spea2plus.runs.pymoo_engine import make_algorithm
from spea2plus.settings.cells import Cell

_PACKAGES = {
    "pygmo": ["pygmo==2.20.0", "cloudpickle==3.1.3", "networkx==3.6.1"],
    "pymoors": ["pymoors==0.2.6"],
    "genoxide": ["genoxide==0.13.1"],
}
_FOLDER = Path(sys.prefix) / "peers"
_GENERATIONS = 20


def library(name: str) -> Any:
    if not (_FOLDER / name).exists():
        install = ["pip", "install", "--quiet", "--no-deps", "--target", str(_FOLDER)]
        subprocess.run([sys.executable, "-m", *install, *_PACKAGES[name]], check=True)
        invalidate_caches()
    sys.path.append(str(_FOLDER))
    return import_module(name)


class _OneMinMax:
    """For whole generations at once, negated. The time spent here is not the library's."""

    seconds, evaluations = 0.0, 0

    def __init__(self, cell: Cell) -> None:
        self.n, self.m = cell.n, cell.m

    def __call__(self, bits: Any) -> Any:
        start = time.process_time()
        ones = np.reshape(bits, (-1, self.m // 2, 2 * self.n // self.m)).sum(axis=2)
        values = -np.c_[ones, 2 * self.n // self.m - ones].astype(float)
        _OneMinMax.seconds += time.process_time() - start
        _OneMinMax.evaluations += len(values)
        return values

    # What pygmo asks of a problem.
    def fitness(self, bits: Any) -> Any:
        return self(bits)[0]

    def batch_fitness(self, bits: Any) -> Any:
        return self(bits).ravel()

    def get_bounds(self) -> tuple[list[int], list[int]]:
        return [0] * self.n, [1] * self.n

    def get_nobj(self) -> int:
        return self.m

    def get_nix(self) -> int:
        return self.n


def _pymoo(cell: Cell) -> None:
    objectives = _OneMinMax(cell)

    class Wrapped(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = objectives(x)

    problem = Wrapped(n_var=cell.n, n_obj=cell.m)
    minimize(problem, make_algorithm(cell), ("n_eval", cell.budget), seed=0)


def _pygmo(cell: Cell) -> None:
    pygmo = library("pygmo")
    in_batches = pygmo.bfe(pygmo.member_bfe())
    algorithm = pygmo.nsga2(gen=_GENERATIONS, cr=0.0, m=1 / cell.n, seed=0)
    algorithm.set_bfe(in_batches)
    first = pygmo.population(_OneMinMax(cell), size=cell.mu, b=in_batches, seed=0)
    pygmo.algorithm(algorithm).evolve(first)


def _pymoors(cell: Cell) -> None:
    pymoors = library("pymoors")
    pymoors.Nsga2(
        sampler=pymoors.RandomSamplingBinary(),
        crossover=pymoors.UniformBinaryCrossover(),
        mutation=pymoors.BitFlipMutation(gene_mutation_rate=1 / cell.n),
        fitness_fn=_OneMinMax(cell),
        num_vars=cell.n,
        population_size=cell.mu,
        num_offsprings=cell.mu,
        num_iterations=_GENERATIONS,
        crossover_rate=0.0,
        mutation_rate=1.0,
        verbose=False,
        seed=0,
    ).run()


def _nanoseconds(peer: Callable[[Cell], None], cell: Cell) -> float:
    _OneMinMax.seconds, _OneMinMax.evaluations, start = 0.0, 0, time.process_time()
    peer(cell)
    return 1e9 * (time.process_time() - start - _OneMinMax.seconds) / _OneMinMax.evaluations


def side_by_side() -> pd.DataFrame:
    """NSGA-II on OMM: ns an evaluation here, and the others' time as a multiple of that"""
    rows = []
    for m, n, mu in ((2, 200, 804), (2, 600, 76), (4, 40, 440)):
        settings = {"problem": "omm", "m": m, "n": n, "algorithm": "nsga2", "mu": mu}
        settings |= {"parents": "paired-tournament", "duplicates": "allow"}
        cell = make_cell(**settings, budget=(_GENERATIONS + 1) * mu)
        own = min(nanoseconds(cell) for _ in range(3))
        others = [min(_nanoseconds(f, cell) for _ in range(3)) for f in (_pymoo, _pygmo, _pymoors)]
        rows.append((m, n, mu, round(own), *(round(cost / own) for cost in others)))
    return pd.DataFrame(rows, columns=["m", "n", "mu", "ns", "pymoo", "pygmo", "pymoors"])
