"""Matrix products for compiled code. numba's own need two float arrays of one type."""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload
from numba.np.numpy_support import as_dtype


def _is_numbers(kind: Any) -> bool:
    numbers = types.Integer | types.Float | types.Boolean
    return isinstance(kind, types.Array) and kind.ndim in (1, 2) and isinstance(kind.dtype, numbers)


def _loops(a: Any, b: Any) -> Any:
    """Each sum goes in the order of its index, on every processor."""
    dtype = np.result_type(as_dtype(a.dtype), as_dtype(b.dtype))
    scalar = dtype.type

    def vectors(a: Any, b: Any) -> Any:
        if len(a) != len(b):
            raise ValueError("the sizes in a matrix product do not match")
        total = scalar(0)
        for i in range(len(a)):
            total = scalar(total + a[i] * b[i])
        return total

    def vector_and_matrix(a: Any, b: Any) -> Any:
        if len(a) != len(b):
            raise ValueError("the sizes in a matrix product do not match")
        result, columns = np.zeros(b.shape[1], dtype), b.shape[1]
        if columns < 8:  # Too few for the other order to vectorize.
            for j in range(columns):
                total = scalar(0)
                for i in range(len(a)):
                    total = scalar(total + a[i] * b[i, j])
                result[j] = total
        else:
            for i in range(len(a)):
                for j in range(columns):
                    result[j] += a[i] * b[i, j]
        return result

    def matrix_and_vector(a: Any, b: Any) -> Any:
        result = np.empty(len(a), dtype)
        for i in range(len(a)):
            result[i] = _product(a[i], b)
        return result

    def matrices(a: Any, b: Any) -> Any:
        result = np.empty((len(a), b.shape[1]), dtype)
        for i in range(len(a)):
            result[i] = _product(a[i], b)
        return result

    return [[vectors, vector_and_matrix], [matrix_and_vector, matrices]][a.ndim - 1][b.ndim - 1]


def _product(a: Any, b: Any) -> Any:
    return a @ b


@overload(_product)
def _any_product(a: Any, b: Any) -> Any:
    return _loops(a, b) if _is_numbers(a) and _is_numbers(b) else None


@overload(operator.matmul)
@overload(np.dot)
def _product_that_numba_lacks(a: Any, b: Any) -> Any:
    if not (_is_numbers(a) and _is_numbers(b)):
        return None
    return None if a.dtype == b.dtype and isinstance(a.dtype, types.Float) else _loops(a, b)


@overload(np.inner)
def _inner(a: Any, b: Any) -> Any:
    def inner(a: Any, b: Any) -> Any:
        return _product(a, b.T)

    return inner if _is_numbers(a) and _is_numbers(b) else None
