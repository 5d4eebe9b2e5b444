"""Measurements that others have published: one in a config, or a CSV file of them."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from spea2plus.declaration.kinds import Whole, number
from spea2plus.declaration.setting import reading
from spea2plus.declaration.spelling import canonical
from spea2plus.settings.reader import read_text
from spea2plus.support import limits
from spea2plus.support.errors import InputError

_NUMBERS = ("mean", "sd", "runs", "generations")
_WORDS = ("measure", "what", "source", "note")


class Reported(NamedTuple):
    mean: float
    sd: float | None
    runs: int
    window: tuple[int, int] | None  # The generations over which each run is averaged.
    family: int  # The rows that share one chance of a false alarm.


class Row(NamedTuple):
    reported: Reported
    where: dict[str, str]
    place: str = ""
    measure: str = ""
    what: str = ""
    source: str = ""
    note: str = ""


def _reported(values: Mapping[str, Any], family: int) -> Reported:
    if missing := [name for name in ("mean", "runs") if name not in values]:
        raise InputError(f"`{missing[0]}` is required")
    mean, sd = (
        float(number(values["mean"])),
        float(number(values["sd"])) if "sd" in values else None,
    )
    if mean <= 0 or (sd or 0) < 0:
        raise InputError("the mean must be positive, and the sd not negative")
    window = None
    if "generations" in values:
        if not (ends := re.fullmatch(r"(\d+) *- *(\d+)", str(values["generations"]))):
            raise InputError("`generations` are written 2001-3000")
        window = int(ends[1]), int(ends[2])
    return Reported(mean, sd, Whole(2, limits.BUDGET).read(values["runs"]), window, family)


def read(written: Any, folder: Path) -> list[Row]:
    """A file's other columns are settings. An empty field says nothing."""
    if isinstance(written, Mapping):
        values = {canonical("key", key, _NUMBERS): v for key, v in written.items() if v is not None}
        return [Row(_reported(values, 1), {})]
    lines = read_text(folder / str(written)).splitlines(keepends=True) or [""]
    table = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    header, found = [name.strip() for name in next(table, [])], []
    header = [
        name.casefold() if name.casefold() in (*_NUMBERS, *_WORDS) else name for name in header
    ]
    for fields in table:
        if any(map(str.strip, fields)):
            place = f"{written}, line {table.line_num}"
            if any(map(str.strip, fields[len(header) :])):
                raise InputError(f"{place}: there are more fields than names in the first line")
            found.append(
                (place, {n: f.strip() for n, f in zip(header, fields, strict=False) if f.strip()})
            )
    if not found:
        raise InputError(f"{written} has no rows")
    rows = []
    for place, values in found:
        with reading("published", place):
            where = {name: v for name, v in values.items() if name not in (*_NUMBERS, *_WORDS)}
            words = [values.get(name, "") for name in _WORDS]
            rows.append(Row(_reported(values, len(found)), where, place, *words))
    return rows
