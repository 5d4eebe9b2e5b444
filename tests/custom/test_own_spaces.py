"""A user's code off bits, minimized, and beside the newer settings' names."""

import runpy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from cases import slow
from frozen import FOLDER
from own_functions import both_ways
from studies import REPOSITORY

from spea2plus import InputError, compare, run, summarize
from spea2plus.analysis.summary.per_cell import summary_of
from spea2plus.runs.table import read_table

PARTS = FOLDER / "spaces.py"
SMALL = {"n": 5, "algorithm": "nsga2", "mu": 6, "budget": 120, "runs": 3}
OWN = SMALL | {"problem": PARTS, "sense": "min"}
SPACES = ["reals", "integers", "permutations"]
PYTHON = {"compile": "never"}


@pytest.mark.parametrize("space", SPACES)
def test_solutions_have_the_vectors_of_the_front(space):
    roles = dict.fromkeys(["start", "recombination", "algorithm", "noise"], PARTS)
    table = run(**OWN | PYTHON | roles, space=space, crossover=0.5, record="solutions")
    parts = runpy.run_path(str(PARTS))
    bounds = (np.zeros(5), np.full(5, 4)) if space == "permutations" else parts["bounds"](5)
    for row in table.itertuples():
        values = [parts["objectives"](x, *bounds) for x in row.solutions]
        assert values == list(map(tuple, row.final_front))
        assert row.solutions[0].dtype == (float if space == "reals" else int)


@pytest.mark.parametrize("space", SPACES)
def test_the_seeds_matter_to_a_search(space):
    given = {"algorithm": FOLDER / "any_space.py", "mu": None}
    assert run(**OWN | PYTHON | given, space=space).hypervolume.nunique() > 1


def test_minimizing_is_maximizing_the_negative():
    seen = {}

    def problem(sign):
        return SimpleNamespace(
            objectives=lambda x: (sign * x.sum(), sign * (5 - x.sum() - x[0])),
            front=lambda: [(sign * i, sign * (5 - i)) for i in range(5)] + [(sign * 5, -sign)],
            reference=lambda: (-2 * sign, -2 * sign),
        )

    def survivors(objectives, keep, rank, crowding):
        seen["rule"] = objectives[:, 0].min()
        return np.lexsort((-crowding, rank))[:keep]

    def reached(objectives):
        seen["goal"] = objectives[:, 0].min()
        return False

    def observe(f):
        seen["noise"] = min(seen.get("noise", 0), f[0])

    given = SMALL | PYTHON | {"algorithm": survivors, "mu": 12, "budget": 900, "noise": observe}
    given |= {"record": ["hypervolume", "igd_plus"], "milestones": {"a": "extremes", "b": reached}}
    greater = run(problem=problem(1), **given)
    less = run(problem=problem(-1), sense="min", **given)
    assert seen == {"rule": 0, "goal": -5, "noise": -5}
    columns = ["success", "evaluations", "hypervolume", "igd_plus", "a"]
    assert less.success.all()
    pd.testing.assert_frame_equal(less[columns], greater[columns])


def test_without_a_reference_there_is_only_a_normalized_hypervolume():
    given = SMALL | PYTHON | {"problem": lambda x: (x[0], x[1]), "space": "permutations"}
    table = run(**given | {"algorithm": ["nsga2", "spea2"]}, sense="min")
    assert "hypervolume" not in table
    assert [list(vector) for vector in table.final_front[0]] == [[0, 1], [1, 0]]
    assert table.normalized_hypervolume[0] == pytest.approx(0.21 / 1.21)
    assert (len(summarize(table)), len(compare(table))) == (2, 1)
    with pytest.warns(UserWarning, match="is minimized, so it has no hypervolume"):
        run(**given | {"problem": lambda x: (x[0],)}, sense="min")


@pytest.mark.parametrize("way", [slow("always"), "never"])
@pytest.mark.parametrize(
    ("space", "line", "fault"),
    [
        (
            "reals",
            "x[1] = np.nan",
            r"numbers within the bounds into x: x\[1\] = nan is not from -1",
        ),
        ("integers", "x[0] += 1", r"whole numbers .*: x\[0\] = 10 is not from 0 to 9"),
        ("permutations", "x[0] = x[1]", "a permutation .*: . stands more than once"),
    ],
)
def test_an_operator_that_leaves_the_space(here, way, space, line, fault):
    (here / "own.py").write_text(f"import numpy as np\ndef mutate(x):\n    {line}\n")
    with pytest.raises(
        InputError, match=rf"own.py, line [23]: .*wrote something other than {fault}"
    ):
        run(**OWN, space=space, mutation="own.py", compile=way)


@pytest.mark.parametrize("way", [slow("always"), "never"])
def test_a_search_that_leaves_the_space(here, way):
    text = "def search(run):\n    x = run.sample()\n    while run.goes_on([x]):\n"
    (here / "own.py").write_text(text + "        x[0] += 0.1\n        run.evaluate(x)\n")
    with pytest.raises(InputError, match=r"own.py, line 5: .*other than numbers within the bounds"):
        run(problem="zdt1", algorithm="own.py", budget=999, runs=1, compile=way)


