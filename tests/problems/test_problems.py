"""The compiled problems against their formulas, and their fronts against brute force."""

from itertools import product

import moocore
import numpy as np
import pytest
from plain_run import front_of, objectives

from spea2plus.engine.spaces import BITS
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.standalone import evaluate_bits
from spea2plus.problems import PROBLEMS, M
from spea2plus.problems.instances import instance_of

ON_BITS = [name for name, problem in PROBLEMS.items() if "bits" in problem.spaces]


def instance_at(name, n, m, k):
    return instance_of(PROBLEMS[name], {"domain": Domain(BITS, n), "m": m, "k": k})


def evaluate(name, bits, m, k):
    return evaluate_bits(instance_at(name, bits.shape[1], m, k).build(), bits, m)


@pytest.mark.parametrize(
    ("name", "n", "m", "k"),
    [("otzt", n, 2, 2) for n in (1, 2, 9)]
    + [(name, 12, m, 2) for name in ("omm", "lotz", "ojzj", "cocz") for m in (2, 4, 6)]
    + [("omm", 2, 3, 2), ("omm", 10, 3, 2)]
    + [("ojzj", 12, 4, 3), ("ojzj", 9, 2, 4), ("ojzj", 10, 2, 5), ("lotz", 1, 2, 2)],
)
def test_front_by_brute_force(name, n, m, k):
    cube = np.array(list(product([0, 1], repeat=n)))
    vectors, optimal = evaluate(name, cube, m, k)
    assert vectors.tolist() == [list(objectives(name, x, m, k)) for x in cube.tolist()]
    assert (optimal == moocore.is_nondominated(vectors, maximise=True, keep_weakly=True)).all()
    instance = instance_at(name, n, m, k)
    assert (instance.m, instance.front_size) == (m, len(np.unique(vectors[optimal], axis=0)))
    assert np.array_equal(np.unique(instance.front, axis=0), np.unique(vectors[optimal], axis=0))
    assert (instance.greatest == vectors[optimal].max(axis=0)).all()


@pytest.mark.parametrize("name", ON_BITS)
@pytest.mark.parametrize(("n", "m"), [(62, 2), (64, 2), (66, 2), (128, 4), (260, 4), (1002, 6)])
def test_across_word_boundaries(name, n, m):
    m = m if M in PROBLEMS[name].settings else 2
    steps = np.tri(n + 1, n, -1, dtype=bool)
    noise = np.random.default_rng(0).random(steps.shape) < 1 / n
    bits = np.vstack([steps, ~steps, steps ^ noise])
    expected = [list(objectives(name, x, m, 3)) for x in bits.tolist()]
    assert evaluate(name, bits, m, 3)[0].tolist() == expected


@pytest.mark.parametrize("name", ON_BITS)
def test_the_listed_front_is_the_front(name):
    instance = instance_at(name, 8, 2, 3)
    assert sorted(map(tuple, instance.front.tolist())) == sorted(front_of(name, 8, 2, 3))
