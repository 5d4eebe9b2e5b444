"""The tables as people read them, in a terminal, in the report or in LaTeX. All fields are text."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.curves import Point, differing, grouped, points_of, values_of
from spea2plus.analysis.layout import is_numeric, variants, varied
from spea2plus.analysis.naming import with_names
from spea2plus.analysis.summary.per_cell import columns_of, summary_of
from spea2plus.analysis.wording import LATEX, PLAIN, Writer, in_one_precision
from spea2plus.config.names import TITLES
from spea2plus.engine.spaces import space_in_table
from spea2plus.runs.table import Runs
from spea2plus.settings import fairness
from spea2plus.settings.catalog import FIRST_SEED, RUNS, SETTINGS

_HEADINGS = {"a12": "A12", "p_holm": "p (Holm)", "least_mu": "least μ"}
_MATH_HEADINGS = {"a12": "$A_{12}$", "p": "$p$", "p_holm": r"$p_\mathrm{Holm}$"}
_USUAL = ["problem", "n", "algorithm", "mu"]  # They describe a cell that differs from no other.


def _format_number(text: str, writer: Writer) -> str:
    """Return a number's text for the medium, with a proper power of ten in LaTeX."""
    power = re.fullmatch(r"(.*)e([+-]\d+)", text)
    if power and writer.sets_math:
        return rf"${power[1]}\cdot 10^{{{int(power[2])}}}$"
    return writer.text(text)


def _estimate_column(rows: Sequence[Sequence[float]], writer: Writer) -> list[str]:
    """Return a column of estimates as text, each with the ends of its interval if it has one."""
    with_interval = r"{} {{\scriptsize({}--{})}}" if writer.sets_math else "{} ({} to {})"
    column = []
    for row, texts in zip(rows, in_one_precision(rows), strict=True):
        numbers = [_format_number(text, writer) for text in texts]
        has_interval = len(row) > 1 and not np.isnan(row[1])
        column.append(with_interval.format(*numbers) if has_interval else numbers[0])
    return column


def _setting_column(name: str, values: Sequence[Any], writer: Writer) -> list[str]:
    """Return a column of a setting's values, or of rivals' names, as text."""
    setting = "algorithm" if name in ("first", "second") else re.sub("^(first|second)_", "", name)
    if name in ("first", "second"):  # It may be a label, or have a variant's setting after it.
        values = [with_names(v) if isinstance(v, str) and v not in TITLES else v for v in values]
    texts = iter(writer.values(setting, [value for value in values if value is not None]))
    return [writer.text("–") if value is None else next(texts) for value in values]


def as_text(table: pd.DataFrame, writer: Writer = PLAIN) -> pd.DataFrame:
    """Return the comparisons, or the table of the least μ, with text in all fields."""
    headings = _MATH_HEADINGS if writer.sets_math else _HEADINGS

    def heading(name: str) -> str:
        side, _, setting = name.partition("_")
        if side in ("first", "second") and setting:
            return f"{side} {writer.symbol(setting)}"
        return headings.get(name) or writer.symbol(name)

    def column(name: str, values: list[Any]) -> list[str]:
        if "least_mu" in table or name not in ("a12", "p", "p_holm"):  # A parameter may be `p`.
            return _setting_column(name, values, writer)
        if name == "a12":
            return _estimate_column([[value] for value in values], writer)
        # These span many powers of ten, so they have equal digits, not equal decimals.
        return [_format_number("–" if np.isnan(p) else f"{p:#.3g}", writer) for p in values]

    return pd.DataFrame({heading(name): column(name, table[name].tolist()) for name in table})


def _result_columns(runs: Runs, summary: pd.DataFrame) -> dict[str, list[str]]:
    """Return, for each heading, the summary's columns of an estimate and its interval."""
    by_heading = {}
    if summary.success_rate.notna().any():
        by_heading["success rate"] = ["success_rate", "success_low", "success_high"]
    if any(cell.is_timed for cell in runs.cells):
        by_heading["expected time"] = ["ert", "ert_low", "ert_high"]
        by_heading["median"] = ["median_evaluations"]
    by_heading |= {name.replace("_", " "): columns_of(name) for name in runs.numeric}
    for name in runs.milestones:
        words = name.replace("_", " ")
        by_heading[words] = columns_of(name)
        if (summary[f"reached_{name}"] < 1).any():
            by_heading[f"{words} reached"] = [f"reached_{name}"]
    return by_heading


