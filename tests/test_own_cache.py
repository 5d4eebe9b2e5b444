"""A user's compiled code is kept on disk, and never taken for other code."""

import json
import subprocess
import sys

import pytest

from spea2plus.runs.running import make_design
from spea2plus.store.revisions import fault_in_own_code

CODE = """import numpy as np

WEIGHT = {weight}


def helper(x):
    return WEIGHT * x.sum()


def objectives(x):
    scale = lambda value: value * {scale}
    return scale(helper(x)), len(x) - x.sum()


def search(run, n):
    X = np.random.randint(0, 2, (1, n))
    while run.goes_on(X):
        X[0] = 1
        run.evaluate(X[0])
"""
START = """import json, sys, spea2plus
from numba.core import event

with event.install_recorder("numba:compile") as record:
    tables = [
        spea2plus.run(problem=file, algorithm=file, n=int(sys.argv[1]), budget=9, runs=1)
        for file in sys.argv[2:]
    ]
print(json.dumps([len(record.buffer), [table.final_front[0][0][0] for table in tables]]))
"""


def start(*arguments):
    """Whether a new process compiles anything, and the first objective of all ones."""
    output = subprocess.check_output([sys.executable, "-c", START, *map(str, arguments)])
    events, values = json.loads(output)
    return events > 0, values


@pytest.mark.slow
@pytest.mark.workflow
def test_later_starts(here):
    fresh = here.stat().st_mtime_ns % 10**9  # So that no earlier test has left this code there.
    for name, scale in (("a", 1), ("b", 2)):
        (here / f"{name}.py").write_text(CODE.format(weight=fresh, scale=scale))
    assert start(4, "a.py") == (True, [4 * fresh])
    assert start(4, "b.py") == (True, [8 * fresh])
    assert start(4, "a.py", "b.py") == (False, [4 * fresh, 8 * fresh])
    assert start(5, "b.py", "a.py") == (False, [10 * fresh, 5 * fresh])
    (here / "a.py").write_text("# A remark.\n" + CODE.format(weight=fresh, scale=1))
    assert start(4, "a.py") == (False, [4 * fresh])
    (here / "a.py").write_text(CODE.format(weight=fresh + 1, scale=1))
    assert start(4, "b.py", "a.py") == (True, [8 * fresh, 4 * fresh + 4])


def test_released_runs_that_removed_arrays_from_a_list_are_distrusted():
    def of_arrays(x):
        halves = [x[:2].copy(), x[2:].copy()]
        del halves[0]
        return halves[0].sum(), 1

    def of_numbers(x):
        bits = list(x)
        del bits[0]
        return sum(bits), 1

    cells = make_design({"problem": [of_arrays, of_numbers], "n": 4, "algorithm": "gsemo"}).cells
    assert ["from a list" in fault_in_own_code(cell) for cell in cells.values()] == [True, False]
