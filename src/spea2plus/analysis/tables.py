"""Reading and writing an experiment's tables. Users' names stay text in each of them."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from spea2plus.analysis.layout import SYMBOLS, differing, is_numeric, listing, titles
from spea2plus.settings.catalog import AXES, FIRST_SEED, RUNS, SETTINGS
from spea2plus.settings.cells import Cell, setting_columns
from spea2plus.settings.design import Design
from spea2plus.support.files import write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MEASURED = ("success", "evaluations", "generations", "covered", "hypervolume", "largest_gap")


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


def read_table(folder: Path, nested: list[str]) -> pd.DataFrame:
    """The runs without their lists, but for these fields of the snapshots."""
    with pq.ParquetFile(folder / "runs.parquet") as file:
        flat = [column.name for column in file.schema_arrow if not pa.types.is_list(column.type)]
        table = file.read([*flat, *nested], use_threads=False)
    return table.to_pandas(
        types_mapper=lambda kind: pd.ArrowDtype(kind) if pa.types.is_list(kind) else None
    )


def read_row(design: Design, folder: Path, cell: int, column: str) -> Any:
    """The value for the first seed of the cell of that number."""
    row = sum(list(design.runs.values())[:cell])
    with pq.ParquetFile(folder / "runs.parquet") as file:
        for batch in file.iter_batches(64, columns=[column], use_threads=False):
            if row < len(batch):
                return batch[column][row].as_py()
            row -= len(batch)
    raise IndexError(cell)


def _values_in_words(setting: str, written: list[Any], cells: list[Cell]) -> str:
    declared, values = SETTINGS.get(setting), list(dict.fromkeys(written))
    if setting == "offspring" and values == ["default"]:
        by_rule = {c.algorithm.title: c.algorithm.steady_state for c in cells}
        steady = [title for title, one in by_rule.items() if one]
        values = ["μ"] * (len(steady) < len(by_rule)) + [f"1 for {title}" for title in steady]
    elif setting == "budget" and len({cell.budget for cell in cells}) == 1:
        values = [f"{cells[0].budget:,}" + f" ({values[0]})" * isinstance(values[0], str)]
    elif declared and declared.derive and setting != "offspring":
        values = [declared.default_text if value == "default" else value for value in values]
    return listing(sorted(values) if is_numeric(values) else values)


def _in_words(design: Design, setting: str, pairs: list[tuple[Cell, Any]]) -> str:
    """Where the values differ by label, algorithm or problem, it says whose they are."""
    if setting in ("problem", "algorithm"):
        names = titles(design)
        return listing(list(dict.fromkeys(names[value] for _, value in pairs)))

    def words(some: list[tuple[Cell, Any]]) -> str:
        return _values_in_words(setting, [value for _, value in some], [cell for cell, _ in some])

    for owner in (lambda cell: cell.label or cell.algorithm.title, lambda cell: cell.problem.title):
        groups = defaultdict(list)
        for cell, value in pairs if setting != "label" else ():
            groups[owner(cell)].append((cell, value))
        owners = defaultdict(list)
        for name, some in groups.items():
            owners[frozenset(value for _, value in some)].append(name)
        if len(owners) > 1:
            return "; ".join(
                f"{words([pair for name in names for pair in groups[name]])} ({', '.join(names)})"
                for names in owners.values()
            )
    return words(pairs)


def duplicate_rule(design: Design) -> str:
    """An algorithm's name does not tell it, yet it changes the times by a third or more."""
    pairs = [(cell, cell.duplicates) for cell in design.cells.values()]
    return f"duplicates = {_in_words(design, 'duplicates', pairs)}"


def settings_table(design: Design) -> pd.DataFrame:
    """The settings in words, as in the paper's Table 1."""
    shown, rows = [*setting_columns(design.cells.values()), "trace"], {}
    for setting in [*(name for name in AXES if name in shown), *design.parameters, "label"]:
        pairs = [(design.cells[name], w[setting]) for name, w in design.written if setting in w]
        title = SETTINGS[setting].title if setting in SETTINGS else f"Parameter {setting}"
        if pairs and (setting != "trace" or any(cell.trace for cell, _ in pairs)):
            if setting == "crossover" and "recombination" not in shown:
                title = "Probability of uniform crossover"
            rows[title] = _in_words(design, setting, pairs)
    rows[RUNS.title] = _in_words(
        design, "runs", [(c, design.runs[n]) for n, c in design.cells.items()]
    )
    firsts = [
        (design.cells[n], seeds.start) for n, ranges in design.seeds.items() for seeds in ranges
    ]
    if any(first for _, first in firsts):
        rows[FIRST_SEED.title] = _in_words(design, "first_seed", firsts)
    return pd.DataFrame({"Configuration": rows.keys(), "Setting": rows.values()})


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

    cells = pd.DataFrame([cell.row for cell in design.cells.values()], dtype=object)
    shown = [name for name in differing(design) if name != "label"] or [
        "problem",
        "n",
        "algorithm",
        "mu",
    ]
    shown = ["label"] * bool(cells.label.notna().any()) + shown
    shown += ["duplicates"] * ("duplicates" not in shown)
    table = cells.reindex(columns=shown).replace(
        {name: titles(design) for name in ("problem", "algorithm")}
    )
    table["runs"] = summary.runs
    if summary.success_rate.notna().any():
        table["successes"] = summary.successes.astype("Int64")
        table["success rate"] = interval("success_rate", "success_low", "success_high")
    if any(cell.is_timed for cell in design.cells.values()):
        table["median time"] = summary.median_evaluations
        table["expected time"] = interval("ert", "ert_low", "ert_high")
    if "mean_hypervolume" in summary:
        table["hypervolume"] = interval("mean_hypervolume", "hypervolume_low", "hypervolume_high")
    if "mean_largest_gap" in summary:
        table["largest gap"] = summary.mean_largest_gap
    return table.rename(columns=SYMBOLS)
