"""The pymoo classes, and pymoo as an engine."""

import pickle
import warnings
from collections import Counter

import definitions
import numpy as np
import pandas as pd
import pytest
from cases import slow
from definitions import flip_chances
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2Survival as StockSurvival
from pymoo.core.mixed import (
    MixedVariableDuplicateElimination,
    MixedVariableMating,
    MixedVariableSampling,
)
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.indicators.igd import IGD
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.archive import SurvivalTruncation
from sampling import assert_frequencies

from spea2plus import InputError, reference, run
from spea2plus.pymoo import (
    SPEA2,
    Benchmark,
    SPEA2Plus,
    SPEA2PlusSurvival,
    SPEA2Survival,
    spea_binary_tournament,
)
from spea2plus.runs.pymoo_engine import make_algorithm, operators
from spea2plus.runs.running import make_design

both = pytest.mark.parametrize("kind", [SPEA2, SPEA2Plus])
both_survivals = pytest.mark.parametrize("kind", [SPEA2Survival, SPEA2PlusSurvival])
pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning:spea2plus", "ignore:.*hit the budget"
)


class Altered(Problem):
    """One of pymoo's problems in other units. A tenth of the evaluations can answer `failure`."""

    def __init__(self, name, units=1, failure=None, failing=(0, 1)):
        self.inner, self.units = get_problem(name), units
        self.failure, self.failing, self.rng = failure, failing, np.random.default_rng(0)
        super().__init__(n_var=self.inner.n_var, n_obj=self.inner.n_obj, xl=0, xu=1)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = self.inner.evaluate(x) * self.units
        if self.failure:
            out["F"][np.ix_(self.rng.random(len(x)) < 0.1, self.failing)] = self.failure


def line(count):
    """A front from (0, 1) to (1, 0), unevenly spaced."""
    x = np.r_[0, np.sort(np.random.default_rng(0).random(count - 2)), 1]
    return np.c_[x, 1 - x]


def survive(survival, values, keep):
    population = Population.new(F=np.array(values, float))
    return survival.do(Problem(), population, n_survive=keep, return_indices=True), population


@both
def test_converges_on_zdt1(kind):
    problem = get_problem("zdt1")
    result = minimize(problem, kind(pop_size=100), ("n_gen", 200), seed=1)
    # 100 evenly spread points of the front itself give about 0.004.
    assert IGD(problem.pareto_front())(result.F) < 0.01


@pytest.mark.parametrize(
    ("kind", "name"), [(SPEA2Survival, "spea2"), (SPEA2PlusSurvival, "spea2plus")]
)
def test_survival_minimizes_by_the_definition(kind, name):
    for seed in range(30):
        values = np.random.default_rng(seed).integers(0, 9, (18, 2 + seed % 3))
        points = [tuple(row) for row in (-values).tolist()]
        expected = definitions.RULES[name](points, 9, reference.pick_by_age)
        assert sorted(survive(kind(ties="oldest"), values, 9)[0]) == sorted(expected)


def test_fitness_is_pymoos_with_the_neighbor_one_nearer():
    values = np.random.default_rng(0).random((30, 3))
    stock = survive(StockSurvival(), values, 30)[1].get("SPEA_F")
    assert survive(SPEA2Survival(neighbor=6), values, 30)[1].get("SPEA_F") == pytest.approx(stock)
    assert (survive(SPEA2Survival(), values, 30)[1].get("SPEA_F") > stock).any()


def test_normalization_ignores_units_and_a_constant_objective():
    values = np.random.default_rng(0).dirichlet([1, 1, 1], 40)
    skewed = np.c_[values * [1, 2**20, 2**-9], np.full(40, 7)]
    kept = survive(SPEA2Survival(normalize=True), values, 10)[0]
    assert survive(SPEA2Survival(normalize=True), skewed, 10)[0] == kept
    assert survive(SPEA2Survival(), skewed, 10)[0] != kept


