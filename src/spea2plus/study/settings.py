"""The settings, their values and their defaults: one vocabulary for YAML, flags and keywords."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    create_model,
)

from spea2plus import limits
from spea2plus.errors import InputError
from spea2plus.problems import PROBLEMS
from spea2plus.study import arithmetic
from spea2plus.study.names import canonical, find_algorithm, find_problem
from spea2plus.survival import ALGORITHMS

ALIASES = {"μ": "mu", "λ": "offspring", "lambda": "offspring", "p_c": "crossover"}
RANGES = {
    "n": (1, limits.N),
    "m": (1, limits.M),
    "k": (1, limits.N),
    "mu": (1, limits.POPULATION),
    "offspring": (1, limits.POPULATION),
    "neighbor": (1, 2 * limits.POPULATION),
    "divisions": (1, limits.DIRECTIONS),
    "budget": (1, limits.BUDGET),
    "trace": (2, limits.TRACE),
    "runs": (1, limits.RUNS),
    "block_size": (1, limits.RUNS),
    "keep": (0, 2**31),
    "seed": (0, 2**63 - 1),
    "cores": (1, 4096),
}
CHOICES = {
    "parents": ("uniform", "fair", "tournament"),
    "mutation": ("standard", "nonzero", "one-bit", "heavy-tailed"),
    "duplicates": ("resample", "drop", "allow"),
    "ties": ("random", "oldest"),
    "normalization": ("range", "hyperplane"),
    "engine": ("compiled", "pymoo"),
}


class SettingError(InputError):
    """A fault in one setting, which a config can trace to its line."""

    def __init__(self, setting: str, cause: object) -> None:
        super().__init__(setting, str(cause))
        self.setting, self.cause = setting, str(cause)

    def __str__(self) -> str:
        return f"{self.setting}: {self.cause}"


def _number(value: Any) -> Fraction:
    if isinstance(value, Fraction):
        return value
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"expected a number, not {value!r}")
    if isinstance(value, int) and abs(value) > limits.MAGNITUDE:
        raise InputError(f"the number goes beyond the limit of {limits.MAGNITUDE:.0e}")
    if not isinstance(value, str) and not np.isfinite(float(value)):
        raise InputError(f"expected a finite number, not {value}")
    return arithmetic.evaluate(str(value), {})


def whole(name: str, value: Any) -> int:
    """`value` as a whole number within the range of the setting `name`."""
    number = value if type(value) is int and abs(value) < limits.MAGNITUDE else _number(value)
    least, most = RANGES[name]
    if number.denominator != 1:
        raise InputError(f"{float(number):g} is not a whole number; round it with floor or ceil")
    if not least <= number <= most:
        raise InputError(f"{number} is outside the limits, {least} to {most:,}")
    return int(number)


def _formula(name: str, value: Any) -> int | str:
    if isinstance(value, str) and arithmetic.variables(value):
        return value.strip()
    return whole(name, value)


def _probability(name: str, value: Any) -> float:
    number = _number(value)
    if not 0 <= number <= 1:
        hint = " (decimals take a point: [0,5] is a list of 0 and 5)" * (number.denominator == 1)
        raise InputError(f"{float(number):g} is not a probability from 0 to 1{hint}")
    return float(number)


def choice(name: str, value: Any) -> str:
    exact = type(value) is str and value in CHOICES[name]
    return value if exact else canonical("value", value, CHOICES[name])


def checked(parse: Callable[[str, Any], Any], name: str, value: Any) -> Any:
    """Parse one value, with the setting's name in the error."""
    try:
        return parse(name, value)
    except InputError as error:
        raise SettingError(name, error) from None


def _steps(written: Mapping[Any, Any]) -> list[Fraction]:
    ends = {canonical("key", key, ("from", "to", "step")): _number(v) for key, v in written.items()}
    if len(ends) < len(written) or not {"from", "to"} <= ends.keys():
        raise InputError("a range is written {from: 5, to: 180, step: 5}")
    step = ends.get("step", Fraction(1))
    if step == 0:
        raise InputError("the step of a range cannot be 0")
    count = (ends["to"] - ends["from"]) // step + 1
    if count > limits.CELLS:
        raise InputError(f"the range has more values than the limit of {limits.CELLS:,} cells")
    return [ends["from"] + i * step for i in range(max(count, 0))]


def _listed(value: Any) -> list[Any]:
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


