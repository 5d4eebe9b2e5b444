"""One entry of a table for a paper: a mean or a median with its spread, and how it is written."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from math import floor, log10
from operator import or_
from typing import NamedTuple

import numpy as np

from spea2plus.analysis.estimates import is_time, values_at_the_end
from spea2plus.analysis.statistics import censored, mean_and_sd, quartiles
from spea2plus.analysis.wording import LATEX
from spea2plus.runs.table import CellRuns

SIGNS = {"better": "+", "worse": "−", "undecided": "≈"}
MISSING = "n/a"  # A dash would look like the sign for worse.
_TEX = {"+": "+", "−": "-", "≈": r"\approx"}
_MOST_DIGITS = 6  # Before or after the point. Beyond them, an entry has a power of ten.


class Entry(NamedTuple):
    center: float  # The mean or the median.
    spread: float  # The sd or the interquartile range.
    is_bound: bool
    is_best: bool = False
    outcome: str | None = None  # One of `SIGNS`.
    p: float = np.nan


def entry_of(cell: CellRuns, measure: str, statistic: str) -> Entry:
    values, has_bounds = values_at_the_end(cell, measure)
    if statistic == "mean":
        return Entry(*mean_and_sd(values), has_bounds)
    if np.isnan(values).any():
        return Entry(np.nan, np.nan, False)
    low, median, high = quartiles(
        censored(*cell.times(measure)) if is_time(cell, measure) else values
    )
    spread = high - low if len(values) > 1 else np.nan
    return Entry(float(np.median(values)), spread, bool(median != np.median(values)) and has_bounds)


def rounded(mean: float, sd: float) -> tuple[str, str, int]:
    """Both to the second digit of the sd, and the power of ten that they are to be taken by."""
    scale = max(abs(mean), np.nan_to_num(sd))
    if sd > 0:
        decimals = 1 - int(f"{sd:.1e}".partition("e")[2])
    else:
        decimals = len(np.format_float_positional(mean, 6, fractional=False).partition(".")[2])
    power = floor(log10(scale)) if scale else 0
    power *= not -_MOST_DIGITS + 2 <= power <= _MOST_DIGITS
    shown = max(decimals + power, 0)
    texts = (f"{round(value, decimals) / 10**power:z,.{shown}f}" for value in (mean, sd))
    return next(texts), "–" if np.isnan(sd) else next(texts) if sd else "0", power


def as_text(entry: Entry | None) -> str:
    if entry is None or np.isnan(entry.center):
        return MISSING
    _, spread, power = rounded(entry.center, entry.spread)
    parts = [_number(entry), f"({spread})"]
    parts += [f"e{power}" if power else "", "*" if entry.is_best else ""]
    return " ".join(filter(None, [*parts, SIGNS.get(entry.outcome or "", "")]))


def _number(entry: Entry) -> str:
    center = rounded(entry.center, entry.spread)[0].replace("-", "−")
    return f"≥{center}" if entry.is_bound else center


def _padding(whole: str, widest: str) -> str:
    """Room for the signs, digits and commas that the widest number has more before its point."""
    missing = Counter(widest) - Counter(whole)
    return rf"\phantom{{{LATEX.text(''.join(missing.elements()))}}}" if missing else ""


def _in_latex(entry: Entry) -> str:
    _, spread, power = rounded(entry.center, entry.spread)
    text = LATEX.text(_number(entry))
    if entry.is_best:
        text = rf"{{\bfseries\boldmath {text}}}"
    text += rf"\,{{\scriptsize({LATEX.text(spread)})}}"
    if power:
        text += rf"$\cdot 10^{{{power}}}$"
    return text + (rf"\,${_TEX[SIGNS[entry.outcome]]}$" if entry.outcome else "")


def as_latex_column(entries: Sequence[Entry | None]) -> list[str]:
    """A column that is set flush left. Padding puts its decimal points beneath one another."""
    shown = {i: e for i, e in enumerate(entries) if e is not None and not np.isnan(e.center)}
    wholes = {i: re.sub(r"\d", "0", _number(entry).partition(".")[0]) for i, entry in shown.items()}
    widest = "".join(reduce(or_, map(Counter, wholes.values()), Counter[str]()).elements())
    return [
        _padding(wholes[i], widest) + _in_latex(shown[i]) if i in shown else MISSING
        for i in range(len(entries))
    ]
