"""An unchanged copy takes its parent's vector only where nobody could tell."""

import random

import numba
import numpy as np
import pandas as pd
import pytest

from spea2plus import run
from spea2plus.runs.call_modes import own_calls
from spea2plus.runs.running import make_design

SETTINGS = {"n": 70, "mu": 6, "duplicates": "allow", "budget": 600, "runs": 3}


def plain(x):
    return x[:40].sum(), x.size - x[20:].sum()


def printing(x):
    print("called")
    return plain(x)


def drawing(x):
    return x.sum() + np.random.random(), 1.0


def drawing_rarely(x):
    return x.sum() + (random.random() if x.all() else 0.0), 1.0


def calling_python(x):
    with numba.objmode(value="float64"):
        value = 1.0
    return x.sum() + value, 1.0


@pytest.mark.parametrize("problem", [plain, printing, drawing, drawing_rarely, calling_python])
def test_only_a_function_of_its_arguments_is_pure(problem):
    (cell,) = make_design(SETTINGS | {"problem": problem, "algorithm": "nsga2"}).cells.values()
    assert own_calls(cell)["problem"].is_pure == (problem is plain)


@pytest.mark.parametrize("algorithm", ["nsga2", "sms-emoa", "spea2plus"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"archive": "reuse"},
        {"crossover": 0.5, "recombination": "one-point"},
        {"crossover": 0.5, "rate": 0.001, "exempt": 0.3},
        {"mutation": "heavy-tailed", "parents": "fair"},
    ],
)
def test_the_run_is_the_one_that_computes_every_vector(capsys, algorithm, changes):
    both = SETTINGS | changes | {"algorithm": algorithm, "record": "solutions"}
    skipping, computing = run(problem=plain, **both), run(problem=printing, **both)
    assert capsys.readouterr().out.count("called") >= computing.evaluations.sum()
    columns = ["evaluations", "generations", "final_front", "solutions"]
    pd.testing.assert_frame_equal(skipping[columns], computing[columns])
