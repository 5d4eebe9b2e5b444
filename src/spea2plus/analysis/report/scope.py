"""What an experiment has run, in words for the report's first screen."""

import textwrap
from collections.abc import Collection
from typing import Any

import pandas as pd

from spea2plus.analysis.curves import grouped, values_of
from spea2plus.analysis.summary.readable import is_passed_by, stated_points, values_in_words
from spea2plus.analysis.wording import PLAIN
from spea2plus.runs.table import Runs
from spea2plus.settings.catalog import SETTINGS
from spea2plus.support.errors import counted

_LONGEST = 330  # Characters. The table of settings has all.
_WORDS = {
    "problem": "{}",
    "algorithm": "{}",
    "mu": "population size μ = {}",
    "crossover": "crossover probability {}",
    "budget": "a budget of {} evaluations",
}


def runs_a_cell(counts: Collection[int], ending: str = " a cell") -> str:
    """Return the range of the counts in words, such as "100 to 300 runs a cell"."""
    least = f"{min(counts):,} to " if min(counts) < max(counts) else ""
    return f"{least}{counted(max(counts), 'run')}{ending}"


def _usual_values(name: str, runs: Runs) -> list[Any]:
    """Return the values of a setting or a parameter that need no mention."""
    if name in ("budget", "duplicates"):
        return []
    usual: list[Any] = [] if name in runs.parameters else [SETTINGS[name].default, "default"]
    if name in ("m", "k"):
        usual.append(2)
    return usual


def what_was_run(runs: Runs) -> str:
    """Return a text with the runs per cell, the main settings, and all others off their default."""
    points = stated_points(runs)
    parts = []
    for name in runs.columns:
        usual = _usual_values(name, runs)
        if name != "label" and any(value not in usual for value in values_of(points, name)):
            concerned = [p for p in points if name in p.written or is_passed_by(name, p)]
            words = values_in_words(name, concerned, PLAIN)
            parts.append(_WORDS.get(name, f"{PLAIN.symbol(name)} = {{}}").format(words))
    counts = runs_a_cell([len(cell.runs) for cell in runs.cells], ending="")
    head = f"{counts} for each of {len(runs.cells):,} cells (combinations of settings)"
    text = f"{head if len(runs.cells) > 1 else counts}: {'; '.join(parts)}"
    return textwrap.shorten(text, _LONGEST, placeholder=" …")


def in_brief(runs: Runs, *, shares_runs: bool) -> str:
    """Return the numbers of an experiment's cells and runs in words.

    If it `shares_runs` with the figure, only cells that start at a later seed count as new.
    """
    new = [len(c.runs) for c in runs.cells if c.runs["seed"].iloc[0] or not shares_runs]
    if len(new) == len(runs.cells):
        return f"{counted(len(new), 'cell')}, {runs_a_cell(new)}"
    fresh = f"{counted(len(new), 'cell')} on fresh seeds, {runs_a_cell(new)}, and " if new else ""
    return f"{fresh}{counted(len(runs.cells) - len(new), 'cell')} on the figure's own seeds"


def failures(runs: Runs) -> dict[str, pd.DataFrame]:
    """Return tables of the number of failed runs by μ, under their headings.

    They cover the cells on fresh seeds. The cells of one table have equally many runs.
    """
    fresh = (cell for cell in runs.cells if cell.runs["seed"].iloc[0] and cell.row["mu"])
    tables = {}
    groups = grouped(fresh, lambda c: (c.row["algorithm"], len(c.runs), c.runs["seed"].iloc[0]))
    for cells in groups:
        rows = []
        for same in grouped(cells, lambda cell: cell.row["crossover"]):
            row = {"crossover": PLAIN.values("crossover", [same[0].row["crossover"]])[0]}
            for cell in same:
                failed = int((~cell.column("success")).sum())
                row[f"μ = {cell.row['mu']}"] = str(failed)
            rows.append(row)
        (algorithm,) = PLAIN.values("algorithm", [cells[0].row["algorithm"]])
        heading = f"The failures of {algorithm} in {counted(len(cells[0].runs), 'run')}"
        sizes = [cell.row["mu"] for cell in cells]
        tables[f"{heading}, from μ = {min(sizes)} to {max(sizes)}"] = pd.DataFrame(rows).fillna("–")
    return tables
