"""A figure that a user describes, in a config or by the keywords of `plot`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, compress
from numbers import Real
from pathlib import Path
from typing import Any

from spea2plus.config.kinds import AUTOMATIC, DESCRIBED, KINDS, TIME
from spea2plus.config.measures import TIME_ESTIMATES, find_measure
from spea2plus.config.where import Row, calculate, chosen, column_name
from spea2plus.declaration.kinds import Kind
from spea2plus.declaration.setting import SettingError, reading
from spea2plus.declaration.spelling import canonical
from spea2plus.support.errors import InputError

KEYS = {
    "kind": f"One of {', '.join(DESCRIBED)}: such a figure, in place of y against x.",
    "x": "A setting, a parameter, or `evaluations` for a trace. For a distribution, a milestone.",
    "y": "success_rate, ert, median_evaluations, or a column or traced field whose mean is shown.",
    "divide_by": "A formula that y is divided by.",
    "curves": "Formulas that are drawn beside the data: a list, or names with their formulas.",
    "log": "The logarithmic axes: x, y or xy.",
    "panels": "The settings that make panels. By default each task has one; [] makes one for all.",
    "where": "The cells to show: a value, a list or a range for any setting.",
    "width": "Such as 8.5cm or 3.3in.",
    "height": "Likewise.",
    "xlabel": "Text, with math between dollar signs.",
    "ylabel": "Likewise.",
    "legend": "A location of matplotlib's, such as `upper left`; or `below` or `none`.",
}
_LEGENDS = (
    *("below", "none", "best", "right", "center"),
    *("upper left", "upper center", "upper right"),
    *("lower left", "lower center", "lower right"),
    *("center left", "center right"),
)
_TABLES = ("runs", "summary", "settings", "comparisons", "least_mu", "digests", "claims")
_PER_CELL_MEASURES = ("success_rate", *TIME_ESTIMATES)
_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}


@dataclass(frozen=True)
class Frame:
    """The size, axis labels and legend of a figure. None keeps the default."""

    width: float | None = None  # Inches.
    height: float | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    legend: str | None = None


@dataclass(frozen=True)
class Plot:
    """A figure of a measure `y` against `x`, which is a setting, a parameter or time."""

    x: str
    y: str
    divide_by: str | None
    curves: tuple[tuple[str | None, str], ...]  # Each formula after its name, if it has one.
    log: str
    panels: tuple[str, ...] | None  # None leaves it to the tasks.
    shown: tuple[bool, ...]  # For each cell.
    frame: Frame


@dataclass(frozen=True)
class Request:
    """What a figure of some kind is to show. An automatic one has only its `kind`."""

    kind: str
    time: str = TIME  # A distribution's time: `evaluations`, or a milestone.
    y: str = ""
    log: str = ""
    panels: tuple[str, ...] | None = None
    shown: tuple[bool, ...] = ()  # For each cell.
    frame: Frame | None = None
    # The workflow adds the known fronts by the identities of cells, and the job's input files.
    known_fronts: Mapping[Any, Any] = field(default_factory=dict)
    files: Mapping[str, Path] = field(default_factory=dict)


def check_name(name: str) -> None:
    """Raise InputError unless the name can be that of a figure's or a table's files."""
    if not re.fullmatch(r"\w[\w-]{0,99}", name):
        raise InputError("a name has up to 100 letters, digits, _ and -")
    if name.casefold() in (*AUTOMATIC, *_TABLES):
        raise InputError("the workflow has a file of that name already; choose another")


def _inches(written: Any) -> float:
    """Return a length such as `8.5cm` in inches."""
    match = re.fullmatch(r"(\d+\.?\d*)\s*(in|cm|mm|pt)", str(written).strip().lower())
    if match:
        inches = float(match[1]) * _INCHES[match[2]]
        if 1 <= inches <= 40:
            return inches
    raise InputError(
        f"expected from 1in to 40in, in cm, mm, in or pt, such as 8.5cm; not {written!r}"
    )


def _check_for_latex(line: str) -> None:
    """Raise ValueError if the line has unbalanced braces or dollar signs.

    Only what is certainly wrong is refused, since a preamble may define any command.
    """
    if r"\verb" in line:
        return
    bare = re.sub(r"\\.", "", line).partition("%")[0]
    depths = [0, *accumulate({"{": 1, "}": -1}.get(character, 0) for character in bare)]
    if min(depths) < 0 or depths[-1]:
        raise ValueError("its braces are unbalanced")
    if bare.count("$") % 2:
        raise ValueError(r"a $ is not closed; write \$ for the sign")


def _label(written: Any) -> str:
    """Return the label as text, and check that matplotlib, as it is set up, can set its math."""
    label = str(written)
    if "$" not in label:
        return label
    import matplotlib  # It is slow to import, and most configs have no math.
    from matplotlib.mathtext import MathTextParser

    try:
        for line in label.split("\n"):  # Each is set on its own.
            dollars = line.count("$") - line.count(r"\$")
            if matplotlib.rcParams["text.usetex"]:
                _check_for_latex(line)
            elif dollars and dollars % 2 == 0:  # Otherwise matplotlib takes it as plain text.
                MathTextParser("path").parse(line)
    except (ValueError, RecursionError) as error:
        cause = re.sub(r"^Parse\w*Exception: | +\(at char.*", "", str(error).splitlines()[-1])
        raise InputError(f"the math in '{label}' cannot be set: {cause}") from None
    return label


def _curves(written: Any) -> tuple[tuple[str | None, str], ...]:
    """Return the name, or None, and the formula of each curve."""
    if isinstance(written, Mapping):
        return tuple((_label(name), Kind().read(formula)) for name, formula in written.items())
    listed = written if isinstance(written, list | tuple) else [written]
    return tuple((None, Kind().read(formula)) for formula in listed)


def _check_formula(formula: str, rows: list[Row], *, divides: bool = False) -> None:
    """Raise InputError if the formula has no value in some row, or `divides` and is 0 there."""
    values = [calculate(formula, row) for row in rows]
    if divides and 0 in values:
        raise InputError(f"{formula!r} is 0 in a cell")


def _legend(written: Any) -> str:
    return canonical("value", "none" if written is False else written, _LEGENDS)


def _read_key(
    keys: Mapping[str, Any], key: str, reader: Callable[[Any], Any], default: Any = None
) -> Any:
    """Return what `reader` makes of the key's value, or `default` if the key is not set."""
    with reading(key):
        return default if keys.get(key) is None else reader(keys[key])


