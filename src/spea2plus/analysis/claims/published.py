"""Other groups' measurements beside the same quantities measured here.

published.csv has their figures, from the data and notebooks in the repositories that it names.
"""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Claim, Data, traced
from spea2plus.analysis.claims.rules import NO_DATA, Finding
from spea2plus.survival import ALGORITHMS

ROWS = pd.read_csv(Path(__file__).with_name("published.csv"))
_SETTINGS = ("algorithm", "problem", "n", "m", "k", "mu", "parents", "mutation", "duplicates")
_WINDOW = 2001, 3000  # The generations over which coverage is averaged.


def _label(row: Any) -> str:
    details = [f"m = {row.m}"] * (row.m > 2) + [f"μ = {row.mu:.0f}"] * pd.notna(row.mu)
    details += [f"{row.parents} parents"] * (row.quantity == "covered")
    details += [f"{row.mutation} mutation"] * (row.mutation != "standard")
    name = f"{ALGORITHMS[row.algorithm].title} on {row.problem.upper()}"
    return ", ".join([name, f"n = {row.n}", *details])


def _sample(row: Any, data: Data) -> tuple[Any, bool] | None:
    """The quantity in each run, and whether every run has it in full."""
    cells = data.where(crossover=0, **{name: getattr(row, name) for name in _SETTINGS})
    cells = cells[cells.offspring == (row.mu if row.algorithm == "nsga2" else 1)]
    cells = traced(cells) if row.quantity == "covered" else cells
    if cells.empty:
        return None
    number = cells.index[0]
    if row.quantity != "covered":
        return data.column(row.quantity)[number], cells.complete[number]
    snapshots = data.snapshots[data.snapshots.cell == number]
    inside = snapshots[snapshots.generation.between(*_WINDOW)]
    whole = (snapshots.groupby("run").generation.max() >= _WINDOW[1]).all()
    return inside.groupby("run").covered.mean().to_numpy(), whole


def _agrees(row: Any, data: Data) -> Finding:
    found = _sample(row, data)
    if found is None:
        return NO_DATA
    sample, complete = found
    if not complete or len(sample) < 2:
        return Finding(rules.INCONCLUSIVE, "The runs are too few, or some ended too early.")
    mean, sd, runs = sample.mean(), sample.std(ddof=1), len(sample)
    p = stats.ttest_ind_from_stats(
        mean, sd, runs, row.mean, row.sd, row.runs, equal_var=False
    ).pvalue
    error = np.hypot(sd / np.sqrt(runs), row.sd / np.sqrt(row.runs))
    half = rules.margin(error, min(runs, row.runs), len(ROWS))
    ratios = np.array([mean, mean - half, mean + half]) / row.mean
    columns = ("Mean here / published mean", _label(row), np.nan, *ratios, 1)
    measurement = (
        f"Here {mean:,.{2 * (mean < 1000)}f} (sd {sd:,.{2 * (sd < 100)}f}, {runs} runs); published "
        f"{row.mean:,g} (sd {row.sd:,g}, {row.runs} runs); p = {p:.2g}."
    )
    evidence = pd.DataFrame([columns], columns=rules.EVIDENCE_COLUMNS)
    return Finding(rules.no_difference(p, runs, len(ROWS)), measurement, evidence)


CLAIMS = [
    Claim(
        f"published-{row.Index + 1}",
        row.source,
        f"{_label(row)}: mean {row.quantity.replace('covered', 'coverage')} as published.",
        rules.difference_rule(f"Welch's test, one of {len(ROWS)},"),
        partial(_agrees, row),
        "check",
    )
    for row in ROWS.itertuples()
]
