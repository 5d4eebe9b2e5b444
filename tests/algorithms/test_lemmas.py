"""The paper's Lemmas 4, 7 and 8 as properties of the compiled code."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from spea2plus import run, select
from spea2plus.algorithms import ALGORITHMS
from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.density.distances import distance_scale
from spea2plus.jit.compiling import compiled
from spea2plus.selection.selecting import apply_rule

N = 30
seeds = st.integers(0, 2**32)


@given(st.lists(st.integers(0, N), min_size=6, max_size=25), st.integers(1, 5))
def test_lemma_4_on_kth_distances(counts, k):
    ones = np.array(counts)
    points = np.c_[ones + (N + 1) * (ones == 0), N - ones + (N + 1) * (ones == N)].astype(float)
    setup = Setup(len(ones), 2, (("neighbor", k),))
    union = apply_rule(ALGORITHMS["spea2"], setup, points, len(ones), 0, scored=True).union
    squared = union.merit[: len(ones)] / compiled(distance_scale)(union.vocabulary.magnitude) ** 2
    for count, distance in zip(ones, squared, strict=True):
        if 0 < count < N and (abs(ones - count) <= 1).sum() == 1:
            assert distance >= 4
        # The lemma's "at least k search points" holds if x itself is not counted.
        assert (distance == 0) == ((ones == count).sum() - 1 >= k)
        for pair in ((count - 1, count), (count, count + 1)):
            if min(pair) > 0 and max(pair) < N and np.isin(ones, pair).sum() > k:
                assert distance <= 2


@st.composite
def fronts(draw):
    size = draw(st.integers(3, 12))
    x, y = (draw(st.sets(st.integers(0, 25), min_size=size, max_size=size)) for _ in range(2))
    return np.c_[sorted(x), sorted(y, reverse=True)]


@given(fronts(), st.lists(st.integers(0, 2), min_size=1, max_size=4), seeds)
def test_lemma_7_a_copy_goes_before_a_unique_vector(front, copied, seed):
    points = np.vstack([front, front[copied]])
    kept = select(points, len(points) - 1, "spea2", maximize=True, seed=seed)
    assert len(np.unique(points[kept], axis=0)) == len(front)


@given(fronts(), st.integers(2, 11), seeds)
def test_lemma_7_extremes_outlast_their_neighbors(front, keep, seed):
    assume(keep < len(front))
    assert {0, len(front) - 1} <= set(select(front, keep, "spea2", maximize=True, seed=seed))


def test_lemma_8_holds_for_spea2plus_alone():
    algorithms = ["spea2", "spea2plus"]
    rows = run(problem="otzt", n=20, algorithm=algorithms, mu=3, offspring=[1, 3, 9], trace=2)
    losses = rows.history.map(lambda history: history[-1]["extreme_losses"])
    assert losses[rows.algorithm == "spea2plus"].sum() == 0
    assert losses[rows.algorithm == "spea2"].sum() > 0