def test_a_search_is_not_given_rounded_children():
    def search(run, n):
        run.mutate(np.ones(n, int), 1)

    with pytest.raises(InputError, match="an array of int64 cannot hold the child"):
        run(problem="zdt1", algorithm=search, budget=9, runs=1, **PYTHON)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "def bounds(n): return [0] * n, [1] * 4",
            "line 2: `bounds`: there are 4 bounds for n = 5",
        ),
        ("def bounds(n): return [0] * n, [1e999] * n", "`bounds`: a bound must be a finite"),
        ("def bounds(n): return [2] * n, range(n)", "`bounds`: .*variable 0 are crossed"),
        ("def bounds(n): return [(0, 1)] * n", "`bounds` must return two arrays"),
        (
            "def bounds(): return 0, 1\ndef start(n): return [2] * n",
            "line 3: `start` returned some",
        ),
        ("def bounds(): return 0, 1\ndef start(): return [1]", "`start` must return n = 5 numbers"),
    ],
)
def test_faulty_bounds_and_starts(here, text, message):
    (here / "own.py").write_text(f"def objectives(x): return x[:2]\n{text}")
    start = "own.py" if "start" in text else None
    with pytest.raises(InputError, match=message):
        run(**SMALL, problem="own.py", space="reals", start=start)


def test_minus_zero_is_a_duplicate_of_zero():
    def mutate(x):
        x[:] = -x

    given = SMALL | PYTHON | {"start": "zeros", "duplicates": "drop", "crossover": 0}
    assert run(**given, problem="zdt1", mutation=mutate).evaluations.tolist() == [6] * 3


@pytest.mark.parametrize("name", ["space", "start", "step", "lower", "sense", "epsilon"])
def test_a_parameter_keeps_its_name(here, name):
    (here / "own.py").write_text(
        f"def objectives(x, {name}, upper=3):\n    return x.sum(), {name} * upper\n"
        "def bounds(a, b): ...\ndef reference_set(c): ...\ndef problem(): ...\n"
    )
    with pytest.warns(UserWarning, match="own.py defines `bounds`, which bits do not use"):
        table = run(**SMALL | PYTHON, problem="own.py", parameters={name: [1, 2]})
    assert [front[0][1] for front in table.final_front] == [3 * value for value in table[name]]
    summary = summarize(table)
    assert summary[name].tolist() == [1, 2]
    assert f"mean_{name}" not in summary


def test_a_measure_or_a_mark_keeps_the_name_of_a_newer_column():
    def start(objectives):
        return 7

    table = run(problem="omm", **SMALL, record=start).assign(epsilon="small")
    assert summarize(table).filter(like="mean_").loc[0].dropna().to_dict()["mean_start"] == 7
    assert "mean_epsilon" not in summarize(table)


def test_notes_and_milestones_may_be_named_like_settings_without_a_column(tmp_path):
    def search(run):
        x = run.sample()
        while run.goes_on([x]):
            run.mutate(x)
            run.record("rate", 3)
            run.record("epsilon", run.evaluate(x)[0])

    given = SMALL | PYTHON | {"problem": "omm", "algorithm": [search, "nsga2"], "trace": 3}
    given |= {"duplicates": "allow", "milestones": {"step": {"covered": 1}}}
    run(**given).to_parquet(tmp_path / "runs.parquet")
    own, built_in = summary_of(read_table(tmp_path / "runs.parquet")).itertuples()
    assert (own.runs, own.mean_rate, own.mean_step, built_in.mean_step) == (3, 3, 1, 6)
    assert 0 <= own.mean_epsilon <= 5
    assert np.isnan([built_in.mean_rate, built_in.mean_epsilon]).all()
    for name, used in (("rate", 0.5), ("record", "epsilon")):
        with pytest.raises(InputError, match="there is a column"):
            run(**given | {name: used})


def test_a_parameter_named_step_on_reals():
    table = run(problem="zdt1", **SMALL | {"mu": "step"}, parameters={"step": [4, 6]})
    assert table.step.tolist() == table.mu.tolist() == [4] * 3 + [6] * 3
    assert table.hypervolume[3:].tolist() == run(problem="zdt1", **SMALL).hypervolume.tolist()


def test_a_measure_named_igd_stays_the_users():
    def igd(objectives):
        return len(objectives)

    given = SMALL | PYTHON | {"problem": lambda x: x[:2], "algorithm": ["nsga2", "spea2"]}
    table = run(**given, record=igd, trace=3, milestones={"full": {"igd": 6}})
    assert {*table.igd, *table.full, table.history[0][0]["igd"]} == {6}
    assert summarize(table).mean_igd.tolist() == [6, 6]
    assert compare(table).measure.tolist() == ["hypervolume", "igd", "full"]
    with pytest.raises(InputError, match="two measures are called igd"):
        run(problem="zdt1", **SMALL, record=["igd", igd])


@pytest.mark.slow
def test_the_tour_gets_short_on_both_maps():
    tour = REPOSITORY / "examples/tour.py"
    given = {"space": "permutations", "sense": "min", "step": "invert", "record": "solutions"}
    table = both_ways(**SMALL | {"n": 30, "mu": 20, "budget": 10_000}, problem=tour, **given)
    maps = np.random.default_rng(0).random((2, 30, 2))
    for row in table.itertuples():
        visits = maps[:, row.solutions[0]]
        lengths = np.linalg.norm(visits - np.roll(visits, 1, axis=1), axis=2).sum(axis=1)
        assert row.final_front[0] == pytest.approx(lengths)
        assert np.stack(row.final_front).min(axis=0).max() < 0.52 * 30 / 2  # Half a random tour.


@pytest.mark.slow
def test_power_law_steps_come_from_afar_sooner():
    own = dict.fromkeys(["problem", "start"], REPOSITORY / "examples/unbounded.py")
    given = {"space": "integers", "sense": "min", "n": 2, "parameters": {"a": 20}, "runs": 3}
    given |= own | {"algorithm": "gsemo", "duplicates": "allow", "budget": 10**6}
    unit, heavy = (both_ways(**given, step=step) for step in ("unit", "power-law"))
    assert unit.success.all()
    assert heavy.evaluations.max() < unit.evaluations.min()