def _axis(parse: Callable[..., Any], schema: dict[str, Any], *, ranged: bool = False) -> Any:
    """The type of a setting that is a value, a list or, if it is a number, a range."""

    def validate(value: Any, info: ValidationInfo) -> list[Any]:
        if isinstance(value, Mapping) and not ranged:
            raise InputError("expected a name or a list of names")
        values = _listed(value)
        if not values or any(item is None for item in values):
            raise InputError("there is no value, so the grid is empty")
        is_code = parse in (find_problem, find_algorithm)
        read = partial(parse, folder=info.context) if is_code else partial(parse, info.field_name)
        return list(dict.fromkeys(map(read, values)))

    ends = {end: {"type": ["number", "string"]} for end in ("from", "to", "step")}
    steps = {"properties": ends, "required": ["from", "to"], "additionalProperties": False}
    forms = [schema, *[{"type": "object", **steps}] * ranged]
    json = {"anyOf": [*forms, {"type": "array", "items": {"anyOf": forms}, "minItems": 1}]}
    return Annotated[list[Any], PlainValidator(validate), WithJsonSchema(json)]


def _names(names: Any) -> dict[str, Any]:
    """Editors offer the canonical names and accept other spellings."""
    return {"anyOf": [{"enum": list(names)}, {"type": "string"}]}


def _choices(name: str) -> Any:
    return _axis(choice, _names(CHOICES[name]))


_WHOLE = {"type": ["integer", "string"], "minimum": 1}
Count: Any = Annotated[
    int, PlainValidator(lambda v, info: whole(info.field_name, v)), WithJsonSchema(_WHOLE)
]
_Wholes = _axis(whole, _WHOLE, ranged=True)
_Formulas = _axis(_formula, _WHOLE, ranged=True)
_Rates = _axis(
    _probability, {"type": ["number", "string"], "minimum": 0, "maximum": 1}, ranged=True
)


def _field(description: str, default: Any = None) -> Any:
    return Field(default_factory=lambda: [default], description=description)


_FIELDS: dict[str, Any] = {
    "problem": (
        _axis(find_problem, _names(PROBLEMS)),
        Field(description="A built-in problem, or a Python file that defines objectives(x)."),
    ),
    "n": (_Wholes, Field(description="Bits.")),
    "m": (_Wholes, _field("Objectives; even for the built-in problems. Default: 2.")),
    "k": (_Wholes, _field("The gap of ojzj. Default: 2.", 2)),
    "algorithm": (
        _axis(find_algorithm, _names(ALGORITHMS)),
        Field(description="A built-in algorithm, or a Python file that defines survivors()."),
    ),
    "mu": (_Formulas, _field("Parents kept. Required, except for gsemo.")),
    "offspring": (_Formulas, _field("Offspring a generation. Default: mu; 1 if steady-state.")),
    "parents": (_choices("parents"), _field("Parent selection. Default: uniform.", "uniform")),
    "crossover": (_Rates, _field("Probability of uniform crossover. Default: 0.", 0.0)),
    "mutation": (_choices("mutation"), _field("Mutation. Default: standard.", "standard")),
    "duplicates": (
        _choices("duplicates"),
        _field("What becomes of a duplicate genotype. Default: resample.", "resample"),
    ),
    "ties": (_choices("ties"), _field("Who survives a tie. Default: random.", "random")),
    "neighbor": (_Formulas, _field("SPEA2's k. Default: floor(sqrt(mu+offspring)).")),
    "divisions": (_Formulas, _field("NSGA-III's. Default: the most for at most mu directions.")),
    "normalization": (_choices("normalization"), _field("NSGA-III's. Default: range.", "range")),
    "engine": (_choices("engine"), _field("What runs the loop. Default: compiled.", "compiled")),
    "budget": (_Formulas, _field("Evaluations. Default: n^3.", "n^3")),
    "trace": (_Wholes, _field("Record at most so many snapshots of each run. Default: none.")),
    "runs": (Count, Field(100, description="Seeds 0 to runs-1.")),
}
SETTINGS = tuple(_FIELDS)
Grid: type[BaseModel] = create_model(
    "Grid",
    __config__=ConfigDict(extra="forbid"),
    __doc__="Settings, each a value, a list or a range. The cells are their product.",
    **_FIELDS,
)


def parse_grid(settings: Mapping[str, Any], folder: Path | None = None) -> Any:
    """Validate settings that have their canonical names. `folder` holds the user's own files."""
    try:
        return Grid.model_validate(dict(settings), context=folder)
    except ValidationError as errors:
        first = errors.errors()[0]
        cause = "is required" if first["type"] == "missing" else first["ctx"]["error"]
        raise SettingError(str(first["loc"][0]), cause) from None
