"""Sorting row numbers lexicographically, greatest first, without allocating.

Rows are compared by an integer key, and by their values only where two keys are equal.
"""

import numpy as np

from spea2plus.jit.bits import float_bits, popcount
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, within
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, zeros


class Sorter(Struct):
    """The rows to compare, their keys, and the scratch space for sorting them."""

    rows: FloatRows
    first: int  # The columns from `first` to `stop` - 1 count.
    stop: int
    keys: Ints
    spare: Ints
    spare_keys: Ints
    taken: Ints


def make_sorter(rows: FloatRows, capacity: int) -> Sorter:
    length = padded(capacity) + 2 * WIDTH
    return Sorter(
        rows=rows,
        keys=zeros(length),
        spare=zeros(length),
        spare_keys=zeros(length),
        taken=zeros(WIDTH),
    )


@inlined
def float_key(value: float) -> int:
    """Return an integer key that is ordered as the floats are. -0 and 0 get the same key."""
    bits = int(np.int64(float_bits(value + 0.0)))
    return bits ^ ((bits >> 63) & (2**63 - 1))


@inlined
def _precedes(sorter: Sorter, a: Floats, b: Floats) -> bool:
    """Return whether row a is lexicographically greater than row b, in the columns that count."""
    j = sorter.first
    while j < sorter.stop - 1 and a[j] == b[j]:
        j += 1
    return a[j] > b[j]


@kernel
def _sort_block(sorter: Sorter, order: Ints, low: int, high: int) -> None:
    """Sort order[low:high], at most 64 items, by putting each behind those with a greater key."""
    keys, rows, block = sorter.keys, sorter.rows, lanes(sorter.keys, low)
    for i in range(low, high):
        sorter.spare[i], sorter.spare_keys[i], sorter.taken[i - low] = order[i], keys[i], 0
    for i in range(low, high):
        item, key = sorter.spare[i], sorter.spare_keys[i]
        greater = popcount((block > key) & within(low, high))
        place = low + greater + sorter.taken[greater]
        sorter.taken[greater] += 1
        keys[place] = key
        while sorter.first < sorter.stop and place > low + greater:
            if not _precedes(sorter, rows[item], rows[order[place - 1]]):
                break
            order[place] = order[place - 1]
            place -= 1
        order[place] = item


@kernel
def _merge(sorter: Sorter, order: Ints, low: int, middle: int, high: int) -> None:
    """Merge two sorted stretches from the back, so that a short second one costs little."""
    keys, spare, spare_keys = sorter.keys, sorter.spare, sorter.spare_keys
    for i in range(middle, high):
        spare[i], spare_keys[i] = order[i], keys[i]
    left, right = middle - 1, high - 1
    while right >= middle and left >= low:
        a, b, place = order[left], spare[right], left + right - middle + 1
        from_left = int(spare_keys[right] > keys[left])
        if sorter.first < sorter.stop and spare_keys[right] == keys[left]:
            from_left = int(_precedes(sorter, sorter.rows[b], sorter.rows[a]))
        order[place], keys[place] = b ^ ((a ^ b) & -from_left), min(keys[left], spare_keys[right])
        left, right = left - from_left, right - 1 + from_left
    for i in range(middle, right + 1):
        order[low + i - middle], keys[low + i - middle] = spare[i], spare_keys[i]


@kernel
def sort_by_keys(
    sorter: Sorter, order: Ints, ordered: int, size: int, first: int, stop: int
) -> None:
    """Sort by `keys`, which the caller has filled, and then by the columns first..stop-1.

    The first `ordered` are sorted already. O(size + new * log(new)).
    """
    sorter.first, sorter.stop, width = first, stop, WIDTH
    for low in range(ordered, size, WIDTH):
        _sort_block(sorter, order, low, min(low + WIDTH, size))
    while ordered + width < size:
        low = ordered
        while low + width < size:
            _merge(sorter, order, low, low + width, min(low + 2 * width, size))
            low += 2 * width
        width *= 2
    if ordered:
        _merge(sorter, order, 0, ordered, size)
