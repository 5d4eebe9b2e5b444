"""A figure that a user describes, in a config or by the keywords of `plot`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from spea2plus.declaration.setting import SettingError, reading
from spea2plus.declaration.spelling import canonical
from spea2plus.statements.measures import find_measure
from spea2plus.statements.where import Row, calculate, chosen, column_name
from spea2plus.support.errors import InputError

KEYS = {
    "x": "A setting, a parameter, or `evaluations` for a trace.",
    "y": "success_rate, or a numeric column of the runs or of a trace, whose mean is shown.",
    "divide_by": "A formula that y is divided by.",
    "curves": "Formulas that are drawn beside the data.",
    "log": "The logarithmic axes: x, y or xy.",
    "where": "The cells to show: a value, a list or a range for any setting.",
    "width": "Such as 8.5cm or 3.3in.",
}
AUTOMATIC = (
    "success",
    "runtime",
    "distribution",
    "quality",
    "map",
    "trace",
    "progress",
    "fronts",
    "evidence",
)
TIME = "evaluations"
_TABLES = ("runs", "summary", "settings", "comparisons", "least_mu", "digests", "claims")
_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}


@dataclass(frozen=True)
class Plot:
    x: str
    y: str
    divide_by: str | None
    curves: tuple[str, ...]
    log: str
    shown: tuple[bool, ...]  # For each cell.
    width: float | None  # Inches.


def check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w-]{0,99}", name):
        raise InputError("a figure's name has up to 100 letters, digits, _ and -")
    if name.casefold() in (*AUTOMATIC, *_TABLES):
        raise InputError("the workflow has a file of that name already; choose another")


def _inches(written: Any) -> float:
    match = re.fullmatch(r"(\d+\.?\d*)\s*(in|cm|mm|pt)", str(written).strip().lower())
    if not match or not 1 <= (inches := float(match[1]) * _INCHES[match[2]]) <= 40:
        raise InputError(
            f"expected from 1in to 40in, in cm, mm, in or pt, such as 8.5cm; not {written!r}"
        )
    return inches


def _formulas(written: Any, rows: list[Row], *, dividing: bool) -> tuple[str, ...]:
    formulas = tuple(
        map(str, written if isinstance(written, list | tuple) and not dividing else [written])
    )
    for formula in formulas:
        if 0 in [calculate(formula, row) for row in rows] and dividing:
            raise InputError(f"{formula!r} is 0 in a cell")
    return formulas


def read_plot(keys: Mapping[str, Any], rows: list[Row], measures: Any) -> Plot:
    """`measures(number, over_time)` gives those that the cell of that number has."""
    given = {key: value for key, value in keys.items() if value is not None}
    for key in sorted({"x", "y"} - given.keys()):
        raise SettingError(key, "is required")
    with reading("where"):
        shown = chosen(given.get("where", {}), rows)
    with reading("x"):
        x = TIME if given["x"] == TIME else column_name(str(given["x"]), rows)
        numbers = [
            i
            for i, row in enumerate(rows)
            if shown[i] and (x == TIME or isinstance(row.get(x), Real))
        ]
        if not numbers:
            raise InputError(f"{x} is a number in no cell that is shown")
    with reading("y"):
        known = {name for i in numbers for name in measures(i, x == TIME)}
        if not known:
            raise InputError("a figure over evaluations needs runs with `trace`")
        y = find_measure(str(given["y"]), known)
    numbers = [i for i in numbers if y in measures(i, x == TIME)]
    used = [{**rows[i], TIME: 2} if x == TIME else rows[i] for i in numbers]
    with reading("divide_by"):
        divide_by = (
            _formulas(given["divide_by"], used, dividing=True)[0] if "divide_by" in given else None
        )
    with reading("curves"):
        curves = _formulas(given.get("curves", []), used, dividing=False)
    with reading("log"):
        log = canonical("value", given["log"], ("x", "y", "xy")) if "log" in given else ""
        if "x" in log and x != TIME and min(row[x] for row in used) <= 0:
            raise InputError(f"{x} is not positive in every cell")
    with reading("width"):
        width = _inches(given["width"]) if "width" in given else None
    kept = set(numbers)
    return Plot(x, y, divide_by, curves, log, tuple(i in kept for i in range(len(rows))), width)
