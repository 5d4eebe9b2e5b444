"""From an experiment's runs to its tables."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from spea2plus.analysis import tables
from spea2plus.analysis.layout import differing, points, reliable_from, titles, varied
from spea2plus.analysis.summary import statistics
from spea2plus.analysis.summary.comparisons import compare, loss, qualified
from spea2plus.analysis.summary.latex import write_latex
from spea2plus.declaration.arithmetic import variables
from spea2plus.settings.cells import Cell, setting_columns
from spea2plus.settings.design import Design


def _row(cell: Cell, runs: dict[str, Any]) -> dict[str, Any]:
    absent = {"hypervolume", "largest_gap"} - cell.measures
    measured = {name: values for name, values in runs.items() if name not in absent}
    results = statistics.describe_cell(measured, known=bool(cell.front_size), timed=cell.is_timed)
    return cell.row | {"front_size": cell.front_size} | results


def _summary(design: Design, rows: list[dict[str, Any]]) -> pd.DataFrame:
    cells = design.cells.values()
    measured = {name for cell in cells for name in cell.measures}
    columns = [*setting_columns(cells), *["trace"] * any(cell.trace for cell in cells)]
    columns += ["front_size", *statistics.summary_columns(measured)]
    counts = {
        name: pd.array(values, "Int64")
        for name, values in ((name, [row.get(name) for row in rows]) for name in columns)
        if {*map(type, values)} == {int, type(None)}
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


def name_of_runs(design: Design, cell: Cell) -> str:
    """The key, with the seeds unless they count from 0, so that equal names mean equal runs."""
    seeds = design.seeds[cell.name]
    ranges = [f"{part.start}-{part.stop}" for part in seeds]
    return "/".join([cell.key, *ranges]) if seeds[-1].start else cell.key


def _only_sets_mu(design: Design, name: str) -> bool:
    """Whether it is a parameter like the c of `mu: c*n`."""
    if name not in design.parameters or any(name in c.arguments for c in design.cells.values()):
        return False
    formulas = {written.get("mu") for _, written in design.written}
    return any(name.casefold() in variables(mu) for mu in formulas if isinstance(mu, str))


def least_mu(design: Design, summary: pd.DataFrame) -> pd.DataFrame:
    """For each combination of the other settings, the least mu from which on all are reliable."""
    axes = varied(design)
    others = [name for name in axes if name != "mu" and not _only_sets_mu(design, name)]
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for point in points(design, differing(design)) if len(others) < len(axes) else ():
        groups.setdefault(tuple(point[name] for name in others), []).append(point)
    hidden = [name for name in differing(design) if name not in (*axes, "mu")]
    others += [
        h for h in hidden if all(len({p[h] for p in group}) == 1 for group in groups.values())
    ]
    rows = []
    for group in groups.values():
        cells = summary.iloc[[point["cell"] for point in group]].dropna(
            subset=["mu", "success_rate"]
        )
        rows.append(
            [*(group[0][name] for name in others), reliable_from(cells.mu, cells.success_rate)]
        )
    return pd.DataFrame(rows, columns=[*qualified(others, ["least_mu"]), "least_mu"], dtype=object)


def make(design: Design, folder: Path) -> None:
    rows, losses, digests = [], [], []
    measured = tables.read_cells(design, folder, "final_front")
    for cell, runs in zip(design.cells.values(), measured, strict=True):
        rows.append(_row(cell, runs))
        digests.append(
            {
                "cell": name_of_runs(design, cell),
                "runs": rows[-1]["runs"],
                "digest": _digest(cell, runs),
            }
        )
        losses.append(loss(cell, runs))
    summary, comparisons = _summary(design, rows), compare(design, losses)
    tables.write_csv(summary, folder / "summary.csv")
    tables.write_csv(comparisons, folder / "comparisons.csv")
    tables.write_csv(least_mu(design, summary), folder / "least_mu.csv")
    tables.write_csv(pd.DataFrame(digests), folder / "digests.csv")
    write_latex(tables.settings_table(design), folder / "settings.tex")
    write_latex(tables.brief(design, summary), folder / "summary.tex")
    named = comparisons.replace({side: titles(design) for side in ("first", "second")})
    if (
        "duplicates" not in named
        and len(rules := {c.duplicates for c in design.cells.values()}) == 1
    ):
        named.insert(0, "duplicates", rules.pop())
    write_latex(
        named.rename(columns={"a12": "A12", "p_holm": "p (Holm)"}), folder / "comparisons.tex"
    )


def printed_summary(design: Design, table: pa.Table) -> str:
    measured = tables.cell_by_cell(design, iter(table.to_batches()))
    rows = [_row(cell, runs) for cell, runs in zip(design.cells.values(), measured, strict=True)]
    return tables.brief(design, _summary(design, rows)).map(tables.readable).to_string(index=False)
