"""Coordinates whose differences are those of the objectives, each divided by its range.

All are multiplied by one common factor, which changes no order of distances. On a lattice it makes
them whole numbers, so that equal distances come out equal.
"""

import numpy as np

from spea2plus.algorithms.density.distances import Neighbors
from spea2plus.algorithms.ranges import best_and_half_range
from spea2plus.engine.union import Union
from spea2plus.jit.bits import float_bits, lowest_bit
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.structs import Floats

_MOST_EXACT = 2**22  # With a greater common factor, squared distances would be rounded anyway.
_FARTHEST = 2.0**900  # In ranges. Without this cap, a dominated point could lie infinitely far.


@inlined
def _odd_part(value: float) -> int:
    """Return the odd number that gives the value when it is multiplied by a power of two."""
    digits = (float_bits(value) & np.uint64(2**52 - 1)) | np.uint64(2**52)
    return int(np.int64(digits >> lowest_bit(digits)))


@inlined
def _least_common_multiple(first: int, second: int) -> int:
    divisor, rest = first, second
    while rest:
        divisor, rest = rest, divisor % rest
    return first // divisor * second


@kernel
def normalize(near: Neighbors, union: Union, raw: Floats) -> None:
    """Fill `near.normalized`. Multiplying an objective by a power of two changes none of it."""
    common = 1
    for j in range(union.m):
        best, half = best_and_half_range(union, j, raw)
        near.mappings += (best != near.best[j]) | (half != near.half_range[j])
        near.best[j], near.half_range[j] = best, half
        common = _least_common_multiple(common, min(_odd_part(half), _MOST_EXACT + 1))
        common = min(common, _MOST_EXACT + 1)
    farthest = 0.0
    for j in range(union.m):
        values, row, best, half = (
            union.points[j],
            near.normalized[j],
            near.best[j],
            near.half_range[j],
        )
        unit, factor = half, 1.0
        if common <= _MOST_EXACT:  # Then the unit is a power of two, and the factor is whole.
            unit, factor = half / _odd_part(half), float(common // _odd_part(half))
        for g in range(union.groups):
            row[g] = max((values[g] / 2 - best / 2) / unit * factor, -_FARTHEST)
            farthest = max(farthest, -row[g])
    near.magnitude = farthest
