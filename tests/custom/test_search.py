"""A whole algorithm of one's own: what `run` does, and how such a run is counted and judged."""

import random
import warnings
from collections import Counter
from math import comb

import numpy as np
import pandas as pd
import plain_run
import pytest
from cases import slow, slow_except
from own_run import OMM, interface
from sampling import assert_frequencies, assert_same_distribution
from studies import REPOSITORY

from spea2plus import InputError, reference, run, select, summarize
from spea2plus.algorithms import FIXED_SIZE_RULES
from spea2plus.custom.roles.search import SearchCall
from spea2plus.runs import simulation

OUTCOME = ["success", "evaluations", "generations", "covered"]


def comma(run, n, m, mu, offspring):
    """It changes its population in place, and may lose the front again."""
    X, F = np.random.randint(0, 2, (mu + offspring, n)), np.empty((mu + offspring, m))
    for i in range(mu):
        F[i] = run.evaluate(X[i])
    while run.goes_on(X[:mu]):
        count = 1 + np.random.randint(offspring) ** 3 // offspring**2  # Mostly few.
        for i in range(mu, mu + count):
            X[i] = X[np.random.randint(mu)]
            run.mutate(X[i])
            F[i] = run.evaluate(X[i])
            X[0], F[0] = X[i], F[i]
        kept = run.survivors(F[: mu + count], mu, "nsga2")
        X[:mu], F[:mu] = X[kept], F[kept]


def one_plus_one(run, n):
    X = np.random.randint(0, 2, (1, n))
    f = run.evaluate(X[0])
    while run.goes_on(X):
        y = X[0].copy()
        run.mutate(y)
        g = run.evaluate(y)
        if not ((f >= g).all() and (f > g).any()):
            X[0], f = y, g


def scripted(run, n, size, generations):
    """Generation g evaluates `size` strings, and then holds those with 0 to g ones."""
    X = np.zeros((n + 1, n), np.uint8)
    for g in range(generations):
        X[min(g, n), :g] = 1
        for _ in range(size):
            run.evaluate(X[min(g, n)])
        if not run.goes_on(X[: g + 1]):
            return


@pytest.mark.parametrize(
    ("size", "generations", "settings", "outcome"),
    [
        (3, 99, {}, [True, 33, 10, 11]),
        (3, 99, {"budget": 33}, [True, 33, 10, 11]),
        (3, 99, {"budget": 32}, [False, 32, 9, 10]),
        (3, 99, {"budget": 32, "archive": "keep"}, [False, 32, 9, 10]),
        (3, 99, {"budget": 30}, [False, 30, 9, 10]),
        (3, 99, {"budget": 2}, [False, 2, 0, 0]),
        (3, 99, {"budget": 100, "stop": "budget"}, [True, 100, 32, 11]),
        (3, 20, {"budget": 100, "stop": "budget"}, [False, 60, 19, 11]),
        (3, 99, {"stop": "extremes"}, [True, 33, 10, 11]),
        (3, 4, {}, [False, 12, 3, 4]),
        (3, 0, {}, [False, 0, 0, 0]),
        (0, 99, {}, [False, 0, 98, 11]),
        (500, 99, {"budget": 10**4, "archive": "keep"}, [True, 5500, 10, 11]),
    ],
)
@pytest.mark.parametrize("trace", [None, 200])
def test_counting_and_judging(size, generations, settings, outcome, trace):
    given = {"parameters": {"size": size, "generations_": generations}}

    def search(run, n, size, generations_):
        scripted(run, n, size, generations_)

    table = run(algorithm=search, trace=trace, record="hypervolume", **OMM | given | settings)
    assert table[OUTCOME].values.tolist() == [outcome] * 5
    assert set(table.hypervolume) == {sum(11 - ones for ones in range(outcome[3]))}
    if trace:
        assert [shot["generation"] for shot in table.history[0]] == list(range(outcome[2] + 1))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", slow_except(range(60), *range(15)))
