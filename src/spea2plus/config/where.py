"""Choosing cells by their settings, and working out formulas in those.

A cell is here a row of a table, so all this also serves runs that were read from a file.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import chain
from math import isclose
from numbers import Real
from typing import Any

from spea2plus.declaration import arithmetic
from spea2plus.declaration.kinds import number
from spea2plus.declaration.spelling import canonical
from spea2plus.settings.catalog import ALIASES, AXES, SETTINGS, built_in
from spea2plus.settings.goals import as_target
from spea2plus.settings.listing import listed
from spea2plus.support.errors import InputError

Row = Mapping[str, Any]  # Settings, parameters and `front_size`; None where one does not apply.
_TRUTHS = {"true": 1, "false": 0}  # A parameter holds true and false as numbers.


def calculate(formula: str, row: Row) -> float:
    """Return the formula's value, with the row's settings and parameters as its variables."""
    if formula.isdecimal() and len(formula) < 16:  # As most fields of a CSV file are.
        return float(formula)
    known: dict[str, Any] = {name.casefold(): v for name, v in row.items() if isinstance(v, Real)}
    if row.get("front_size"):
        known["front"] = row["front_size"]
    arithmetic.check_variables(
        formula, [name for name in row if name not in SETTINGS or name in known]
    )
    return float(arithmetic.evaluate(formula, known))


def column_name(written: Any, rows: Collection[Row]) -> str:
    """Return the name of the column for a setting or a parameter, however it is spelled."""
    own = [name for name in dict.fromkeys(chain(*rows)) if name not in (*AXES, "label")]
    if written in own:
        return written
    return canonical("setting", written, [*AXES, "label", *own], ALIASES)


def _matches(value: Any, wanted: Any, name: str, row: Row) -> bool:
    """Return whether `value`, from the row's column `name`, is what `wanted` means."""
    if value is None or wanted is None:
        return value is wanted
    if not isinstance(value, str):
        wanted = _TRUTHS.get(str(wanted).strip().casefold(), wanted)
        if isinstance(wanted, str):
            wanted = calculate(wanted, row)
        return isclose(value, wanted, rel_tol=1e-12)
    if value == str(wanted).strip():
        return True
    if name not in AXES or str(wanted).endswith(".py"):
        return False
    try:
        if name in ("problem", "algorithm"):
            return value == built_in(name, str(wanted)).name
        return value == SETTINGS[name].read(wanted)
    except InputError:  # It may be the name of a user's function.
        return False


@dataclass(frozen=True)
class _Condition:
    """One wanted value of one setting or parameter."""

    name: str
    wanted: Any  # A value, a formula or a range.

    def holds(self, row: Row) -> bool:
        value = row.get(self.name)
        wanted = self.wanted
        if self.name == "stop" and (target := as_target(wanted)):
            return value == target.name
        if not isinstance(wanted, Mapping):
            return _matches(value, wanted, self.name, row)
        if not isinstance(value, Real):
            return False
        if wanted and wanted.keys() <= {"from", "to"}:
            low = float(number(wanted.get("from", value)))
            high = float(number(wanted.get("to", value)))
            return low <= float(value) <= high
        return any(_matches(value, float(step), self.name, row) for step in listed(wanted))


def chosen(where: Any, rows: list[Row]) -> list[bool]:
    """Return, for each row, whether it has one of the wanted values of every setting in `where`.

    Raise InputError if a wanted value occurs in no row, or if no row is chosen.
    """
    if not isinstance(where, Mapping):
        raise InputError("expected settings with their values, such as {algorithm: gsemo}")
    is_chosen = [True] * len(rows)
    for written, values in where.items():
        name = column_name(written, rows)
        alternatives = values if isinstance(values, list | tuple | range) else [values]
        matching: set[int] = set()
        for wanted in alternatives:
            condition = _Condition(name, wanted)
            indices = [i for i, row in enumerate(rows) if condition.holds(row)]
            if not indices:
                present = list(dict.fromkeys(str(row.get(name)) for row in rows))
                shown = ", ".join(present[:12])
                if len(present) > 12:
                    shown += ", ..."
                raise InputError(f"no cell has {name} = {wanted} (there are: {shown})")
            matching.update(indices)
        is_chosen = [so_far and i in matching for i, so_far in enumerate(is_chosen)]
    if not any(is_chosen):
        raise InputError("no cell has all these values")
    return is_chosen
