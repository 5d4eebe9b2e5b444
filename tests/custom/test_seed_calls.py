"""A seed call inside a run: it is pointed out, spares MOEA/D, and yields no false statistics."""

import random
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import slow
from jobs import do_jobs
from numba import njit

from spea2plus import compare, run, summarize
from spea2plus.config.loading import Config
from spea2plus.runs.trying import add_own_code_warnings

WALK = """
import random
import numpy as np
from numpy.random import seed as restart

def search(run, n, fixed=None):
    rng = np.random
    {}
    x = np.zeros(n, int)
    run.evaluate(x)
    while run.goes_on([x]):
        x[int(rng.random() * n)] ^= 1
        run.evaluate(x)
"""
CELL = {"problem": "omm", "n": 6, "archive": "keep", "budget": 10**4, "runs": 20}
SEEDING = "seeds a generator inside a run"


def with_warnings(**settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = run(**settings)
    return table, [str(warning.message) for warning in caught if SEEDING in str(warning.message)]


@pytest.mark.parametrize(
    ("line", "way"),
    [
        ("np.random.seed(1)", "never"),
        ("restart(1)", "never"),
        ("rng = random; rng.seed(1)", "never"),
        ("rng = np.random.default_rng(42)", "never"),
        ("np.random.seed(1)", "auto"),
    ],
)
def test_runs_that_are_one_run_get_no_interval_and_no_p(here, line, way):
    Path("seeded.py").write_text(WALK.format(line))
    Path("plain.py").write_text(WALK.format("if fixed is not None: np.random.seed(fixed)"))
    table, found = with_warnings(**CELL, algorithm=["seeded.py", "plain.py"], compile=way)
    assert [warning.split(":")[0] for warning in found] == ["seeded.py, line 8"]
    table.to_csv("runs.csv")
    summary = summarize(table := pd.read_csv("runs.csv")).set_index("algorithm")
    assert summary[["ert_low", "success_low"]].isna().to_numpy().tolist() == [[1, 1], [0, 0]]
    assert compare(table).p.isna().all()
    assert compare(table).a12.notna().all()


def test_runs_that_still_differ_keep_their_statistics():
    def search(run):
        random.seed(1)
        x = run.sample()
        run.evaluate(x)
        while run.goes_on([x]):
            run.mutate(x)
            run.evaluate(x)

    table, found = with_warnings(**CELL, algorithm=[search, "gsemo"], duplicates="allow")
    assert len(found) == 1
    assert compare(table).p.notna().all()


def test_the_report_has_the_warning_and_no_verdict_rests_on_one_run(here):
    Path("seeded.py").write_text(WALK.format("np.random.seed(1)"))
    grid = CELL | {"algorithm": "seeded.py", "compile": "never"}
    claim = {"says": "It is quick.", "measure": "evaluations", "at_most": 10**4}
    Path("config.yaml").write_text(str({"experiments": {"e": grid}, "claims": {"quick": claim}}))
    designs = Config(Path("config.yaml")).experiments
    add_own_code_warnings(designs["e"])
    do_jobs(designs)
    assert Path("results/report.html").read_text().count(f"line 8: it {SEEDING}") == 1
    assert pd.read_csv("results/claims.csv").verdict.tolist() == ["inconclusive"]


def landscape(x):
    np.random.seed(42)
    weight = np.random.random()
    return weight * x.sum(), (1 - x).sum()


@njit
def drawn_weight():
    np.random.seed(42)
    return np.random.random()


def by_a_compiled_helper(x):
    return drawn_weight() * x.sum(), (1 - x).sum()


WEIGHT = np.random.RandomState(42).random()


def fixed(x):
    return WEIGHT * x.sum(), (1 - x).sum()


@pytest.mark.parametrize("problem", [landscape, slow(by_a_compiled_helper)])
@pytest.mark.parametrize("way", ["always", "never"])
def test_a_seed_call_does_not_reach_moead(problem, way):
    settings = {"n": 20, "algorithm": "moead", "mu": 9, "budget": 200, "runs": 3, "compile": way}
    table, found = with_warnings(problem=problem, **settings, record="solutions")
    expected = run(problem=fixed, **settings, record="solutions")
    assert list(map(list, table.solutions)) == list(map(list, expected.solutions))
    assert len(found) == 1


def test_a_measure_with_a_generator_of_its_own_gets_a_warning():
    def unseeded(objectives):
        return np.random.default_rng().random()

    def seeded(objectives, rng):
        return rng.random() + np.random.random()

    with pytest.warns(UserWarning, match="another value when it is asked again") as caught:
        run(problem="omm", n=4, algorithm="gsemo", budget=999, record=[unseeded, seeded], runs=1)
    assert [str(warning.message).split(":")[0] for warning in caught] == ["unseeded"]