def test_a_run_is_the_same_however_often_its_population_is_read(seed, monkeypatch):
    rng = random.Random(seed)
    choices = {
        "problem": ["omm", "lotz", "ojzj"],
        "n": [8, 17, 70],
        "mu": [3, 30, "front"],
        "budget": [700, 5001],
        "stop": ["front", "extremes", "budget"],
        "archive": ["none", "none", "keep"],
        "noise": ["none", "none", "one-bit", "gaussian"],
    }
    cell = {name: rng.choice(values) for name, values in choices.items()}
    cell |= {"algorithm": comma, "offspring": 40, "noise_level": 0.2, "record": "solutions"}
    columns = [*OUTCOME, "solutions"]
    traced = run(**cell, runs=6, trace=3)[columns]
    pd.testing.assert_frame_equal(run(**cell, runs=6, cores=2)[columns], traced)
    monkeypatch.setattr(simulation, "initial_capacity", lambda cell: 2)
    last = run(**cell, runs=2, first_seed=4)[columns]
    pd.testing.assert_frame_equal(last, traced.tail(2).reset_index(drop=True))


def test_a_run_that_ends_on_an_unread_population_is_repeated(monkeypatch):
    seeds, run_seed = [], SearchCall.run_seed
    monkeypatch.setattr(SearchCall, "run_seed", lambda *a: seeds.append(a[1]) or run_seed(*a))
    cell = {"problem": "lotz", "n": 70, "algorithm": comma, "mu": 30, "offspring": 40, "runs": 9}
    plain = run(**cell, budget=5001, record="solutions")
    assert len(seeds) > 9
    assert plain.solutions.map(list).equals(
        run(**cell, budget=5001, record="solutions", trace=2).solutions.map(list)
    )


@pytest.mark.filterwarnings("ignore:.*draws random numbers")
def test_reading_a_population_takes_no_random_numbers_from_the_run():
    def objectives(x):
        return x.sum() + np.random.random(), len(x) - x.sum()

    cell = {"problem": objectives, "n": 9, "algorithm": comma, "mu": 30, "offspring": 5, "runs": 3}
    plain, traced = (run(**cell, budget=3000, trace=trace).hypervolume for trace in (None, 5))
    assert plain.equals(traced)


def test_gsemo_as_a_search_is_the_built_in_one():
    grid = {"problem": "lotz", "n": 8, "budget": 10**5, "runs": 3000, "rate": 0.2}
    own = run(algorithm=REPOSITORY / "benchmarks/own_gsemo.py", **grid)
    built_in = run(algorithm="gsemo", duplicates="allow", first_seed=3000, **grid)
    assert_same_distribution(own.evaluations, built_in.evaluations)


def test_only_the_settings_that_it_uses_apply():
    def fixed_rate(run, n, mu=3):
        X = np.zeros((mu, n), np.bool_)
        while run.goes_on(X):
            run.mutate(X[0], 1 / max(n, 2))
            run.evaluate(X[0])

    swept = {"rate": [0.1, 0.2], "crowding": ["classic", "current"], "offspring": [2, 3]}
    swept |= {"duplicates": ["allow", "drop"], "crossover": [0, 1], "exempt": [0, 0.1]}
    with pytest.warns(UserWarning, match="applies to no cell") as caught:
        table = run(algorithm=fixed_rate, budget=20, **OMM, **swept)
    assert {str(warning.message).split()[0] for warning in caught} >= swept.keys()
    assert (len(table), set(table.mu)) == (5, {3})
    assert table[["offspring", "parents", "duplicates", "ties"]].isna().all(axis=None)
    with pytest.warns(UserWarning, match="applies to no cell"):
        table = run(algorithm=comma, mu=4, budget=20, **OMM, **swept)
    assert len(summarize(table)) == 8
    with pytest.raises(InputError, match="mu: is required for comma"):
        run(algorithm=comma, **OMM)
    with pytest.raises(InputError, match="chooses its own parents"):
        run(algorithm=one_plus_one, archive="reuse", **OMM)
    with pytest.raises(InputError, match="no survival rule"):
        select([[1, 2], [2, 1]], 1, one_plus_one, maximize=True)


@pytest.mark.parametrize(
    "dtype", [np.bool_, slow(np.int8), slow(np.uint16), slow(np.int32), np.uint64]
)
def test_strings_of_any_type_and_length(dtype):
    rng = np.random.default_rng(0)
    for n in (1, 15, 16, 17, 63, 64, 65, 80, 129):
        own = interface(problem="lotz", n=n)
        for ones in range(n + 1):
            x = np.r_[[1] * ones, rng.random(n - ones) < 0.05].astype(dtype)
            assert tuple(own.evaluate(x)) == plain_run.objectives("lotz", x.tolist())
            if dtype is not np.bool_ and ones < n:
                x[ones] = 2 if ones % 2 else np.iinfo(dtype).max - 1
                with pytest.raises(ValueError, match="other than 0 and 1"):
                    own.evaluate(x)


