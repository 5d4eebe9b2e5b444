"""Reading from the names of a user's function's parameters which arguments it asks for.

A parameter with a default keeps it, unless its name is in `despite_default` of the function's entry
in `_ROLES` below. For the `EXTRA_SETTINGS`, the function's default serves while the setting is not
set.
"""

import inspect
from collections.abc import Collection
from typing import NamedTuple

from spea2plus.custom.identity.source import Source

SIZES = ("n", "m", "k")
_COMMON = (*SIZES, "data")
BOUNDS = ("lower", "upper")  # The bounds of the variables, as arrays. Bits have none.
_IN_RUNS = (*_COMMON, *BOUNDS, "rng")
# Further settings that some functions can ask for. A function's default is then the setting's.
EXTRA_SETTINGS = ("mu", "offspring", "noise_level")


class _Role(NamedTuple):
    """The arguments that one kind of function can be given."""

    leading: tuple[str, ...]  # These go by position, under any name.
    offered: tuple[str, ...]  # These are passed if it has a parameter of that name.
    # These are passed even if the parameter has a default. Version 0.1.0 left all others at theirs.
    despite_default: tuple[str, ...]


_ROLES = {
    "objectives": _Role(("x",), _IN_RUNS, SIZES),
    "problem": _Role((), SIZES, ("n", "m")),
    "size": _Role((), ("m", "k", "data"), ()),
    "bounds": _Role((), _COMMON, SIZES),
    "front": _Role((), (*_COMMON, *BOUNDS), SIZES),
    "reference": _Role((), (*_COMMON, *BOUNDS), SIZES),
    "reference_set": _Role((), (*_COMMON, *BOUNDS), SIZES),
    "prepare": _Role((), (*SIZES, *BOUNDS), SIZES),
    "start": _Role((), _IN_RUNS, ()),
    "mutate": _Role(("x",), _IN_RUNS, _COMMON),
    "recombine": _Role(("x", "y"), _IN_RUNS, _COMMON),
    "survivors": _Role(
        ("objectives", "keep"),
        ("rank", "order", "crowding", "bits", "age", *_IN_RUNS),
        ("rank", "order"),
    ),
    "search": _Role(("run",), ("mu", "offspring", *_IN_RUNS), ("mu", "offspring")),
    "observe": _Role(("f",), ("noise_level", *_IN_RUNS), ("noise_level",)),
    "reached": _Role(("objectives",), ("bits", *_IN_RUNS), ()),
    "measure": _Role(("objectives",), ("bits", *_IN_RUNS), ()),
}
ANSWERS = {  # How each function that can be compiled gives its result.
    "objectives": "numbers",
    "survivors": "numbers",
    "start": "numbers",
    "mutate": "in place",
    "recombine": "in place",
    "observe": "in place",
    "reached": "truth",
    "search": "nothing",
}


class Request(NamedTuple):
    """An argument that a function asks for, and whether it must be passed by keyword."""

    name: str
    by_keyword: bool


def require(source: Source, name: str, what: str) -> None:
    """Raise unless the source defines the function `name`, with enough positional parameters."""
    function = source.function(name)
    leading = _ROLES[name].leading
    if function is not None:
        declared = inspect.signature(function).parameters.values()
        positional = [asked for asked in declared if asked.kind <= asked.POSITIONAL_OR_KEYWORD]
        if len(positional) >= len(leading):
            return
    hint = {"survivors": " or `search(run)`", "objectives": " or `problem()`"}.get(name, "")
    if name == "reached" and source.function("measure"):
        hint = "; to aim at a value of its `measure`, `record` it and write {NAME: VALUE}"
    raise source.error(f"{what} must define the function `{name}({', '.join(leading)})`{hint}")


def requests(source: Source, name: str, parameters: Collection[str]) -> list[Request]:
    """Return the arguments to call the function `name` with; none if it is not defined.

    `parameters` are the names of the user's own. Raise if the function requires an argument that
    cannot be given.
    """
    if (function := source.function(name)) is None:
        return []
    role = _ROLES[name]
    arguments = [Request(leading, False) for leading in role.leading]
    declared = list(inspect.signature(function).parameters.values())
    has_skipped = False  # Once a parameter is left at its default, later ones need keywords.
    for asked in declared[len(role.leading) :]:
        if asked.kind in (asked.VAR_POSITIONAL, asked.VAR_KEYWORD):
            continue
        required = asked.default is asked.empty
        offered = role.offered if required else role.despite_default
        if asked.name in (*parameters, *offered):
            arguments.append(Request(asked.name, has_skipped or asked.kind is asked.KEYWORD_ONLY))
        elif required:
            own = ", ".join(parameters) or "none yet; they may be formulas, as in {p: 1/n}"
            known = f"{', '.join(role.offered)} and your `parameters` ({own})"
            cause = f"`{name}` can be given {known}, not `{asked.name}`"
            raise source.error(cause, source.place_of(name))
        else:
            has_skipped = True
    return arguments


def defaults_of_settings(source: Source, name: str) -> dict[str, object]:
    """Return the function's defaults for those `EXTRA_SETTINGS` that its role can ask for."""
    return defaults(source, name, set(EXTRA_SETTINGS) & set(_ROLES[name].offered))


def defaults(source: Source, name: str, among: Collection[str] = _COMMON) -> dict[str, object]:
    """Return the function's defaults for the arguments named in `among`, other than None."""
    declared = inspect.signature(source.function(name)).parameters.values()
    return {
        asked.name: asked.default
        for asked in declared
        if asked.name in among and asked.default is not asked.empty and asked.default is not None
    }
