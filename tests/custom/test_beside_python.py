"""Compiled code follows what Python does to its values; only what reaches `run` applies."""

import random
import warnings

import numpy as np
import pytest
from cases import slow
from storing import write

from spea2plus import run

FILES = """
import sys
import numpy as np

W, TABLE, FACTOR = np.ones(4), [1.0, 1.0], 1
ROW = W[:2]

def fill(array, value):
    array[:] = [value] * len(array)

def prepare():
    return np.ones(4)

def objectives(x, data):
    return FACTOR * TABLE[0] * W[0] * data[0] * x.sum(), 1

def change(data, value):
    {}

def search(run, data, wait):
    x = np.ones(4, int)
    for _ in range(wait):
        run.evaluate(x)
    change(data, 5)
    run.record("during", run.evaluate(x)[0])
    change(data, 1)
    run.record("after", len({{}}) + run.evaluate(x)[0])
    run.goes_on([x])
"""


@pytest.mark.filterwarnings("ignore:.*runs as Python")
@pytest.mark.parametrize(
    "line",
    [
        "fill(W, value)",
        "fill(data, value)",
        slow("fill(ROW, value)"),
        slow("np.copyto(W, value)"),
        slow("fill(TABLE, float(value))"),
        slow("globals()['FACTOR'] = value"),
    ],
)
def test_compiled_code_has_pythons_values(here, line):
    write({"own.py": FILES.format(line)})
    given = {"problem": "own.py", "algorithm": "own.py", "parameters": {"wait": [0, 2000]}}
    table = run(**given, n=4, budget=9999, runs=2)
    assert (table.during.tolist(), table.after.tolist()) == ([20] * 4, [4] * 4)


def test_values_that_are_only_read_leave_a_function_compiled(here):
    write({"own.py": FILES.format("return W[0] + TABLE[0] + data[0]")})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run(problem="own.py", algorithm="own.py", parameters={"wait": 1}, n=4, budget=9, runs=1)
    assert not any("`objectives`" in str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("ignore:.*runs as Python")
def test_a_search_is_not_compiled_while_a_problem_changes_its_values(here):
    code = """
        import numpy as np
        LAST = np.zeros(1)
        def note(array, value): array[0] = value
        def objectives(x):
            note(LAST, x.sum())
            return x.sum(), 1
        def search(run):
            x = np.ones(4, np.int64)
            run.evaluate(x)
            run.record("last", LAST[0])
            run.goes_on([x])
    """
    write({"own.py": code})
    assert run(problem="own.py", algorithm="own.py", n=4, budget=9, runs=1)["last"][0] == 4


@pytest.mark.parametrize("way", ["never", "always"])
def test_each_instance_has_the_globals_that_its_prepare_sets(here, way):
    code = """
        W = 0.0
        def prepare(weight):
            global W
            W = float(weight)
            return 1
        def objectives(x, data): return W, data
    """
    write({"own.py": code})
    given = {"parameters": {"weight": [1, 2, 3]}, "algorithm": ["gsemo", "spea2"], "mu": 2}
    table = run(problem="own.py", **given, n=4, budget=9, runs=2, compile=way, cores=2)
    assert table.hypervolume.tolist() == table.weight.tolist()


class Toolbox:
    def mutate(self, x):
        x[random.randrange(len(x))] ^= 1

    def recombine(self, x, y):
        pass


def by_a_toolbox(run, n):
    toolbox, x = Toolbox(), np.zeros(n, int)
    run.evaluate(x)
    while run.goes_on([x]):
        toolbox.mutate(x)
        toolbox.recombine(x, x)
        x[random.sample(range(n), 1)] ^= 1
        run.evaluate(x)


def restart(helper, x):
    x[:] = helper.sample()


def vary(helper, x):
    helper.mutate(x)


def by_helpers(run, n):
    x = np.zeros(n, int)
    for step in range(10**4):
        run.evaluate(x)
        if not run.goes_on([x]):
            return
        vary(run, x)
        if step == 5000:
            restart(run, x)


SETTINGS = {"problem": "omm", "n": 8, "budget": 50, "runs": 2, "compile": "never"}
SETTINGS |= {"rate": [0.01, 0.5], "start": "ones", "recombination": "one-point"}


def test_a_namesake_of_a_method_of_run_brings_no_setting():
    with pytest.warns(UserWarning, match="not treated alike") as caught:
        table = run(**SETTINGS, algorithm=[by_a_toolbox, "gsemo"], duplicates="allow", crossover=1)
    own = table[table.algorithm == "by_a_toolbox"]
    assert len(own) == 2
    assert own[["mutation", "rate", "start", "recombination"]].isna().all(axis=None)
    assert {str(warning.message).split()[0] for warning in caught} >= {"rate", "start"}


@pytest.mark.filterwarnings("ignore:recombination applies to no cell")
def test_a_helper_brings_its_setting_even_if_it_is_called_late():
    table = run(**SETTINGS, algorithm=by_helpers)
    assert (table.rate.tolist(), set(table.start)) == ([0.01, 0.01, 0.5, 0.5], {"ones"})