def test_strided_strings_and_vectors_that_are_kept():
    own, table = interface(), np.triu(np.ones((10, 10), np.int64))
    assert [f.tolist() for f in map(own.evaluate, table.T)] == [[i, 10 - i] for i in range(1, 11)]


@pytest.mark.parametrize(
    ("mutation", "n", "rate"),
    [
        *(("standard", 6, rate) for rate in (None, 0, 0.3, 0.8, 1)),
        *(("nonzero", 6, rate) for rate in (None, 1e-12, 0.07, 0.3)),
        ("standard", 300, 0.4),
    ],
)
def test_mutation(mutation, n, rate):
    own, p = interface(n=n, mutation=mutation, rate=0.1), 0.1 if rate is None else rate
    X = np.zeros((5000, n), np.int64)
    for x in X:
        own.mutate(x, rate)
    chances = {
        k: comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(mutation == "nonzero", n + 1)
    }
    total = sum(chances.values())
    assert_frequencies(Counter(X.sum(axis=1)), {k: c / total for k, c in chances.items()})
    if 0 < p < 1:
        assert_frequencies(dict(enumerate(X.sum(axis=0))), dict.fromkeys(range(n), 1 / n))


@pytest.mark.parametrize("name", ["uniform", "one-point"])
def test_recombination(name):
    own, X = interface(n=3, recombination=name), np.ones((3000, 3), np.int64)
    for x in X:
        own.recombine(x, np.zeros(3, np.int64))
    possible = range(8) if name == "uniform" else (4, 6, 7)
    assert_frequencies(Counter(X @ [4, 2, 1]), dict.fromkeys(possible, 1 / len(possible)))


def test_operators_of_ones_own():
    def mutate(x):
        x[0] ^= 1

    def recombine(x, y):
        x[1] = y[2]

    own, x = interface(n=3, mutation=mutate, recombination=recombine), np.zeros(3, np.int64)
    own.mutate(x)
    own.recombine(x, np.array([0, 0, 1]))
    assert x.tolist() == [1, 1, 0]
    with pytest.raises(ValueError, match="takes a rate only under"):
        own.mutate(x, 0.5)


def tables():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        yield rng, rng.integers(0, 3 + seed % 9, (rng.integers(1, 90), 2 + seed % 3)).astype(float)


@pytest.mark.parametrize("rule", FIXED_SIZE_RULES)
@pytest.mark.parametrize("options", [{}, {"crowding": "current", "neighbor": 2, "divisions": 3}])
@pytest.mark.filterwarnings("ignore:crowding does not apply")
def test_survivors_are_those_of_select(rule, options):
    own = interface(ties="oldest", **options)
    for rng, F in tables():
        keep = rng.integers(len(F) + 1)
        expected = select(F, keep, rule, maximize=True, ties="oldest", **options)
        assert own.survivors(F, keep, rule).tolist() == expected.tolist()


def test_ties_among_survivors_are_random():
    own = interface()
    kept = Counter(own.survivors(np.ones((4, 2)), 1, "spea2")[0] for _ in range(2000))
    assert_frequencies(kept, dict.fromkeys(range(4), 0.25))


def test_rank_and_crowding():
    own = interface()
    for _, F in tables():
        points, rank, distance = list(map(tuple, F)), own.rank(F), own.crowding(F)
        for number, front in enumerate(reference.fronts(points)):
            assert set(rank[front]) == {number}
            expected = reference.crowding(points, front)
            assert distance[front].tolist() == pytest.approx([float(expected[i]) for i in front])


def test_debug_gives_the_same_run_and_stops_once_at_a_breakpoint(monkeypatch):
    def search(run, n):
        breakpoint()
        comma(run, n, 2, 5, 3)

    stops = []
    monkeypatch.setattr("sys.breakpointhook", lambda: stops.append(1))
    cell = OMM | {"algorithm": search, "budget": 150, "archive": "keep", "record": "solutions"}
    pd.testing.assert_frame_equal(run(**cell, debug=True), run(**cell))
    assert len(stops) == 5