@both_survivals
@pytest.mark.parametrize("penalty", [1e12, 1e12 + np.arange(4), np.finfo(float).max, np.inf])
@pytest.mark.parametrize("failing", [[0, 1], [0], [1]])
def test_failures_do_not_set_the_range(kind, penalty, failing):
    front = line(40) ** [1, 3]
    failed = np.full((4, 2), 0.5)
    failed[0] = -0.01  # Non-dominated, unless both objectives fail.
    failed = failed * [1, 1e4]
    failed[:, failing] = np.reshape(penalty, (-1, 1))
    extra = [40] if len(failing) == 1 else []
    union = np.r_[front * [1, 1e4], failed]
    kept = survive(kind(normalize=True), union, 10 + len(extra))[0]
    assert sorted(kept) == sorted(survive(kind(), front, 10)[0]) + extra


@pytest.mark.parametrize("failed", [[], [[1e12] * 3], [[5, 1e12, 5]], [[np.inf] * 3]])
@pytest.mark.parametrize(
    ("rows", "ranges"),
    [
        ([[0, 2, 0], [1, 0, 4], [3, 5, 9], [2, 7, 5]], [1, 2, 4]),
        ([[0, 0, 0], [1, 2, 4], [3, 5, 9], [2, 7, 5]], [3, 7, 9]),  # A lone non-dominated row.
        ([[0, 2, 1], [1, 0, 1], [3, 5, 9], [2, 7, 5]], [1, 2, 8]),  # A constant on the front.
    ],
)
def test_the_ranges_that_normalize(rows, ranges, failed):
    scaled = np.array(rows) / ranges
    nearest = np.sort(np.linalg.norm(scaled[:, None] - scaled, axis=2))[:, 1]
    population = survive(SPEA2Survival(normalize=True, neighbor=1), rows + failed, 2)[1]
    assert population.get("SPEA_D")[:4] == pytest.approx(1 / (nearest + 2))


@pytest.mark.parametrize("m", [1, 2, 300])
def test_normalization_keeps_dominance(m):
    levels = [1e-9, 2e-9, 3e-9, 1e12, 1e307, np.finfo(float).max, np.inf]
    population = survive(SPEA2Survival(normalize=True), np.outer(levels, np.ones(m)), 3)[1]
    assert population.get("SPEA_R").tolist() == [0, 6, 11, 15, 18, 20, 21]


@pytest.mark.parametrize("failure", [1e12, np.inf])
@pytest.mark.parametrize("failing", [(0, 1), slow((1,))])
def test_a_run_with_failures_leaves_no_hole(failure, failing):
    problem = Altered("zdt1", [1, 1e4], failure, failing)
    found = minimize(problem, SPEA2Plus(50, normalize=True), ("n_gen", 200), seed=1).F
    found = found[found[:, 1] < failure] / [1, 1e4]
    steps = np.linalg.norm(np.diff(found[found[:, 0].argsort()], axis=0), axis=1)
    assert steps.max() < 3 * 1.48 / 49  # Three times the step of 50 evenly spread points.


@both_survivals
@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("unit", [1e-200, 1, 1e305])
def test_infinity_is_the_worst_value(kind, normalize, unit):
    front = line(20) * unit
    failed = [[np.inf, np.inf], [unit, np.inf], [np.inf, -unit]]
    survival = kind(normalize, neighbor=3)
    kept, population = survive(survival, np.r_[front, failed], 8)
    expected, alone = survive(survival, front, 7)
    assert sorted(kept) == [*sorted(expected), 22]
    assert population.get("SPEA_D")[:20] == pytest.approx(alone.get("SPEA_D"), rel=1e-12, abs=0)
    assert survive(survival, np.r_[front, failed], 23)[0][-2:] == [21, 20]


