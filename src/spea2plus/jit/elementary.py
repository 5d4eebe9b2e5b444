"""Logarithms, powers and sines from + - * / alone, since C libraries differ in the last digit.

They have no branches, so that a loop over them vectorizes.
"""

from math import factorial

import numpy as np
from numpy.typing import NDArray

from spea2plus.jit.bits import bits_float, float_bits
from spea2plus.jit.compiling import inlined

_ROOT_OF_HALF = int(np.sqrt(0.5).view(np.int64))
_LN_2 = 0.6931471805599453
# Adding this rounds a float to an integer, which then stands in the lowest bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
# Constants in parts, of which all but the last are so short that their multiples are exact.
_LN_2_PARTS = (0.6931471803691238, 1.9082149292705877e-10)
_PI_PARTS = (3.1415926534682512, 1.2154201012607932e-10, 4.044532497591901e-21)
_EXP = tuple(1 / factorial(k) for k in range(14))
_SIN = tuple((-1) ** k / factorial(2 * k + 1) for k in range(1, 11))


@inlined
def log(value: float) -> float:
    """Return the natural logarithm, by the series of artanh. For 0 it gives -709."""
    bits = int(np.int64(float_bits(value)))
    exponent = (bits - _ROOT_OF_HALF) >> 52
    rest = bits_float(np.uint64(bits - (exponent << 52)))  # Within a factor sqrt(2) of 1.
    t = (rest - 1) / (rest + 1)
    s = t * t  # Written out, since a loop here would keep the caller's from vectorizing.
    series = ((((1 / 21 * s + 1 / 19) * s + 1 / 17) * s + 1 / 15) * s + 1 / 13) * s + 1 / 11
    series = ((((series * s + 1 / 9) * s + 1 / 7) * s + 1 / 5) * s + 1 / 3) * s + 1
    return 2 * t * series + (bits_float(np.uint64(_ROUNDER_BITS + exponent)) - _ROUNDER) * _LN_2


@inlined
def exp(value: float) -> float:
    """Return e**value, for a value of at most 709. Below -708 it stays at 3e-308."""
    value = value if value > -708 else -708.0
    rounded = value * (1 / _LN_2) + _ROUNDER
    twos, c = rounded - _ROUNDER, _EXP
    r = value - twos * _LN_2_PARTS[0] - twos * _LN_2_PARTS[1]
    r2 = r * r
    r4 = r2 * r2  # Taylor's series, in short chains that the processor works on side by side.
    low = (c[2] + c[3] * r) + (c[4] + c[5] * r) * r2
    middle = (c[6] + c[7] * r) + (c[8] + c[9] * r) * r2
    high = (c[10] + c[11] * r) + (c[12] + c[13] * r) * r2
    series = 1 + (r + r2 * (low + middle * r4 + high * (r4 * r4)))
    return series * bits_float((float_bits(rounded) + np.uint64(1023)) << 52)


@inlined
def power(base: float, exponent: float) -> float:
    """Return base**exponent, for a base from 0 to 1 and an exponent above 0."""
    result = exp(exponent * log(base))
    return result if base > 0 else 0.0


@inlined
def whole_power(base: float, exponent: int) -> float:
    """Return base**exponent for a whole exponent of at least 0, by repeated squaring."""
    result = 1.0
    while exponent:
        result *= base if exponent & 1 else 1.0
        base *= base
        exponent >>= 1
    return result


@inlined
def _reduced_sine(value: float, turns: float) -> float:
    """Return the sine of value - turns * pi, which must be within pi / 2 of 0."""
    r, c = value - turns * _PI_PARTS[0] - turns * _PI_PARTS[1] - turns * _PI_PARTS[2], _SIN
    r2 = r * r
    r4 = r2 * r2
    r8 = r4 * r4
    low = (c[0] + c[1] * r2) + (c[2] + c[3] * r2) * r4
    high = (c[4] + c[5] * r2) + (c[6] + c[7] * r2) * r4
    return r + r * r2 * (low + high * r8 + (c[8] + c[9] * r2) * (r8 * r8))


@inlined
def _signed_sine(value: float, turns: float, rounded: float) -> float:
    """Return the sine of value - turns * pi, negated if the integer in `rounded` is odd."""
    return bits_float(float_bits(_reduced_sine(value, turns)) ^ (float_bits(rounded) << 63))


@inlined
def sin(value: float) -> float:
    """Return the sine of a value within a million of 0."""
    rounded = value * (1 / np.pi) + _ROUNDER
    return _signed_sine(value, rounded - _ROUNDER, rounded)


@inlined
def cos(value: float) -> float:
    """Return the cosine of a value within a million of 0."""
    rounded = value * (1 / np.pi) + 0.5 + _ROUNDER
    return _signed_sine(value, rounded - _ROUNDER - 0.5, rounded)


def sines(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return what `sin` gives for each value, without waiting for the compiler."""
    turns = np.rint(values * (1 / np.pi))
    signs = 1 - 2 * (turns % 2)
    return _reduced_sine.py_func(values, turns) * signs  # type: ignore[attr-defined]


def cosines(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the cosine of each value: the same on every processor, and exactly 0 at pi / 2."""
    return sines(np.pi / 2 - values)
