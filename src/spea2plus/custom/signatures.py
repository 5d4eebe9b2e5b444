"""What a user's function asks for, by the names of its parameters."""

import inspect
from collections.abc import Collection
from typing import NamedTuple

from spea2plus.custom.identity.source import Source

SIZES = ("n", "m", "k")
_COMMON = (*SIZES, "data")
BOUNDS = ("lower", "upper")  # Arrays, which bits do not have.
_IN_RUNS = (*_COMMON, *BOUNDS, "rng")
# Further settings that some functions can ask for. A function's default is then the setting's.
FURTHER = ("mu", "offspring", "noise_level")


class _Role(NamedTuple):
    leading: tuple[str, ...]  # These go by position, under any name.
    offered: tuple[str, ...]
    despite_default: tuple[str, ...]  # Version 0.1.0 left all others at their defaults.


_ROLES = {
    "objectives": _Role(("x",), _IN_RUNS, SIZES),
    "problem": _Role((), SIZES, ("n", "m")),
    "size": _Role((), ("m", "k", "data"), ()),
    "bounds": _Role((), _COMMON, SIZES),
    **dict.fromkeys(["front", "reference", "reference_set"], _Role((), (*_COMMON, *BOUNDS), SIZES)),
    "prepare": _Role((), (*SIZES, *BOUNDS), SIZES),
    "start": _Role((), _IN_RUNS, ()),
    "mutate": _Role(("x",), _IN_RUNS, _COMMON),
    "recombine": _Role(("x", "y"), _IN_RUNS, _COMMON),
    "survivors": _Role(
        ("objectives", "keep"),
        ("rank", "order", "crowding", "bits", "age", *_IN_RUNS),
        ("rank", "order"),
    ),
    "search": _Role(("run",), ("mu", "offspring", *_IN_RUNS), FURTHER[:2]),
    "observe": _Role(("f",), ("noise_level", *_IN_RUNS), ("noise_level",)),
    "reached": _Role(("objectives",), ("bits", *_IN_RUNS), ()),
    "measure": _Role(("objectives",), ("bits", *_IN_RUNS), ()),
}
ANSWERS = {  # How each function that can be compiled gives its result.
    **dict.fromkeys(["objectives", "survivors", "start"], "numbers"),
    **dict.fromkeys(["mutate", "recombine", "observe"], "in place"),
    "reached": "truth",
    "search": "nothing",
}


class Request(NamedTuple):
    name: str
    by_keyword: bool


def require(source: Source, name: str, what: str) -> None:
    function, leading = source.function(name), _ROLES[name].leading
    declared = inspect.signature(function).parameters.values() if function else ()
    if function is None or sum(p.kind <= p.POSITIONAL_OR_KEYWORD for p in declared) < len(leading):
        other = {"survivors": " or `search(run)`", "objectives": " or `problem()`"}.get(name, "")
        if name == "reached" and source.function("measure"):
            other = "; to aim at a value of its `measure`, `record` it and write {NAME: VALUE}"
        raise source.error(f"{what} must define the function `{name}({', '.join(leading)})`{other}")


def requests(source: Source, name: str, parameters: Collection[str]) -> list[Request]:
    """The arguments of a call. A function that is not defined has none."""
    if (function := source.function(name)) is None:
        return []
    role, skipped = _ROLES[name], False
    found = [Request(leading, False) for leading in role.leading]
    for asked in list(inspect.signature(function).parameters.values())[len(found) :]:
        if asked.kind in (asked.VAR_POSITIONAL, asked.VAR_KEYWORD):
            continue
        required = asked.default is asked.empty
        if asked.name in (*parameters, *(role.offered if required else role.despite_default)):
            found.append(Request(asked.name, skipped or asked.kind is asked.KEYWORD_ONLY))
        elif required:
            own = ", ".join(parameters) or "none yet; they may be formulas, as in {p: 1/n}"
            known = f"{', '.join(role.offered)} and your `parameters` ({own})"
            cause = f"`{name}` can be given {known}, not `{asked.name}`"
            raise source.error(cause, source.place_of(name))
        else:
            skipped = True
    return found


def defaults_of_settings(source: Source, name: str) -> dict[str, object]:
    return defaults(source, name, {*FURTHER} & {*_ROLES[name].offered})


def defaults(source: Source, name: str, among: Collection[str] = _COMMON) -> dict[str, object]:
    """The function's own defaults for those of these arguments that it has, other than None."""
    declared = inspect.signature(source.function(name)).parameters.values()
    return {
        asked.name: asked.default
        for asked in declared
        if asked.name in among and asked.default is not asked.empty and asked.default is not None
    }
