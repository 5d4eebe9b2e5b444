"""Whole runs against plain Python: a few settings, and in the slow tests every pair of them."""

import random
from itertools import combinations

import numpy as np
import pytest
from cases import slow
from plain_run import PlainRun
from sampling import assert_same_distribution
from scipy import stats

from spea2plus import reference, run
from spea2plus.algorithms import RULES
from spea2plus.engine.spaces import BITS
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
    "algorithm": tuple(RULES),
} | {
    name: BITS.recombinations if name == "recombination" else SETTINGS[name].kind.names
    for name in (
        *("parents", "recombination", "mutation", "duplicates", "ties"),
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
        slow({"problem": "otzt", "n": 6, "algorithm": "spea2", "mu": 4, "offspring": 4}),
        slow({"problem": "otzt", "n": 6, "algorithm": "spea2plus", "mu": 3, "crossover": 0.5}),
        {"problem": "cocz", "n": 6, "algorithm": "nsga2", "mu": 5, "offspring": 5},
        {"problem": "ojzj", "n": 5, "algorithm": "nsga3", "mu": 5, "offspring": 5},
        {"problem": "lotz", "n": 5, "algorithm": "gsemo", "duplicates": "allow"},
        SMALL | {"algorithm": "sms-emoa", "archive": "reuse"},
    ],
    ids=name_of,
)
def test_runs_are_distributed_as_plain_ones(cell):
    assert compare(cell, visible=0.3) == []


@pytest.mark.parametrize(("name", "crossover"), [("spea2", 0), ("spea2plus", 0.5)])
def test_the_papers_loop_in_the_reference(name, crossover):
    cell = {"n": 6, "mu": 3, "offspring": 3, "crossover": crossover, "budget": 100}
    random.seed(0)
    plain = [reference.run(getattr(reference, name), **cell) or 101 for _ in range(400)]
    compiled = run(problem="otzt", algorithm=name, runs=20_000, **cell)
    assert_same_distribution(plain, compiled.evaluations.where(compiled.success, 101))


LOTZ = {"problem": "lotz", "n": 4, "mu": 5, "budget": 300}
ONE_BIT = {"noise": "one-bit", "noise_level": 0.3}
BITWISE = {"noise": "bitwise", "noise_level": 0.1}
GAUSSIAN = {"noise": "gaussian", "noise_level": 0.4}
ANEW = {"reevaluate": "always"}
NOISY = [
    LOTZ | ONE_BIT | ANEW | {"algorithm": "gsemo", "duplicates": "allow"},
    LOTZ | GAUSSIAN | {"algorithm": "sms-emoa"},
    LOTZ | BITWISE | {"algorithm": "moead", "archive": "keep"},
    LOTZ | BITWISE | {"algorithm": "gsemo"},
    LOTZ | GAUSSIAN | ANEW | {"algorithm": "gsemo", "offspring": 3, "archive": "reuse"},
    LOTZ | BITWISE | ANEW | {"algorithm": "gsemo", "equal": "keep", "stop": "extremes"},
    LOTZ | BITWISE | ANEW | {"algorithm": "sms-emoa", "duplicates": "drop"},
    LOTZ | ONE_BIT | ANEW | {"algorithm": "sms-emoa", "exempt": 0.2, "archive": "keep"},
    LOTZ | ONE_BIT | {"algorithm": "nsga2", "offspring": 5, "duplicates": "allow"},
    LOTZ | GAUSSIAN | ANEW | {"algorithm": "nsga2", "offspring": 5, "parents": "tournament"},
    LOTZ | BITWISE | ANEW | {"algorithm": "nsga3", "offspring": 5},
    LOTZ | GAUSSIAN | {"algorithm": "spea2", "offspring": 3, "stop": "extremes"},
    LOTZ | ONE_BIT | ANEW | {"algorithm": "spea2plus", "offspring": 5, "ties": "oldest"},
    SMALL | ONE_BIT | {"algorithm": "spea2plus", "archive": "reuse"},
]
DECOMPOSING = [
    {"problem": "omm", "n": 6, "mu": 7},
    {"problem": "lotz", "n": 5, "divisions": 5, "radius": 0, "ideal": "front", "parents": "fair"},
    {"problem": "omm", "n": 4, "m": 3, "mu": 12, "archive": "keep", "radius": 2},
    {"problem": "cocz", "n": 6, "mu": 3, "archive": "keep", "crossover": 0.7, "rate": 0.1},
    {"problem": "ojzj", "n": 5, "mu": 4, "stop": "extremes", "mutation": "heavy-tailed"},
    {"problem": "otzt", "n": 6, "mu": 4, "crossover": 1, "recombination": "one-point"},
    {"problem": "omm", "n": 4, "m": 4, "mu": 10, "archive": "keep", "mutation": "one-bit"},
]
DECOMPOSING = [cell | {"algorithm": "moead"} for cell in DECOMPOSING]


@pytest.mark.parametrize("cell", [*NOISY[:2], DECOMPOSING[1]], ids=name_of)
def test_noise_and_moead_roughly(cell):
    assert compare(cell, visible=0.3) == []


@pytest.mark.slow
@pytest.mark.parametrize("cell", NOISY + DECOMPOSING, ids=name_of)
def test_noise_and_moead(cell):
    assert compare(cell, visible=0.1) == []


@pytest.mark.slow
def test_the_comparison_sees_success_that_is_judged_on_observed_values():
    class Credulous(PlainRun):
        def covered(self):
            return self.front.intersection(self.points)

    assert compare(NOISY[3], 0.1, Credulous)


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
