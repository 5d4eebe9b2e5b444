"""The package's own logarithm, exponential and sines against the C library's."""

import math

import numpy as np
import pytest

from spea2plus.jit import elementary
from spea2plus.jit.compiling import compiled

_RNG = np.random.default_rng(0)
ANGLES = [*_RNG.uniform(-100, 100, 3000), *(np.arange(-40, 41) * math.pi / 2), 1e-300]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("log", [*_RNG.random(2000), *10 ** _RNG.uniform(-300, 300, 2000), 1, 1 + 2**-52]),
        ("exp", [*_RNG.uniform(-700, 700, 2000), *_RNG.normal(size=2000), 0]),
        ("sin", ANGLES),
        ("cos", ANGLES),
    ],
)
def test_all_but_the_last_digits_are_right(name, values):
    own, stock = compiled(getattr(elementary, name)), getattr(math, name)
    np.testing.assert_allclose([own(v) for v in values], [stock(v) for v in values], rtol=1e-15)


def test_a_power_of_zero_is_next_to_nothing():
    assert 0 < compiled(elementary.exp)(21.5 * compiled(elementary.log)(0.0)) < 1e-300


def test_the_sines_of_an_array_are_the_kernels_to_the_last_digit():
    sin = compiled(elementary.sin)
    assert elementary.sines(np.array(ANGLES)).tolist() == [sin(angle) for angle in ANGLES]
