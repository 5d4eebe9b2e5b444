"""A search space with its size and bounds, as Python sees it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import factorial, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spea2plus.declaration.setting import SettingError
from spea2plus.engine.spaces import BITS, INTEGERS, PERMUTATIONS, REALS, Space
from spea2plus.support.digests import digest

_NO_BOUND = {"lower": -(2**63), "upper": 2**63 - 1}  # What stands for a missing bound of integers.
_MANY = 2**63  # Individuals need not be counted beyond this.
_DENSITIES = (0.5, 0.5, 0.5, 0.5, 0.1, 0.9, 0, 1)  # The chance of a one in each trial string.
_TRIAL_RANGE = 20  # How far a trial integer goes on a side that has no bound.
# For messages: what a row of numbers holds if it is outside the space.
FAULTS = {
    "bits": "something other than 0 and 1",
    "integers": "something other than whole numbers within the bounds",
    "permutations": "something other than a permutation of 0 to n - 1",
    "reals": "something other than numbers within the bounds",
}


def _float_ranks(values: NDArray[Any]) -> NDArray[Any]:
    """Return an integer for each float, such that neighboring floats differ by 1."""
    return abs(values).view(np.int64) * np.sign(values).astype(int)


@dataclass(frozen=True, eq=False)
class Domain:
    """A search space with its number of variables and their bounds."""

    space: Space
    n: int
    lower: Any = None  # Arrays, but None on bits.
    upper: Any = None

    @property
    def is_packed(self) -> bool:
        """Whether a word holds 64 variables, as on bits, and not just one."""
        return self.space is BITS

    @property
    def words(self) -> int:
        """The number of 64-bit words in a genotype."""
        return (self.n + 63) // 64 if self.is_packed else self.n

    @property
    def fault(self) -> str:
        """A message's words for a row of numbers that is outside the space."""
        return FAULTS[self.space.name]

    @cached_property
    def key(self) -> str:
        """A digest that is equal for equal domains, in every process."""
        bounds = () if self.is_packed else (self.lower.tolist(), self.upper.tolist())
        return digest(self.space.name, self.n, *bounds)

    @cached_property
    def is_bounded(self) -> bool:
        """Whether every variable has both bounds. Only integers can lack one."""
        if self.space is not INTEGERS:
            return True
        lacks_lower = (self.lower == _NO_BOUND["lower"]).any()
        lacks_upper = (self.upper == _NO_BOUND["upper"]).any()
        return not (lacks_lower or lacks_upper)

    @cached_property
    def size(self) -> int:
        """The number of individuals, or some number from 2^63 up if there are that many."""
        if self.space is BITS:
            return 2 ** min(self.n, 63)
        if self.space is PERMUTATIONS:
            return factorial(min(self.n, 21))
        lower, upper = self.lower, self.upper
        free = np.flatnonzero(lower < upper)[:63]  # Each at least doubles the number.
        if self.space is REALS:
            lower, upper = _float_ranks(lower), _float_ranks(upper)
        value_counts = [int(upper[i]) - int(lower[i]) + 1 for i in free]
        return min(prod(value_counts), _MANY)

    def holds(self, x: NDArray[Any]) -> bool:
        """Return whether these n numbers are an individual of the domain."""
        if self.space is PERMUTATIONS:
            return np.array_equal(np.sort(x), np.arange(self.n))
        lower, upper = (0, 1) if self.is_packed else (self.lower, self.upper)
        is_inside = ((lower <= x) & (x <= upper)).all()
        return bool(is_inside and (self.space is REALS or (x == np.floor(x)).all()))

    def first_fault(self, x: NDArray[Any]) -> str:
        """Return the end of a message, which names a variable beyond its bounds or a repeat.

        It names the first such variable. It is empty on bits, and if there is no such fault.
        """
        if self.is_packed:
            return ""
        is_inside = (self.lower <= x) & (x <= self.upper)
        outside = np.flatnonzero(~is_inside)
        if outside.size:
            i = outside[0]
            return f": x[{i}] = {x[i]} is not from {self.lower[i]} to {self.upper[i]}"
        values, counts = np.unique(x, return_counts=True)
        is_repeated = self.space is PERMUTATIONS and counts.max() > 1
        return f": {values[counts.argmax()]} stands more than once" if is_repeated else ""

    def spelled(self, x: NDArray[Any]) -> str:
        """Return the individual, or its beginning, as text for a message."""
        if self.is_packed:
            text = "".join(str(bit) for bit in x[:100])
            return text + "..." if len(x) > 100 else text
        text = str(x[:30].tolist())
        return text.replace("]", ", ...]") if len(x) > 30 else text

    def variables(self, genes: NDArray[np.uint64]) -> NDArray[Any]:
        """Return a row of n numbers for each row of words."""
        if not self.is_packed:
            return genes.view(self.space.dtype)
        packed = genes.astype("<u8").view(np.uint8)
        return np.unpackbits(packed, axis=1, count=self.n, bitorder="little")

    def random(self, rng: np.random.Generator, rows: int) -> NDArray[Any]:
        """Draw `rows` individuals to try a user's function on."""
        shape = rows, self.n
        if self.is_packed:
            return rng.integers(2, size=shape)
        if self.space is PERMUTATIONS:
            return rng.random(shape).argsort(axis=1)
        if self.space is REALS:
            return rng.uniform(self.lower, self.upper, shape).clip(self.lower, self.upper)
        nearest_to_zero = np.clip(0, self.lower, self.upper)
        lower = np.where(
            self.lower == _NO_BOUND["lower"], nearest_to_zero - _TRIAL_RANGE, self.lower
        )
        upper = np.where(
            self.upper == _NO_BOUND["upper"], nearest_to_zero + _TRIAL_RANGE, self.upper
        )
        return rng.integers(lower, upper, shape, endpoint=True)

    def trial(self, number: int) -> NDArray[Any]:
        """Return one of eight fixed individuals to try a problem on.

        On bits, some of them have very few or very many ones.
        """
        rng = np.random.default_rng(number)
        if self.is_packed:
            return rng.random(self.n) < _DENSITIES[number]
        return self.random(rng, 1)[0]

    def example(self) -> NDArray[Any]:
        """Return one fixed individual: alternating bits, or else the first trial individual."""
        return np.arange(self.n) % 2 if self.is_packed else self.trial(0)


