"""`select` as a user calls it."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from definitions import RULES, pick_by_age

from spea2plus import InputError, select

POINTS = [[0, 9], [1, 8], [5, 4], [9, 0]]
each_rule = pytest.mark.parametrize("name", RULES)


@pytest.mark.parametrize(
    ("objectives", "keep", "options", "message"),
    [
        ([[0, np.nan], [1, 1]], 1, {}, "row 0 has NaN"),
        ([[0, 1], [1, -np.inf]], 1, {}, "row 1 has NaN or an infinity"),
        ([1, 2, 3], 1, {}, "shape"),
        (np.zeros((2, 2, 2)), 1, {}, "shape"),
        (np.zeros((2, 0)), 1, {}, "shape"),
        ([[1, 2], [3]], 1, {}, "rectangular"),
        ([["a", "b"]], 1, {}, "real numbers"),
        ([[1j, 2]], 1, {}, "real numbers"),
        (POINTS, 5, {}, "more than the 4 points"),
        (POINTS, -1, {}, "keep"),
        (POINTS, 1.5, {}, "whole"),
        (POINTS, 2, {"algorithm": "spea3"}, "nearest is 'spea2'"),
        (POINTS, 2, {"algorithm": "gsemo"}, "no fixed number"),
        (POINTS, 2, {"ties": "old"}, "nearest is 'oldest'"),
        (POINTS, 2, {"neighbor": 0}, "neighbor"),
        (POINTS, 2, {"maximize": "no"}, "True or False"),
        (np.eye(9), 2, {"algorithm": "nsga3", "divisions": 99}, "directions"),
    ],
)
def test_refuses(objectives, keep, options, message):
    with pytest.raises(InputError, match=message):
        select(objectives, keep, **{"maximize": True} | options)


def test_direction_must_be_stated():
    with pytest.raises(TypeError, match="maximize"):
        select(POINTS, 2)


def test_all_or_none():
    assert select(POINTS, 4, maximize=True).tolist() == [0, 1, 2, 3]
    assert select(POINTS, 0, maximize=True).tolist() == []
    assert select(np.empty((0, 2)), 0, maximize=True).tolist() == []


@each_rule
@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("exponent", [-1070, -1000, -600, -60, 60, 600, 1018])
def test_very_large_and_very_small_values(name, m, exponent):
    for seed in range(4):
        whole = np.random.default_rng(seed).integers(-30, 31, (14, m))
        whole[:, -1] = -whole[:, :-1].sum(axis=1) - np.arange(14) % 2 * (seed % 2)
        values = np.ldexp(whole.astype(float), exponent)
        expected = RULES[name]([tuple(map(Fraction, row)) for row in values], 6, pick_by_age)
        assert select(values, 6, name, maximize=True, ties="oldest").tolist() == sorted(expected)


@each_rule
def test_integers_that_no_float_holds(name):
    shifted = np.array(POINTS) + 2**62
    assert select(shifted, 3, name, maximize=True).tolist() == [0, 2, 3]


@each_rule
def test_any_layout_is_read_and_left_alone(name):
    values = np.random.default_rng(0).random((30, 6)).astype(np.float32)
    view = values[::-1, ::2]
    view.flags.writeable = False
    expected = select(np.array(view, float), 9, name, maximize=False, seed=0)
    assert (select(view, 9, name, maximize=False, seed=0) == expected).all()


def test_threads_share_nothing():
    values = np.random.default_rng(0).integers(0, 9, (200, 3))

    def choose(seed):
        return select(values, 100, maximize=True, seed=seed).tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(choose, range(200))) == [choose(seed) for seed in range(200)]
