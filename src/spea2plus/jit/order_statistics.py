"""Order statistics that allocate nothing."""

from math import inf

from spea2plus.jit.bits import bits_float, float_bits
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.structs import Floats, Ints


@kernel
def kth_smallest(values: Floats, weights: Ints, size: int, k: int) -> float:
    """The k-th smallest (from 1) when each value counts `weights` times. Overwrites both.

    A quickselect whose passes have no branches; O(size) expected.
    """
    while True:
        # Any pivot gives the same answer, so it need not come from the run's random stream.
        pivot = values[((((size + k) * 0x9E3779B1) & 0xFFFFFFFF) * size) >> 32]
        less = equal = 0
        for i in range(size):
            less += weights[i] * (values[i] < pivot)
            equal += weights[i] * (values[i] == pivot)
        if less < k <= less + equal:
            return pivot
        sign = 1.0 if k <= less else -1.0
        k -= (less + equal) * (k > less)
        remaining = 0
        for i in range(size):
            value = values[i]
            values[remaining], weights[remaining] = value, weights[i]
            remaining += sign * value < sign * pivot
        size = remaining


@inlined
def least_of(values: Floats, size: int) -> float:
    """The least of non-negative values. They order as their bits do, and that loop vectorizes."""
    least = float_bits(inf)
    for i in range(size):
        least = min(least, float_bits(values[i]))
    return bits_float(least)
