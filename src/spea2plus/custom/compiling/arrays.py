"""Everyday calls of numpy that numba lacks: a matrix from rows, and reductions along an axis."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload


def array(items: Any) -> Any:
    """Return `np.array(items)`. Compiled, it also takes a list of one-dimensional arrays."""
    return np.array(items)


@overload(array)
def _array(items: Any) -> Any:
    def from_rows(items: Any) -> Any:
        matrix = np.empty((len(items), len(items[0]) if len(items) else 0), dtype)
        for i, row in enumerate(items):
            if len(row) != matrix.shape[1]:
                raise ValueError("the rows of an array must have one length")
            for j in range(len(row)):
                matrix[i, j] = row[j]
        return matrix

    row = getattr(items, "dtype", None)
    if isinstance(items, types.List) and isinstance(row, types.Array) and row.ndim == 1:
        dtype = row.dtype
        return from_rows
    return array


def _along_an_axis(reduce: Any) -> Any:
    """Return a function for compiled code that applies a reduction along an axis of a matrix."""

    def with_axis(a: Any, axis: int) -> Any:
        if axis in (1, -1):
            return np.array([reduce(a[i]) for i in range(a.shape[0])])
        if axis in (0, -2):
            return np.array([reduce(a[:, j]) for j in range(a.shape[1])])
        raise ValueError("a matrix has the axes 0 and 1")

    # Cached code is told apart by the names of its functions.
    with_axis.__qualname__ = f"{reduce.__name__}_with_axis"

    @overload(with_axis)
    def of_matrix(a: Any, axis: int) -> Any:
        return with_axis if getattr(a, "ndim", 0) == 2 else None

    return with_axis


WITH_AXIS = {name: _along_an_axis(getattr(np, name)) for name in ("all", "any", "max", "min")}
