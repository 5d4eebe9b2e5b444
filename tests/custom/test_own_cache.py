"""A user's compiled code is kept on disk, and never taken for other code."""

import json
import runpy
import subprocess
import sys
import time

import numpy as np
import pytest

from spea2plus.runs.call_modes import own_calls
from spea2plus.runs.running import make_design
from spea2plus.store.legacy.folders import fault_in_own_code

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


ALONE = """import json, sys, spea2plus
tables = [
    spea2plus.run(problem=file, n=16, algorithm="gsemo", budget=1, runs=20, record="solutions")
    for file in sys.argv[1:]
]
print(json.dumps([[(r.solutions[0], r.final_front[0][0]) for r in t.itertuples()] for t in tables]))
"""


def check_values(*names):
    """Run these files in a new process, and hold their first objective to their Python."""
    output = subprocess.check_output([sys.executable, "-c", ALONE, *names])
    for name, rows in zip(names, json.loads(output), strict=True):
        python = runpy.run_path(name)["objectives"]
        assert [v for _, v in rows] == [python(np.array([*x], int))[0] for x, _ in rows]


@pytest.mark.slow
@pytest.mark.workflow
def test_twins_that_were_compiled_apart_meet_in_one_process(here):
    """numba gives the helpers behind these two methods one name."""
    for method in ("argmax", "argmin"):
        value = f"x.reshape(4, -1).{method}(axis=1).sum()"
        (here / f"{method}.py").write_text(f"def objectives(x): return {value}, {unseen()}")
    (here / "other.py").write_text("def objectives(x): return 1, 2")
    check_values("other.py")  # So that both find the kernels compiled, and count alike.
    check_values("argmax.py")
    check_values("argmin.py")
    check_values("argmax.py", "argmin.py")


def unseen():
    """A number that makes code new to the cache."""
    return time.time_ns() % 10**12


def test_machine_code_shares_only_its_entry_points():
    def objectives(x):
        return x.reshape(2, -1).argmax(axis=1).sum(), np.sort(x)[0]

    (cell,) = make_design({"problem": objectives, "n": 4, "algorithm": "gsemo"}).cells.values()
    (result,) = own_calls(cell)["problem"].compiled.afresh().overloads.values()
    functions = list(result.library.get_defined_functions())
    shared = [f.name for f in functions if f.linkage.name not in ("internal", "private")]
    assert len(shared) < len(functions)
    assert all("wrapper" in name for name in shared)


@pytest.mark.slow
@pytest.mark.workflow
def test_damage_in_the_cache_is_noticed(here):
    weight = unseen()
    (here / "a.py").write_text(f"def objectives(x): return {weight} * x.sum(), 1")
    check_values("a.py")
    (cell,) = make_design({"problem": "a.py", "n": 16, "algorithm": "gsemo"}).cells.values()
    folder = own_calls(cell)["problem"].compiled.folder
    for pattern in ("*.nbc", "*.nbi", "facts.json", "checksum"):
        (file,) = folder.rglob(pattern)
        whole = file.read_bytes()
        # The first two leave a file that is well formed.
        damaged = whole.replace(weight.to_bytes(8, "little"), (weight + 1).to_bytes(8, "little"))
        damaged = damaged.replace(b'"is_pure": true', b'"is_pure": false')
        if damaged == whole:
            damaged = whole[:20] + bytes(8) + whole[28:]
        file.write_bytes(damaged)
        check_values("a.py")
        assert file.read_bytes() != damaged, pattern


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
