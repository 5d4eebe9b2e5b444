"""The values of an axis: one, a list, a range, or a list with ranges."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from spea2plus.declaration.kinds import number
from spea2plus.declaration.spelling import canonical
from spea2plus.support import limits
from spea2plus.support.errors import InputError


def _steps(written: Mapping[Any, Any]) -> list[Fraction]:
    """Return the values of a range that is written {from: 5, to: 180, step: 5}."""
    ends = {canonical("key", key, ("from", "to", "step")): number(v) for key, v in written.items()}
    if len(ends) < len(written) or not {"from", "to"} <= ends.keys():
        raise InputError("a range is written {from: 5, to: 180, step: 5}")
    step = ends.get("step", Fraction(1))
    if step == 0:
        raise InputError("the step of a range cannot be 0")
    count = (ends["to"] - ends["from"]) // step + 1
    if count > limits.CELLS:
        raise InputError(f"the range has more values than the limit of {limits.CELLS:,} cells")
    return [ends["from"] + i * step for i in range(max(count, 0))]


def _items(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return _steps(value)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return [value]
    values: list[Any] = []
    for item in value:
        values += _steps(item) if isinstance(item, Mapping) else [item]
        if len(values) > limits.CELLS:
            raise InputError(f"there are more values than the limit of {limits.CELLS:,} cells")
    return values


def listed(value: Any) -> list[Any]:
    """Return the values as a list, with ranges expanded. There must be at least one."""
    values = _items(value)
    if not values or any(item is None for item in values):
        raise InputError("there is no value, so the grid is empty")
    return values
