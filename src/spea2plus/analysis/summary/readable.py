"""The tables as people read them, in a terminal, in the report or in LaTeX. All fields are text."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.curves import Point, differing, grouped, points_of, values_of
from spea2plus.analysis.layout import is_numeric, varied
from spea2plus.analysis.summary.per_cell import columns_of, summary_of
from spea2plus.analysis.wording import PLAIN, TITLES, Writer, readable
from spea2plus.measures import NUMERIC
from spea2plus.runs.table import Runs
from spea2plus.settings.catalog import FIRST_SEED, RUNS, SETTINGS

_HEADINGS = {"a12": "A12", "p_holm": "p (Holm)", "least_mu": "least μ"}


def _number(value: Any, writer: Writer) -> str:
    text = writer.text(readable(value))
    return re.sub(r"(.*)e-0*(\d+)", r"$\1\\cdot 10^{-\2}$", text) if writer.sets_math else text


def _column(name: str, values: Sequence[Any], writer: Writer) -> list[str]:
    if name in ("a12", "p", "p_holm"):
        return [_number(value, writer) for value in values]
    setting = "algorithm" if name in ("first", "second") else re.sub("^(first|second)_", "", name)
    texts = iter(writer.values(setting, [value for value in values if value is not None]))
    return [writer.text("–") if value is None else next(texts) for value in values]


def as_text(table: pd.DataFrame, writer: Writer = PLAIN) -> pd.DataFrame:
    """The comparisons, or the table of the least μ."""
    return pd.DataFrame(
        {
            writer.text(_HEADINGS[name]) if name in _HEADINGS else writer.symbol(name): _column(
                name, table[name].tolist(), writer
            )
            for name in table
        }
    )


def brief(
    runs: Runs, summary: pd.DataFrame, writer: Writer = PLAIN, *, compact: bool = False
) -> pd.DataFrame:
    """The settings that differ, and the estimates with their 95% intervals.

    A `compact` table leaves out what all rows have in common, and what a label stands for.
    """

    def estimates(columns: Sequence[str]) -> list[str]:
        found = []
        for value, *ends in summary[list(columns)].to_numpy(float).tolist():
            interval = ", ".join(_number(end, writer) for end in ends)
            found.append(
                _number(value, writer)
                + (f" ({interval})" if ends and not np.isnan(ends[0]) else "")
            )
        return found

    points = points_of(runs.cells)
    shown = list(varied(points) if compact and "label" in runs.columns else differing(points))
    shown = shown or ["problem", "n", "algorithm", "mu"]
    if not compact:
        shown = list(dict.fromkeys([*({"label"} & {*runs.columns}), *shown, "duplicates"]))
    labels = {point.cell: point.written.get("label") for point in points}
    rows = [cell.row | {"label": labels[cell]} for cell in runs.cells]
    table = {writer.symbol(n): _column(n, [row.get(n) for row in rows], writer) for n in shown}
    if not compact or summary.runs.nunique() > 1:
        table["runs"] = list(map(str, summary.runs))
    rates, is_timed = summary.success_rate.dropna(), any(cell.is_timed for cell in runs.cells)
    if len(rates) and not compact:
        table["successes"] = _column(
            "successes", [None if np.isnan(s) else int(s) for s in summary.successes], writer
        )
    if len(rates) and not (compact and is_timed and (rates == 1).all()):
        table["success rate"] = estimates(["success_rate", "success_low", "success_high"])
    if is_timed:
        table["median time"] = estimates(["median_evaluations"])
        table["expected time"] = estimates(["ert", "ert_low", "ert_high"])
    for name in (name for name in NUMERIC if f"mean_{name}" in summary):
        table[name.replace("_", " ")] = estimates(columns_of(name))
    return pd.DataFrame(table)


def printed_summary(runs: Runs) -> str:
    return brief(runs, summary_of(runs)).to_string(index=False)


def _values_in_words(name: str, points: list[Point], writer: Writer) -> str:
    values, setting = values_of(points, name), SETTINGS.get(name)
    if name == "offspring" and values == ["default"]:
        single = [p for p in points if p.cell.row["offspring"] != p.cell.row["mu"]]
        words = [f"1 for {writer.text(TITLES[a])}" for a in values_of(single, "algorithm")]
        return ", ".join([writer.symbol("mu"), *words] if len(single) < len(points) else words)
    if name == "budget" and len(budgets := {point.cell.row["budget"] for point in points}) == 1:
        formula = f" ({writer.values(name, values)[0]})" if isinstance(values[0], str) else ""
        return f"{budgets.pop():,}{formula}"
    listed = writer.listing(name, sorted(values) if is_numeric(values) else values)
    if setting and setting.derive and name != "offspring":
        usual = (
            writer.formula("floor(sqrt(mu+offspring))")
            if name == "neighbor" and writer.sets_math
            else writer.text(setting.default_text or "")
        )
        return listed.replace("default", usual)
    return listed


def _in_words(name: str, points: list[Point], writer: Writer) -> str:
    """A setting's values, and whose they are if they differ by label, algorithm or problem."""
    points = [point for point in points if name in point.written]
    for owner in ("label" if "label" in points[0].written else "algorithm", "problem"):
        owned = [[p for p in points if p.written.get(owner) == v] for v in values_of(points, owner)]
        alike = grouped(owned, lambda some: frozenset(values_of(some, name)))
        if len(alike) > 1 and name not in ("problem", "algorithm", "label"):
            parts = [[point for some in several for point in some] for several in alike]
            owners = [writer.listing(owner, values_of(part, owner)) for part in parts]
            words = [_values_in_words(name, part, writer) for part in parts]
            return "; ".join(f"{text} ({whose})" for text, whose in zip(words, owners, strict=True))
    return _values_in_words(name, points, writer)


def duplicate_rule(runs: Runs) -> str:
    """An algorithm's name does not tell it, yet it changes the times by a third or more."""
    return f"duplicates = {_in_words('duplicates', points_of(runs.cells), PLAIN)}"


def settings_table(runs: Runs, writer: Writer = PLAIN) -> pd.DataFrame:
    """The settings in words, as in the paper's Table 1."""
    points = [
        Point(
            cell, written | {"runs": len(cell.runs), "first_seed": int(cell.runs["seed"].iloc[0])}
        )
        for cell, written in points_of(runs.cells)
    ]
    says_nothing = {"engine": ["compiled"], "first_seed": [0]}
    rows = {}
    for name in (*runs.columns, RUNS.name, FIRST_SEED.name):
        if values_of(points, name) not in ([], says_nothing.get(name)):
            title = f"Parameter {name}" if name in runs.parameters else SETTINGS[name].title
            if name == "crossover" and "recombination" not in runs.columns:
                title = "Probability of uniform crossover"
            words = title.split()
            last = writer.symbol(words[-1]) if len(words) > 1 else writer.text(title)
            rows[" ".join([*map(writer.text, words[:-1]), last]).replace("$p_c$", "crossover")] = (
                _in_words(name, points, writer)
            )
    return pd.DataFrame({"Configuration": rows.keys(), "Setting": rows.values()})
