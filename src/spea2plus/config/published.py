"""Measurements that others have published: one in a config, or a CSV file of them."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from spea2plus.config.spreadsheet import read_rows
from spea2plus.declaration.kinds import Whole, number
from spea2plus.declaration.setting import reading
from spea2plus.declaration.spelling import canonical, fold
from spea2plus.support import limits
from spea2plus.support.errors import InputError

_NUMBERS = ("mean", "sd", "runs", "generations")
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?"
_WORDS = ("measure", "what", "source", "note")
# Names for the standard deviation, folded and without dots. A standard error is another number,
# and sigma may be anything, so neither is here.
_SD = (
    "sd",
    "std",
    "stdev",
    "stdevs",
    "stddev",
    "stdv",
    "sdev",
    "stddeviation",
    "standarddev",
    "standarddeviation",
)


class Reported(NamedTuple):
    """The statistics that a publication gives for one cell."""

    mean: float
    sd: float | None
    runs: int
    window: tuple[int, int] | None  # The generations over which each run is averaged.
    family: int  # The number of rows that share one chance of a false alarm.


class Row(NamedTuple):
    """A published result, with the settings of its cell and the texts that describe it."""

    reported: Reported
    where: dict[str, str]
    place: str = ""
    measure: str = ""
    what: str = ""
    source: str = ""
    note: str = ""


def _reported(values: Mapping[str, Any], family: int) -> Reported:
    """Return the statistics in a row's values, after checking them."""
    if missing := [name for name in ("mean", "runs") if name not in values]:
        raise InputError(f"`{missing[0]}` is required")
    if re.search(r"\+ */? *-|±", str(values["mean"])):
        raise InputError(f"mean: expected one number, not {values['mean']!r}; `sd` has the spread")
    mean = float(number(values["mean"]))
    sd = float(number(values["sd"])) if "sd" in values else None
    if mean <= 0 or (sd or 0) < 0:
        raise InputError("the mean must be positive, and the sd not negative")
    window = None
    if "generations" in values:
        ends = re.fullmatch(r"(\d+) *- *(\d+)", str(values["generations"]))
        if not ends:
            raise InputError("`generations` are written 2001-3000")
        window = int(ends[1]), int(ends[2])
    return Reported(mean, sd, Whole(2, limits.BUDGET).read(values["runs"]), window, family)


def _canonical_name(name: Any, parameters: Collection[str]) -> str:
    """Return the canonical name of a column or a key, or else its name as written.

    A parameter keeps a name like `std`.
    """
    if str(name).casefold() in (*_NUMBERS, *_WORDS):
        return str(name).casefold()
    is_sd = fold(name).replace(".", "") in _SD and fold(name) not in map(fold, parameters)
    return "sd" if is_sd else str(name)


def _row_from_mapping(written: Mapping[Any, Any], parameters: Collection[str]) -> Row:
    """Return the row for a result that is written in the config itself."""
    keys: dict[str, Any] = {}
    for key, value in written.items():
        if value is None:
            continue
        name = canonical("key", _canonical_name(key, parameters), _NUMBERS)
        if keys.setdefault(name, key) != key:
            raise InputError(f"`{keys[name]}` and `{key}` both mean `{name}`; keep one")
    return Row(_reported({name: written[key] for name, key in keys.items()}, 1), {})


def read(written: Any, folder: Path, parameters: Collection[str] = ()) -> list[Row]:
    """Return the published results in a mapping, or in the CSV file that `written` names.

    A file's other columns are settings or `parameters`. An empty field says nothing.
    """
    if isinstance(written, Mapping):
        return [_row_from_mapping(written, parameters)]
    file_rows = read_rows(
        folder / str(written),
        str(written),
        "mean",
        _WORDS,
        lambda n: _canonical_name(n, parameters),
    )
    if not file_rows:
        raise InputError(f"{written} has no rows")
    rows = []
    for place, values in file_rows:
        with reading("published", place):
            for name in ("mean", "sd", "runs"):
                if name in values and not re.fullmatch(_NUMBER, values[name], re.IGNORECASE):
                    raise InputError(f"{name}: expected one number, not {values[name]!r}")
            where = {name: v for name, v in values.items() if name not in (*_NUMBERS, *_WORDS)}
            words = [values.get(name, "") for name in _WORDS]
            rows.append(Row(_reported(values, len(file_rows)), where, place, *words))
    return rows
