"""The Pareto set that `run.pareto_set()` gives a search that runs as Python."""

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
    """Return a copy of an individual in the type of its space, or raise if that would round it."""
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
        self._domain = domain
        self._vectors: list[Vector] = []
        self._individuals: list[Any] = []

    def __len__(self) -> int:
        return len(self._vectors)

    def _vector(self, f: Any) -> Vector:
        """Return f as a tuple of floats, or raise if it cannot be a vector of this set."""
        vector = tuple(map(float, f.tolist() if type(f) is np.ndarray else f))
        if not vector:
            raise ValueError(faults.VECTOR_LENGTH)
        if self._vectors and len(vector) != len(self._vectors[0]):
            raise ValueError(faults.RAGGED)
        if not all(map(isfinite, vector)):
            raise ValueError(faults.VECTOR_VALUE)
        return vector

    def offer(self, x: Any, f: Any) -> bool:
        """Add a copy of x unless a member strictly dominates f, and return whether it was added.

        The members that f weakly dominates are evicted.
        """
        vector = self._vector(f)
        vectors = self._vectors
        position = bisect_left(vectors, vector)
        # With up to two objectives, only the next member can dominate the newcomer.
        end = position + 1 if len(vector) <= 2 else None
        later = vectors[position:end]
        if later and later[0] == vector:
            self._individuals[position] = as_array(x, self._domain)
            return True
        if any(_weakly_dominates(other, vector) for other in later):
            return False
        kept = [i for i in range(position) if not _weakly_dominates(vector, vectors[i])]
        newcomer = as_array(x, self._domain)
        self._individuals[:position] = [self._individuals[i] for i in kept] + [newcomer]
        vectors[:position] = [vectors[i] for i in kept] + [vector]
        return True

    def x(self, i: int) -> Any:
        try:
            return self._individuals[i].copy()
        except IndexError:
            raise IndexError(faults.NO_MEMBER) from None

    def f(self, i: int) -> Any:
        try:
            return np.array(self._vectors[i])
        except IndexError:
            raise IndexError(faults.NO_MEMBER) from None

    def objectives(self) -> Any:
        return np.array(self._vectors) if self._vectors else np.empty((0, 0))
