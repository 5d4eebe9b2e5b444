"""The problems DTLZ1 to 7 of Deb, Thiele, Laumanns and Zitzler (2005), for any m.

The first m - 1 variables say where on the front a point is, and the others give its distance g.
"""

from itertools import product
from math import pi

import numpy as np
from numpy.typing import NDArray

from spea2plus.algorithms.niching.das_dennis import spread_directions
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.elementary import cos, power, sin, sines, whole_power
from spea2plus.jit.structs import Floats
from spea2plus.problems.base import Shape

POINTS = 10_000  # The approximate size of a reference set.
# A position variable of DTLZ7 is optimal from 0 to the first value, and between the other two.
_PIECES = (0.251412, 0.631627, 0.859401)


@inlined
def _unimodal_g(shape: Shape, x: Floats) -> float:
    """Return the distance g of DTLZ2, 4 and 5."""
    g = 0.0
    for i in range(shape.m - 1, shape.n):
        g += (x[i] - 0.5) * (x[i] - 0.5)
    return g


@inlined
def _multimodal_g(shape: Shape, x: Floats) -> float:
    """Return the distance g of DTLZ1 and 3."""
    total = 0.0
    for i in range(shape.m - 1, shape.n):
        total += (x[i] - 0.5) * (x[i] - 0.5) - cos(20 * pi * (x[i] - 0.5))
    return 100 * (shape.n - shape.m + 1 + total)


@inlined
def _on_sphere(shape: Shape, x: Floats, objectives: Floats, g: float, bias: int) -> int:
    """Write the negated vector of DTLZ2 to 4, which lies on a sphere of radius 1 + g."""
    rest = -(1 + g)
    for i in range(shape.m - 1):
        angle = whole_power(x[i], bias) * (pi / 2)
        objectives[shape.m - 1 - i], rest = rest * sin(angle), rest * cos(angle)
    objectives[0] = rest
    return 0


@kernel
def _dtlz1(shape: Shape, x: Floats, objectives: Floats) -> int:
    rest = -0.5 * (1 + _multimodal_g(shape, x))
    for i in range(shape.m - 1):
        objectives[shape.m - 1 - i], rest = rest * (1 - x[i]), rest * x[i]
    objectives[0] = rest
    return 0


@kernel
def _dtlz2(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _on_sphere(shape, x, objectives, _unimodal_g(shape, x), 1)


@kernel
def _dtlz3(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _on_sphere(shape, x, objectives, _multimodal_g(shape, x), 1)


@kernel
def _dtlz4(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _on_sphere(shape, x, objectives, _unimodal_g(shape, x), 100)


@inlined
def _near_curve(shape: Shape, x: Floats, objectives: Floats, g: float) -> int:
    """Write the negated vector of DTLZ5 and 6, which nears a curve as g goes to 0."""
    rest = -(1 + g)
    for i in range(shape.m - 1):
        angle = ((1 + 2 * g * x[i]) / (2 * (1 + g)) if i else x[i]) * (pi / 2)
        objectives[shape.m - 1 - i], rest = rest * sin(angle), rest * cos(angle)
    objectives[0] = rest
    return 0


@kernel
def _dtlz5(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _near_curve(shape, x, objectives, _unimodal_g(shape, x))


@kernel
def _dtlz6(shape: Shape, x: Floats, objectives: Floats) -> int:
    g = 0.0
    for i in range(shape.m - 1, shape.n):
        g += power(x[i], 0.1)
    return _near_curve(shape, x, objectives, g)


@kernel
def _dtlz7(shape: Shape, x: Floats, objectives: Floats) -> int:
    total, waves = 0.0, 0.0
    for i in range(shape.m - 1, shape.n):
        total += x[i]
    for i in range(shape.m - 1):
        objectives[i] = -x[i]
        waves += x[i] * (1 + sin(3 * pi * x[i]))
    g = 1 + 9 * total / (shape.n - shape.m + 1)
    objectives[shape.m - 1] = waves - (1 + g) * shape.m
    return 0


KERNELS = {
    "dtlz1": _dtlz1,
    "dtlz2": _dtlz2,
    "dtlz3": _dtlz3,
    "dtlz4": _dtlz4,
    "dtlz5": _dtlz5,
    "dtlz6": _dtlz6,
    "dtlz7": _dtlz7,
}


def variables(name: str, m: int) -> int:
    """Return the default number of variables."""
    return m + {"dtlz1": 4, "dtlz7": 19}.get(name, 9)


def bounds(name: str, n: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return np.zeros(n), np.ones(n)


def _curve(m: int) -> NDArray[np.float64]:
    """Return the front of DTLZ5 and 6, a curve on which all angles but the first are 45 degrees."""
    share = np.linspace(0, 1, POINTS)
    length = np.sqrt(share * share + (1 - share) * (1 - share))
    shrinking = np.sqrt(np.ldexp(1.0, [m - 2, *range(m - 2, 0, -1)]))
    return np.c_[(share / length)[:, None] / shrinking, (1 - share) / length]


def _in_the_cube(dimensions: int) -> NDArray[np.float64]:
    """Return about `POINTS` points that are spread over the unit cube.

    They are an even grid or, if no grid has about that many, Halton's sequence and the far corner.
    """
    side = max(round(POINTS ** (1 / dimensions)), 2)
    if 0.8 * POINTS <= side**dimensions <= 1.2 * POINTS:
        return np.array(list(product(np.linspace(0, 1, side), repeat=dimensions)))
    from scipy.stats.qmc import Halton  # It is slow to import.

    return np.r_[Halton(dimensions, scramble=False).random(POINTS - 1), np.ones((1, dimensions))]


def _patches(m: int) -> NDArray[np.float64]:
    """Return the front of DTLZ7, which consists of separate patches."""
    first, start, end = _PIECES
    along = _in_the_cube(m - 1) * (first + end - start)
    x = np.where(along <= first, along, along + (start - first))
    return np.c_[x, 2 * m - (x * (1 + sines(3 * pi * x))).sum(axis=1)]


def reference_set(name: str, m: int) -> NDArray[np.float64]:
    if name in ("dtlz5", "dtlz6"):
        return _curve(m)
    if name == "dtlz7":
        return _patches(m)
    points = spread_directions(POINTS, m)
    lengths = 2 * points.sum(axis=1) if name == "dtlz1" else np.sqrt((points * points).sum(axis=1))
    return points / lengths[:, None]
