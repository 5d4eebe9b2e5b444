"""`normalize`, two layers of directions, and MOEA/D with `neighborhood`."""

import warnings
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from definitions import RULES
from hypothesis import given, settings
from hypothesis import strategies as st
from points import survivors, unions

from spea2plus import InputError, compare, reference, run, select, summarize
from spea2plus.algorithms import moead
from spea2plus.runs.running import make_design

NORMALIZING = ["spea2", "spea2plus", "sms-emoa"]
REALS = {"space": "reals", "sense": "min", "lower": 0, "upper": 1}


def by_definition(name, points, keep):
    scaled = reference.in_units_of_ranges(points)
    return tuple(sorted(RULES[name](scaled, keep, reference.pick_by_age)))


@pytest.mark.parametrize("name", NORMALIZING)
@settings(max_examples=200)
@given(unions(20, objectives=(1, 2, 2, 3, 3, 4)), st.sampled_from([1, 3, 10]))
def test_normalize_on_lattices_is_its_definition(name, union, stretch):
    points, keep = [(stretch * p[0], *p[1:]) for p in union[0]], union[1]
    expected = by_definition(name, points, keep)
    assert survivors(points, keep, name, ties="oldest", normalize=True) == expected


@pytest.mark.parametrize("name", NORMALIZING)
@pytest.mark.parametrize("m", [2, 3])
def test_normalize_on_reals_is_its_definition(name, m):
    for seed in range(6):
        values = (rng := np.random.default_rng(seed)).random((20, m))
        values /= np.linalg.norm(values, axis=1, keepdims=True) if seed % 2 else 1
        values = (values + rng.integers(-3, 4, m)) * 10.0 ** rng.integers(-200, 200, m)
        expected = by_definition(name, [tuple(map(Fraction, row)) for row in values], 9)
        assert survivors(values, 9, name, ties="oldest", normalize=True) == expected


def on_a_sphere(x, m, scale):
    f = np.abs(x[:m] - 0.2) + 1e-3
    f = f / np.sqrt((f * f).sum()) * (1 + ((x[m:] - 0.5) ** 2).sum())
    f[0] *= scale
    f[m - 1] /= scale * scale
    return f


def on_a_lattice(x, m, scale):
    return np.floor(on_a_sphere(x, m, 1.0) * 12) * np.array([scale, 1.0, 1 / scale])[:m]


@pytest.mark.parametrize("problem", [on_a_sphere, on_a_lattice])
@pytest.mark.parametrize("more", [{}, {"exempt": 0.3}, {"offspring": 1, "parents": "uniform"}])
def test_under_normalize_powers_of_two_change_no_run(problem, more):
    grid = {"problem": problem, "n": 6, "m": [2, 3], "algorithm": NORMALIZING, "mu": 14, "runs": 2}
    grid |= REALS | more | {"budget": 1500, "record": "solutions", "normalize": [True, False]}
    plain, scaled = (
        run(**grid, parameters={"scale": scale}).solutions.map(
            lambda rows: np.stack(rows).tobytes()
        )
        for scale in (1.0, 2.0**20)
    )
    is_normalized = run(**grid | {"budget": 14}, parameters={"scale": 1.0}).normalize
    assert plain[is_normalized].equals(scaled[is_normalized])
    assert not plain[~is_normalized].equals(scaled[~is_normalized])


def selecting_afresh(run, mu):
    """SMS-EMOA's steady step, where each selection is checked against one that knows no past."""
    X = [run.sample() for _ in range(mu)]
    F = [run.evaluate(x) for x in X]
    while run.goes_on(np.array(X)):
        X.append(X[np.random.randint(mu)].copy())
        run.mutate(X[-1])
        F.append(run.evaluate(X[-1]))
        kept = sorted(run.survivors(np.array(F), mu, "sms-emoa"))
        assert tuple(kept) == by_definition("sms-emoa", [tuple(map(Fraction, f)) for f in F], mu)
        X, F = [X[i] for i in kept], [F[i] for i in kept]


def test_normalize_reaches_a_search():
    given = {"problem": "wfg4", "m": 3, "mu": 6, "budget": 60, "runs": 1, "ties": "oldest"}
    assert run(**given, algorithm=selecting_afresh, normalize=True, compile="never").normalize[0]


@pytest.mark.parametrize("name", NORMALIZING)
def test_what_a_run_remembers_changes_no_normalized_selection(name):
    """With `ties: oldest` and one offspring, a run's survivors follow from its evaluations."""
    seen = []

    def noting(x):
        seen.append(on_a_sphere(x, 3, 1000.0))
        return seen[-1]

    given = {"n": 5, "mu": 25, "offspring": 1, "ties": "oldest", "budget": 1500, "runs": 1}
    given |= {"parents": "uniform", "duplicates": "resample", "compile": "never"}
    final = run(problem=noting, **REALS | given, algorithm=name, normalize=True).final_front[0]
    held, *_ = np.split(evaluated := np.array(seen[-1500:]), [25])
    for vector in evaluated[25:]:
        held = np.r_[held, [vector]]
        held = held[select(held, 25, name, maximize=False, normalize=True, ties="oldest")]
    assert set(map(tuple, final)) <= set(map(tuple, held))
    assert len(final) > 20