def _summary_table(
    runs: Runs, summary: pd.DataFrame, settings: list[str], writer: Writer
) -> pd.DataFrame:
    """Return the summary as text: these `settings`, the counts of runs, and the estimates."""
    labels = {point.cell: point.written.get("label") for point in points_of(runs.cells)}
    rows = [cell.row | {"label": labels[cell]} for cell in runs.cells]
    table = {
        writer.symbol(n): _setting_column(n, [row.get(n) for row in rows], writer) for n in settings
    }
    table["runs"] = list(map(str, summary.runs))
    if summary.successes.notna().any():
        table["successes"] = ["–" if np.isnan(s) else str(int(s)) for s in summary.successes]
    for heading, columns in _result_columns(runs, summary).items():
        table[heading] = _estimate_column(summary[columns].to_numpy(float).tolist(), writer)
    return pd.DataFrame(table)


def _unequal_settings(runs: Runs) -> list[str]:
    """Return the settings that reach only some of the rivals, which a summary always shows."""
    return list(
        dict.fromkeys(inequality.setting for _, _, inequality in fairness.among(runs.cells))
    )


def brief(runs: Runs, summary: pd.DataFrame) -> pd.DataFrame:
    """Return a table of the settings that differ, and the estimates with their 95% intervals."""
    shown = list(differing(points_of(runs.cells))) or _USUAL
    labels = ["label"] if "label" in runs.columns else []
    rule = ["duplicates"] if any(cell.row["duplicates"] for cell in runs.cells) else []
    settings = list(dict.fromkeys([*labels, *shown, *_unequal_settings(runs), *rule]))
    return _summary_table(runs, summary, settings, PLAIN)


def _without_common(table: pd.DataFrame, columns: Sequence[str]) -> tuple[pd.DataFrame, str]:
    """Return the table without those `columns` that all rows share, and a sentence on them."""
    common = [name for name in columns if name in table and table[name].nunique() == 1]
    stated = "; ".join(f"{name}: {table[name].iloc[0]}" for name in common)
    return table.drop(columns=common), f"In all rows, {stated}." if common else ""


