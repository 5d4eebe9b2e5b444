"""Code that runs as Python: it means what Python does."""

import functools
import os
import random
import signal
import sys
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, groupby
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from own_functions import CELL, ROLES, mutate, observe, search
from sampling import assert_same_distribution

from spea2plus import InputError, run, select
from spea2plus.custom.compiling import compiler
from spea2plus.runs.call_modes import python_parts
from spea2plus.runs.running import make_design

SHORT = {"n": 8, "algorithm": "gsemo", "budget": 50, "runs": 2}


def results(**settings):
    return run(**settings).drop(columns=["compile", "as written"], errors="ignore")


def test_other_draws_agree_in_distribution():
    def flips(x, how_many):
        for i in random.sample(range(len(x)), 1 + np.random.binomial(how_many, 0.3)):
            x[i] ^= 1

    def times(way, how_many):
        given = {"mutation": flips, "parameters": {"how_many": how_many}, "compile": way}
        return run(
            problem="omm", n=8, algorithm="gsemo", budget=10**4, runs=400, **given
        ).evaluations

    assert_same_distribution(times("never", 2), times("always", 2))
    with pytest.raises(AssertionError):
        assert_same_distribution(times("never", 0), times("always", 2))


def runs_of_ones(x):
    lengths = Counter(len(list(group)) for bit, group in groupby(x) if bit)
    return max(lengths, default=0), sum(lengths.values())


def test_what_does_not_compile_runs_with_one_warning():
    with pytest.warns(UserWarning, match="runs as Python") as caught:
        table = run(problem=runs_of_ones, n=[6, 7], algorithm="gsemo", budget=3000, runs=2, cores=2)
    (warning,) = caught
    assert f"line {runs_of_ones.__code__.co_firstlineno + 1}:" in str(warning.message)
    assert [list(map(list, front)) for front in table.final_front[:2]] == [
        [[2, 3], [4, 2], [6, 1]]
    ] * 2
    with pytest.raises(InputError, match="cannot be compiled"):
        run(problem=runs_of_ones, **SHORT, compile="always")


def test_what_differs_when_compiled_is_what_python_does():
    def wide(x):
        value = 1
        for bit in x:
            value = value * 1000 + int(bit)
        return value % 997, x.sum()

    with pytest.warns(UserWarning, match=r"64 bits.*runs as Python"):
        table = results(problem=wide, **SHORT, record="solutions")
    for front, solutions in zip(table.final_front, table.solutions, strict=True):
        assert list(map(tuple, front)) == [wide(np.array(list(x), int)) for x in solutions]


class Scaled:
    def __init__(self, factor):
        self.factor = factor

    def objectives(self, x, n, **ignored):
        return self.factor * x.sum(), n


def scaled(factor, x, n):
    return factor * x.sum(), n


def passed_on(function):
    return functools.wraps(function)(lambda *given, **named: function(*given, **named))


@pytest.mark.parametrize(
    "problem",
    [
        Scaled(3),
        Scaled(3).objectives,
        functools.partial(scaled, 3),
        passed_on(lambda x, n: scaled(3, x, n)),
    ],
)
def test_any_callable_will_do(problem):
    with pytest.warns(UserWarning, match="runs as Python"):
        table = run(problem=problem, **SHORT | {"budget": 999})
    assert table.final_front[0][0].tolist() == [24, 8]


def test_a_search_may_be_a_method_and_pass_the_operators_on(here):
    Path("own.py").write_text("""
from __future__ import annotations
from dataclasses import dataclass

@dataclass
class Walk:
    steps: int

    def twice(self, operator, x):
        operator(x)
        operator(x)

    def go(self, run):
        x = run.sample()
        before = x.copy()
        self.twice(run.mutate, x)
        run.record("moved", abs(x - before).sum())

search = Walk(1).go
""")
    table = run(problem="omm", n=50, algorithm="own.py", rate=[0.5, 1], compile="never", runs=1)
    assert (table.moved > 0).tolist() == [True, False]


