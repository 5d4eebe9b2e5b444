"""Reading a CSV file as spreadsheets, pandas and R export it."""

import csv
import re
from collections.abc import Callable
from pathlib import Path

from spea2plus.config.reader import read_text
from spea2plus.support.errors import InputError

_EMPTY = {"", "na", "n/a", "#n/a", "nan", "null", "-", "–"}
_INDEX = re.compile(r"|unnamed: \d+|index|x")  # The names of a column of row numbers.
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(\{0}\d{{3}})+"  # Digits with the mark {0} between thousands.


def _header_line(lines: list[str], needed: str) -> tuple[int, str]:
    """Return the index of the line that names the `needed` column, and its delimiter."""
    for number, line in enumerate(lines):
        delimiter = max(",;\t", key=line.count)
        names = next(csv.reader([line], delimiter=delimiter), ())
        if any(name.strip().casefold() == needed for name in names):
            return number, delimiter
    raise InputError(f"no line names the column `{needed}`")


def _decimal_marks(field: str) -> set[str]:
    """Return the decimal mark that a number proves, as a set: empty for 2300 or for 2.300."""
    marks = re.findall("[.,]", field)
    if marks and not re.fullmatch(_GROUPED.format(marks[-1]), field):
        return {marks[-1]}
    return {".", ","} - {marks[0]} if len(marks) > 1 else set()


def _plain_number(field: str, decimal: set[str]) -> str:
    """Return the number with a decimal point, and without marks between thousands.

    `decimal` has the file's decimal marks, which decide where the number itself proves none.
    """
    if not re.search("[.,]", field):
        return field
    marks = _decimal_marks(field) or decimal
    if len(marks) != 1:
        digits = re.sub("[.,]", "", field)
        raise InputError(f"{field} may mean {digits} or a decimal; write {digits}, or {field}0")
    (decimal_mark,) = marks
    thousands_mark = "," if decimal_mark == "." else "."
    whole, mark, rest = field.partition(decimal_mark)
    if re.search("[.,]", whole) and not re.fullmatch(_GROUPED.format(thousands_mark), whole):
        raise InputError(f"{field} is no number")
    return re.sub("[.,]", "", whole) + ("." if mark else "") + rest


def read_rows(
    path: Path, shown: str, needed: str, texts: tuple[str, ...], meaning: Callable[[str], str]
) -> list[tuple[str, dict[str, str]]]:
    """Return each row's place in the file, and its fields that are not empty, by column.

    The header is the first line that names the column `needed`. Columns go by the `meaning` of
    their names, which only `texts` may share. Numbers are rewritten with a decimal point, but
    fields in `texts` stay as they are. Messages call the file `shown`.
    """
    lines = read_text(path).splitlines(keepends=True)
    try:
        first, delimiter = _header_line(lines, needed)
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None
    table = csv.reader(lines[first:], delimiter=delimiter)
    names = [name.strip() for name in next(table)]
    header = [meaning(name) for name in names]
    for i, name in enumerate(header):
        if name in header[:i] and name not in ("", *texts):
            both = f"`{names[header.index(name)]}` and `{names[i]}`"
            raise InputError(f"{shown}, line {first + 1}: {both} both mean `{name}`; keep one")
    first_column = 1 if _INDEX.fullmatch(header[0].casefold()) else 0
    rows = []
    for fields in table:
        place = f"{shown}, line {first + table.line_num}"
        if any(map(str.strip, fields[len(header) :])):
            raise InputError(f"{place}: there are more fields than names in the header")
        pairs = list(zip(header, map(str.strip, fields), strict=False))[first_column:]
        values = {name: field for name, field in pairs if field.casefold() not in _EMPTY}
        if values:
            rows.append((place, values))
    numbers = [
        (place, values, name)
        for place, values in rows
        for name, field in values.items()
        if name.casefold() not in (*texts, "label") and _NUMBER.fullmatch(field)
    ]
    decimal = {mark for _, values, name in numbers for mark in _decimal_marks(values[name])}
    for place, values, name in numbers:
        # Where commas separate the fields, a point marks decimals.
        is_decimal = delimiter == "," and "," not in values[name] and not decimal
        try:
            values[name] = _plain_number(values[name], {"."} if is_decimal else decimal)
        except InputError as error:
            raise InputError(f"{place}: {name}: {error}") from None
    return rows