def _checked_bound(space: Space, n: int, side: str, given: Any) -> NDArray[Any]:
    """Return one side's bound as a read-only array of n. Raise `SettingError` if it is invalid."""
    if given is None and space is REALS:
        raise SettingError(side, "is required on reals, unless the problem defines `bounds()`")
    values = np.asarray(_NO_BOUND[side] if given is None else given)
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        hint = "; for integers without a bound, leave it out" if space is INTEGERS else ""
        raise SettingError(side, f"a bound must be a finite number{hint}")
    if values.shape not in ((), (n,)):
        raise SettingError(side, f"there are {values.size} bounds for n = {n} variables")
    may_round = space is INTEGERS and values.dtype.kind in "uf"
    if may_round and ((values % 1).any() or (abs(values) > 2**53).any()):
        raise SettingError(side, "a bound of integers must be a whole number within 2^53 of 0")
    bound: Any = np.full(n, values, space.dtype) + 0  # Adding 0 turns -0 into 0.
    bound.flags.writeable = False
    return bound


def make_domain(space: Space, n: int, lower: Any = None, upper: Any = None) -> Domain:
    """Return the domain of n variables. Raise `SettingError` if the bounds do not suit the space.

    Each bound is a number for all variables, an array, or None.
    """
    if not space.has_bounds:
        for side, given in (("lower", lower), ("upper", upper)):
            if given is not None:
                cause = f"{space.name} have no bounds; set `space` to `integers` or `reals`"
                raise SettingError(side, cause)
        if space is BITS:
            return Domain(space, n)
        lower, upper = 0, n - 1
    lower = _checked_bound(space, n, "lower", lower)
    upper = _checked_bound(space, n, "upper", upper)
    crossed = np.flatnonzero(lower > upper)
    if crossed.size:
        i = crossed[0]
        cause = f"the bounds of variable {i} are crossed: {lower[i]} is above {upper[i]}"
        raise SettingError("lower", cause)
    if space is REALS and max(-lower.min(), upper.max()) > 1e290:  # Operators would overflow.
        raise SettingError("upper", "a bound is beyond the limit of 1e290")
    return Domain(space, n, lower, upper)


# A cached `make_domain`, for bounds that are numbers: arrays cannot be hashed.
shared_domain = lru_cache(maxsize=4096)(make_domain)
