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
    """Return a number, or a formula without variables, as an exact fraction."""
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
    """Return a JSON schema with which editors offer these names and accept other spellings."""
    return {"anyOf": [{"enum": list(names)}, {"type": "string"}]}


class Kind:
    """A kind of value, which knows how to read one. This base class is free text."""

    column: ClassVar[str] = "string"  # Arrow's name for the type.
    formula = False  # Whether it may be written as a formula of other settings.

    def read(self, value: Any) -> Any:
        """Return the value that the written one means, or raise InputError."""
        if not isinstance(value, str | Real) or not str(value).strip():
            raise InputError(f"expected one piece of text, not {value!r}")
        return str(value).strip()

    def schema(self) -> dict[str, Any]:
        """Return the JSON schema of one value."""
        return {"type": ["string", "number"]}

    def is_formula(self, value: Any) -> bool:
        """Return whether the value is a formula with variables, and this kind allows formulas."""
        return self.formula and isinstance(value, str) and bool(arithmetic.variables(value))


@dataclass(frozen=True)
class Whole(Kind):
    """A whole number from `least` to `most`."""

    least: int
    most: int
    formula: bool = False
    column = "int64"

    def read(self, value: Any) -> int:
        exact = value if type(value) is int and abs(value) < limits.MAGNITUDE else number(value)
        if exact.denominator != 1:
            raise InputError(f"{float(exact):g} is not a whole number; round it with floor or ceil")
        if not self.least <= exact <= self.most:
            raise InputError(f"{exact} is outside the limits, {self.least} to {self.most:,}")
        return int(exact)

    def schema(self) -> dict[str, Any]:
        return {"type": ["integer", "string"], "minimum": self.least}


@dataclass(frozen=True)
class Probability(Kind):
    """A number from 0 to 1, which must be above 0 if `positive` is set."""

    positive: bool = False
    formula: bool = False
    word_hint: str = ""  # Appended to the error for a word that is not a variable.
    column = "float64"

    def read(self, value: Any) -> float:
        exact = number(value)
        if self.positive and not (exact <= 1 and float(exact) > 0):
            raise InputError(f"{float(exact):g} is outside (0, 1]")
        if not 0 <= exact <= 1:
            hint = ""
            if exact.denominator == 1:
                hint = " (decimals take a point: [0,5] is a list of 0 and 5)"
            raise InputError(f"{float(exact):g} is not a probability from 0 to 1{hint}")
        return float(exact)

    def schema(self) -> dict[str, Any]:
        return {"type": ["number", "string"], "minimum": 0, "maximum": 1}


@dataclass(frozen=True)
class Number(Kind):
    """Any real number."""

    formula: bool = False
    column = "float64"

    def read(self, value: Any) -> float:
        return float(number(value))

    def schema(self) -> dict[str, Any]:
        return {"type": ["number", "string"]}


class Amount(Number):
    """A real number from 0 up."""

    def read(self, value: Any) -> float:
        exact = number(value)
        if exact < 0:
            raise InputError(f"{float(exact):g} is below 0")
        return float(exact)

    def schema(self) -> dict[str, Any]:
        return {"type": ["number", "string"], "minimum": 0}


class Flag(Kind):
    """True or false."""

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
