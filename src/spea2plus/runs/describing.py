"""Descriptions of a cell: as plain data from which another process rebuilds it, and in words."""

from collections.abc import Callable
from dataclasses import astuple
from typing import Any

from spea2plus.custom.binding import Text, text
from spea2plus.custom.identity.source import Source
from spea2plus.runs.call_modes import python_parts, set_python_parts
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.cells import MEASURE, MILESTONE, Cell, make_cell
from spea2plus.settings.goals import Target
from spea2plus.settings.names import Finder
from spea2plus.support.digests import digest

_INSTANCE_SETTINGS = ("n", "m", "k", "space", "lower", "upper")


def description(cell: Cell, origin: Callable[[Source], Any]) -> dict[str, Any]:
    """Return the cell as plain data, which `described_cell` turns back into a cell.

    `origin` gives what stands for a user's code under the key "files".
    """
    settings = {name: value for name, value in cell.settings.items() if name != "compile"}
    described = {
        "settings": settings | {"record": cell.record},
        "files": {name: origin(bound.source) for name, bound in cell.own.items()},
        "parameters": cell.arguments,
        "texts": {name: v.passed for name, v in cell.arguments.items() if isinstance(v, Text)},
    }
    optional = {
        "milestones": cell.milestones_as_written,
        "targets": {name: astuple(target) for name, target in cell.targets.items()},
        "python": list(python_parts(cell)),
        "has_size": "problem" in cell.own and "size" in cell.own["problem"].asked,
    }
    return described | {name: part for name, part in optional.items() if part}


def described_cell(described: dict[str, Any], finder: Finder) -> Cell:
    """Return the cell that a `description` describes. `finder` loads the user's code."""
    given = dict(described["settings"])
    files = described["files"]

    def find(setting: str, key: str, name: str) -> Any:
        code = finder.find(SETTINGS[setting], files.get(key, name))
        if key in files:
            code.name = name
        return code

    for setting in sorted({"problem", "algorithm", *files}.intersection(SETTINGS)):
        given[setting] = find(setting, setting, given[setting])
    given["record"] = [find("record", MEASURE + name, name) for name in given.get("record", ())]
    targets = {name: Target(*target) for name, target in described.get("targets", {}).items()}
    given["stop"] = targets.get("stop") or given.get("stop")
    given["milestones"] = {
        name: targets.get(MILESTONE + name) or find("stop", MILESTONE + name, goal)
        for name, goal in described.get("milestones", {}).items()
    }
    parameters = dict(described.get("parameters", {}))
    for name, passed in described.get("texts", {}).items():
        parameters[name] = text(parameters[name], passed)
    given["parameters"] = parameters
    if described.get("has_size"):
        given["n"] = None
    return set_python_parts(make_cell(given), described.get("python", ()))


def instance_name(cell: Cell) -> str:
    """Return a digest of the cell's code and of the values by which that code may read data.

    Cells that agree in both get the same name.
    """
    files = {name: bound.source.name for name, bound in cell.own.items()}
    sizes = [cell.settings[name] for name in _INSTANCE_SETTINGS]
    # What a yardstick reads must not count for the cells whose runs do without it.
    return digest(files, cell.arguments, sizes, cell.scores_in_runs)


def in_words(cell: Cell) -> str:
    """Return the cell's files and settings as text, for a message about a process that runs it."""
    files = ", ".join(dict.fromkeys(bound.source.name for bound in cell.own.values()))
    return f"{files} in the cell {cell.describe()}"