def summary_for_print(runs: Runs, summary: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the summary in LaTeX, algorithm by algorithm, and a sentence on what it leaves out."""
    points = points_of(runs.cells)
    axes = varied(points) if "label" in runs.columns else differing(points)
    rivals = variants(axes)
    settings = list(dict.fromkeys([*rivals, *axes, *_unequal_settings(runs)])) or _USUAL
    table = _summary_table(runs, summary, settings, LATEX).drop(
        columns="successes", errors="ignore"
    )
    if rivals:
        groups = table.groupby([LATEX.symbol(name) for name in rivals], sort=False).ngroup()
        table = table.iloc[np.argsort(groups.to_numpy(), kind="stable")]
    if rivals[:1] == ["label"] and "algorithm" not in table:
        table = table.rename(columns={"label": "algorithm"})
    results = list(_result_columns(runs, summary))
    if all(table[name].nunique() == 1 for name in results):  # Some result must stay.
        results = ["success rate"] if len(results) > 1 and (summary.success_rate == 1).all() else []
    return _without_common(table, ["runs", *results])


def comparisons_for_print(runs: Runs, comparisons: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the comparisons in LaTeX, and a sentence on what they leave out."""
    if "label" in runs.columns:  # A label stands for the settings that go with it.
        comparisons = comparisons.drop(columns=comparisons.filter(regex="^(first|second)_").columns)
    return _without_common(as_text(comparisons, LATEX), ["measure"])


def printed_summary(runs: Runs) -> str:
    """Return the summary as text for a terminal."""
    return brief(runs, summary_of(runs)).to_string(index=False)


def values_in_words(name: str, points: list[Point], writer: Writer) -> str:
    """Return a setting's values among the points in words, and which algorithms lack it."""
    values = values_of(points, name)
    setting = SETTINGS.get(name)
    if not values:
        is_own = all(fairness.is_handled_by_search(name, point.cell.settings) for point in points)
        return "its own" if is_own else "does not apply"
    if lacking := [point for point in points if name not in point.written]:
        others = values_in_words(name, [p for p in points if name in p.written], writer)
        whose = writer.listing("algorithm", values_of(lacking, "algorithm"))
        if all(fairness.is_handled_by_search(name, point.cell.settings) for point in lacking):
            return f"{others}, while {whose} has its own"
        return f"{others}, but not for {whose}"
    if name == "offspring" and values == ["default"]:
        single = [p for p in points if p.cell.row["offspring"] != p.cell.row["mu"]]
        algorithms = writer.values("algorithm", values_of(single, "algorithm"))
        words = [f"1 for {algorithm}" for algorithm in algorithms]
        if len(single) < len(points):
            words.insert(0, writer.symbol("mu"))
        return ", ".join(words)
    if name == "budget":
        budgets = {point.cell.row["budget"] for point in points}
        if len(budgets) == 1:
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


def is_passed_by(name: str, point: Point) -> bool:
    """Return whether the point misses a setting that a reader would take to hold for all."""
    settings = point.cell.settings
    lacks_offspring = name == "offspring" and settings["offspring"] is None
    if point.cell.is_foreign:
        return False
    return name not in point.cell.hidden and (
        lacks_offspring or name in fairness.inapplicable_settings(settings)
    )


def _values_by_owner(name: str, points: list[Point], writer: Writer) -> str:
    """Return a setting's values in words, by label, algorithm or problem if they differ so."""
    points = [point for point in points if name in point.written or is_passed_by(name, point)]
    rival = "label" if "label" in points[0].written else "algorithm"
    for owner in (rival, "problem"):
        owned = [[p for p in points if p.written.get(owner) == v] for v in values_of(points, owner)]
        alike = grouped(owned, lambda some: frozenset(values_of(some, name)))
        if len(alike) > 1 and name not in ("problem", "algorithm", "label"):
            parts = [[point for some in several for point in some] for several in alike]
            owners = [writer.listing(owner, values_of(part, owner)) for part in parts]
            words = [values_in_words(name, part, writer) for part in parts]
            return "; ".join(f"{text} ({whose})" for text, whose in zip(words, owners, strict=True))
    return values_in_words(name, points, writer)


def duplicate_rule(runs: Runs) -> str:
    """Return the runs' rule on duplicates in words.

    An algorithm's name does not tell it, yet it changes the times by a third or more.
    """
    if not any(cell.row["duplicates"] for cell in runs.cells):
        return "no rule on duplicates"
    return f"duplicates = {_values_by_owner('duplicates', points_of(runs.cells), PLAIN)}"


def stated_points(runs: Runs) -> list[Point]:
    """Return the points of the cells. If some problems have a choice of m, all state their m."""
    points = points_of(runs.cells)
    if not values_of(points, "m"):
        return points
    return [Point(cell, {"m": cell.row["m"]} | written) for cell, written in points]


def _recombinations(runs: Runs) -> set[str | None]:
    """Return the recombinations that the cells use, or would use if they had crossover."""
    return {
        cell.settings["recombination"]
        or space_in_table(cell.settings["space"]).defaults["recombination"]
        for cell in runs.cells
    }


def settings_table(runs: Runs, writer: Writer = PLAIN) -> pd.DataFrame:
    """Return a table of the settings in words, like the paper's Table 1."""
    points = [
        Point(
            cell, written | {"runs": len(cell.runs), "first_seed": int(cell.runs["seed"].iloc[0])}
        )
        for cell, written in stated_points(runs)
    ]
    not_worth_a_row = {"engine": ["compiled"], "first_seed": [0]}
    rows = {}
    # These are shown even at their default.
    dependent = [name for name, setting in SETTINGS.items() if setting.needs]
    for name in (*runs.columns, *dependent, RUNS.name, FIRST_SEED.name):
        if values_of(points, name) not in ([], not_worth_a_row.get(name)):
            title = f"Parameter {name}" if name in runs.parameters else SETTINGS[name].title
            if name == "crossover" and _recombinations(runs) <= {"uniform"}:
                title = "Probability of uniform crossover"
            if name == "k" and not any(cell.is_on_bits for cell in runs.cells):
                title = "Parameter k"
            if name == "n" and not all(cell.is_on_bits for cell in runs.cells):
                title = "Variables n"
            words = title.split()
            last = writer.symbol(words[-1]) if len(words) > 1 else writer.text(title)
            heading = " ".join([*map(writer.text, words[:-1]), last])
            rows[heading.replace("$p_c$", "crossover")] = _values_by_owner(name, points, writer)
    return pd.DataFrame({"Configuration": rows.keys(), "Setting": rows.values()})
