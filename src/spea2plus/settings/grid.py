"""A grid: the settings as written in YAML, flags or keywords, each read and checked."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
    create_model,
)

from spea2plus.declaration import arithmetic
from spea2plus.declaration.setting import Setting, SettingError
from spea2plus.engine.settings import MILESTONES, STOP
from spea2plus.settings.catalog import (
    ALGORITHM_SETTINGS,
    PARAMETERS,
    PROBLEM_SETTINGS,
    RECORD,
    SETTINGS,
)
from spea2plus.settings.goals import as_target, parse_milestones
from spea2plus.settings.listing import listed
from spea2plus.settings.names import Finder, tell_apart
from spea2plus.settings.parameters import parse_parameters
from spea2plus.support.errors import InputError

REQUIRED = [
    n
    for n, s in SETTINGS.items()
    if s.required and s not in (*PROBLEM_SETTINGS, *ALGORITHM_SETTINGS)
]
_RANGE = {
    "type": "object",
    "properties": {end: {"type": ["number", "string"]} for end in ("from", "to", "step")},
    "required": ["from", "to"],
    "additionalProperties": False,
}


def _read_one(setting: Setting, value: Any, finder: Finder) -> Any:
    """Return one value of a setting. A formula stays text until a cell works it out."""
    if setting is STOP and (target := as_target(value)):
        return target
    if getattr(setting.kind, "function", None):
        return finder.find(setting, value)
    return value.strip() if setting.kind.is_formula(value) else setting.kind.read(value)


def _read_all(setting: Setting, value: Any, finder: Finder) -> list[Any]:
    """Return the distinct values of a setting that is written as a value, a list or a range."""
    if setting is STOP:  # A mapping is a target there, and not a range.
        goals = value if isinstance(value, list | tuple) else [value]
        value = [as_target(goal) or goal for goal in goals]
    if isinstance(value, Mapping) and setting.kind.column == "string":
        raise InputError("expected a name or a list of names")
    if setting is RECORD and isinstance(value, list | tuple) and not value:
        return []
    values = list(dict.fromkeys(_read_one(setting, item, finder) for item in listed(value)))
    tell_apart(values)
    return values


def _read_parameters(value: Any, finder: Finder) -> dict[str, list[Any]]:
    return parse_parameters(value, finder.folder)


def _read_milestones(value: Any, finder: Finder) -> dict[str, Any]:
    return parse_milestones(value, partial(_read_one, STOP, finder=finder))


def _one_or_list(*forms: dict[str, Any]) -> dict[str, Any]:
    """Return the JSON schema for a value in one of these forms, or for a list of such values."""
    return {"anyOf": [*forms, {"type": "array", "items": {"anyOf": list(forms)}, "minItems": 1}]}


def field_of(setting: Setting) -> tuple[Any, Any]:
    """Return the setting's type and field for pydantic."""
    read: Callable[[Any, Finder], Any] = partial(_read_one, setting)
    schema = setting.kind.schema()
    default = setting.default
    if setting is PARAMETERS:
        values = _one_or_list({"type": ["number", "string", "boolean"]}, _RANGE)
        schema = {"type": "object", "additionalProperties": values}
        default = {}
        read = _read_parameters
    elif setting is MILESTONES:
        schema = {"type": "object", "additionalProperties": STOP.kind.schema()}
        default = {}
        read = _read_milestones
    elif setting.axis or setting is RECORD:
        is_text = setting.kind.column == "string"
        schema = _one_or_list(schema) if is_text else _one_or_list(schema, _RANGE)
        default = [setting.unset] if setting.axis else []
        read = partial(_read_all, setting)
    words = setting.describe_values()
    default_text = setting.describe_default()
    default_text = default_text.capitalize() if setting.required else f"Default: {default_text}"
    initial = words[0].upper() if words[0].isascii() else words[0]
    text = f"{initial}{words[1:]}. {default_text}.".replace("`", "")
    optional: Any = {} if setting.name in REQUIRED else {"default_factory": lambda: default}
    validator = PlainValidator(lambda value, info: read(value, info.context))
    return Annotated[Any, validator, WithJsonSchema(schema)], Field(description=text, **optional)


_FIELDS: dict[str, Any] = {name: field_of(setting) for name, setting in SETTINGS.items()}
Grid: type[BaseModel] = create_model(
    "Grid",
    __config__=ConfigDict(extra="forbid"),
    __doc__="Settings, each a value, a list or a range. The cells are their product.",
    **_FIELDS,
)


def parse_grid(settings: Mapping[str, Any], finder: Finder | None = None) -> Any:
    """Return the validated grid of settings that have their canonical names.

    `finder` loads the user's own files.
    """
    try:
        grid: Any = Grid.model_validate(dict(settings), context=finder or Finder())
    except ValidationError as errors:
        first = errors.errors()[0]
        cause = "is required" if first["type"] == "missing" else first["ctx"]["error"]
        if isinstance(cause, SettingError):
            cause = cause.cause
        raise SettingError(str(first["loc"][0]), cause) from getattr(cause, "__cause__", None)
    for name, setting in SETTINGS.items():
        if not setting.axis:
            continue
        for formula in filter(setting.kind.is_formula, getattr(grid, name)):
            try:
                arithmetic.check_variables(formula, grid.parameters)
            except InputError as error:
                if hint := getattr(setting.kind, "word_hint", ""):
                    cause = f"expected a probability, not {formula!r}{hint}"
                    raise SettingError(name, cause) from None
                raise SettingError(name, error) from None
    return grid
