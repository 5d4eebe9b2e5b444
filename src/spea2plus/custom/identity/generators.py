"""Finding out which of the generators `np.random` and `random` a user's code draws from."""

import random
from collections.abc import Iterable
from types import FunctionType
from typing import Any

import numpy as np

from spea2plus.custom.identity import reading

_MODULES: dict[str, Any] = {"np.random": np.random, "random": random}


def generator_of(value: Any) -> str | None:
    """Return the name of the generator that a module or a function draws from, or None."""
    for name, module in _MODULES.items():
        is_method = getattr(value, "__self__", None) is module.random.__self__
        if is_method or any(value is own for own in (module, module.seed, module.sample)):
            return name
    return None


def generators(functions: Iterable[FunctionType]) -> frozenset[str]:
    """Return the names of the generators that these functions use."""
    names: set[str] = set()
    for function in functions:
        for value in reading.dotted_values(function):
            if name := generator_of(value):
                names.add(name)
    return frozenset(names)