@both_survivals
@pytest.mark.parametrize("normalize", [False, True])
def test_nothing_but_failures(kind, normalize):
    survival = kind(normalize, ties="oldest")
    assert survive(survival, np.full((4, 2), np.inf), 2)[0] == [0, 1]
    assert survive(survival, [[3, np.inf], [1, np.inf], [2, np.inf]], 2)[0] == [1, 2]
    assert sorted(survive(survival, [[3, np.inf], [np.inf, 1], [np.inf, 2]], 2)[0]) == [0, 1]


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize(("value", "message"), [(np.nan, "NaN"), (-np.inf, "as its best")])
def test_nan_and_minus_infinity_are_refused(normalize, value, message):
    with pytest.raises(InputError, match=f"row 1 .*{message}"):
        survive(SPEA2Survival(normalize), [[0, np.inf], [value, 0]], 1)


def test_survival_tells_large_integers_apart():
    population = Population.new(F=2**60 + np.array([[1, 1], [0, 0]]))
    assert SPEA2Survival(ties="oldest").do(Problem(), population, n_survive=1)[0] is population[1]


@pytest.mark.parametrize("kind", [slow(SPEA2), SPEA2Plus])
@pytest.mark.parametrize(
    ("problem", "options", "count"),
    [
        (get_problem("truss2d"), {}, 1),
        (Altered("zdt1", [100, 1]), {}, 1),
        (Altered("zdt1", [1, 100], np.inf), {}, 1),
        (Altered("dtlz2", [1, 100, 1]), {}, 1),
        (get_problem("truss2d"), {"normalize": False}, 0),
        (get_problem("truss2d"), {"normalize": True}, 0),
        (get_problem("truss2d"), {"survival": SPEA2Survival()}, 0),
        (Altered("zdt1", 1, 1e12, [1]), {}, 0),
        (Altered("dtlz2", [1, 1, 0]), {}, 0),
        *((get_problem(name), {}, 0) for name in ("zdt1", "zdt2", "zdt3", "dtlz2")),
    ],
)
def test_one_warning_of_unequal_ranges(kind, problem, options, count):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        minimize(problem, kind(40, **options), ("n_gen", 60), seed=1)
    assert sum("normalize=True" in str(warning.message) for warning in caught) == count


