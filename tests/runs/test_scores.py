"""Scores against plain computations, pooled fronts, and runs from elsewhere."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from spea2plus import InputError, compare, measures, plot, run, score, summarize, table
from spea2plus.runs.score_notes import HOW_SCORED

DISTANCES = ["igd", "igd_plus", "epsilon"]
SCORES = ["normalized_hypervolume", *DISTANCES, *(f"normalized_{name}" for name in DISTANCES)]
SMALL = {"mu": 8, "budget": 300, "runs": 4}


def stretched(x):
    return x[0], 1000 * (1 + x[1] - x[0] ** 0.5)


OWN = SMALL | {"problem": stretched, "space": "reals", "sense": "min", "n": 2}
OWN |= {"lower": 0, "upper": 1, "algorithm": ["nsga2", "spea2"]}


def best_of(points):
    """The distinct non-dominated ones of minimized points."""
    points = np.unique(points, axis=0)
    return np.array([p for p in points if (points <= p).all(axis=1).sum() == 1])


def plain_volume(front, reference):
    subsets = (s for size in range(1, len(front) + 1) for s in combinations(front, size))
    return sum(
        (-1) ** (len(s) + 1) * np.maximum(reference - np.max(s, axis=0), 0).prod() for s in subsets
    )


def plain_scores(front, wanted):
    """Of minimized points."""
    found, low, ranges = {}, wanted.min(axis=0), np.ptp(wanted, axis=0)
    mapped = [(points - low) / np.where(ranges == 0, 1, ranges) for points in (front, wanted)]
    for prefix, (own, goals) in {"": (front, wanted), "normalized_": mapped}.items():
        gaps = own[None] - goals[:, None]
        found[f"{prefix}igd"] = np.linalg.norm(gaps, axis=2).min(axis=1).mean()
        found[f"{prefix}igd_plus"] = np.linalg.norm(gaps.clip(0), axis=2).min(axis=1).mean()
        found[f"{prefix}epsilon"] = gaps.max(axis=2).min(axis=1).max()
    m = front.shape[1]
    return found | {"normalized_hypervolume": plain_volume(mapped[0], np.full(m, 1.1)) / 1.1**m}


def foreign(fronts, **columns):
    return pd.DataFrame({"seed": range(len(fronts)), "final_front": fronts}).assign(**columns)


@pytest.mark.filterwarnings("ignore:.*ranges")
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("is_given", [False, True])
@pytest.mark.parametrize("m", [2, 3, 5])
def test_each_score_is_its_plain_computation(m, is_given, sense):
    rng, sign = np.random.default_rng(m), 1 if sense == "min" else -1
    units = 10.0 ** rng.integers(-2, 4, m)
    populations = [(rng.random((7, m)) - 0.3) * units for _ in range(6)]
    wanted = best_of(np.concatenate(populations))
    if is_given:
        wanted = rng.random((20, m)) * units
        wanted[:, 0] = 0.25  # A range of 0.
    rows = foreign([sign * p for p in populations], problem="p", algorithm=list("aaabbb"))
    before = (rows := rows.assign(sense=sense)).copy()
    scored = score(rows, [*SCORES, "hypervolume"], sign * wanted if is_given else None)
    assert list(rows.columns) == list(before.columns)
    assert (HOW_SCORED in scored) == (not is_given)
    worst = wanted.max(axis=0)
    reference = worst + 0.1 * abs(worst) if sense == "min" else np.zeros(m)
    for row, population in zip(scored.itertuples(), populations, strict=True):
        front = best_of(population)
        assert {name: getattr(row, name) for name in SCORES} == pytest.approx(
            plain_scores(front, wanted)
        )
        assert row.hypervolume == pytest.approx(plain_volume(front, reference))


@pytest.mark.parametrize("problem", [{"problem": "dtlz1", "m": 3}, {"problem": "lotz", "n": 9}])
def test_score_gives_what_record_does(problem):
    given = SMALL | problem | {"algorithm": "spea2", "stop": None}
    with warnings.catch_warnings(action="ignore"):
        recorded = run(**given, record=["solutions", "hypervolume", *SCORES], cores=2)
        scored = score(run(**given, record="solutions"), ["hypervolume", *SCORES])
        traced = run(**given, record=SCORES, trace=3)
    pd.testing.assert_frame_equal(scored[recorded.columns], recorded)
    for name in SCORES:
        assert [history[-1][name] for history in traced.history] == recorded[name].tolist()
        assert traced[name].tolist() == recorded[name].tolist()


def test_the_pool_spans_budgets_and_rivals_but_not_tasks():
    runs = run(**OWN | {"budget": [50, 300], "n": [2, 3]}, record="normalized_igd")
    for _, own in runs.groupby("n"):
        fronts = [np.stack(front) for front in own.final_front]
        wanted = best_of(np.concatenate(fronts))
        for name in ("normalized_igd", "normalized_hypervolume"):
            assert own[name].tolist() == pytest.approx(
                [plain_scores(f, wanted)[name] for f in fronts]
            )
    shown = table(runs, "normalized_igd", "spea2", where={"budget": 50})
    assert "pooled front of all 16 runs on each task" in shown.to_latex()
    assert set(compare(runs).measure) == {"normalized_igd", "normalized_hypervolume"}


def test_scores_against_different_pools_are_never_mixed():
    def apart(**more):
        return pd.concat([run(**OWN | {"algorithm": a}, **more) for a in OWN["algorithm"]])

    asked, name = apart(record="normalized_hypervolume"), "normalized_hypervolume"
    for use in (
        compare,
        summarize,
        lambda runs: table(runs, name, "spea2"),
        lambda runs: plot(runs, "mu", name),
        lambda runs: plot(runs, y=name, kind="boxes"),
    ):
        with pytest.raises(InputError, match=r"different pooled fronts.*spea2plus\.score"):
            use(asked)
    together = run(**OWN)
    with warnings.catch_warnings(action="error"):
        assert score(asked, name)[name].tolist() == together[name].tolist()
        assert len(compare(score(asked, name))) == 1
    with pytest.warns(UserWarning, match="It is left out"):
        assert f"mean_{name}" not in summarize(apart())
    with pytest.warns(UserWarning, match="It is left out"):  # Its runs are there twice.
        assert summarize(pd.concat([apart().iloc[:4], together])).runs.tolist() == [4, 4]


@pytest.mark.parametrize(
    "use",
    [
        {"record": "normalized_igd", "trace": 5},
        {"stop": {"normalized_hypervolume": 0.5}},
        {"milestones": {"near": {"igd": 0.1}}},
    ],
)
def test_a_pooled_score_cannot_serve_during_a_run(use):
    with pytest.raises(InputError, match="The pooled front cannot serve"):
        run(**OWN | use)


def test_score_warns_if_it_replaces_scores_against_another_set():
    runs = score(run(**OWN), "normalized_igd", [[0, 1000], [1, 0]])
    with pytest.warns(UserWarning, match="had values against another reference"):
        score(runs, "normalized_igd")
    with pytest.raises(InputError, match="needs runs on one task"):
        score(run(**OWN | {"n": [2, 3]}), "igd", [[0, 1]])
    with pytest.raises(InputError, match="vectors of 2 objectives"):
        score(runs, "igd", [[0, 1, 2]])


@pytest.mark.parametrize(("widest", "warns"), [(9.9, False), (10.1, True)])
def test_a_raw_distance_gets_a_warning_from_tenfold_ranges_on(widest, warns):
    rows = foreign([[[1, 1]]], problem="p", algorithm="a", sense="min")
    with warnings.catch_warnings(record=True, action="always") as caught:
        score(rows, "igd", [[0, widest], [1, 0]])
        score(rows, "normalized_igd", [[0, widest], [1, 0]])
    assert ["take `normalized_igd`" in str(w.message) for w in caught] == [True] * warns


def test_a_run_warns_of_unequal_ranges_in_its_pool():
    with pytest.warns(UserWarning, match="ranges of the objectives differ by a factor of"):
        run(**OWN, record="igd")


def test_volumes_that_are_all_zero_are_explained():
    with pytest.warns(UserWarning, match=r"0 in every run.*reference point \(1.1, 1.1\)"):
        runs = run(problem="dtlz3", algorithm=["nsga2", "spea2"], **SMALL)
    text = table(runs, "hypervolume", "spea2").to_latex()
    assert "In a row of zeros" in text
    assert "bfseries" not in text


def test_a_costly_volume_is_left_out_or_estimated_for_a_whole_task(monkeypatch):
    given = {"problem": "dtlz2", "m": 10, "algorithm": "nsga3", "budget": 1500, "runs": 1}
    with pytest.warns(UserWarning, match="`hypervolume` is left out"):
        assert run(**given, mu=[12, 275]).hypervolume.isna().all()
    exact = run(**given, mu=12, record="normalized_hypervolume")
    both = run(**given, mu=[12, 275], record="normalized_hypervolume")
    assert HOW_SCORED not in exact
    assert exact.hypervolume[0] > 0
    assert both.normalized_hypervolume[0] != exact.normalized_hypervolume[0]
    assert both.normalized_hypervolume[0] == pytest.approx(
        exact.normalized_hypervolume[0], rel=0.02
    )
    assert "is an estimate" in repr(table(both, "normalized_hypervolume", {"mu": 12}))
    monkeypatch.setattr(measures.moocore, "hypervolume", lambda *given, **named: 7.0)
    with pytest.warns(UserWarning, match="exact hypervolume can take"):
        assert run(**given, mu=275, record="hypervolume").hypervolume[0] == 7


def test_a_users_measure_keeps_the_name_of_a_score():
    def normalized_hypervolume(objectives):
        return 42

    assert run(**OWN, record=normalized_hypervolume).normalized_hypervolume.tolist() == [42] * 8


def test_a_column_of_ones_own_is_summarized_and_compared():
    runs = run(**OWN)
    runs = runs.assign(spacing=runs.seed + 10.0 * (runs.algorithm == "spea2"))
    assert summarize(runs, measures={"spacing": "lower"}).mean_spacing.tolist() == [1.5, 11.5]
    for better, chance in (("lower", 1), ("higher", 0)):
        assert compare(runs, {"spacing": better}).set_index("measure").a12["spacing"] == chance
        assert (
            table(runs, "spacing", "spea2", better=better).to_frame().nsga_ii_is_best[0] == chance
        )
    with pytest.raises(InputError, match="better: say whether spacing"):
        table(runs, "spacing", "spea2")
    with pytest.raises(InputError, match="the nearest is 'spacing'"):
        compare(runs, {"spaceing": "lower"})


@pytest.fixture(scope="module")
def ours():
    grid = {"problem": "dtlz2", "m": [2, 3], "algorithm": ["nsga2", "spea2"], "record": "igd"}
    return run(**SMALL | grid | {"budget": "100*m"})


def test_runs_from_elsewhere_take_the_settings_of_the_others(ours):
    rival = ours[(ours.m == 3) & (ours.algorithm == "nsga2")]
    theirs = foreign(list(map(np.stack, rival.final_front)), problem="DTLZ2", algorithm="X", m=3)
    with warnings.catch_warnings(action="error"):
        runs = score(pd.concat([ours, theirs]), "igd")
        rows = compare(runs).set_index(["first", "second", "measure"])
        shown = table(runs, "igd", "nsga2")
    assert runs.igd.tolist() == [*ours.igd, *rival.igd]
    assert rows.loc["nsga2", "X", "igd"][["m", "a12"]].to_numpy().ravel().tolist() == [3, 0.5]
    assert shown.to_frame().x_mean[1] == pytest.approx(rival.igd.mean())
    assert "The budget of X is assumed to be that of the others, 300 evaluations" in repr(shown)
    assert summarize(runs).n.tolist()[-1] == 12
    labels = [panel.get_xticklabels() for panel in plot(runs, y="igd", kind="boxes").axes]
    assert [label.get_text() for label in labels[1]] == ["NSGA-II", "SPEA2", "X"]
    assert len(plot(runs, kind="fronts").axes) == 4


def test_a_table_of_runs_from_elsewhere_alone():
    rows = pd.DataFrame({"algorithm": list("aaaabbbb"), "seed": [1, 2, 3, 4] * 2, "igd": range(8)})
    rows = rows.assign(problem="mine")
    assert compare(rows)[["measure", "a12"]].to_numpy().tolist() == [["igd", 1]]
    assert table(rows, "igd", "b").to_frame().a_outcome[0] == "better"
    assert len(plot(rows, y="igd", kind="boxes").axes) == 1


@pytest.mark.parametrize(
    ("columns", "front", "message"),
    [
        ({}, [[1, 2]], r"must state a column .*'m' \(2, 3\)"),
        ({"m": 3}, [[1, 2]], "seed 0, has 2 objectives, but m is 3"),
        ({"m": 2}, [[1, np.nan]], "has NaN"),
        ({"m": 2}, [[1, -np.inf]], "has NaN, or an infinity"),
        ({"m": 2}, "[[1 2]]", "must be a matrix"),
        ({"m": 2}, [1, 2], "must be a matrix"),
        ({"m": 2, "algorithm": "nsga2"}, [[1, 2]], "a name of their own"),
        ({"m": 2, "seed": None}, [[1, 2]], "lack the column 'seed'"),
        ({"m": 2}, None, "have no result"),
    ],
)
def test_bad_runs_from_elsewhere(ours, columns, front, message):
    theirs = foreign([front], **{"problem": "dtlz2", "algorithm": "X"} | columns)
    with pytest.raises(InputError, match=message):
        score(pd.concat([ours, theirs]), "igd")


def test_the_sense_of_a_maximized_problem_must_be_stated():
    ours = run(problem="lotz", n=7, algorithm="nsga2", record="solutions", **SMALL)
    theirs = foreign([[[3, 4], [7, 0]]] * 2, problem="lotz", algorithm="X")
    with pytest.raises(InputError, match="must state the column 'sense'"):
        score(pd.concat([ours, theirs]), "hypervolume")
    runs = score(pd.concat([ours, theirs.assign(sense="max")]), "hypervolume")
    assert runs.hypervolume.tolist()[-1] == 4 * 5 + 4
    assert compare(runs).measure.tolist() == ["hypervolume"]


@pytest.mark.parametrize("columns", [{"problem": "dtlz9"}, {"m": 2, "n": 5}])
def test_a_row_that_meets_no_other_is_named(ours, columns):
    theirs = pd.DataFrame({"seed": [0, 1], "igd": 1.0, "problem": "dtlz2", "algorithm": "X"})
    with pytest.warns(UserWarning, match="algorithm = X.* are compared with no others"):
        assert "X" not in set(compare(pd.concat([ours, theirs.assign(**columns)])).second)


def test_a_caption_tells_of_unequal_budgets(ours):
    theirs = pd.DataFrame(
        {"seed": [0, 1], "igd": 1.0, "problem": "dtlz2", "algorithm": "X", "m": 2}
    )
    for budget in (7, 200):
        shown = table(pd.concat([ours, theirs.assign(budget=budget)]), "igd", "nsga2")
        assert ("budgets differ" in repr(shown)) == (budget == 7)


def test_a_problems_parameter_makes_another_task():
    def shifted(x, a):
        return x.sum() + a, 9 - x.sum()

    given = {"problem": shifted, "n": 6, **SMALL}
    first = run(**given, algorithm="moead", parameters={"a": 1})
    with warnings.catch_warnings(action="error"):
        assert compare(
            pd.concat([first, run(**given, algorithm="nsga2", parameters={"a": 2})])
        ).empty
