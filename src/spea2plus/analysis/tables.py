"""Reading and writing an experiment's tables. Users' names stay text in each of them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from spea2plus.analysis.layout import SYMBOLS, titles, varied
from spea2plus.files import write_text
from spea2plus.study.cells import AXES, Design

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MEASURED = ("success", "evaluations", "generations", "covered", "hypervolume")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""

    def inert(value: Any) -> Any:
        return (
            f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
        )

    text = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: text[name].map(inert) for name in text})
    write_text(path, safe.to_csv(index=False, lineterminator="\n"))


def cell_by_cell(
    design: Design, batches: Iterator[pa.RecordBatch], *extras: str
) -> Iterator[dict[str, Any]]:
    """The measured columns of each cell in turn, with no more than that in memory."""
    held, rows = [], 0
    for runs in design.runs.values():
        while rows < runs:
            held.append(next(batches))
            rows += len(held[-1])
        table = pa.Table.from_batches(held)
        names = [name for name in (*_MEASURED, *extras) if name in table.schema.names]
        yield {name: np.asarray(table[name].slice(0, runs)) for name in names}
        held, rows = table.slice(runs).to_batches(), rows - runs


def read_cells(design: Design, folder: Path, *extras: str) -> Iterator[dict[str, Any]]:
    with pq.ParquetFile(folder / "runs.parquet") as file:
        columns = [name for name in (*_MEASURED, *extras) if name in file.schema_arrow.names]
        size = 2**10 if "final_front" in columns else 2**16
        batches = file.iter_batches(size, columns=columns, use_threads=False)
        yield from cell_by_cell(design, batches, *extras)


def read_history(design: Design, folder: Path, cell: int) -> list[dict[str, Any]]:
    """The trace of seed 0 of the cell of that number."""
    row = sum(list(design.runs.values())[:cell])
    with pq.ParquetFile(folder / "runs.parquet") as file:
        for batch in file.iter_batches(64, columns=["history"], use_threads=False):
            if row < len(batch):
                return batch["history"][row].as_py()
            row -= len(batch)
    raise IndexError(cell)


def _listing(values: list[Any]) -> str:
    if len(values) > 4 and all(isinstance(value, int) for value in values):
        if len(set(np.diff(values))) == 1:
            values = [*values[:2], "…", values[-1]]
        elif len(values) > 20:
            values = [*values[:19], "…", values[-1]]
    return ", ".join(map(str, values))


def settings_table(design: Design) -> pd.DataFrame:
    """The settings in words, as in the paper's Table 1."""
    names, cells = titles(design), list(design.cells.values())
    rows = {}
    for setting in AXES:
        written = dict.fromkeys(
            labels[setting] for _, labels in design.written if setting in labels
        )
        values = [names[v] if setting in ("problem", "algorithm") else v for v in written]
        if setting == "offspring" and values == ["default"]:
            by_rule = {c.algorithm.title: c.algorithm.steady_state for c in cells}
            steady = [title for title, one in by_rule.items() if one]
            values = ["μ"] * (len(steady) < len(by_rule)) + [f"1 for {title}" for title in steady]
        elif setting == "budget" and len({cell.budget for cell in cells}) == 1:
            values = [f"{cells[0].budget:,}" + f" ({values[0]})" * isinstance(values[0], str)]
        values = [_DEFAULTS.get(setting) if value == "default" else value for value in values]
        if any(value is not None for value in values):
            rows[_WORDS.get(setting, setting.capitalize())] = _listing(values)
    rows["Runs of each cell"] = _listing(list(dict.fromkeys(design.runs.values())))
    return pd.DataFrame({"Configuration": rows.keys(), "Setting": rows.values()})


_DEFAULTS = {
    "offspring": "default",
    "neighbor": "floor(sqrt(μ+λ))",
    "divisions": "the most for at most μ directions",
}
_WORDS = {
    "n": "Bits n",
    "m": "Objectives m",
    "k": "Gap k",
    "mu": "Parents μ",
    "offspring": "Offspring λ",
    "parents": "Parent selection",
    "crossover": "Probability of uniform crossover",
    "neighbor": "Neighbor of SPEA2's density",
    "divisions": "Divisions of NSGA-III",
    "normalization": "Normalization of NSGA-III",
    "budget": "Budget of evaluations",
}


def readable(value: Any) -> str:
    if pd.isna(value):
        return "–"
    if not isinstance(value, float):
        return str(value)
    if np.isinf(value):
        return "∞"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def brief(design: Design, summary: pd.DataFrame) -> pd.DataFrame:
    """The summary for reading: the settings that differ, and estimates with their 95% intervals."""

    def interval(*columns: str) -> list[str]:
        return [
            readable(value) + f" ({readable(low)}, {readable(high)})" * (not np.isnan(low))
            for value, low, high in summary[list(columns)].to_numpy(float)
        ]

    cells = pd.DataFrame([cell.settings for cell in design.cells.values()], dtype=object)
    shown = list(varied(design)) or ["problem", "n", "algorithm", "mu"]
    table = cells[shown].replace({name: titles(design) for name in ("problem", "algorithm")})
    table["runs"] = summary.runs
    if summary.success_rate.notna().any():
        table["successes"] = summary.successes.astype("Int64")
        table["success rate"] = interval("success_rate", "success_low", "success_high")
        table["median time"] = summary.median_evaluations
        table["expected time"] = interval("ert", "ert_low", "ert_high")
    if "mean_hypervolume" in summary:
        table["hypervolume"] = interval("mean_hypervolume", "hypervolume_low", "hypervolume_high")
    return table.rename(columns=SYMBOLS)
