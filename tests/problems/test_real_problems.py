"""ZDT, DTLZ and WFG against pymoo's, and the indicators against their formulas."""

import moocore
import numpy as np
import pytest
from own_run import interface
from pymoo.problems import get_problem
from pymoo.problems.many import wfg

from spea2plus import InputError, run
from spea2plus.runs.running import make_design

ZDT = [(f"zdt{i}", 2) for i in (1, 2, 3, 4, 6)]
DTLZ = [(f"dtlz{i}", m) for i in range(1, 8) for m in (2, 3, 5)]
SHORT = {"algorithm": "nsga2", "mu": 12, "budget": 240, "runs": 2}


def stock(name, m, n):
    return get_problem(name, n_var=n, **({"n_obj": m} if name.startswith("dtlz") else {}))


def instance(name, m):
    (cell,) = make_design(SHORT | {"problem": name, "m": m}).cells.values()
    return cell.instance


@pytest.mark.parametrize(("name", "m"), ZDT + DTLZ)
@pytest.mark.parametrize("n", [5, 41])
def test_values_are_pymoos(name, m, n):
    theirs, rng = stock(name, m, n), np.random.default_rng(n)
    shares = np.vstack([rng.random((200, n)), rng.integers(3, size=(50, n)) / 2])
    points = theirs.xl + shares * (theirs.xu - theirs.xl)
    own = interface(problem=name, n=n, m=m, compile="never")
    assert np.array_equal([own._domain.lower, own._domain.upper], theirs.bounds())
    found = [-own.evaluate(x) for x in points]
    np.testing.assert_allclose(found, theirs.evaluate(points), rtol=1e-11, atol=1e-300)


@pytest.fixture
def any_k(monkeypatch):
    """pymoo refuses a k below 4."""
    for kind in (wfg.WFG, wfg.WFG2, wfg.WFG3):
        monkeypatch.setattr(kind, "validate", lambda *given: None)


@pytest.mark.parametrize("name", [f"wfg{i}" for i in range(1, 10)])
def test_values_of_wfg_are_pymoos(name, any_k):
    for m, k, n in [(2, 1, 11), (2, 4, 6), (3, 2, 12), (3, 6, 26), (5, 4, 14), (8, 21, 41)]:
        theirs, rng = get_problem(name, n_var=n, n_obj=m, k=k), np.random.default_rng(n)
        shares = np.vstack([rng.random((200, n)), rng.choice([0, 0.35, 0.5, 1], size=(50, n))])
        own = interface(problem=name, n=n, m=m, k=k, compile="never")
        assert np.array_equal([own._domain.lower, own._domain.upper], theirs.bounds())
        found = [-own.evaluate(x) for x in shares * theirs.xu]
        np.testing.assert_allclose(found, theirs.evaluate(shares * theirs.xu), atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"m": 3, "k": 3}, "k: for wfg2, k = 3 must be a multiple of m − 1 = 2"),
        ({"k": 4, "n": 4}, "n: for wfg2, n = 4 must be above k = 4"),
        ({"k": 4, "n": 9}, "n: for wfg2, n − k = 9 − 4 must be even"),
    ],
)
def test_sizes_that_wfg_does_not_allow(settings, message):
    with pytest.raises(InputError, match=message):
        run(**SHORT | settings, problem="wfg2")


def position_on_convex_front(points, name):
    """The shape's values for the positions that give each point's first m - 1 objectives."""
    angles, size = [], points[:, 0]
    for column in points.T[1:-1]:
        size = size + column + np.sqrt(2 * size * column)
    first = np.arccos(1 - size.clip(0, 1)) / (np.pi / 2)
    last = wfg._shape_mixed(first) if name == "wfg1" else wfg._shape_disconnected(first)
    rest = size
    for column in points.T[-2:0:-1]:
        angles.append(np.arcsin((1 - column / np.maximum(rest, 1e-300)).clip(0, 1)))
        rest = rest * (1 - np.cos(angles[-1]))
    positions = np.column_stack([first, *(angle / (np.pi / 2) for angle in angles)])
    shapes = [wfg._shape_convex(positions, j) for j in range(1, points.shape[1])]
    return np.column_stack([*shapes, last])


