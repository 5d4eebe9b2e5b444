"""`run.sample`, `run.pareto_set` and `run.record`, compiled and as Python."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from cases import slow
from numba import njit
from own_run import OMM, interface
from sampling import assert_frequencies, assert_same_distribution

from spea2plus import InputError, compare, plot, run, summarize
from spea2plus.custom.searching.pareto_set import set_maker
from spea2plus.custom.searching.python_set import ParetoSet
from spea2plus.engine.spaces import BITS
from spea2plus.engine.spaces.domain import Domain

WAYS = pytest.mark.parametrize("way", ["always", "never"])


def offer_all(members, strings, vectors):
    entered = [members.offer(strings[i], vectors[i]) for i in range(len(strings))]
    for i in range(len(members)):  # These are copies.
        members.x(i)[:] = 1
        members.f(i)[:] = 0
    each = [members.f(i) for i in range(len(members))]
    return entered, [members.x(i) for i in range(len(members))], each, members.objectives()


compiled_offers, make_set = njit(offer_all), set_maker("bits")


@njit
def offer_all_compiled(strings, vectors):
    return compiled_offers(make_set(strings.shape[1], -(-strings.shape[1] // 64)), strings, vectors)


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_a_set_follows_gsemos_rule(m):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        strings = rng.integers(2, size=(300, [3, 16, 70, 128][seed % 4]))
        vectors = rng.integers(3 + 4 * seed, size=(300, m)).astype(float)
        if seed % 2:  # Near a front, so that the set grows large.
            vectors[:, -1] = rng.integers(3, size=300) - vectors[:, :-1].sum(axis=1)
        plain, entered = {}, []
        for x, f in zip(strings, vectors, strict=True):
            entered.append(not any((g >= f).all() and (g > f).any() for g in plain))
            if entered[-1]:
                plain = {g: y for g, y in plain.items() if not (f >= g).all()} | {tuple(f): x}
        members = sorted(plain)
        python = offer_all(ParetoSet(Domain(BITS, strings.shape[1])), strings, vectors)
        for found in (python, offer_all_compiled(strings, vectors)):
            assert found[0] == entered
            np.testing.assert_array_equal(found[1], [plain[f] for f in members])
            np.testing.assert_array_equal(found[2], members)
            np.testing.assert_array_equal(found[3], members)


def test_a_sample_is_uniform():
    own = interface(n=66)
    samples = np.array([own.sample() for _ in range(3000)])
    assert samples.shape == (3000, 66)
    counts = Counter(map(tuple, samples[:, [0, 63, 64, 65]]))
    assert_frequencies(counts, dict.fromkeys(np.ndindex(2, 2, 2, 2), 1 / 16))


def gsemo(run):
    P, x = run.pareto_set(), run.sample()
    P.offer(x, run.evaluate(x))
    while run.goes_on(P):
        y = P.x(np.random.randint(len(P)))
        run.mutate(y)
        P.offer(y, run.evaluate(y))


@pytest.mark.parametrize("task", [{"problem": "lotz", "n": 6}, {"problem": "omm", "n": 6, "m": 4}])
def test_gsemo_on_a_set_is_gsemo(task):
    given = task | {"budget": 10**5, "runs": 1500}
    own = run(algorithm=gsemo, compile="always", **given)
    assert own.success.all()
    assert_same_distribution(
        own.evaluations, run(algorithm="gsemo", duplicates="allow", **given).evaluations
    )
    with pytest.raises(AssertionError):
        assert_same_distribution(own.evaluations, run(algorithm="gsemo", **given).evaluations)


def counting(run):
    x, generation = run.sample(), 0
    run.evaluate(x)
    while run.goes_on([x]):
        run.evaluate(x)
        generation += 1
        if generation >= 3:
            run.record("squared", generation**2)
        if generation < 0:
            run.record("never", 1)
    run.record("at-the-end", True)


@WAYS
def test_notes_are_columns_and_fields(way):
    table = run(algorithm=counting, budget=41, trace=8, compile=way, **OMM)
    assert table.squared.tolist() == [1600] * 5
    assert table["at-the-end"].tolist() == [1] * 5
    assert table.never.isna().all()
    history = pd.DataFrame(list(table.history[4]))
    assert history.generation.tolist() == [0, 8, 16, 24, 32, 40]
    assert history.squared.tolist()[1:] == (history.generation**2).tolist()[1:]
    assert history.squared.isna().tolist() == [True] + [False] * 5
    assert history["at-the-end"].isna().all()


def test_a_note_stands_wherever_a_measure_can():
    given = OMM | {"algorithm": counting, "compile": "never", "budget": 41}
    table = pd.concat(
        [run(**given, trace=8, label="long"), run(**given | {"budget": 9}, label="short")]
    )
    assert summarize(table).mean_squared.tolist() == [1600, 64]
    assert compare(table).set_index("measure").a12["squared"] == 1
    (line,) = plot(table, "evaluations", "squared").axes[0].lines
    assert line.get_ydata()[-1] == 1600
    assert run(**given, stop={"squared": 100}).evaluations.tolist() == [11] * 5


def _searching(text):
    names = {"np": np}
    exec(f"def search(run, n):\n    P, x = run.pareto_set(), run.sample()\n    {text}", names)
    return names["search"]


@pytest.mark.parametrize("way", [slow("always"), "never"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run.record('r', np.inf * n)", "no finite number for 'r'"),
        ("run.record('r', x)", "one number|no finite number"),
        ("run.record(str(n), 1)", "literal"),
        ("P.x(0)", "no member"),
        ("P.offer(x, (1.0, np.nan))", "NaN"),
        ("P.offer(x, (1, 2)); P.offer(x, (1, 2, 3))", "different lengths"),
        ("P.offer(x[1:], (1, 2))", "length is not n"),
        ("P.offer(x + 2, (1, 2)); run.goes_on(P)", "other than 0 and 1"),
    ],
)
def test_wrong_calls(way, text, message):
    with pytest.raises(InputError, match=message):
        run(algorithm=_searching(text), compile=way, **OMM)


@pytest.mark.parametrize("name", ["mu", "seed", "covered", "hypervolume", "generation", "a b"])
def test_a_note_cannot_be_named_like_a_column(name):
    with pytest.raises(InputError, match=r"give `run\.record` another name"):
        run(algorithm=_searching(f"run.record({name!r}, 1)"), compile="never", **OMM)


def test_python_may_pass_any_sequences():
    def search(run, n):
        held = {}
        for ones in range(n + 1):
            x = [True] * ones + [False] * (n - ones)
            forms = [x, tuple(x), np.array(x, float), "".join(str(int(bit)) for bit in x)]
            assert all(run.evaluate(form).tolist() == [ones, n - ones] for form in forms)
            held[ones] = forms[ones % 4]
        run.mutate(y := [0] * n, 1)
        assert y == [1] * n
        assert run.rank({(1, 1): 0, (2, 2): 0}).tolist() == [1, 0]
        run.goes_on(x for x in held.values())

    assert run(algorithm=search, compile="never", **OMM).success.all()


def test_a_search_that_shows_no_population_gets_a_warning():
    with pytest.warns(UserWarning, match=r"does not seem to call `run\.goes_on`"):
        run(algorithm=_searching("run.evaluate(x)"), compile="never", **OMM)
