"""The problems WFG1 to 9 of Huband, Hingston, Barone and While (IEEE Trans. Evol. Comput., 2006).

The first k variables say where on the front a point is, and the others give its distance. Each
problem transforms the variables, reduces them to m values t, and gives those a shape. The
transformations have the paper's names.
"""

from math import pi

import numpy as np
from numpy.typing import NDArray

from spea2plus.declaration.setting import SettingError
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.elementary import cos, power, sin
from spea2plus.jit.structs import Floats, Struct, floats
from spea2plus.problems.wfg_fronts import reference_set

__all__ = ["KERNELS", "bounds", "check", "make_shape", "reference_set", "variables"]

_OPTIMUM = 0.35  # The optimal value of every scaled distance variable.
_AT_ONCE = 4  # Costly loops run over a multiple of this, so that vector instructions do them all.


class Shape(Struct):
    """The sizes of a WFG problem, and the arrays that an evaluation works in."""

    n: int
    m: int
    k: int
    padded: int
    upper: Floats
    y: Floats  # The variables as they are transformed.
    constant: Floats  # For each variable, a constant or an exponent of its transformation.
    t: Floats


def make_shape(n: int, m: int, k: int) -> Shape:
    padded = (n + _AT_ONCE - 1) // _AT_ONCE * _AT_ONCE
    _, upper = bounds("", n)
    return Shape(
        n=n,
        m=m,
        k=k,
        padded=padded,
        upper=upper,
        y=floats(padded),
        constant=floats(padded),
        t=floats(m),
    )


# Transformations.


@inlined
def _clipped(value: float) -> float:
    """Return the value clipped to [0, 1], which rounding can make it leave."""
    return min(max(value, 0.0), 1.0)


@inlined
def _s_linear(y: float) -> float:
    return _clipped(abs(y - _OPTIMUM) / (_OPTIMUM if y <= _OPTIMUM else 1 - _OPTIMUM))


@inlined
def _s_decept(y: float) -> float:
    a, b, c = _OPTIMUM, 0.001, 0.05
    below = np.floor(y - a + b) * ((1 - c + (a - b) / b) / (a - b))
    above = np.floor(a + b - y) * ((1 - c + (1 - a - b) / b) / (1 - a - b))
    return _clipped(1 + (abs(y - a) - b) * (below + above + 1 / b))


@inlined
def _s_multi(y: float, hills: float) -> float:
    """Return the multimodal shift of y, with 30 minima on each side of the optimum."""
    away = (_OPTIMUM - y) * (0.5 / _OPTIMUM if y <= _OPTIMUM else 0.5 / (1 - _OPTIMUM))
    return _clipped((1 + cos(122 * pi * (0.5 - away)) + 4 * hills * away * away) / (hills + 2))


@inlined
def _b_flat(y: float) -> float:
    a, b, c = 0.8, 0.75, 0.85
    if y < b:
        return _clipped(a - a * (b - y) / b)
    return _clipped(a + (1 - a) * (y - c) / (1 - c)) if y > c else a


@inlined
def _b_param_exponent(mean: float) -> float:
    """Return the exponent of the parameter-dependent bias, given the mean of other variables."""
    a = 0.98 / 49.98
    return 0.02 + 49.98 * (a - (1 - 2 * mean) * (a if mean <= 0.5 else 1 - a))


@inlined
def _scale(shape: Shape, x: Floats) -> None:
    """Write the variables into `y`, scaled to [0, 1]."""
    for i in range(shape.n):
        shape.y[i] = x[i] / shape.upper[i]


@inlined
def _shift_the_distance(shape: Shape) -> None:
    """Apply the linear shift to the distance variables."""
    for i in range(shape.k, shape.n):
        shape.y[i] = _s_linear(shape.y[i])


@inlined
def _exponents_by_later(shape: Shape, stop: int) -> None:
    """Set the exponent of each variable before `stop` from the mean of all that follow it."""
    total = 0.0
    for i in range(shape.n - 1, 0, -1):
        total += shape.y[i]
        shape.constant[i - 1] = total
    for i in range(stop):
        shape.constant[i] = _b_param_exponent(shape.constant[i] / (shape.n - 1 - i))


