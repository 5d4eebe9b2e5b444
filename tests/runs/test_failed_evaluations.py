"""An infinity on an objective's bad side: it counts, loses to all, and is in no front."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from cases import slow
from storing import Call, configure, write

from spea2plus import InputError, run
from spea2plus.algorithms.base import Setup, build_survival
from spea2plus.engine import failures
from spea2plus.engine.population import make_population
from spea2plus.engine.standalone import Selection, select_once
from spea2plus.engine.union import make_union
from spea2plus.jit.compiling import compiled
from spea2plus.selection.selecting import FIXED_SIZE_RULES, select
from spea2plus.support.limits import FAILED

DIVIDING = """
def objectives(x):
    return x[0] + x[1], 1 / x[0] + (1 - x[1]) ** 2
def reference():
    return 3, 20
"""
ON_REALS = {"space": "reals", "sense": "min", "n": 2, "lower": 0, "upper": 1, "budget": 1000}


def with_count(**settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = run(**settings)
    found = [re.match(r"([\d,]+) evaluations? failed", str(warning.message)) for warning in caught]
    (count,) = [int(match[1].replace(",", "")) for match in found if match] or [0]
    return table.drop(columns="compile", errors="ignore"), count


@pytest.mark.parametrize(
    "algorithm",
    ["nsga2", slow("nsga3"), slow("spea2plus"), slow("sms-emoa"), "moead", slow("gsemo")],
)
def test_a_division_by_zero_on_a_bound(here, algorithm):
    write({"own.py": DIVIDING})
    settings = ON_REALS | {"problem": "own.py", "algorithm": algorithm, "runs": 3, "trace": 3}
    settings |= {"crossover": 1, "crossover_eta": 2} | ({} if algorithm == "gsemo" else {"mu": 10})
    (table, count), (plain, in_python) = (
        with_count(**settings, compile=way) for way in ("always", "never")
    )
    pd.testing.assert_frame_equal(table, plain)
    assert count == in_python > 0
    assert (table.evaluations == 1000).all()
    assert all(abs(np.stack(front)).max() < 1e20 for front in table.final_front)
    last, _ = with_count(**settings | {"first_seed": 2, "runs": 1})
    assert last.hypervolume[0] == table.hypervolume[2] > 0


def half_fail(x):
    return (x.sum(), 1.0 * (len(x) - x.sum())) if x[0] else (99, -np.inf)


def walk(run):
    P, x = run.pareto_set(), run.sample()
    P.offer(x, run.evaluate(x))
    while run.goes_on(P):
        y = P.x(0)
        run.mutate(y)
        P.offer(y, run.evaluate(y))


def least(objectives):
    return objectives.min()


@pytest.mark.parametrize(
    "more",
    [
        {"algorithm": "spea2", "mu": 8, "parents": "tournament"},
        {"algorithm": "sms-emoa", "mu": 8, "exempt": 0.3, "ties": "oldest"},
        {"algorithm": "nsga3", "mu": 8, "noise": "gaussian", "noise_level": 0.1, "archive": "keep"},
        {"algorithm": lambda objectives, keep: np.argsort(-objectives[:, 0])[:keep], "mu": 8},
        {"algorithm": walk},
        {"algorithm": "nsga2", "mu": 8, "engine": "pymoo"},
    ],
)
def test_each_failure_is_counted_and_none_is_seen(more):
    settings = {"n": 6, "budget": 8 if "mu" in more else 40, "runs": 5, "duplicates": "allow"}
    settings |= more | {"record": [least, "solutions"], "compile": "never"}
    table, count = with_count(problem=half_fail, **settings)
    assert 0 < count < table.evaluations.sum()
    assert all(x[0] == "1" for solutions in table.solutions for x in solutions)
    assert (table.least >= 0).all()
    _, count = with_count(problem=lambda x: (1, -np.inf), **settings | {"budget": 50})
    assert count == 5 * 50


@pytest.mark.parametrize("name", ["nsga2", "nsga3", "spea2", "spea2plus", "sms-emoa"])
def test_the_rule_chooses_as_if_the_failed_were_not_there(name):
    rng, rule = np.random.default_rng(0), FIXED_SIZE_RULES[name]
    options = {"ties": "oldest", "crowding": "classic", "neighbor": 3}
    options |= {"divisions": 3, "normalization": "range"}
    setup = Setup(20, 3, (*options.items(), ("parents", "uniform"), ("reevaluate", "never")))
    for _ in range(20):
        points, has_failed = rng.random((20, 3)), rng.random(20) < rng.random()
        union = make_union(20, 3, oldest=True, scored=False)
        population = make_population(1, 1, 20, distinct=False, noisy_objectives=0)
        part = failures.skipping_failures(lambda *_: build_survival(rule, setup), population, union)
        vectors = np.where(has_failed[:, None], -FAILED, points)
        selection = Selection(union=union, survival=part, objectives=vectors, survives=[0] * 20)
        compiled(select_once)(selection, 20, 8, 0)
        sound, failed = np.flatnonzero(~has_failed), np.flatnonzero(has_failed)
        own = {n: v for n, v in options.items() if n in {s.name for s in rule.settings}}
        if len(sound) > 8:
            expected = sound[select(points[sound], 8, name, maximize=True, seed=0, **own)]
        else:
            expected = np.union1d(sound, failed[: 8 - len(sound)])
        assert np.flatnonzero(selection.survives).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("value", "sense"), [(np.inf, "max"), (-np.inf, "min"), (np.nan, "max"), (np.nan, "min")]
)
@pytest.mark.parametrize("from_the_first", [False, True])
def test_nan_and_an_infinity_on_the_good_side_stay_errors(value, sense, from_the_first):
    def objectives(x):
        return (value, -value) if from_the_first or x[0] else (1, 1)

    with pytest.raises(InputError, match="NaN, or an infinity that is better"):
        run(problem=objectives, n=4, sense=sense, algorithm="gsemo", budget=99, compile="never")


@pytest.mark.workflow
def test_the_workflow_counts_them_once(here):
    write({"own.py": DIVIDING})
    settings = ON_REALS | {"problem": "own.py", "algorithm": "nsga2", "mu": 10, "runs": 4}
    configure(e=settings | {"compile": "never"})
    expected, count = with_count(**settings, compile="never")
    with pytest.warns(UserWarning, match=f"^{count} evaluations failed.* on own.py"):
        table = Call(2).runs()["e"]
    pd.testing.assert_frame_equal(table.drop(columns="compile"), expected)
