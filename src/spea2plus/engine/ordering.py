"""Sorting and order statistics that allocate nothing."""

from math import inf

from spea2plus.engine.bits import bits_float, float_bits
from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.structs import FloatRows, Floats, Ints


@inlined
def _precedes(a: Floats, b: Floats, first: int, stop: int) -> bool:
    while first < stop - 1 and a[first] == b[first]:
        first += 1
    return a[first] > b[first]


@kernel
def _merge(
    order: Ints,
    spare: Ints,
    low: int,
    middle: int,
    high: int,
    rows: FloatRows,
    first: int,
    stop: int,
) -> None:
    """Merge two sorted stretches from the back, so that a short second one costs little."""
    for i in range(middle, high):
        spare[i] = order[i]
    left, right = middle - 1, high - 1
    while right >= middle:
        from_left = left >= low and _precedes(rows[spare[right]], rows[order[left]], first, stop)
        order[left + right - middle + 1] = order[left] if from_left else spare[right]
        left -= from_left
        right -= not from_left


@kernel
def sort_descending(
    order: Ints, spare: Ints, ordered: int, size: int, rows: FloatRows, first: int, stop: int
) -> None:
    """Sort row numbers lexicographically by the columns first..stop-1, greatest first.

    The first `ordered` are sorted already. O(size + new * log(new)).
    """
    width = 1
    while ordered + width < size:
        low = ordered
        while low + width < size:
            _merge(order, spare, low, low + width, min(low + 2 * width, size), rows, first, stop)
            low += 2 * width
        width *= 2
    _merge(order, spare, 0, ordered, size, rows, first, stop)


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