def test_moead_is_its_definition_step_by_step():
    """As Python, it draws the same random numbers."""

    def search(run, n, m, steps, is_fair):
        def vary(parent, draw_mate):
            child = parent.copy()
            if np.random.random() < 0.5:
                run.recombine(child, draw_mate())
            run.mutate(child)
            return child

        def pick(near):
            return near[np.random.randint(0, len(near))]

        weights, neighbors = reference.subproblems(4, m, steps)
        first = [np.array([np.random.randint(2) for _ in range(n)]) for _ in weights]
        given = {"weights": weights, "neighbors": neighbors, "fair": is_fair}
        for X in reference.moead(first, lambda x: tuple(run.evaluate(x)), vary, pick, **given):
            if not run.goes_on(X):
                return

    for m, radius, fair in [(2, 1, False), (3, 2, True), (4, 1, False)]:
        cell = {"problem": "omm", "n": 12, "m": m, "budget": 600, "runs": 3, "record": "solutions"}
        given = {"steps": radius, "is_fair": fair}
        plain = run(algorithm=search, parameters=given, compile="never", **cell)
        cell |= {"divisions": 4, "radius": radius, "parents": "fair" if fair else "uniform"}
        with pytest.warns(UserWarning, match="subproblems can never"):
            built_in = run(algorithm="moead", crossover=0.5, **cell)
        assert built_in.solutions.map(list).equals(plain.solutions.map(list))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "mu: is required for moead"),
        ({"mu": 11, "parents": "tournament"}, "parents: moead has no tournaments"),
        ({"divisions": 50, "budget": 50}, "first population, 51 individuals"),
        ({"divisions": 10**5, "radius": 1000, "budget": 10**6}, "radius: there are more than"),
        ({"mu": 11, "engine": "pymoo"}, "pymoo cannot run moead"),
        ({"mu": 9, "ideal": "front", "problem": REPOSITORY / "examples/weighted.py"}, "no `front`"),
    ],
)
def test_what_moead_refuses(settings, message):
    with pytest.raises(InputError, match=message):
        run(algorithm="MOEA/D", **OMM | settings)


def test_lists_of_arrays_are_pythons():
    """numba's own `pop` and `del` free arrays that are still in the list."""

    def search(run, n):
        X = [np.random.randint(0, 2, n) for _ in range(6)]
        while run.goes_on(X):
            kind, i = np.random.randint(6), np.random.randint(-6, 6)
            if kind == 0:
                X.insert(0, X.pop(i))
            elif kind == 1:
                del X[i]
            elif kind == 2:
                del X[i::2]
            elif kind == 3:
                X[i:4] = X[:1]
            elif kind == 4:
                X[:] = [x for x in X if x[0]]
            else:
                X.clear()
            while len(X) < 6:
                X.append(np.random.randint(0, 2, n))
            if all([x[1] == 0 for x in X]) or any([x[:4].all() for x in X]):  # noqa: C419
                X[0] = X[1]
            for x in X:
                run.evaluate(x)

    with warnings.catch_warnings():
        warnings.simplefilter("error")  # `debug` warns if Python evaluates other strings.
        run(algorithm=search, debug=True, stop="budget", budget=5000, **OMM)


@pytest.mark.parametrize("problem", ["omm", "lotz"])
def test_a_population_of_the_fronts_size_succeeds_as_soon_as_it_covers(problem):
    cell = {"problem": problem, "n": 12, "algorithm": "moead", "mu": 13, "budget": 10**5}
    cell |= {"noise": "one-bit", "noise_level": 0.1, "runs": 40}
    table = run(**cell)[OUTCOME]
    assert table.success.any()
    pd.testing.assert_frame_equal(table, run(**cell, trace=2)[OUTCOME])


@pytest.mark.slow
def test_everyday_numpy():
    def search(run, n):
        X = np.array([np.random.randint(0, 2, n) for _ in range(5)])
        F = np.array([run.evaluate(x) for x in X])
        while run.goes_on(X):
            y = X[F.max(axis=1).argmax()] ^ X.min(axis=0) ^ np.any(X > 0, axis=0)
            run.mutate(y)
            f = run.evaluate(y)
            stays = ~(np.all(f >= F, axis=1) | (np.max(F, axis=0) == F).all(axis=-1))
            X, F = np.vstack((X[stays], y[None, :])), np.vstack((F[stays], f[None, :]))

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        run(algorithm=search, debug=True, stop="budget", budget=500, **OMM)
