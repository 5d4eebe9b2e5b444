"""What `run.pareto_set()` returns to Python."""

from bisect import bisect_left
from math import isfinite
from operator import ge
from typing import Any

import numpy as np

from spea2plus.custom.searching import faults
from spea2plus.engine.spaces.domain import Domain

Vector = tuple[float, ...]


def _weakly_dominates(a: Vector, b: Vector) -> bool:
    return all(map(ge, a, b))


def as_array(x: Any, domain: Domain) -> Any:
    """A copy of an individual in the type of its space, if that rounds nothing."""
    given = np.array(x)
    if given.shape != (domain.n,):
        raise ValueError(faults.LENGTH)
    if given.dtype == domain.space.dtype:
        return given
    try:
        with np.errstate(invalid="ignore"):
            converted: Any = given.astype(domain.space.dtype)
        if (converted == given).all():
            return converted
    except (OverflowError, TypeError, ValueError):
        pass
    raise ValueError(faults.OUTSIDE[domain.space.name])


class ParetoSet:
    """Mutually non-dominated individuals, sorted by their vectors.

    So only later members can dominate a newcomer, and only earlier ones can be evicted.
    """

    def __init__(self, domain: Domain) -> None:
        self._domain, self._vectors, self._strings = domain, list[Vector](), list[Any]()

    def __len__(self) -> int:
        return len(self._vectors)

    def _vector(self, f: Any) -> Vector:
        vector = tuple(map(float, f.tolist() if type(f) is np.ndarray else f))
        if not vector or (self._vectors and len(vector) != len(self._vectors[0])):
            raise ValueError(faults.RAGGED if vector else faults.VECTOR_LENGTH)
        if not all(map(isfinite, vector)):
            raise ValueError(faults.VECTOR_VALUE)
        return vector

    def offer(self, x: Any, f: Any) -> bool:
        """A copy of x enters unless a member strictly dominates f, and evicts those it covers."""
        vector, vectors = self._vector(f), self._vectors
        position = bisect_left(vectors, vector)
        later = vectors[position : position + 1 if len(vector) <= 2 else None]
        if later and later[0] == vector:
            self._strings[position] = as_array(x, self._domain)
            return True
        if any(_weakly_dominates(other, vector) for other in later):
            return False
        kept = [i for i in range(position) if not _weakly_dominates(vector, vectors[i])]
        self._strings[:position] = [*(self._strings[i] for i in kept), as_array(x, self._domain)]
        vectors[:position] = [*(vectors[i] for i in kept), vector]
        return True

    def x(self, i: int) -> Any:
        try:
            return self._strings[i].copy()
        except IndexError:
            raise IndexError(faults.NO_MEMBER) from None

    def f(self, i: int) -> Any:
        try:
            return np.array(self._vectors[i])
        except IndexError:
            raise IndexError(faults.NO_MEMBER) from None

    def objectives(self) -> Any:
        return np.array(self._vectors) if self._vectors else np.empty((0, 0))
