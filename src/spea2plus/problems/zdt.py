"""The problems ZDT1 to 4 and 6 of Zitzler, Deb and Thiele (Evol. Comput., 2000).

The first variable says where on the front a point is, and the others give its distance g >= 1.
"""

from math import pi

import moocore
import numpy as np
from numpy.typing import NDArray

from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.elementary import cos, exp, sin, sines, whole_power
from spea2plus.jit.structs import Floats
from spea2plus.problems.base import Shape

# The first objective's range on the front, and a number of even steps of which about 10,000 are
# optimal.
_SAMPLES = {"zdt3": (0, 0.8518328654, 32_000), "zdt6": (0.2807753191, 1, 10_000)}


@inlined
def _mean_of_rest(shape: Shape, x: Floats) -> float:
    """Return the mean of all variables but the first."""
    total = 0.0
    for i in range(1, shape.n):
        total += x[i]
    return total / (shape.n - 1)


@inlined
def _negated(objectives: Floats, first: float, second: float) -> int:
    """Write the negated vector, since the engine maximizes."""
    objectives[0], objectives[1] = -first, -second
    return 0


@kernel
def _zdt1(shape: Shape, x: Floats, objectives: Floats) -> int:
    g = 1 + 9 * _mean_of_rest(shape, x)
    return _negated(objectives, x[0], g * (1 - np.sqrt(x[0] / g)))


@kernel
def _zdt2(shape: Shape, x: Floats, objectives: Floats) -> int:
    g = 1 + 9 * _mean_of_rest(shape, x)
    return _negated(objectives, x[0], g * (1 - (x[0] / g) * (x[0] / g)))


@kernel
def _zdt3(shape: Shape, x: Floats, objectives: Floats) -> int:
    g = 1 + 9 * _mean_of_rest(shape, x)
    return _negated(objectives, x[0], g * (1 - np.sqrt(x[0] / g) - x[0] / g * sin(10 * pi * x[0])))


@kernel
def _zdt4(shape: Shape, x: Floats, objectives: Floats) -> int:
    g = 1.0 + 10 * (shape.n - 1)
    for i in range(1, shape.n):
        g += x[i] * x[i] - 10 * cos(4 * pi * x[i])
    return _negated(objectives, x[0], g * (1 - np.sqrt(x[0] / g)))


@kernel
def _zdt6(shape: Shape, x: Floats, objectives: Floats) -> int:
    first = 1 - exp(-4 * x[0]) * whole_power(sin(6 * pi * x[0]), 6)
    g = 1 + 9 * np.sqrt(np.sqrt(_mean_of_rest(shape, x)))
    return _negated(objectives, first, g * (1 - (first / g) * (first / g)))


KERNELS = {"zdt1": _zdt1, "zdt2": _zdt2, "zdt3": _zdt3, "zdt4": _zdt4, "zdt6": _zdt6}


def variables(name: str, m: int) -> int:
    """Return the default number of variables."""
    return 10 if name in ("zdt4", "zdt6") else 30


def bounds(name: str, n: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    lower, upper = np.zeros(n), np.ones(n)
    if name == "zdt4":
        lower[1:], upper[1:] = -5, 5
    return lower, upper


def reference_set(name: str, m: int) -> NDArray[np.float64]:
    start, stop, count = _SAMPLES.get(name, (0, 1, 10_000))
    first = np.linspace(start, stop, count)
    second = 1 - (first * first if name in ("zdt2", "zdt6") else np.sqrt(first))
    if name == "zdt3":  # The last digit of numpy's sine depends on the processor.
        second -= first * sines(10 * pi * first)
    return moocore.filter_dominated(np.c_[first, second])
