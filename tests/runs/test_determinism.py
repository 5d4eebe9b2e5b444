"""A run depends on its settings and its seed alone."""

import random

import pandas as pd
import pytest
from cases import slow_except
from frozen import FOLDER

from spea2plus import run
from spea2plus.engine.spaces import BITS, SPACES
from spea2plus.runs import simulation
from spea2plus.settings.catalog import SETTINGS

pytestmark = pytest.mark.filterwarnings("ignore")
OUTCOME = ["seed", "success", "evaluations", "generations", "covered"]
TASKS = [
    {"problem": "lotz", "n": 24, "m": 4},
    {"problem": "lotz", "n": 40},
    {"problem": "omm", "n": 20, "m": 3},
    {"problem": "omm", "n": 70},
    {"problem": "cocz", "n": 24, "m": 6},
    {"problem": "ojzj", "n": 16, "m": 4},
    {"problem": "otzt", "n": 20},
]
OFF_BITS = [
    {"problem": "omm", "space": "integers", "n": 5, "lower": -3, "upper": 4},
    {"problem": FOLDER / "spaces.py", "space": "permutations", "n": 7},
    {"problem": "zdt3", "space": "reals", "n": 70},
    {"problem": "dtlz1", "space": "reals", "n": 6, "m": 3},
]


def random_settings(rng):
    """Half the time a setting keeps its default."""
    values = {name: getattr(setting.kind, "names", None) for name, setting in SETTINGS.items()}
    values = {name: names for name, names in values.items() if names}
    values |= {
        "offspring": [1, 2, 20],
        "crossover": [0.5, 1],
        "rate": ["3/n"],
        "exempt": [0.1, 0.4],
    }
    for name in ("problem", "engine", "record", "space", "sense", "step", "start"):
        del values[name]
    values["recombination"] = BITS.recombinations
    chosen = {name: rng.choice(names) for name, names in values.items() if rng.random() < 0.5}
    algorithm = rng.choice([*values["algorithm"], "gsemo"])
    if algorithm == "moead":  # It refuses the other values.
        chosen |= {
            "parents": rng.choice(["uniform", "fair"]),
            "archive": rng.choice(["none", "keep"]),
        }
    chosen["noise_level"] = 0.02
    return rng.choice(TASKS) | chosen | {"algorithm": algorithm, "mu": rng.choice([2, 9, 40])}


def check(cell, monkeypatch):
    def last(**more):
        return run(**cell | more).tail(2).reset_index(drop=True)

    def same(found, columns):
        pd.testing.assert_frame_equal(found[columns], recorded[columns], obj=str(cell))

    recorded, whole = last(runs=4, record="solutions"), [*OUTCOME, "solutions"]
    same(last(runs=4), OUTCOME)
    same(last(runs=2, first_seed=2, cores=2, record="solutions"), whole)
    same(last(runs=4, trace=3, record="solutions"), whole)
    monkeypatch.setattr(simulation, "initial_capacity", lambda cell: 2)
    same(last(runs=2, first_seed=2, record="solutions"), whole)


@pytest.mark.parametrize("seed", slow_except(range(150), *range(30)))
def test_random_settings(seed, monkeypatch):
    check(random_settings(random.Random(seed)) | {"budget": 5000}, monkeypatch)


@pytest.mark.parametrize("seed", slow_except(range(40), *range(6)))
def test_random_settings_off_bits(seed, monkeypatch):
    rng = random.Random(seed)
    task = rng.choice(OFF_BITS)
    space, cell = SPACES[task["space"]], random_settings(rng) | {"m": None} | task
    cell |= {"step": rng.choice(space.steps), "recombination": rng.choice(space.recombinations)}
    cell |= {"noise": rng.choice(["none", "gaussian"]), "stop": "budget", "ideal": "seen"}
    check(cell | {"budget": 500, "compile": "auto"}, monkeypatch)


@pytest.mark.parametrize("equal", ["replace", "keep"])
def test_gsemo_that_reuses_its_archive(equal, monkeypatch):
    cell = {"algorithm": "gsemo", "offspring": 20, "archive": "reuse", "duplicates": "allow"}
    check(TASKS[0] | cell | {"equal": equal, "budget": 10**6}, monkeypatch)
