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
_TRUTHS = {"true": 1, "false": 0}  # As a parameter has them.


def calculate(formula: str, row: Row) -> float:
    if formula.isdecimal() and len(formula) < 16:  # As most fields of a CSV file are.
        return float(formula)
    known: dict[str, Any] = {name.casefold(): v for name, v in row.items() if isinstance(v, Real)}
    known |= {"front": row["front_size"]} if row.get("front_size") else {}
    arithmetic.check_variables(
        formula, [name for name in row if name not in SETTINGS or name in known]
    )
    return float(arithmetic.evaluate(formula, known))


def column_name(written: Any, rows: Collection[Row]) -> str:
    """That of the setting or parameter."""
    own = [name for name in dict.fromkeys(chain(*rows)) if name not in (*AXES, "label")]
    return (
        written
        if written in own
        else canonical("setting", written, [*AXES, "label", *own], ALIASES)
    )


def _is(value: Any, wanted: Any, name: str, row: Row) -> bool:
    if value is None or wanted is None:
        return value is wanted
    if not isinstance(value, str):
        wanted = _TRUTHS.get(str(wanted).strip().casefold(), wanted)
        return isclose(
            value, calculate(wanted, row) if isinstance(wanted, str) else wanted, rel_tol=1e-12
        )
    if value == str(wanted).strip() or name not in AXES or str(wanted).endswith(".py"):
        return value == str(wanted).strip()
    try:
        is_part = name in ("problem", "algorithm")
        return value == (
            built_in(name, str(wanted)).name if is_part else SETTINGS[name].read(wanted)
        )
    except InputError:  # It may be the name of a user's function.
        return False


@dataclass(frozen=True)
class _Condition:
    name: str
    wanted: Any  # A value, a formula or a range.

    def holds(self, row: Row) -> bool:
        value, wanted = row.get(self.name), self.wanted
        if self.name == "stop" and (target := as_target(wanted)):
            return value == target.name
        if not isinstance(wanted, Mapping):
            return _is(value, wanted, self.name, row)
        if not isinstance(value, Real):
            return False
        if wanted and wanted.keys() <= {"from", "to"}:
            low, high = (float(number(wanted.get(end, value))) for end in ("from", "to"))
            return low <= float(value) <= high
        return any(_is(value, float(step), self.name, row) for step in listed(wanted))


def chosen(where: Any, rows: list[Row]) -> list[bool]:
    """Whether each row has one of the wanted values of every setting. A value must occur."""
    if not isinstance(where, Mapping):
        raise InputError("expected settings with their values, such as {algorithm: gsemo}")
    found = [True] * len(rows)
    for written, values in where.items():
        name, matches = column_name(written, rows), []
        for wanted in values if isinstance(values, list | tuple | range) else [values]:
            matches.append([_Condition(name, wanted).holds(row) for row in rows])
            if not any(matches[-1]):
                there = list(dict.fromkeys(str(row.get(name)) for row in rows))
                shown = ", ".join(there[:12]) + ", ..." * (len(there) > 12)
                raise InputError(f"no cell has {name} = {wanted} (there are: {shown})")
        found = [so_far and any(match) for so_far, *match in zip(found, *matches, strict=True)]
    if not any(found):
        raise InputError("no cell has all these values")
    return found
