"""The kinds of value that a setting can have."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from numbers import Real
from typing import Any, ClassVar

from spea2plus.declaration import arithmetic
from spea2plus.declaration.spelling import canonical
from spea2plus.support import limits
from spea2plus.support.errors import InputError


def number(value: Any) -> Fraction:
    if isinstance(value, Fraction):
        return value
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"expected a number, not {value!r}")
    if isinstance(value, int) and abs(value) > limits.MAGNITUDE:
        raise InputError(f"the number goes beyond the limit of {limits.MAGNITUDE:.0e}")
    if not isinstance(value, str) and not isfinite(value):
        raise InputError(f"expected a finite number, not {value}")
    return arithmetic.evaluate(str(value), {})


def suggestions(names: Iterable[str]) -> dict[str, Any]:
    """Editors offer the canonical names and accept other spellings."""
    return {"anyOf": [{"enum": list(names)}, {"type": "string"}]}


class Kind:
    """Free text, unless a subclass says otherwise."""

    column: ClassVar[str] = "string"  # Arrow's name for the type.
    formula = False  # Whether it may be written in other settings.

    def read(self, value: Any) -> Any:
        """The value that something written means."""
        if not isinstance(value, str | Real) or not str(value).strip():
            raise InputError(f"expected one piece of text, not {value!r}")
        return str(value).strip()

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "number"]}

    def is_formula(self, value: Any) -> bool:
        return self.formula and isinstance(value, str) and bool(arithmetic.variables(value))


@dataclass(frozen=True)
class Whole(Kind):
    least: int
    most: int
    formula: bool = False
    column = "int64"

    def read(self, value: Any) -> int:
        found = value if type(value) is int and abs(value) < limits.MAGNITUDE else number(value)
        if found.denominator != 1:
            raise InputError(f"{float(found):g} is not a whole number; round it with floor or ceil")
        if not self.least <= found <= self.most:
            raise InputError(f"{found} is outside the limits, {self.least} to {self.most:,}")
        return int(found)

    def schema(self) -> dict[str, Any]:
        return {"type": ["integer", "string"], "minimum": self.least}


@dataclass(frozen=True)
class Probability(Kind):
    positive: bool = False
    formula: bool = False
    word_hint: str = ""  # Ends the error for a word that is no variable.
    column = "float64"

    def read(self, value: Any) -> float:
        found = number(value)
        if self.positive and not (found <= 1 and float(found) > 0):
            raise InputError(f"{float(found):g} is outside (0, 1]")
        if not 0 <= found <= 1:
            hint = " (decimals take a point: [0,5] is a list of 0 and 5)" * (found.denominator == 1)
            raise InputError(f"{float(found):g} is not a probability from 0 to 1{hint}")
        return float(found)

    def schema(self) -> dict[str, Any]:
        return {"type": ["number", "string"], "minimum": 0, "maximum": 1}


@dataclass(frozen=True)
class Number(Kind):
    formula: bool = False
    column = "float64"

    def read(self, value: Any) -> float:
        return float(number(value))

    def schema(self) -> dict[str, Any]:
        return {"type": ["number", "string"]}


class Amount(Number):
    """A real number from 0 up."""

    def read(self, value: Any) -> float:
        if (found := number(value)) < 0:
            raise InputError(f"{float(found):g} is below 0")
        return float(found)

    def schema(self) -> dict[str, Any]:
        return {"type": ["number", "string"], "minimum": 0}


class Flag(Kind):
    column = "bool"

    def read(self, value: Any) -> bool:
        return canonical("value", value, ("true", "false")) == "true"

    def schema(self) -> dict[str, Any]:
        return {"type": ["boolean", "string"]}


@dataclass(frozen=True)
class Choice(Kind):
    """One of `names` or, if there is a `function`, a user's code that defines it."""

    names: tuple[str, ...]
    function: str | None = None
    or_function: str | None = None

    def read(self, value: Any) -> str:
        exact = type(value) is str and value in self.names
        return value if exact else canonical("value", value, self.names)

    def schema(self) -> dict[str, Any]:
        return suggestions(self.names)


class GoalKind(Choice):
    """A choice that may also be a measure with the value that it is to reach."""

    def schema(self) -> dict[str, Any]:
        value = {"type": ["number", "string"]}
        target = {"type": "object", "additionalProperties": value, "maxProperties": 1}
        return {"anyOf": [*super().schema()["anyOf"], target]}
