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

POINTS = 10_000  # A reference set has about so many.
_PIECES = (
    0.251412,
    0.631627,
    0.859401,
)  # DTLZ7's optima are up to the first and between the others.


@inlined
def _smooth(shape: Shape, x: Floats) -> float:
    g = 0.0
    for i in range(shape.m - 1, shape.n):
        g += (x[i] - 0.5) * (x[i] - 0.5)
    return g


@inlined
def _rugged(shape: Shape, x: Floats) -> float:
    total = 0.0
    for i in range(shape.m - 1, shape.n):
        total += (x[i] - 0.5) * (x[i] - 0.5) - cos(20 * pi * (x[i] - 0.5))
    return 100 * (shape.n - shape.m + 1 + total)


@inlined
def _on_sphere(shape: Shape, x: Floats, objectives: Floats, g: float, bias: int) -> int:
    rest = -(1 + g)
    for i in range(shape.m - 1):
        angle = whole_power(x[i], bias) * (pi / 2)
        objectives[shape.m - 1 - i], rest = rest * sin(angle), rest * cos(angle)
    objectives[0] = rest
    return 0


@kernel
def _dtlz1(shape: Shape, x: Floats, objectives: Floats) -> int:
    rest = -0.5 * (1 + _rugged(shape, x))
    for i in range(shape.m - 1):
        objectives[shape.m - 1 - i], rest = rest * (1 - x[i]), rest * x[i]
    objectives[0] = rest
    return 0


@kernel
def _dtlz2(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _on_sphere(shape, x, objectives, _smooth(shape, x), 1)


@kernel
def _dtlz3(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _on_sphere(shape, x, objectives, _rugged(shape, x), 1)


@kernel
def _dtlz4(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _on_sphere(shape, x, objectives, _smooth(shape, x), 100)


@inlined
def _near_curve(shape: Shape, x: Floats, objectives: Floats, g: float) -> int:
    rest = -(1 + g)
    for i in range(shape.m - 1):
        angle = ((1 + 2 * g * x[i]) / (2 * (1 + g)) if i else x[i]) * (pi / 2)
        objectives[shape.m - 1 - i], rest = rest * sin(angle), rest * cos(angle)
    objectives[0] = rest
    return 0


@kernel
def _dtlz5(shape: Shape, x: Floats, objectives: Floats) -> int:
    return _near_curve(shape, x, objectives, _smooth(shape, x))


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
    f"dtlz{number}": function
    for number, function in enumerate((_dtlz1, _dtlz2, _dtlz3, _dtlz4, _dtlz5, _dtlz6, _dtlz7), 1)
}


def variables(name: str, m: int) -> int:
    return m + {"dtlz1": 4, "dtlz7": 19}.get(name, 9)


def bounds(name: str, n: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return np.zeros(n), np.ones(n)


def _curve(m: int) -> NDArray[np.float64]:
    """That of DTLZ5 and 6, on which all angles but the first are 45 degrees."""
    share = np.linspace(0, 1, POINTS)
    length = np.sqrt(share * share + (1 - share) * (1 - share))
    shrinking = np.sqrt(np.ldexp(1.0, [m - 2, *range(m - 2, 0, -1)]))
    return np.c_[(share / length)[:, None] / shrinking, (1 - share) / length]


def _in_the_cube(dimensions: int) -> NDArray[np.float64]:
    """An even grid or, if none has about `POINTS` points, Halton's sequence and the far corner."""
    side = max(round(POINTS ** (1 / dimensions)), 2)
    if 0.8 * POINTS <= side**dimensions <= 1.2 * POINTS:
        return np.array(list(product(np.linspace(0, 1, side), repeat=dimensions)))
    from scipy.stats.qmc import Halton  # It is slow to import.

    return np.r_[Halton(dimensions, scramble=False).random(POINTS - 1), np.ones((1, dimensions))]


def _patches(m: int) -> NDArray[np.float64]:
    """The front of DTLZ7."""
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
