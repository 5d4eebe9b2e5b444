"""Whole runs against plain Python: a few settings, and in the slow tests every pair of them."""

import random
from itertools import combinations

import numpy as np
import pytest
from plain_run import PlainRun
from scipy import stats

from spea2plus import run
from spea2plus.settings.catalog import SETTINGS

pytestmark = pytest.mark.filterwarnings("ignore")
LEVEL = 1e-5  # The chance that one comparison fails although the runs are right.
SMALL = {"problem": "omm", "n": 6, "mu": 3, "archive": "keep"}
# Each fixes what must go together for runs to succeed within the budget.
TASKS = (
    {"problem": "omm", "n": 6, "mu": 3},
    {"problem": "lotz", "n": 4, "mu": 5},
    {"problem": "omm", "n": 4, "m": 3, "mu": 3},
)
VALUES = {
    "task": range(len(TASKS)),
    "offspring": (1, 3),
    "crossover": (0, 0.6),
    "rate": (None, 0.3),
    "exempt": (0, 0.2),
    "neighbor": (None, 1),
    "divisions": (None, 4),
    "stop": ("front", "extremes"),
} | {
    name: SETTINGS[name].kind.names
    for name in (
        *("algorithm", "parents", "recombination", "mutation", "duplicates", "ties"),
        *("crowding", "normalization", "equal", "archive"),
    )
}
OWNERS = {
    "crowding": ["nsga2"],
    "normalization": ["nsga3"],
    "divisions": ["nsga3"],
    "neighbor": ["spea2"],
    "equal": ["gsemo"],
}


def applies(name, cell):
    return {
        "rate": cell["mutation"] in ("standard", "nonzero"),
        "recombination": cell["crossover"] > 0,
        "exempt": cell["algorithm"] != "gsemo",
        "ties": cell["algorithm"] != "gsemo",
    }.get(name, cell["algorithm"] in OWNERS.get(name, VALUES["algorithm"]))


def can_succeed(cell):
    holds_front = cell["algorithm"] == "gsemo" or cell["task"] == 1 or cell["archive"] != "none"
    return holds_front or cell["stop"] == "extremes"


def all_pairs():
    """Cells in which every two values that can meet do meet, chosen greedily."""
    rng, candidates = random.Random(0), []
    for _ in range(3000):
        cell = {name: rng.choice(values) for name, values in VALUES.items()}
        if can_succeed(cell):
            cell = {name: value for name, value in cell.items() if applies(name, cell)}
            candidates.append((cell, set(combinations(cell.items(), 2))))
    missing, chosen = set().union(*(pairs for _, pairs in candidates)), []
    while missing:
        cell, pairs = max(candidates, key=lambda candidate: len(candidate[1] & missing))
        chosen.append(TASKS[cell["task"]] | {k: v for k, v in cell.items() if k != "task"})
        missing -= pairs
    return chosen


def differs(plain, compiled):
    return stats.ttest_ind(plain, compiled, equal_var=False).pvalue < LEVEL


def compare(cell, visible, plain_run=PlainRun):
    """The measures whose means differ. The runs suffice to see an error of the share `visible`."""
    cell = {"budget": 150, "offspring": 1} | cell
    if cell["algorithm"] == "gsemo":
        cell.pop("mu", None)
    compiled = run(**cell, runs=20_000)[["evaluations", "generations", "covered"]]
    mostly_finish = (compiled.evaluations < cell["budget"]).mean() > 0.5
    telling = compiled.evaluations if mostly_finish else compiled.covered
    spread = telling.std() / telling.mean()
    needed = (spread * (stats.norm.isf(LEVEL / 2) + stats.norm.isf(0.05)) / visible) ** 2
    seeds = range(max(round(1 / (1 / needed - 1 / len(compiled))), 100))
    plain = np.array([plain_run(seed, **cell).outcome() for seed in seeds])
    return [
        name
        for name, values in zip(compiled, plain.T, strict=True)
        # Where nearly all runs agree, their mean is too skewed for the test.
        if np.std(values) > 0.2 and differs(values, compiled[name])
    ]


def name_of(cell):
    return "-".join(str(value) for value in cell.values() if value)


@pytest.mark.parametrize(
    "cell",
    [
        {"problem": "otzt", "n": 6, "algorithm": "spea2", "mu": 4, "offspring": 4},
        {"problem": "otzt", "n": 6, "algorithm": "spea2plus", "mu": 3, "crossover": 0.5},
        {"problem": "cocz", "n": 6, "algorithm": "nsga2", "mu": 5, "offspring": 5},
        {"problem": "ojzj", "n": 5, "algorithm": "nsga3", "mu": 5, "offspring": 5},
        {"problem": "lotz", "n": 5, "algorithm": "gsemo", "duplicates": "allow"},
        SMALL | {"algorithm": "sms-emoa", "archive": "reuse"},
    ],
    ids=name_of,
)
def test_runs_are_distributed_as_plain_ones(cell):
    assert compare(cell, visible=0.3) == []


@pytest.mark.slow
@pytest.mark.parametrize("cell", all_pairs(), ids=name_of)
def test_every_pair_of_settings(cell):
    assert compare(cell, visible=0.1) == []


@pytest.mark.slow
def test_the_comparison_sees_copies_from_the_archive_that_are_never_made():
    class Skipping(PlainRun):
        def is_certain_to_fail(self, crosses, flips):
            return not flips

    cell = SMALL | {"algorithm": "sms-emoa", "archive": "reuse"}
    assert "evaluations" in compare(cell, 0.1, Skipping)