@inlined
def _apply_exponents(shape: Shape, start: int, stop: int) -> None:
    """Raise the variables from `start` to before `stop` to their exponents."""
    y, exponents = shape.y, shape.constant
    for i in range(start, stop):
        y[i] = power(y[i], exponents[i])


# Reductions. The first m - 1 values each have an equal part of the position variables.


@inlined
def _variables_of(shape: Shape, j: int, end: int) -> tuple[int, int]:
    """Return the start and the stop of the variables that are reduced to t[j]."""
    size = shape.k // (shape.m - 1)
    return j * size, (j + 1) * size if j < shape.m - 1 else end


@inlined
def _r_sum(shape: Shape, end: int) -> None:
    """Reduce the variables before `end` to the values t, each the mean of its variables."""
    for j in range(shape.m):
        (start, stop), total = _variables_of(shape, j, end), 0.0
        for i in range(start, stop):
            total += shape.y[i]
        shape.t[j] = _clipped(total / (stop - start))


@inlined
def _r_sum_by_place(shape: Shape) -> None:
    """Reduce the variables to the values t by means, in which variable i has the weight i + 1."""
    for j in range(shape.m):
        (start, stop), total, weights = _variables_of(shape, j, shape.n), 0.0, 0.0
        for i in range(start, stop):
            total, weights = total + (i + 1) * shape.y[i], weights + (i + 1)
        shape.t[j] = _clipped(total / weights)


@inlined
def _r_nonsep(shape: Shape) -> None:
    y = shape.y
    for j in range(shape.m):
        (start, stop), total = _variables_of(shape, j, shape.n), 0.0
        for i in range(start, stop):
            gaps = 0.0
            for other in range(start, i):
                gaps += abs(y[i] - y[other])
            total += y[i] + 2 * gaps
        size = stop - start
        half = (size + 1) // 2
        shape.t[j] = _clipped(total / (half * (1 + 2 * size - 2 * half)))


@inlined
def _transform_in_pairs(shape: Shape, x: Floats) -> None:
    """Apply all transformations of WFG2 and WFG3, which reduce the distance variables in pairs."""
    _scale(shape, x)
    _shift_the_distance(shape)
    pairs = (shape.n - shape.k) // 2
    for i in range(pairs):
        first, second = shape.y[shape.k + 2 * i], shape.y[shape.k + 2 * i + 1]
        shape.y[shape.k + i] = _clipped((first + second + 2 * abs(first - second)) / 3)
    _r_sum(shape, shape.k + pairs)


# Shapes. Objective j, counted from 1, is the distance plus 2j times its shape.


@inlined
def _finish(shape: Shape, objectives: Floats) -> int:
    """Turn the shape values in `objectives` into the negated objective vector."""
    for j in range(shape.m):
        objectives[j] = -(shape.t[shape.m - 1] + 2 * (j + 1) * _clipped(objectives[j]))
    return 0


@inlined
def _concave(shape: Shape, objectives: Floats) -> int:
    """Write the negated vector for the concave shape of WFG4 to 9."""
    rest = 1.0
    for i in range(shape.m - 1):
        angle = shape.t[i] * (pi / 2)
        objectives[shape.m - 1 - i], rest = rest * cos(angle), rest * sin(angle)
    objectives[0] = rest
    return _finish(shape, objectives)


@inlined
def _convex(shape: Shape, objectives: Floats, last: float) -> int:
    """Write the negated vector for the convex shape, with `last` as the last objective's shape."""
    rest = 1.0
    for i in range(shape.m - 1):
        angle = shape.t[i] * (pi / 2)
        objectives[shape.m - 1 - i], rest = rest * (1 - sin(angle)), rest * (1 - cos(angle))
    objectives[0], objectives[shape.m - 1] = rest, last
    return _finish(shape, objectives)


@kernel
def _wfg1(shape: Shape, x: Floats, objectives: Floats) -> int:
    _scale(shape, x)
    y = shape.y
    for i in range(shape.k, shape.n):
        y[i] = _b_flat(_s_linear(y[i]))
    for i in range(shape.padded):
        y[i] = power(y[i], 0.02)
    _r_sum_by_place(shape)
    first = shape.t[0]
    return _convex(shape, objectives, 1 - first + sin(10 * pi * first) / (10 * pi))


