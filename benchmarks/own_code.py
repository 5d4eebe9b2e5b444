"""What a user's Python costs: pymoo's problems, workers, and a call with nothing to do."""

import compileall
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from plain_python import objectives
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from released import released_environment
from whole_workflow import SMALL, measure

import spea2plus
from spea2plus.support.bundle import PACKAGE

MU, EVALUATIONS = 100, 10_000
_READING = """import numpy as np
def prepare(instance): return np.loadtxt(instance)
def objectives(x, data): return (data * x).sum(), (data * (1 - x)).sum()
"""


def _seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def _least_seconds(*tasks: Callable[[], object], rounds: int = 5) -> Any:
    """They take turns."""
    return np.min([list(map(_seconds, tasks)) for _ in range(rounds)], axis=0)


def pymoo_problems() -> pd.DataFrame:
    """seconds for a whole call with 10,000 evaluations of NSGA-II; the least of five"""
    problems = {"WFG9": get_problem("wfg9", n_var=14, n_obj=3), "Kursawe": get_problem("kursawe")}
    given = {"algorithm": "nsga2", "mu": MU, "budget": EVALUATIONS, "runs": 1}
    rows = []
    with warnings.catch_warnings(action="ignore"):  # Neither has a hypervolume.
        for name, problem in problems.items():
            here, there = _least_seconds(
                partial(spea2plus.run, problem=problem, **given),
                partial(minimize, problem, NSGA2(MU), ("n_eval", EVALUATIONS), seed=0),
            )
            rows.append((name, here, there, there / here))
    return pd.DataFrame(rows, columns=["problem", "here", "pymoo", "ratio"]).round(3)


def _work(budget: int, cores: int) -> None:
    given = {"n": 100, "algorithm": "nsga2", "mu": MU, "compile": "never", "duplicates": "allow"}
    spea2plus.run(problem=objectives, **given, budget=budget, runs=32, cores=cores)


def cores() -> pd.DataFrame:
    """seconds for `objectives` as Python on one core and on two"""
    (sample,) = _least_seconds(partial(_work, 100_000, 1), rounds=2)
    rows = []
    for seconds, rounds in ((0.6, 5), (60, 1)):
        budget = round(100_000 * seconds / sample)
        one, two = _least_seconds(*(partial(_work, budget, n) for n in (1, 2)), rounds=rounds)
        rows.append((one, two, one / two))
    return pd.DataFrame(rows, columns=["one core", "two cores", "ratio"]).round(2)


def _finished_study(folder: Path, settings: dict[str, Any], variables: dict[str, str]) -> Any:
    """What calls Snakemake in it once more."""
    measure(folder.parent, "-m", "spea2plus", "init", folder.name, **variables)
    (folder / "own.py").write_text(_READING)
    (folder / "weights.txt").write_text("1 " * SMALL["n"])
    (folder / "config.yaml").write_text(f"experiments: {{small: {SMALL | settings}}}")
    call = partial(measure, folder, "-m", "snakemake", "--cores", "2", **variables)
    call()
    return call


def nothing_to_do() -> pd.DataFrame:
    """seconds for a call of Snakemake in a finished study; the least of three"""
    compileall.compile_dir(PACKAGE, quiet=1)  # As an installation has it, and the release.
    own = {"problem": "own.py", "parameters": {"instance": "weights.txt"}, "budget": 500}
    rows = []
    for name, settings in {
        "built-in": {},
        "compiled": own,
        "Python": own | {"compile": "never"},
    }.items():
        with TemporaryDirectory() as place:
            sides = {"present": {}, "released": released_environment()}
            calls = [_finished_study(Path(place, side), settings, sides[side]) for side in sides]
            present, released = _least_seconds(*calls, rounds=3)
        rows.append((name, present, released, present / released))
    return pd.DataFrame(rows, columns=["problem", "present", "released", "ratio"]).round(2)
