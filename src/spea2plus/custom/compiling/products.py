"""Matrix products and norms for a user's compiled code.

numba's own take only floats of one type, and leave the order of the sum to BLAS, which chooses it
by the processor. `substitutes.py` puts these in their place.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload
from numba.np.numpy_support import as_dtype


def _is_real_array(kind: Any) -> bool:
    """Return whether a numba type is a vector or a matrix of real numbers or Booleans."""
    numbers = types.Integer | types.Float | types.Boolean
    return isinstance(kind, types.Array) and kind.ndim in (1, 2) and isinstance(kind.dtype, numbers)


def _product_loops(a: Any, b: Any) -> Any:
    """Return the implementation of `a @ b` for arrays of these numba types.

    Each sum goes in the order of its index, on every processor.
    """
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
            result[i] = product(a[i], b)
        return result

    def matrices(a: Any, b: Any) -> Any:
        result = np.empty((len(a), b.shape[1]), dtype)
        for i in range(len(a)):
            result[i] = product(a[i], b)
        return result

    if a.ndim == 1:
        return vectors if b.ndim == 1 else vector_and_matrix
    return matrix_and_vector if b.ndim == 1 else matrices


def product(a: Any, b: Any) -> Any:
    return a @ b


def dot_method(a: Any, b: Any) -> Any:
    return a.dot(b)


def vdot(a: Any, b: Any) -> Any:
    return np.vdot(a, b)


def inner(a: Any, b: Any) -> Any:
    return np.inner(a, b)


def norm(a: Any) -> Any:
    return np.linalg.norm(a)


def _overload_with_loops(function: Any) -> None:
    """Make a product compile to loops for arrays of real numbers, and leave the rest to numba."""

    @overload(function)
    def choose(a: Any, b: Any) -> Any:
        return _product_loops(a, b) if _is_real_array(a) and _is_real_array(b) else function


for _function in (product, dot_method):
    _overload_with_loops(_function)


@overload(vdot)
def _vdot(a: Any, b: Any) -> Any:
    def flattening(a: Any, b: Any) -> Any:
        return product(a.ravel(), b.ravel())

    if not (_is_real_array(a) and _is_real_array(b)):
        return vdot
    return _product_loops(a, b) if a.ndim == b.ndim == 1 else flattening


@overload(inner)
def _inner(a: Any, b: Any) -> Any:
    def transposing(a: Any, b: Any) -> Any:
        return product(a, b.T)

    return transposing


@overload(norm)
def _norm(a: Any) -> Any:
    def euclidean(a: Any) -> Any:
        total = 0.0
        for value in a.flat:
            total += float(value) * float(value)
        return np.sqrt(total)

    return euclidean if _is_real_array(a) else norm


def replaces_blas(function: Any, kinds: tuple[Any, ...]) -> bool:
    """Return whether numba itself would have given a call with these argument types to BLAS."""
    if function not in (product, dot_method, vdot, norm) or not all(map(_is_real_array, kinds)):
        return False
    return len({kind.dtype for kind in kinds}) == 1 and isinstance(kinds[0].dtype, types.Float)