def _frame(keys: Mapping[str, Any]) -> Frame:
    readers = {
        "width": _inches,
        "height": _inches,
        "xlabel": _label,
        "ylabel": _label,
        "legend": _legend,
    }
    return Frame(**{key: _read_key(keys, key, reader) for key, reader in readers.items()})


def _panels(written: Any, rows: list[Row], x: str | None = None) -> tuple[str, ...]:
    """Return the names of the settings that make panels. Each must vary among the rows."""
    listed = written if isinstance(written, list | tuple) else [written]
    names = tuple(dict.fromkeys(column_name(str(name), rows) for name in listed))
    for name in names:
        if name == x:
            raise InputError(f"{name} is on the horizontal axis already")
        values = {row.get(name) for row in rows}
        present = values - {None}
        distinct = values if name == "label" else present  # Having no label makes a panel too.
        if len(distinct) < 2:
            value = present.pop() if present else "not set"
            raise InputError(f"{name} does not vary among the figure's cells, where it is {value}")
    return names


def read_kind(
    keys: Mapping[str, Any],
    rows: list[Row],
    cells: Sequence[Any],
    measures: Callable[[Any], set[str]],
) -> Request:
    """Return the request that the keys of a figure with a `kind` make, after checking them.

    The `cells` are a design's or a table's. `measures(cell)` gives the measures of which each of
    the cell's runs has a value.
    """
    read = partial(_read_key, keys)
    kind_name = read("kind", lambda written: canonical("value", written, DESCRIBED))
    kind = KINDS[kind_name]
    for key in ("y", "divide_by", "curves", "log", "x", "panels"):
        if keys.get(key) is not None and key not in kind.keys:
            raise SettingError(key, f"does not go with `kind: {kind.name}`")
    shown = read("where", lambda where: chosen(where, rows), [True] * len(rows))
    y = ""
    if "y" in kind.keys:
        if keys.get("y") is None:
            raise SettingError("y", f"is required with `kind: {kind.name}`")
        known = {name for cell in compress(cells, shown) for name in measures(cell)}
        y = read("y", lambda written: _measure_of_each_run(str(written), known))
        shown = [is_in and y in measures(cell) for is_in, cell in zip(shown, cells, strict=True)]
    rows = list(compress(rows, shown))
    cells = list(compress(cells, shown))
    times = [TIME, *dict.fromkeys(name for cell in cells for name in cell.milestones)]
    request = Request(
        kind.name,
        time=read("x", lambda written: canonical("time", written, times), TIME),
        y=y,
        log=read("log", lambda axes: canonical("value", axes, ["y"]), ""),
        panels=read("panels", lambda names: _panels(names, rows)),
        shown=tuple(shown),
        frame=_frame(keys),
    )
    if not any(kind.fits and kind.fits(cell, request) for cell in cells):
        raise SettingError("kind", f"`{kind.name}` needs a cell with {kind.needs}")
    return request


