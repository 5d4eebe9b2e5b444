"""Milestones and the goals of `stop`, against the first snapshot of a full trace that has them."""

import numpy as np
import pandas as pd
import pytest
from cases import slow_except

from spea2plus import InputError, compare, plot, run, summarize
from spea2plus.algorithms import ALGORITHMS

TASK = {"problem": "lotz", "n": 6, "mu": 8, "budget": 400, "runs": 6, "stop": "budget"}


def total(objectives, bits):
    return -objectives.sum() - bits[:, 0].mean()


total.better = "lower"


def both_ends(objectives):
    np.random.random()
    return (objectives.max(axis=0) == 6).all()


def ends(objectives):
    return (objectives.max(axis=0) == 6).sum()


def search(run, mu):
    P = run.pareto_set()
    for _ in range(mu):
        x = run.sample()
        P.offer(x, run.evaluate(x))
    while run.goes_on(P):
        y = P.x(np.random.randint(len(P)))
        run.mutate(y)
        P.offer(y, run.evaluate(y))


GOALS = {  # Each with what it says of a snapshot.
    "first": ({"covered": 1}, lambda now: now["covered"] >= 1),
    "half": ({"covered": "front/2"}, lambda now: now["covered"] >= 4),
    "whole": ("front", lambda now: now["covered"] == 7),
    "extremes": ("extremes", lambda now: now["ends"] == 2),
    "own": (both_ends, lambda now: now["ends"] == 2),
    "good": ("hypervolume: 3*n + 4", lambda now: now["hypervolume"] >= 22),
    "low": ({"total": -24.5}, lambda now: now["total"] <= -24.5),
}
VARIANTS = [{}, {"archive": "keep"}, {"noise": "one-bit", "noise_level": 0.2}]
VARIANTS += [VARIANTS[1] | VARIANTS[2]]


def first_times(table, holds):
    times = (next((now["evaluations"] for now in h if holds(now)), np.nan) for h in table.history)
    return np.fromiter(times, float)


@pytest.mark.parametrize("variant", slow_except(VARIANTS, {}), ids=str)
@pytest.mark.parametrize("algorithm", [*ALGORITHMS, search])
@pytest.mark.filterwarnings("ignore:.*applies to no cell")
def test_a_milestone_is_the_first_generation_with_its_goal(algorithm, variant):
    given = TASK | variant | {"algorithm": algorithm, "record": [total, ends, "hypervolume"]}
    traced = run(**given, trace=500)
    table = run(**given, milestones={name: goal for name, (goal, _) in GOALS.items()})
    pd.testing.assert_frame_equal(
        table.filter(traced.columns).iloc[:, :-1], traced.filter(table.columns).iloc[:, :-1]
    )
    assert table["first"].notna().any()
    for name, (goal, holds) in GOALS.items():
        expected = first_times(traced, holds)
        np.testing.assert_array_equal(table[name], expected, name)
        stopped = run(**given | {"stop": goal}, milestones={"same": goal})
        np.testing.assert_array_equal(stopped.evaluations.where(stopped.success), expected, name)
        np.testing.assert_array_equal(stopped.same, expected, name)


@pytest.mark.parametrize("way", ["always", "never"])
def test_a_long_search_is_read_when_a_milestone_needs_it(way):
    given = {"problem": "omm", "n": 40, "mu": 1, "algorithm": search, "runs": 3, "compile": way}
    table = run(**given, milestones={"most": {"covered": 38}, "extremes": "extremes"})
    for name, goal in {"most": {"covered": 38}, "extremes": "extremes"}.items():
        assert table[name].tolist() == run(**given, stop=goal, trace=2).evaluations.tolist()
    assert (table.most > 500).all()


def _table(times, evaluations, algorithm):
    made = run(**TASK | {"runs": len(times)}, algorithm=algorithm, milestones={"hit": "front"})
    return made.assign(hit=times, evaluations=evaluations)


def test_a_run_without_it_is_censored_where_it_ended():
    quick, slow = (
        _table([10, 20, 30, 40, 50], 400, "nsga2"),
        _table([60, 70, 80, None, None], 400, "spea2"),
    )
    summary = summarize(pd.concat([quick, slow]))
    assert summary.reached_hit.tolist() == [1, 0.6]
    np.testing.assert_array_equal(summary[["mean_hit", "median_hit"]], [[30, 30], [np.nan, 80]])
    row = compare(pd.concat([quick, slow])).set_index("measure").loc["hit"]
    assert (row["first"], row.a12) == ("nsga2", 1)
    figure = plot(slow, "n", "hit")
    assert figure.axes[0].lines[0].get_ydata().tolist() == [202]
    assert [text.get_text() for text in figure.axes[0].get_legend().texts] == ["Lower bound"]
    early = slow.assign(evaluations=[400, 400, 400, 400, 65])
    assert np.isnan(summarize(early).median_hit[0])
    rows = compare(pd.concat([quick, early])).set_index("measure")
    assert rows.loc["hit", ["a12", "p", "p_holm"]].isna().all()
    assert rows.p_holm["success"] == rows.p["success"]


def test_runs_that_did_not_look_for_it_have_not_missed_it():
    given = TASK | {"algorithm": "nsga2"}
    table = pd.concat(
        [run(**given, milestones={"hit": {"covered": 0}}), run(**given, first_seed=6)]
    )
    assert summarize(table[:6]).mean_hit.tolist() == [8]
    assert summarize(table).reached_hit.isna().all()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"milestones": {"a": {"hypervolum": 3}}}, "milestones: a: unknown measure.*nearest is"),
        ({"stop": {"total": 3}}, "stop: unknown measure 'total'.*must be in `record`"),
        ({"stop": {"covered": 8}}, "the front has 7 vectors"),
        ({"stop": {"covered": 1, "hypervolume": 2}}, "one measure"),
        ({"stop": {"covered": "many"}}, "many"),
        ({"stop": {"largest_gap": 1}, "problem": "omm", "m": 4}, "takes 2 objectives"),
        ({"milestones": {"a": "budget"}}, "unknown goal"),
        ({"milestones": {"a": 3}}, "expected one goal"),
        ({"milestones": ["front"]}, "expected names with their goals"),
        ({"milestones": {"evaluations": "front"}}, "column 'evaluations' already"),
        ({"milestones": {"mu": "front"}}, "column 'mu' already"),
        ({"milestones": {"total": "front"}, "record": total}, "column '.*total.*' already"),
        ({"milestones": {"c": "front"}, "mu": "c", "parameters": {"c": 8}}, "column 'c' already"),
        ({"milestones": {"a": "front"}, "problem": lambda x: (1, 2)}, "needs a known front"),
        ({"milestones": {"a": "front"}, "engine": "pymoo"}, "pymoo cannot run milestones"),
    ],
)
def test_bad_goals(given, message):
    with pytest.raises(InputError, match=message):
        run(**TASK | {"algorithm": "nsga2"} | given)


def test_targets_are_an_axis_and_may_use_parameters():
    stops = [{"covered": "c"}, "front"]
    table = run(**TASK | {"algorithm": "nsga2", "stop": stops, "runs": 1}, parameters={"c": [1, 3]})
    assert table.stop.tolist() == ["covered: c", "covered: c", "front"]
    assert table.covered.tolist()[:2] == [1, 3]


def test_a_target_without_a_direction_gets_a_warning():
    with pytest.warns(UserWarning, match="takes a higher ends for better"):
        run(**TASK | {"algorithm": "nsga2", "stop": {"ends": 1}}, record=ends)