@kernel
def _wfg2(shape: Shape, x: Floats, objectives: Floats) -> int:
    _transform_in_pairs(shape, x)
    wave = cos(5 * pi * shape.t[0])
    return _convex(shape, objectives, 1 - shape.t[0] * wave * wave)


@kernel
def _wfg3(shape: Shape, x: Floats, objectives: Floats) -> int:
    _transform_in_pairs(shape, x)
    rest, distance = 1.0, shape.t[shape.m - 1]
    for i in range(shape.m - 1):  # On the front, all positions but the first are a half.
        position = distance * (shape.t[i] - 0.5) + 0.5 if i else shape.t[i]
        objectives[shape.m - 1 - i], rest = rest * (1 - position), rest * position
    objectives[0] = rest
    return _finish(shape, objectives)


@kernel
def _wfg4(shape: Shape, x: Floats, objectives: Floats) -> int:
    _scale(shape, x)
    y = shape.y
    for i in range(shape.padded):
        y[i] = _s_multi(y[i], 10.0)
    _r_sum(shape, shape.n)
    return _concave(shape, objectives)


@kernel
def _wfg5(shape: Shape, x: Floats, objectives: Floats) -> int:
    _scale(shape, x)
    y = shape.y
    for i in range(shape.padded):
        y[i] = _s_decept(y[i])
    _r_sum(shape, shape.n)
    return _concave(shape, objectives)


@kernel
def _wfg6(shape: Shape, x: Floats, objectives: Floats) -> int:
    _scale(shape, x)
    _shift_the_distance(shape)
    _r_nonsep(shape)
    return _concave(shape, objectives)


@kernel
def _wfg7(shape: Shape, x: Floats, objectives: Floats) -> int:
    _scale(shape, x)
    _exponents_by_later(shape, shape.k)
    _apply_exponents(shape, 0, shape.k)
    _shift_the_distance(shape)
    _r_sum(shape, shape.n)
    return _concave(shape, objectives)


@kernel
def _wfg8(shape: Shape, x: Floats, objectives: Floats) -> int:
    _scale(shape, x)
    total = 0.0
    for i in range(1, shape.n):  # Each exponent comes from the mean of the variables before it.
        total += shape.y[i - 1]
        shape.constant[i] = _b_param_exponent(total / i)
    _apply_exponents(shape, shape.k, shape.n)
    _shift_the_distance(shape)
    _r_sum(shape, shape.n)
    return _concave(shape, objectives)


@kernel
def _wfg9(shape: Shape, x: Floats, objectives: Floats) -> int:
    _scale(shape, x)
    y, last = shape.y, shape.y[shape.n - 1]
    _exponents_by_later(shape, shape.n - 1)
    _apply_exponents(shape, 0, shape.padded)
    y[shape.n - 1] = last  # Nothing follows it, so it has no exponent.
    for i in range(shape.k):
        shape.constant[i] = _s_decept(y[i])
    for i in range(shape.padded):
        y[i] = _s_multi(y[i], 95.0)
    for i in range(shape.k):
        y[i] = shape.constant[i]
    _r_nonsep(shape)
    return _concave(shape, objectives)


KERNELS = {
    "wfg1": _wfg1,
    "wfg2": _wfg2,
    "wfg3": _wfg3,
    "wfg4": _wfg4,
    "wfg5": _wfg5,
    "wfg6": _wfg6,
    "wfg7": _wfg7,
    "wfg8": _wfg8,
    "wfg9": _wfg9,
}


def variables(k: int) -> int:
    """Return the default number of variables."""
    return k + 10


def bounds(name: str, n: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return np.zeros(n), np.arange(2, 2 * n + 1, 2, dtype=float)


def check(name: str, n: int, m: int, k: int) -> None:
    """Raise SettingError if the problem is not defined for these n, m and k."""
    if k % (m - 1):
        raise SettingError("k", f"for {name}, k = {k} must be a multiple of m − 1 = {m - 1}")
    if n <= k:
        raise SettingError("n", f"for {name}, n = {n} must be above k = {k}")
    if name in ("wfg2", "wfg3") and (n - k) % 2:
        raise SettingError("n", f"for {name}, n − k = {n} − {k} must be even")
