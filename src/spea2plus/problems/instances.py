"""A built-in problem at given settings. See protocol.py for what it must have."""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from importlib import import_module
from inspect import signature
from types import ModuleType
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

from spea2plus.declaration.setting import SettingError, Values
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.spaces import SPACES
from spea2plus.engine.spaces.domain import Domain, make_domain, shared_domain
from spea2plus.measures import reference_beyond
from spea2plus.problems import BuiltInProblem, M
from spea2plus.problems.protocol import ProblemInstance
from spea2plus.support import limits
from spea2plus.support.errors import InputError

Vectors = NDArray[np.float64]


def _call(function: Callable[..., Any], **known: Any) -> Any:
    """Call it with those of the `known` values that it asks for by name."""
    asked = signature(function).parameters
    return function(**{name: value for name, value in known.items() if name in asked})


class Instance:
    """One on bits or integers, whose front is known."""

    sign = 1  # What turns its values into ones to maximize.

    def __init__(self, code: ModuleType, domain: Domain, **shape: Any) -> None:
        self.code, self.domain, self._shape = code, domain, shape | {"n": domain.n}
        self.m: int = shape["m"]
        self.front_size: int | None = self._ask(code.front_size)

    def _ask(self, function: Callable[..., Any]) -> Any:
        return _call(function, **self._shape, domain=self.domain)

    @property
    def greatest(self) -> Vectors:
        return np.full(self.m, self._ask(self.code.greatest), float)

    @property
    def front(self) -> Vectors:
        return np.array(self._ask(self.code.front), float)

    @cached_property
    def reference_set(self) -> Vectors:
        if (self.front_size or 0) * self.m > limits.POPULATION_VALUES:
            raise InputError(f"the front has too many vectors to list, {self.front_size:,}")
        return self.front

    @property
    def reference(self) -> Vectors:
        return np.full(self.m, -1.0)

    def build(self) -> Part:
        if not self.domain.is_packed:
            return make_part(self.code.evaluate, self._ask(self.code.make_shape))
        struct = get_type_hints(self.code.evaluate.py_func)["shape"]
        shape = struct(**self._shape, block=2 * self.domain.n // self.m)
        return make_part(self.code.evaluate, shape)


class RealInstance:
    """One on reals, whose front has no end of vectors."""

    sign, front_size, front = -1, None, None

    def __init__(self, code: ModuleType, domain: Domain, name: str, **shape: Any) -> None:
        self.code, self.domain, self._name = code, domain, name
        self._shape = shape | {"n": domain.n}
        self.m: int = shape["m"]
        if not 2 <= self.m <= domain.n:
            raise InputError(f"m = {self.m} must be from 2 to n = {domain.n}")
        if hasattr(code, "check"):
            _call(code.check, name=name, **self._shape)

    @cached_property
    def reference_set(self) -> Vectors:
        return _call(self.code.reference_set, name=self._name, **self._shape)

    @cached_property
    def reference(self) -> Vectors:
        return reference_beyond(self.reference_set)

    def build(self) -> Part:
        kernel = self.code.KERNELS[self._name]
        make_shape = getattr(self.code, "make_shape", get_type_hints(kernel.py_func)["shape"])
        return make_part(kernel, make_shape(**self._shape))


def _code(problem: BuiltInProblem, space: str) -> ModuleType:
    """It is imported on first use, since it needs numba."""
    return import_module(f"spea2plus.problems.{problem.file_on(space)}")


def _shape(problem: BuiltInProblem, values: Values) -> dict[str, Any]:
    """The values of its settings, and m."""
    m = (values["m"] if M in problem.settings else None) or 2
    return {setting.name: values[setting.name] for setting in problem.settings} | {"m": m}


@lru_cache(maxsize=4096)
def _real_domain(problem: BuiltInProblem, n: int, lower: Any, upper: Any) -> Domain:
    """Its own bounds, or narrower ones."""
    least, most = _code(problem, "reals").bounds(problem.name, n)
    bounds = least if lower is None else lower, most if upper is None else upper
    domain = make_domain(SPACES["reals"], n, *bounds)
    for side, is_wider in (("lower", domain.lower < least), ("upper", domain.upper > most)):
        for i in np.flatnonzero(is_wider)[:1]:
            cause = f"variable {i} of {problem.name} is defined only from {least[i]} to {most[i]}"
            raise SettingError(side, cause)
    return domain


def domain_of(problem: BuiltInProblem, values: Values) -> Domain:
    """`values` are as they were written, and None if they were not."""
    space, n = values["space"] or problem.spaces[0], values["n"]
    if space not in problem.spaces:
        raise SettingError("space", f"{problem.name} is defined on {' and '.join(problem.spaces)}")
    if problem.family:
        n = n or _call(
            _code(problem, space).variables, name=problem.name, **_shape(problem, values)
        )
        return _real_domain(problem, n, values["lower"], values["upper"])
    if n is None:
        raise SettingError("n", "is required")
    return shared_domain(SPACES[space], n, values["lower"], values["upper"])


@cache
def _instance(problem: BuiltInProblem, domain: Domain, **shape: Any) -> ProblemInstance:
    code = _code(problem, domain.space.name)
    if problem.family:
        return RealInstance(code, domain, problem.name, **shape)
    return Instance(code, domain, **shape)


def instance_of(problem: BuiltInProblem, values: Values) -> ProblemInstance:
    domain, shape = values["domain"], _shape(problem, values)
    try:
        return _instance(problem, domain, **shape)
    except SettingError:
        raise
    except InputError as error:
        raise InputError(f"for {problem.name}, {error}") from None