def test_never_compiles_nothing(monkeypatch):
    monkeypatch.setattr(compiler, "_compile", lambda *given: pytest.fail("compiled"))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        run(problem=lambda x: (x[0], x[1]), **SHORT, mutation=mutate, compile="never")


def test_each_function_goes_by_itself():
    (cell,) = make_design(CELL | {"problem": runs_of_ones, "mutation": mutate}).cells.values()
    assert list(python_parts(cell)) == ["problem"]


WEIGHT = 1
TABLE = np.ones(1)


def weighted(x):
    return WEIGHT * x.sum(), 0


def tabled(x):
    return TABLE[0] * x.sum(), 0


def changes_the_weight(run, n):
    global WEIGHT
    x, alias = np.ones(n, int), TABLE
    WEIGHT = alias[0] = 3
    run.record("value", run.evaluate(x)[0])
    run.goes_on([x])
    WEIGHT = alias[0] = 1


@pytest.mark.parametrize("problem", [weighted, tabled])
def test_a_global_that_python_changes_is_not_frozen(problem):
    with pytest.warns(UserWarning, match="runs as Python") as caught:
        table = run(**SHORT | {"problem": problem, "algorithm": changes_the_weight})
    assert table.value.tolist() == [24, 24]
    assert any("while `search` changes" in str(warning.message) for warning in caught)


def test_prepare_returns_any_object_and_text_reaches_python():
    @dataclass
    class Items:
        values: dict

    class Problem:
        def prepare(n):
            return Items({i: i + 1 for i in range(n)})

        def objectives(x, data, side):
            total = sum(value for i, value in data.values.items() if x[i])
            return (total, 0) if side == "left" else (0, total)

    with pytest.warns(UserWarning, match="runs as Python"):
        table = run(
            problem=Problem, **SHORT | {"budget": 999}, parameters={"side": ["left", "right"]}
        )
    assert [front[0].tolist() for front in table.final_front] == [[36, 0]] * 2 + [[0, 36]] * 2


@pytest.mark.parametrize("others", [{}, {"algorithm": "moead", "mu": 3}, {"noise": observe}])
@pytest.mark.filterwarnings("ignore:.*runs as Python")
def test_no_two_generators_draw_the_same(others):
    drawn = []

    def draws(x, rng):
        drawn.extend([np.random.random(), random.random(), rng.random()])
        x[0] ^= 1

    def draws_too(x, y, rng):
        drawn.append(rng.random())

    given = {"mutation": draws, "recombination": draws_too, "crossover": 1, "duplicates": "allow"}
    run(**SHORT | {"problem": "omm", "runs": 1, "first_seed": 7, "budget": 20} | given | others)
    last_run = drawn[-60:]
    assert len(set(last_run)) == 60
    compiled_stream = set(np.random.RandomState(7).random(5000))
    assert bool(compiled_stream & set(last_run)) == (not others)


def test_the_callers_generators_are_left_alone():
    np.random.seed(1)
    random.seed(1)
    run(**CELL, mutation=mutate, compile="never")
    assert np.random.random() == np.random.RandomState(1).random()
    assert random.random() == random.Random(1).random()


CALLS = count()
SEEDED_ONCE = np.random.default_rng(0)


@pytest.mark.parametrize(
    "place",
    [
        lambda: np.random.default_rng().integers(8),
        lambda: SEEDED_ONCE.integers(8),
        lambda: next(CALLS) // 50 % 8,
    ],
)
def test_a_run_that_depends_on_more_than_its_seed_is_refused(place):
    def flips(x):
        x[place()] ^= 1

    with pytest.raises(InputError, match=r"not seed.*carries over"):
        run(**CELL, mutation=flips, compile="never")


def test_a_memo_is_no_difference():
    memo = {}

    def remembered(x):
        return memo.setdefault(x.tobytes(), (x.sum(), len(x) - x.sum()))

    assert len(run(problem=remembered, **SHORT, compile="never")) == 2


def test_cores_change_no_result():
    settings = ROLES["search with parts"] | {"compile": "never", "runs": 16}
    pd.testing.assert_frame_equal(*(results(**settings, cores=cores) for cores in (1, 2)))