def by_the_formula(name, points):
    """The points of the front that these should be."""
    m = points.shape[1]
    if name in ("dtlz5", "dtlz6", "dtlz7"):
        x = np.full((len(points), m + 4), 0.5 if name == "dtlz5" else 0.0)
        if name == "dtlz7":
            x[:, : m - 1] = points[:, :-1]
        else:
            x[:, 0] = np.arctan2(points[:, -1], np.linalg.norm(points[:, :-1], axis=1)) / (
                np.pi / 2
            )
        return stock(name, m, m + 4).evaluate(x)
    scales = 2 * np.arange(1, m + 1) if name.startswith("wfg") else np.ones(m)
    shapes = points / scales
    if name in ("wfg1", "wfg2"):
        return scales * position_on_convex_front(shapes, name)
    if name == "wfg3":
        positions = np.c_[1 - shapes[:, -1], np.full((len(points), m - 2), 0.5)]
        return scales * np.column_stack([wfg._shape_linear(positions, j + 1) for j in range(m)])
    sizes = 2 * shapes.sum(axis=1) if name == "dtlz1" else np.linalg.norm(shapes, axis=1)
    return points / sizes[:, None]


@pytest.mark.parametrize(
    "name", ["dtlz1", "dtlz2", "dtlz5", "dtlz6", "dtlz7", "wfg1", "wfg2", "wfg3", "wfg4"]
)
@pytest.mark.parametrize("m", [2, 3, 5, 10])
def test_each_reference_point_is_on_the_front_and_not_dominated(name, m):
    points = instance(name, m).reference_set
    assert 6000 < len(points) <= 12_000
    np.testing.assert_allclose(points, by_the_formula(name, points), atol=1e-6)
    assert moocore.is_nondominated(points).all()
    assert (points > 0).all(axis=1).any()
    if name in ("wfg1", "wfg2", "wfg4"):
        assert points.max(axis=0) == pytest.approx(2 * np.arange(1, m + 1))


def test_usual_sizes():
    assert [instance(f"dtlz{i}", 3).domain.n for i in (5, 6, 7)] == [12, 12, 22]
    sizes = run(**SHORT, problem="wfg4", m=[2, 5])[["k", "n"]].drop_duplicates()
    assert sizes.to_numpy().tolist() == [[1, 11], [4, 14]]
    assert [instance(*case).domain.n for case in ZDT] == [30, 30, 30, 10, 10]
    assert [instance(f"dtlz{i}", 3).domain.n for i in (1, 2, 3, 4)] == [7, 12, 12, 12]


@pytest.mark.parametrize(("name", "m"), ZDT + DTLZ[:6])
def test_reference_set_is_the_front(name, m):
    made = instance(name, m)
    points = made.reference_set
    assert 8000 < len(points) <= 10_500
    assert made.reference.tolist() == (1.1 * points.max(axis=0)).tolist()
    if name.startswith("dtlz"):
        sizes = 2 * points.sum(axis=1) if name == "dtlz1" else np.linalg.norm(points, axis=1)
        np.testing.assert_allclose(sizes, 1)
    else:
        theirs = get_problem(name).pareto_front(1000)
        assert max(moocore.igd(points, theirs), moocore.igd(theirs, points)) < 1e-3


@pytest.mark.parametrize(
    ("settings", "sign"),
    [({"problem": "dtlz2", "m": 3}, -1), ({"problem": "lotz", "n": 12, "m": 4}, 1)],
)
def test_indicators_are_their_formulas(settings, sign):
    names = ["igd", "igd_plus", "epsilon", "solutions"]
    (cell,) = make_design(SHORT | settings).cells.values()
    for row in run(**SHORT | settings, record=names, trace=3).itertuples():
        short = sign * (cell.instance.reference_set[:, None] - np.stack(row.final_front))
        expected = (
            np.linalg.norm(short, axis=2).min(axis=1).mean(),
            np.linalg.norm(short.clip(0), axis=2).min(axis=1).mean(),
            short.max(axis=2).min(axis=1).max(),
        )
        assert (row.igd, row.igd_plus, row.epsilon) == pytest.approx(expected)
        assert row.history[0]["igd"] > row.history[-1]["igd"] == row.igd