def _measure_of_each_run(written: str, known: set[str]) -> str:
    """Return the canonical name of a measure, which must have a value for each run."""
    if written in _PER_CELL_MEASURES:
        raise InputError(
            f"{written} is one number for a whole cell, and this needs one for each run"
        )
    return find_measure(written, known.difference(_PER_CELL_MEASURES))


def read_plot(
    keys: Mapping[str, Any], rows: list[Row], measures: Callable[[int, bool], set[str]]
) -> Plot:
    """Return the plot of y against x that these keys describe, after checking them.

    `measures(number, over_time)` gives the measures that the cell of that number has.
    """
    given = {key: value for key, value in keys.items() if value is not None}
    for key in ("x", "y"):
        if key not in given:
            raise SettingError(key, "is required")

    read = partial(_read_key, given)
    shown = read("where", lambda where: chosen(where, rows), [True] * len(rows))
    with reading("x"):
        x = TIME if given["x"] == TIME else column_name(str(given["x"]), rows)
        with_x = [
            i
            for i, row in enumerate(rows)
            if shown[i] and (x == TIME or isinstance(row.get(x), Real))
        ]
        if not with_x:
            raise InputError(f"{x} is a number in no cell that is shown")
    with reading("y"):
        known = {name for i in with_x for name in measures(i, x == TIME)}
        if not known:
            raise InputError("a figure over evaluations needs runs with `trace`")
        y = find_measure(str(given["y"]), known)
    with_x = [i for i in with_x if y in measures(i, x == TIME)]
    # Over time, the formulas are tried at one arbitrary number of evaluations.
    used = [{**rows[i], TIME: 2} if x == TIME else rows[i] for i in with_x]
    divide_by = read("divide_by", Kind().read)
    curves = read("curves", _curves, ())
    with reading("divide_by"):
        _check_formula(divide_by or "1", used, divides=True)
    with reading("curves"):
        for _, formula in curves:
            _check_formula(formula, used)
    log = read("log", lambda axes: canonical("value", axes, ("x", "y", "xy")), "")
    if "x" in log and x != TIME and min(row[x] for row in used) <= 0:
        raise SettingError("log", f"{x} is not positive in every cell")

    def is_baseline(i: int) -> bool:
        """Return whether the cell lacks x, and has all else that the figure needs."""
        if x == TIME or not shown[i] or rows[i].get(x) is not None or y not in measures(i, False):
            return False
        try:
            _check_formula(divide_by or "1", [{**rows[i], x: row[x]} for row in used], divides=True)
        except InputError:
            return False
        return True

    on_axis = set(with_x)
    drawn = tuple(i in on_axis or is_baseline(i) for i in range(len(rows)))
    return Plot(
        x=x,
        y=y,
        divide_by=divide_by,
        curves=curves,
        log=log,
        panels=read("panels", lambda names: _panels(names, list(compress(rows, drawn)), x)),
        shown=drawn,
        frame=_frame(given),
    )
