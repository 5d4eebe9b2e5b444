"""Order statistics that allocate nothing."""

from math import inf

from spea2plus.jit.bits import bits_float, float_bits
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.structs import Floats, Ints


@kernel
def kth_smallest(values: Floats, weights: Ints, size: int, k: int) -> float:
    """Return the k-th smallest value (from 1) when each counts `weights` times.

    It overwrites both arrays. A quickselect whose passes have no branches; O(size) expected.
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
    """Return the least of the first `size` values, which must not be negative.

    Such floats are ordered as their bits are, and a loop over the bits vectorizes.
    """
    least = float_bits(inf)
    for i in range(size):
        least = min(least, float_bits(values[i]))
    return bits_float(least)
