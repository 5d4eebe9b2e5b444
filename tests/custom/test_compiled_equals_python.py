"""A seed gives the same run whether a user's code is compiled or runs as Python."""

import pytest
from cases import slow
from frozen import FOLDER
from own_functions import ROLES, both_ways
from studies import REPOSITORY

from spea2plus.support.bundle import STUDIES

PARTS = FOLDER / "spaces.py"
OFF_BITS = {"problem": PARTS, "sense": "min", "n": 5, "budget": 120, "runs": 3}
ROLES_OFF_BITS = {
    "every role": {
        **dict.fromkeys(["start", "recombination", "algorithm", "noise"], PARTS),
        "mu": 6,
        "crossover": 0.5,
        "milestones": {"there": PARTS},
        "record": [PARTS, "solutions"],
        "trace": 3,
    },
    "mutate": {"algorithm": "nsga2", "mu": 6, "mutation": PARTS},
    "search": {"algorithm": FOLDER / "any_space.py"},
}

FILES = REPOSITORY / "examples"
ON_LOTZ = {"problem": "lotz", "n": 8, "budget": 1500, "runs": 3}
EXAMPLES = {
    "tournaments": {"algorithm": FILES / "gsemo_with_tournaments.py"},
    "growing": {"algorithm": FILES / "growing_nsga2.py", "mu": 16, "parameters": {"tau": 40}},
    "hamming": {"algorithm": FILES / "hamming.py", "mu": 12},
    "weighted": {"problem": FILES / "weighted.py", "n": 20, "algorithm": "nsga2", "mu": 12},
    "stones": {
        "problem": STUDIES / "ojzj_ss.py",
        "algorithm": "gsemo",
        "k": 3,
        "parameters": {"a": 1},
    },
    "knapsack": {
        "problem": FILES / "knapsack/knapsack.py",
        "n": 100,
        "algorithm": "spea2",
        "mu": 9,
        "parameters": {"instance": FILES / "knapsack/items.txt"},
    },
}


def cases():
    for name, settings in ROLES.items():
        yield pytest.param(settings, id=name)
    for space, case in (("reals", pytest.param), ("integers", slow), ("permutations", slow)):
        for name, settings in ROLES_OFF_BITS.items():
            yield case(OFF_BITS | settings | {"space": space}, id=f"{name} on {space}")
    for name, settings in EXAMPLES.items():
        yield slow(ON_LOTZ | settings, id=name)


@pytest.mark.parametrize("settings", list(cases()))
def test_both_ways_give_the_same_runs(settings):
    table = both_ways(**{"record": "solutions"} | settings)
    outcomes = {(row.evaluations, repr(row.solutions)) for row in table.itertuples()}
    assert len(outcomes) > 1  # The seeds matter.
