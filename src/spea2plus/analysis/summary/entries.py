"""One entry of a table for a paper: a mean or a median with its spread, and how it is written."""

import re
from collections import Counter
from collections.abc import Sequence
from math import floor, log10
from typing import NamedTuple

import numpy as np

from spea2plus.analysis.estimates import is_time, values_at_the_end
from spea2plus.analysis.statistics import censored, mean_and_sd, quartiles
from spea2plus.analysis.wording import LATEX
from spea2plus.runs.table import CellRuns

SIGNS = {"better": "+", "worse": "−", "undecided": "≈"}
MISSING = "n/a"  # A dash would look like the sign for worse.
_TEX = {"+": "+", "−": "-", "≈": r"\approx"}
_PLAIN_MAGNITUDES = range(-4, 7)  # An entry below 0.0001, or from 10**7 on, has a power of ten.
_MOST_SIGNIFICANT = 6  # Further decimals of a mean would only make a table too wide for its page.


class Entry(NamedTuple):
    """One rival's result on one task, and how it fares against the rival that all are tested on."""

    center: float  # The mean or the median.
    spread: float  # The sd or the interquartile range.
    is_bound: bool  # Unfinished runs make the center only a lower bound.
    is_best: bool = False
    outcome: str | None = None  # One of `SIGNS`.
    p: float = np.nan


def entry_of(cell: CellRuns, measure: str, statistic: str) -> Entry:
    """Return the cell's entry for the `statistic` "mean" or "median", not yet marked or tested."""
    values, has_bounds = values_at_the_end(cell, measure)
    if statistic == "mean":
        return Entry(*mean_and_sd(values), has_bounds)
    if np.isnan(values).any():
        return Entry(np.nan, np.nan, False)
    low, median, high = quartiles(
        censored(*cell.times(measure)) if is_time(cell, measure) else values
    )
    spread = high - low if len(values) > 1 else np.nan
    is_bound = bool(median != np.median(values)) and has_bounds
    return Entry(float(np.median(values)), spread, is_bound)


def rounded(mean: float, sd: float) -> tuple[str, str, int]:
    """Return the mean and the sd as text, and the power of ten that both are to be multiplied by.

    Both are rounded to the second digit of the sd. If that gives the mean too many digits, it gets
    fewer decimals, and the sd is written like "2e−8".
    """
    scale = max(abs(mean), np.nan_to_num(sd))
    if sd > 0:
        decimals = 1 - int(f"{sd:.1e}".partition("e")[2])
    else:
        decimals = len(np.format_float_positional(mean, 6, fractional=False).partition(".")[2])
    magnitude = floor(log10(scale)) if scale else 0
    power = 0 if magnitude in _PLAIN_MAGNITUDES else magnitude
    shown = max(decimals + power, 0)  # The decimals that are left after dividing by 10**power.
    most_shown = max(_MOST_SIGNIFICANT - 1 - (magnitude - power), 0)
    if sd > 0 and shown > most_shown:
        digit, _, exponent = f"{sd / 10**power:.0e}".partition("e")
        spread = f"{digit}e{int(exponent)}".replace("-", "−")
        return f"{mean / 10**power:z,.{most_shown}f}", spread, power

    def write(value: float) -> str:
        return f"{round(value, decimals) / 10**power:z,.{shown}f}"

    if np.isnan(sd):
        return write(mean), "–", power
    return write(mean), write(sd) if sd else "0", power


def as_text(entry: Entry | None) -> str:
    """Return an entry as plain text, such as "12.3 (1.5) * +"."""
    if entry is None or np.isnan(entry.center):
        return MISSING
    _, spread, power = rounded(entry.center, entry.spread)
    parts = [_center_text(entry), f"({spread})"]
    if power:
        parts.append(f"e{power}")
    if entry.is_best:
        parts.append("*")
    if entry.outcome in SIGNS:
        parts.append(SIGNS[entry.outcome])
    return " ".join(parts)


def _center_text(entry: Entry) -> str:
    """Return the rounded mean or median, after "≥" if it is only a bound."""
    center = rounded(entry.center, entry.spread)[0].replace("-", "−")
    return f"≥{center}" if entry.is_bound else center


def _padding(whole: str, widest: str) -> str:
    """Return LaTeX for a blank as wide as the signs, digits and commas that only `widest` has.

    Both arguments are the part of a number before its point.
    """
    missing = Counter(widest) - Counter(whole)
    return rf"\phantom{{{LATEX.text(''.join(missing.elements()))}}}" if missing else ""


def _in_latex(entry: Entry, padding: str, *, stacked: bool) -> str:
    """Return an entry as LaTeX, with its spread beside it or, if `stacked`, beneath it."""
    _, spread, power = rounded(entry.center, entry.spread)
    center = LATEX.text(_center_text(entry))
    if entry.is_best:
        center = rf"{{\bfseries\boldmath {center}}}"
    spread = rf"{{\scriptsize({LATEX.text(spread)})}}"
    factor = rf"$\cdot 10^{{{power}}}$" if power else ""
    sign = rf"\,${_TEX[SIGNS[entry.outcome]]}$" if entry.outcome else ""
    if stacked:
        first_line = rf"\hbox{{{padding}{center}{factor}{sign}}}"
        return rf"\vtop{{{first_line}\hbox{{\strut{spread}{factor}}}\kern2pt}}"
    return rf"{padding}{center}\,{spread}{factor}{sign}"


def as_latex_column(entries: Sequence[Entry | None], *, stacked: bool) -> list[str]:
    """Return the entries as LaTeX, for a column that is set flush left.

    Padding puts their decimal points beneath one another.
    """
    shown = {i: e for i, e in enumerate(entries) if e is not None and not np.isnan(e.center)}
    wholes = {
        i: re.sub(r"\d", "0", _center_text(entry).partition(".")[0]) for i, entry in shown.items()
    }
    most: Counter[str] = Counter()
    for whole in wholes.values():
        most |= Counter(whole)
    widest = "".join(most.elements())
    return [
        _in_latex(shown[i], _padding(wholes[i], widest), stacked=stacked) if i in shown else MISSING
        for i in range(len(entries))
    ]
