"""Reading a user's `parameters`: numbers, formulas and text."""

import os
import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from keyword import iskeyword
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from spea2plus.custom.binding import Text, text
from spea2plus.declaration import arithmetic
from spea2plus.declaration.kinds import number
from spea2plus.settings.listing import listed
from spea2plus.settings.reserved import IN_FORMULAS, RESERVED
from spea2plus.support.errors import InputError

_DECIMAL = re.compile(r"[+-]?(\d+\.\d*|\.\d+|\d+(?=e))(e[+-]?\d+)?", re.IGNORECASE)


def as_number(value: Fraction) -> int | float:
    """Return the fraction as an int if it is whole, and as a float otherwise."""
    if value.denominator == 1 and abs(value) >= 2**63:
        raise InputError(f"{value} does not fit into 64 bits; write it with a decimal point")
    return int(value) if value.denominator == 1 else float(value)


def _check_name(name: Any, earlier: Collection[str]) -> None:
    """Raise InputError if a parameter cannot have this name beside the `earlier` ones."""
    if not isinstance(name, str) or not name.isidentifier() or iskeyword(name):
        raise InputError(f"{name!r} is no name that a Python function can ask for")
    taken = RESERVED | {"another parameter": [other.casefold() for other in earlier]}
    for what, names in taken.items():
        if name.casefold() in names:
            case = ", since case does not count" if name != name.casefold() else ""
            raise InputError(f"the name {name!r} clashes with {what}{case}; choose another")


def _text(written: str, folder: Path) -> Text:
    """Return the value as `Text`, with its path if it names a file or a folder in `folder`."""
    path = folder / written
    names_file = os.path.isfile(path) or ("/" in written and os.path.isdir(path))  # noqa: PTH112, PTH113 (Path's raise on a name too long)
    return text(written, str(path) if names_file and folder != Path() else None)


def _value(written: Any, others: Collection[str], folder: Path) -> Any:
    """Read one value as a number, a formula (a plain `str`) or, failing those, as `Text`."""
    if isinstance(written, os.PathLike):
        return _text(os.fspath(written), folder)
    if isinstance(written, Integral | np.bool_):
        return as_number(Fraction(int(written)))
    if isinstance(written, Real):
        return float(number(written))
    if not isinstance(written, str):
        cause = "`prepare` can make arrays from it"
        raise InputError(f"expected a number, a formula or text, not {written!r:.60}; {cause}")
    written = written.strip()
    if written.casefold() in ("true", "false"):
        return int(written.casefold() == "true")
    if re.fullmatch(r"[\d.]+(,[\d.]+)+", written):
        raise InputError(f"{written!r} has a comma; write 0.5 for a decimal, and list each value")
    try:
        arithmetic.check_variables(written, others)
    except InputError:
        return _text(written, folder)
    names = arithmetic.variables(written) | arithmetic.functions(written)
    if names.difference(arithmetic.VARIABLES, IN_FORMULAS, map(str.casefold, others)):
        # Formulas gained one of its names later, so it must stay text for a `prepare`.
        ambiguous = _text(written, folder)
        ambiguous.may_be_formula = True
        return ambiguous
    if arithmetic.variables(written):
        return written
    return float(number(written)) if _DECIMAL.fullmatch(written) else as_number(number(written))


def parse_parameters(written: Any, folder: Path | None) -> dict[str, list[Any]]:
    """Return the distinct values of each parameter, by name. `folder` is that of the config."""
    if not isinstance(written, Mapping):
        raise InputError("expected names with their values, such as {a: [2, 3]}")
    parsed: dict[str, list[Any]] = {}
    for name, values in written.items():
        _check_name(name, parsed)
        try:
            items = listed(values)
            others = [other for other in map(str, written) if other != name]
            steps = [item for item in items if isinstance(item, Fraction)]
            if all(step.denominator == 1 for step in steps):  # All steps get the same type.
                items = [int(item) if isinstance(item, Fraction) else item for item in items]
            parsed[name] = list(dict.fromkeys(_value(i, others, folder or Path()) for i in items))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return parsed
