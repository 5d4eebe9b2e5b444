"""The defaults of settings, worked out from a table's row, which has only a cell's values."""

from collections.abc import Iterable, Mapping
from math import isclose
from typing import Any

from spea2plus.algorithms import ALGORITHMS, LOOP_ONLY_SETTINGS, Algorithm
from spea2plus.declaration import arithmetic
from spea2plus.settings.catalog import ADDED, ALGORITHM_SETTINGS, AXES, SETTINGS
from spea2plus.settings.tasks import TASK

# The settings whose default follows from other settings, as `n^3` does.
DERIVED_SETTINGS = tuple(
    name for name, s in SETTINGS.items() if s.derive or s.kind.is_formula(s.default)
)
_OWN_RULE = Algorithm("", "", is_built_in=False)
# A row does not tell which settings a user's `search` has used, so none is filled in.
_OWN_SEARCH = Algorithm(
    "",
    "",
    (),
    ignores=LOOP_ONLY_SETTINGS | {"rate", "recombination", "start"},
    is_built_in=False,
    owns_loop=True,
)


def has_own_loop(row: Mapping[str, Any]) -> bool:
    """Return whether the row is MOEA/D's or a search's. Only the built-in loop has `duplicates`."""
    return row["duplicates"] is None


def _with_algorithm(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the row with its algorithm as an object. A user's may be named like a built-in."""
    owns_loop = has_own_loop(row)
    named = ALGORITHMS.get(row["algorithm"])
    is_built_in = named and named.owns_loop == owns_loop and (row["parents"] or not owns_loop)
    own = _OWN_SEARCH if owns_loop else _OWN_RULE
    return {**row, "algorithm": named if is_built_in else own, "stated": ()}


def default_of(name: str, row: Mapping[str, Any]) -> Any:
    """Return the setting's default, given the row's other values."""
    setting = SETTINGS[name]
    if setting.derive:
        return setting.derive(_with_algorithm(row))
    if setting.kind.is_formula(setting.default):
        return float(arithmetic.evaluate(setting.default, {"n": row["n"]}))
    return setting.default


def is_default(name: str, row: Mapping[str, Any]) -> bool:
    """Return whether the setting is one of `DERIVED_SETTINGS`, and has its default in the row.

    The comparison is not exact, since a CSV file may have rounded the last digit.
    """
    if name not in DERIVED_SETTINGS or row[name] is None:
        return False
    if SETTINGS[name].derive and has_own_loop(row):
        is_derived = name == "offspring" or row["parents"] is not None
        if row["mu"] is None or not is_derived:
            return False
    return isclose(row[name], default_of(name, row), rel_tol=1e-12)


def is_usual(name: str, row: Mapping[str, Any]) -> bool:
    """Return whether the setting has the default that suits the row's algorithm and space."""
    setting = SETTINGS[name]
    if name in DERIVED_SETTINGS:
        return is_default(name, row)
    if setting.contextual_default:
        return row[name] == setting.contextual_default(_with_algorithm(row))
    return row[name] == setting.default


def only_defaults(name: str, cells: Iterable[Any]) -> bool:
    """Return whether these cells of one algorithm all have its default for the setting."""
    if name not in AXES or name in (*TASK, "algorithm", "budget"):
        return False
    own = [cell for cell in cells if cell.row.get(name) is not None]
    return all(name not in cell.hidden and is_usual(name, cell.settings) for cell in own)


def with_defaults(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the row with the newer settings, which have no column while at their default."""
    complete = dict(row) | {name: row.get(name) for name in ADDED}
    for name in ADDED:
        if row.get(name) is not None:
            continue
        setting = SETTINGS[name]
        values = _with_algorithm(complete) | {"front": row["front_size"]}
        algorithm = values["algorithm"]
        is_for_other_algorithms = (
            setting in ALGORITHM_SETTINGS and setting not in algorithm.settings
        )
        lacks_needed_setting = setting.needs and complete[setting.needs[0]] != setting.needs[1]
        if is_for_other_algorithms or name in algorithm.ignores or lacks_needed_setting:
            continue
        if not setting.applies or setting.applies(values):
            complete[name] = default_of(name, complete)
    return complete