def fails_late(x):
    if x.sum() == len(x):
        return {}["missing"]
    return x.sum(), 0


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("algorithm", ["gsemo", search])
def test_an_exception_names_its_line_cell_and_seed(cores, algorithm):
    line = fails_late.__code__.co_firstlineno + 2
    message = (
        rf"line {line}: `objectives` failed for x = 1{{8}}: KeyError.*seed [56] of the cell.*n = 8"
    )
    given = {"algorithm": algorithm, "budget": 10**4, "first_seed": 5, "cores": cores}
    with pytest.raises(InputError, match=message):
        run(problem=fails_late, **SHORT | given, compile="never")


def test_a_search_cannot_swallow_the_error_of_a_problem():
    def careless(run, n):
        x = np.ones(n, int)
        with suppress(RuntimeError):
            run.evaluate(x)
        run.goes_on([])

    with pytest.raises(InputError, match=r"`objectives` failed.*KeyError"):
        run(**SHORT | {"problem": fails_late, "algorithm": careless}, compile="never")


@pytest.mark.parametrize(
    ("setting", "function", "message"),
    [
        ("problem", lambda x: (1, 2) if x[0] == 0 else (1,), "another number of objectives"),
        ("problem", lambda x: (1, 2) if x[0] == 0 else None, "tuple, list or array of numbers"),
        ("problem", lambda x: (1, 2) if x[0] == 0 else (1, "2"), "must return numbers"),
        ("problem", lambda x: (1, 2 if x[0] == 0 else np.nan), "NaN"),
        ("problem", lambda x: (2**80 + int(x.sum()), 0), "cannot tell apart"),
        ("mutation", lambda x: 1 - x, "must change x in place"),
        ("mutation", lambda x: x.fill(2), "other than 0 and 1"),
        ("mutation", lambda x: sys.exit(3), "SystemExit"),
        ("stop", lambda objectives: "yes", "True or False"),
        ("algorithm", lambda objectives, keep: [0] * keep, "index twice"),
        ("algorithm", lambda objectives, keep: range(999), "another number of survivors"),
    ],
)
def test_wrong_answers(setting, function, message):
    with pytest.raises(InputError, match=message):
        run(**CELL | {setting: function}, compile="never")


def test_long_integers_that_floats_tell_apart_are_fine():
    table = run(
        problem=lambda x: (2**80 * int(x.sum()), 0), **SHORT | {"budget": 999}, compile="never"
    )
    assert table.final_front[0][0][0] == 2.0**83


@pytest.mark.parametrize("cores", [1, 2])
def test_ctrl_c_stops_an_endless_function(ctrl_c, cores):
    main, calls = os.getpid(), count()

    def endless(x):
        if next(calls) == 2000:
            os.kill(main, signal.SIGINT)
            while True:
                pass
        return x.sum(), 0

    given = {"budget": 10**6, "cores": cores, "duplicates": "allow"}
    with pytest.raises(KeyboardInterrupt):
        run(problem=endless, **SHORT | given, compile="never")


def test_select_falls_back_too():
    def rule(objectives, keep):
        return {i for i, _ in Counter(dict(enumerate(objectives[:, 0]))).most_common(keep)}

    with pytest.warns(UserWarning, match="runs as Python"):
        assert select([[1, 0], [5, 0], [3, 0]], 2, rule, maximize=True).tolist() == [1, 2]


def test_new_names_give_way_to_a_users(here):
    def problem(x, compile, milestones, rng, other=None):
        return compile * x.sum(), milestones + rng

    given = {"compile": 2, "milestones": 3, "rng": 4}
    table = run(problem=problem, **SHORT | {"budget": 999}, parameters=given)
    assert table.final_front[0][0].tolist() == [16, 7]
    assert table[list(given)].iloc[0].to_dict() == given
    Path("compile.py").write_text("def measure(objectives):\n    return 1.5")
    assert run(**CELL, mutation=mutate, record="compile.py")["compile"].tolist() == [1.5] * 4
