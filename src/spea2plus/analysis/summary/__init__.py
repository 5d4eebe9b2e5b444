"""From an experiment's runs to its tables."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from spea2plus.analysis import tables
from spea2plus.analysis.layout import RELIABLE, points, titles, varied
from spea2plus.analysis.summary import statistics
from spea2plus.analysis.summary.comparisons import compare
from spea2plus.analysis.summary.latex import write_latex
from spea2plus.rows import SETTING_COLUMNS
from spea2plus.study.cells import Cell, Design

_OPTIONAL_COUNTS = ("k", "mu", "neighbor", "divisions", "trace", "front_size", "successes")


def _row(cell: Cell, runs: dict[str, Any]) -> dict[str, Any]:
    measure = statistics.of_known_front if cell.front_size else statistics.of_unknown_front
    return (
        cell.settings
        | {"front_size": cell.front_size, "runs": len(runs["success"])}
        | measure(runs)
    )


def _summary(design: Design, rows: list[dict[str, Any]]) -> pd.DataFrame:
    cells = design.cells.values()
    columns = [
        *SETTING_COLUMNS,
        *["trace"] * any(cell.trace for cell in cells),
        "front_size",
        "runs",
    ]
    columns += statistics.KNOWN_FRONT
    columns += statistics.UNKNOWN_FRONT * any(cell.front_size is None for cell in cells)
    counts = {
        name: pd.array([row.get(name) for row in rows], "Int64")
        for name in _OPTIONAL_COUNTS
        if name in columns
    }
    return pd.DataFrame(rows, columns=columns).assign(**counts)


def _digest(cell: Cell, runs: dict[str, Any]) -> str:
    """The hypervolume is rounded, since its last digits are moocore's affair."""
    outcomes = [np.nan_to_num(runs[name]) for name in ("evaluations", "generations", "covered")]
    found = hashlib.sha256(np.array(outcomes, "<i8").tobytes())
    if cell.front_size is None:
        for front, volume in zip(runs["final_front"], runs["hypervolume"], strict=True):
            found.update(np.stack(front).astype("<f8").tobytes() + f"{volume:.9g}".encode())
    return found.hexdigest()[:32]


def least_mu(design: Design, summary: pd.DataFrame) -> pd.DataFrame:
    """For each combination of the other settings, the least mu that succeeds reliably."""
    axes = varied(design)
    others = [name for name in axes if name != "mu"]
    reliable = summary.mu.where(summary.success_rate >= RELIABLE).tolist()
    found: dict[tuple[Any, ...], list[int]] = {}
    for point in points(design, axes) if "mu" in axes else ():
        values = found.setdefault(tuple(point[name] for name in others), [])
        values += [] if pd.isna(reliable[point["cell"]]) else [reliable[point["cell"]]]
    rows = [(*key, min(values, default=None)) for key, values in found.items()]
    return pd.DataFrame(rows, columns=[*others, "least_mu"], dtype=object)


def make(design: Design, folder: Path) -> None:
    rows, losses, digests = [], [], []
    measured = tables.read_cells(design, folder, "final_front")
    for cell, runs in zip(design.cells.values(), measured, strict=True):
        rows.append(_row(cell, runs))
        digests.append({"cell": cell.key, "runs": rows[-1]["runs"], "digest": _digest(cell, runs)})
        times = statistics.censored(runs["evaluations"], runs["success"])
        losses.append(times if cell.front_size else -runs["hypervolume"])
    summary, comparisons = _summary(design, rows), compare(design, losses)
    tables.write_csv(summary, folder / "summary.csv")
    tables.write_csv(comparisons, folder / "comparisons.csv")
    tables.write_csv(least_mu(design, summary), folder / "least_mu.csv")
    tables.write_csv(pd.DataFrame(digests), folder / "digests.csv")
    write_latex(tables.settings_table(design), folder / "settings.tex")
    write_latex(tables.brief(design, summary), folder / "summary.tex")
    named = comparisons.replace({side: titles(design) for side in ("first", "second")})
    write_latex(
        named.rename(columns={"a12": "A12", "p_holm": "p (Holm)"}), folder / "comparisons.tex"
    )


def printed_summary(design: Design, table: pa.Table) -> str:
    measured = tables.cell_by_cell(design, iter(table.to_batches()))
    rows = [_row(cell, runs) for cell, runs in zip(design.cells.values(), measured, strict=True)]
    return tables.brief(design, _summary(design, rows)).map(tables.readable).to_string(index=False)