def test_ranges_that_differ_only_on_the_front():
    class Narrowing(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = np.c_[x[:, 0], (1 - x[:, 0]) / 100 + x[:, 1]]

    problem = Narrowing(n_var=2, n_obj=2, xl=0, xu=1)
    minimize(problem, SPEA2(20), ("n_gen", 1), seed=1)
    with pytest.warns(UserWarning, match="ranges differ"):
        minimize(problem, SPEA2(20), ("n_gen", 200), seed=1)


def test_normalize_beside_a_survival():
    with pytest.warns(UserWarning, match="normalize=True is ignored"):
        SPEA2(survival=SPEA2Survival(), normalize=True)
    with pytest.warns(UserWarning, match="normalize=False is ignored"):
        SPEA2(survival=StockSurvival(normalize=True), normalize=False)
    SPEA2(survival=SPEA2Survival(normalize=True), normalize=True)


@both_survivals
def test_a_direct_call_gives_the_best_first(kind):
    assert survive(kind(), [[3, 3], [1, 1], [4, 4], [2, 2]], 3)[0] == [1, 3, 0]
    kept, population = survive(kind(), np.random.default_rng(0).random((40, 3)), 25)
    assert (np.diff(population[kept].get("SPEA_F")) >= 0).all()


class InOrder(SPEA2Survival):
    def _do(self, problem, pop, *args, **kwargs):
        return pop[np.isin(pop, super()._do(problem, pop, *args, **kwargs))]


class OwnLoop(NSGA2):
    def _advance(self, infills=None, **kwargs):
        union = Population.merge(self.pop, infills)
        self.pop = self.survival.do(self.problem, union, n_survive=self.pop_size, seed=0)


@pytest.mark.parametrize("host", [SPEA2, NSGA2, GDE3, OwnLoop])
def test_an_algorithm_gets_the_order_it_gave(host):
    def solve(survival):
        algorithm = host(pop_size=12)
        algorithm.survival = survival
        if isinstance(algorithm, NSGA2):
            algorithm.mating.selection = TournamentSelection(spea_binary_tournament)
        return minimize(get_problem("zdt1"), algorithm, ("n_gen", 6), seed=1).pop.get("X")

    assert (solve(SPEA2Survival()) == solve(InOrder())).all()


def test_an_archive_gets_the_order_it_gave():
    population = Population.new(F=np.array([[3.0, 3], [1, 1], [2, 2]]))
    kept = SurvivalTruncation(SPEA2Survival(), Problem())(population, 3)
    assert kept.get("F")[:, 0].tolist() == [3, 1, 2]


def test_binary_tournament():
    violation = np.array([[0.0], [0], [1], [2]])
    population = Population.new(CV=violation, SPEA_F=np.array([5.0, 1, 0, 0]))
    pairs = np.array([[0, 1], [1, 0], [2, 0], [3, 2]])
    assert spea_binary_tournament(population, pairs, None).tolist() == [[1], [1], [0], [2]]
    with pytest.raises(InputError, match="not 3"):
        spea_binary_tournament(population, np.array([[0, 1, 2]]), None)


def test_an_older_pickle_runs():
    algorithm = SPEA2(20, normalize=False)
    assert "_watched" not in vars(algorithm)
    older = pickle.dumps(algorithm, 0).replace(b"spea_binary_tournament", b"_fitter")
    results = [
        minimize(get_problem("zdt1"), one, ("n_gen", 5), seed=1).F
        for one in (algorithm, pickle.loads(older))
    ]
    assert np.array_equal(*results)


@both_survivals
def test_norm_points_to_normalize(kind):
    survival = kind(normalize=True)
    with pytest.raises(AttributeError, match="normalize=True"):
        _ = survival.norm
    survival.norm = None  # As code does that resets pymoo's between runs.
    assert survival.norm is None
    with pytest.warns(UserWarning, match="`norm` is ignored.*normalize=True"):
        survival.norm = "own"
    assert pickle.loads(pickle.dumps(survival)).norm == "own"


@both_survivals
@pytest.mark.parametrize("keys", [{"n_survive": 8}, {"n_survive": 8, "random_state": None}, {}])
def test_do_without_a_generator_is_repeatable(kind, keys):
    tied = Population.new(F=np.repeat(line(4), 10, axis=0))
    one, other = (kind()._do(Problem(), tied, **keys) for _ in range(2))
    assert list(one) == list(other)
    assert Counter(one.get("F")[:, 0]) == dict.fromkeys(line(4)[:, 0], 2 if keys else 10)


@both
def test_instances_share_nothing(kind):
    def solve(name):
        return minimize(get_problem(name), kind(20), ("n_gen", 8), seed=1, copy_algorithm=False).F

    first = solve("zdt1")
    solve("dtlz2")
    assert (solve("zdt1") == first).all()


@both
def test_constraints(kind):
    result = minimize(get_problem("tnk"), kind(pop_size=30), ("n_gen", 30), seed=1)
    assert len(result.F) > 10
    assert (result.pop.get("G") <= 0).all()


def test_many_objectives_and_callback():
    seen = []
    problem = get_problem("dtlz2", n_obj=8)
    algorithm = SPEA2Plus(30, normalize=False)
    result = minimize(problem, algorithm, ("n_gen", 5), callback=lambda a: seen.append(a.n_gen))
    assert seen == [1, 2, 3, 4, 5]
    assert result.pop.get("F").shape == (30, 8)


@both
def test_pickling_in_mid_run(kind):
    algorithm = kind(20).setup(get_problem("zdt2"), termination=("n_gen", 10), seed=1)
    for _ in range(4):
        algorithm.next()
    copy = pickle.loads(pickle.dumps(algorithm))
    assert (copy.run().F == algorithm.run().F).all()


def test_mixed_variables():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = [x["r"] + x["b"], x["i"] - x["r"] + (x["c"] == "bad")]

    variables = {"r": Real(bounds=(0, 1)), "i": Integer(bounds=(0, 5)), "b": Binary()}
    problem = Mixed(vars=variables | {"c": Choice(options=["good", "bad"])}, n_obj=2)
    duplicates = MixedVariableDuplicateElimination()
    mating = MixedVariableMating(eliminate_duplicates=duplicates)
    algorithm = SPEA2Plus(
        10, MixedVariableSampling(), mating=mating, eliminate_duplicates=duplicates
    )
    assert {x["c"] for x in minimize(problem, algorithm, ("n_gen", 25), seed=1).X} == {"good"}


@pytest.mark.parametrize("offspring", [1, 2, 3])
def test_fair_parents_take_turns(offspring):
    settings = {"problem": "omm", "n": 400, "algorithm": "nsga2", "mu": 4, "offspring": offspring}
    settings |= {"engine": "pymoo", "parents": "fair", "mutation": "one-bit"}
    (cell,) = make_design(settings).cells.values()
    rng, mating = np.random.default_rng(0), make_algorithm(cell).mating
    pop, turns = Population.new(X=rng.random((4, 400)) < 0.5), []
    for _ in range(4):
        children = mating.do(Benchmark("omm", 400), pop, offspring, random_state=rng).get("X")
        turns.append(sorted((pop.get("X") != child).sum(axis=1).argmin() for child in children))
    in_turn = (np.arange(4 * offspring) % 4).reshape(4, offspring)
    assert turns == np.sort(in_turn).tolist()


def test_benchmark_on_bits():
    problem = pickle.loads(pickle.dumps(Benchmark("OneTrapZeroTrap", 12)))
    algorithm = SPEA2Plus(6, BinaryRandomSampling(), None, UniformCrossover(), BitflipMutation())
    result = minimize(problem, algorithm, ("n_gen", 400), seed=1)
    assert sorted(result.F.tolist()) == [[-13, -12], [-12, -13]]
    with pytest.raises(InputError, match="takes bits"):
        minimize(problem, SPEA2Plus(), ("n_gen", 1))


@pytest.mark.parametrize("algorithm", definitions.RULES)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"parents": "tournament", "duplicates": "allow", "crossover": 0.5},
        {"parents": "fair", "duplicates": "drop", "mutation": "heavy-tailed", "offspring": 3},
    ],
)
def test_engine_gives_the_same_table(algorithm, settings):
    cell = {
        "problem": "omm",
        "algorithm": algorithm,
        "mu": "min(2*front, 40)",
        "n": [4, 30],
        "runs": 2,
    }
    cell |= settings | {"budget": "50 + 2000 // n^2"}
    stock, again = (run(**cell, engine="pymoo") for _ in range(2))
    pd.testing.assert_frame_equal(stock, again)
    assert list(stock.columns) == list(run(**cell).columns)
    assert (stock.success == (stock.covered == stock.front_size)).all()
    assert (stock.evaluations[~stock.success] == stock.budget[~stock.success]).all()
    assert stock.success[stock.n == 4].any()
    assert not stock.success[stock.n == 30].any()


@pytest.mark.parametrize("mutation", ["standard", "nonzero", "one-bit", "heavy-tailed"])
def test_engines_mutation(mutation):
    settings = {"problem": "omm", "n": 20, "algorithm": "nsga2", "mu": 21, "mutation": mutation}
    (cell,) = make_design(settings).cells.values()
    mutate, parents = operators(cell)["mutation"], Population.new(X=np.zeros((5000, 20), bool))
    bits = mutate.do(Benchmark("omm", 20), parents, random_state=np.random.default_rng(0)).get("X")
    assert_frequencies(Counter(bits.sum(axis=1)), dict(enumerate(flip_chances(mutation, 20))))