@pytest.mark.parametrize(
    ("algorithm", "m", "scale", "warning"),
    [
        ("spea2", 2, 5.0, "differ by a factor of .* Set `normalize: true`"),
        ("spea2", 2, 1.5, None),
        ("sms-emoa", 2, 5.0, None),
        ("moead", 2, 5.0, "Scale the objectives"),
        ("nsga2", 2, 5.0, None),
    ],
)
def test_the_warning_on_units(algorithm, m, scale, warning):
    grid = REALS | {"problem": on_a_sphere, "n": 4, "m": m, "algorithm": algorithm, "mu": 20}
    grid |= {"budget": 2000, "runs": 2, "parameters": {"scale": scale}}
    with (
        pytest.warns(UserWarning, match=warning)
        if warning
        else warnings.catch_warnings(action="error")
    ):
        run(**grid)
    if algorithm == "spea2":
        with warnings.catch_warnings(action="error"):
            assert len(compare(run(**grid, normalize=[True, False]))) == 1


def test_sms_emoa_on_large_objectives_gets_a_warning_whose_advice_helps():
    def large(x):
        return 1000 * on_a_sphere(x, 3, 1.0)

    grid = REALS | {"problem": large, "n": 5, "algorithm": "sms-emoa", "mu": 30, "budget": 5000}
    with pytest.warns(UserWarning, match="dwarf its reference point's offset of 1"):
        run(**grid, runs=2, compile="never")
    both = run(**grid, runs=3, normalize=[False, True], compile="never")
    raw, normalized = summarize(both).mean_normalized_hypervolume
    assert normalized > raw


@given(unions(16, objectives=(2, 3, 4)), st.integers(1, 3), st.integers(1, 2))
def test_nsga3_with_an_inner_layer(union, divisions, inner):
    points, keep = union
    layers = {"divisions": divisions, "inner_divisions": inner}
    # Unequal stretches keep a point from lying equally near two directions, where rounding decides.
    points = [
        tuple(x**1.5 * (1 + j / 7) + x / (j + 3) for j, x in enumerate(np.abs(p))) for p in points
    ]
    exact = [tuple(map(Fraction, point)) for point in points]
    expected = reference.nsga3(exact, keep, reference.pick_by_age, **layers)
    found = survivors(points, keep, "nsga3", ties="oldest", **layers)
    assert found == tuple(sorted(expected))


def cell_of(**settings):
    (cell,) = make_design({"problem": "dtlz2", "budget": 999} | settings).cells.values()
    return cell


@pytest.mark.parametrize(
    ("m", "mu", "layers", "neighborhood"),
    [(2, 100, (99, None), 10), (3, 91, (12, None), 10), (8, 156, (3, 2), 16), (10, 275, (3, 2), 28),
     (15, 135, (2, 1), 14), (5, 100, (4, 2), 9), (5, 210, (6, None), 21), (5, 15, (2, None), 2)],
)  # fmt: skip
def test_the_defaults_on_reals(m, mu, layers, neighborhood):
    for algorithm in ("nsga3", "moead"):
        cell = cell_of(algorithm=algorithm, m=m, mu=mu)
        assert (cell.divisions, cell.inner_divisions) == layers
        assert cell_of(algorithm=algorithm, m=m, mu=mu, divisions=layers[0]).inner_divisions is None
    assert (cell.neighborhood, cell.radius) == (neighborhood, None)
    assert cell.decomposition == ("pbi" if m > 2 else "tchebycheff")
    released = cell_of(algorithm="moead", m=m, mu=mu, radius=1)
    assert {"neighborhood", "decomposition", "inner_divisions"}.isdisjoint(released.added)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "moead", "neighborhood": 5, "radius": 1}, "it excludes `radius`"),
        ({"algorithm": "moead", "neighborhood": 21}, "21 is more than the 20 weights"),
        ({"algorithm": ["nsga2", "moead"], "normalize": True}, "it reaches no algorithm"),
        ({"algorithm": "spea2", "normalize": "maybe"}, "normalize: unknown value"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        cell_of(mu=20, **settings)


class Drawn:
    """A `run` for MOEA/D's search, whose individuals are their own objective vectors."""

    def __init__(self, generations):
        self.rng, self.left, self.shown = np.random.default_rng(0), generations, []

    def sample(self):
        return self.rng.random(4)

    def evaluate(self, x):
        return x.copy()

    def recombine(self, child, mate):
        child[:] = (child + 2 * mate) / 3

    def mutate(self, child):
        child += self.rng.normal(0, 0.1, 4)

    def goes_on(self, X):
        self.shown.append(X.copy())
        return len(self.shown) < self.left


@pytest.mark.parametrize("decomposition", ["pbi", "tchebycheff"])
@pytest.mark.parametrize("parents", ["uniform", "fair"])
def test_moead_with_a_neighborhood_is_its_plain_version(decomposition, parents):
    given = {"algorithm": "moead", "m": 4, "n": 4, "mu": 14, "neighborhood": 5, "parents": parents}
    cell, own, plain = cell_of(**given, decomposition=decomposition), Drawn(300), Drawn(300)
    np.random.seed(0)
    moead.search(own, 4, 4, moead.prepare(cell.values, cell.instance))

    def vary(parent, draw_mate):
        np.random.random()
        plain.recombine(child := parent.copy(), draw_mate())
        plain.mutate(child)
        return child

    weights, neighbors = reference.nearest_subproblems(reference.directions_in_layers(2, 1, 4), 5)
    np.random.seed(0)
    generations = reference.moead(
        [plain.sample() for _ in weights],
        tuple,
        vary,
        lambda tied: tied[np.random.randint(len(tied))],
        weights=weights,
        neighbors=neighbors,
        fair=parents == "fair",
        decomposition=getattr(reference, decomposition),
        two_parents=True,
    )
    assert np.array_equal(own.shown, [np.array(held) for held in islice(generations, 300)])
