"""The pymoo classes, and pymoo as an engine."""

import pickle
from collections import Counter

import definitions
import numpy as np
import pandas as pd
import pytest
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
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from sampling import assert_frequencies
from test_variation import flip_chances

from spea2plus import InputError, run
from spea2plus.pymoo import SPEA2, Benchmark, SPEA2Plus, SPEA2PlusSurvival, SPEA2Survival
from spea2plus.pymoo_engine import operators
from spea2plus.running import make_design

both = pytest.mark.parametrize("kind", [SPEA2, SPEA2Plus])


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
        expected = definitions.RULES[name](points, 9, definitions.pick_by_age)
        assert survive(kind(ties="oldest"), values, 9)[0] == sorted(expected)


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


def test_nan_is_refused():
    with pytest.raises(InputError, match="NaN"):
        survive(SPEA2Survival(), [[0, 1], [np.nan, 0]], 1)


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
    result = minimize(problem, SPEA2Plus(30), ("n_gen", 5), callback=lambda a: seen.append(a.n_gen))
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
