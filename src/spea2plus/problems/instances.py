"""Instances of the built-in problems: a problem at given settings.

protocol.py says what an instance must have.
"""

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


def _call_by_name(function: Callable[..., Any], **known: Any) -> Any:
    """Call the function with those of the `known` values that it has parameters for."""
    asked = signature(function).parameters
    return function(**{name: value for name, value in known.items() if name in asked})


class Instance:
    """An instance of a problem on bits or integers, whose front is known."""

    sign = 1  # The factor that turns its values into ones to maximize.

    def __init__(self, code: ModuleType, domain: Domain, **shape: Any) -> None:
        self.code = code
        self.domain = domain
        self._shape = shape | {"n": domain.n}
        self.m: int = shape["m"]
        self.front_size: int | None = self._ask(code.front_size)

    def _ask(self, function: Callable[..., Any]) -> Any:
        """Call a function of the problem's module with the settings that it asks for."""
        return _call_by_name(function, **self._shape, domain=self.domain)

    @property
    def greatest(self) -> Vectors:
        """The front's greatest value in each objective."""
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
        """Return the problem's kernel together with its struct."""
        if not self.domain.is_packed:
            return make_part(self.code.evaluate, self._ask(self.code.make_shape))
        struct = get_type_hints(self.code.evaluate.py_func)["shape"]
        shape = struct(**self._shape, block=2 * self.domain.n // self.m)
        return make_part(self.code.evaluate, shape)


class RealInstance:
    """An instance of a problem on reals, whose front has infinitely many vectors."""

    sign = -1
    front_size = None
    front = None

    def __init__(self, code: ModuleType, domain: Domain, name: str, **shape: Any) -> None:
        self.code = code
        self.domain = domain
        self._name = name
        self._shape = shape | {"n": domain.n}
        self.m: int = shape["m"]
        if not 2 <= self.m <= domain.n:
            raise InputError(f"m = {self.m} must be from 2 to n = {domain.n}")
        if hasattr(code, "check"):
            _call_by_name(code.check, name=name, **self._shape)

    @cached_property
    def reference_set(self) -> Vectors:
        return _call_by_name(self.code.reference_set, name=self._name, **self._shape)

    @cached_property
    def reference(self) -> Vectors:
        return reference_beyond(self.reference_set)

    def build(self) -> Part:
        """Return the problem's kernel together with its struct."""
        kernel = self.code.KERNELS[self._name]
        if hasattr(self.code, "make_shape"):
            shape = _call_by_name(self.code.make_shape, name=self._name, **self._shape)
        else:
            shape = get_type_hints(kernel.py_func)["shape"](**self._shape)
        return make_part(kernel, shape)


def _module_of(problem: BuiltInProblem, space: str) -> ModuleType:
    """Return the problem's module on that space, imported on first use since it needs numba."""
    return import_module(f"spea2plus.problems.{problem.file_on(space)}")


def _shape_values(problem: BuiltInProblem, values: Values) -> dict[str, Any]:
    """Return the values of the problem's own settings, and m, by name."""
    stated_m = values["m"] if M in problem.settings else None
    m = stated_m or 2
    return {setting.name: values[setting.name] for setting in problem.settings} | {"m": m}


@lru_cache(maxsize=4096)
def _real_domain(problem: BuiltInProblem, n: int, lower: Any, upper: Any) -> Domain:
    """Return the domain of a problem on reals, with its own bounds or the given narrower ones."""
    least, most = _module_of(problem, "reals").bounds(problem.name, n)
    if lower is None:
        lower = least
    if upper is None:
        upper = most
    domain = make_domain(SPACES["reals"], n, lower, upper)
    for side, is_wider in (("lower", domain.lower < least), ("upper", domain.upper > most)):
        if is_wider.any():
            i = np.flatnonzero(is_wider)[0]
            cause = f"variable {i} of {problem.name} is defined only from {least[i]} to {most[i]}"
            raise SettingError(side, cause)
    return domain


def domain_of(problem: BuiltInProblem, values: Values) -> Domain:
    """Return the problem's search space with its size and bounds.

    `values` has the settings as they were written, and None for those that were not.
    """
    space = values["space"] or problem.spaces[0]
    n = values["n"]
    if space not in problem.spaces:
        raise SettingError("space", f"{problem.name} is defined on {' and '.join(problem.spaces)}")
    if problem.family:
        if not n:
            variables = _module_of(problem, space).variables
            n = _call_by_name(variables, name=problem.name, **_shape_values(problem, values))
        return _real_domain(problem, n, values["lower"], values["upper"])
    if n is None:
        raise SettingError("n", "is required")
    return shared_domain(SPACES[space], n, values["lower"], values["upper"])


@cache
def _instance(problem: BuiltInProblem, domain: Domain, **shape: Any) -> ProblemInstance:
    code = _module_of(problem, domain.space.name)
    if problem.family:
        return RealInstance(code, domain, problem.name, **shape)
    return Instance(code, domain, **shape)


def instance_of(problem: BuiltInProblem, values: Values) -> ProblemInstance:
    """Return the instance of the problem at these settings. Equal settings share one instance."""
    domain = values["domain"]
    shape = _shape_values(problem, values)
    try:
        return _instance(problem, domain, **shape)
    except SettingError:
        raise
    except InputError as error:
        raise InputError(f"for {problem.name}, {error}") from None
