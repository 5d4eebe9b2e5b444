"""One self-contained page, and the table of all verdicts."""

import platform
import sys
from base64 import b64encode
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from spea2plus import __version__
from spea2plus.analysis import tables
from spea2plus.analysis.layout import figure_names
from spea2plus.runs.doubts import result_warnings
from spea2plus.settings.design import Design
from spea2plus.store.collect import code_of
from spea2plus.support.files import write_text

_MOST_ROWS = 1000
_LIBRARIES = ("snakemake", "numpy", "numba", "pandas", "pyarrow", "scipy", "seaborn", "pymoo")
_CAPTIONS = {
    "success": "The share of runs that covered the front within the budget, with 95% Wilson "
    "intervals, which are left out at 0% and 100%. Where long curves coincide, their markers "
    "take turns.",
    "runtime": "All evaluations divided by the number of successes, with 95% intervals. "
    "A cell without a success has a filled arrow at the top.",
    "distribution": "The share of runs finished by each time. A curve ends at the budget, and "
    "unfinished runs keep it below 100%.",
    "quality": "The hypervolume of the final population, with 95% Student intervals.",
    "progress": "Means over the runs, with 95% Student intervals. A run that has ended keeps "
    "its last value.",
    "fronts": "The non-dominated vectors that the first seed ends with.",
    "map": "The success rate over n and μ.",
    "trace": "The first seed. A wipeout leaves a population that holds one end of the cube "
    "without any member halfway to the other.",
    "evidence": "What the verdicts rest on, each with its own 99% interval. A black line "
    "is the value that decides; a bounded ratio levels off or falls.",
}
_DESCRIBED = "As described in the config, with 95% intervals. Its numbers are in the CSV file."


def _table(table: pd.DataFrame) -> dict[str, Any]:
    rows = table.head(_MOST_ROWS).astype(object).map(tables.readable).to_numpy().tolist()
    return {"columns": list(table.columns), "rows": rows, "total": len(table)}


def _experiment(name: str, design: Design, folder: Path) -> dict[str, Any]:
    def written(file: str) -> dict[str, Any]:
        return _table(pd.read_csv(folder / file).convert_dtypes())

    figures = {
        figure: (
            b64encode((folder / f"{figure}.png").read_bytes()).decode(),
            _CAPTIONS.get(figure, _DESCRIBED),
        )
        for figure in figure_names(design)
    }
    summary = tables.brief(design, pd.read_csv(folder / "summary.csv"))
    cut_off = result_warnings(design, tables.read_cells(design, folder, "final_front"))
    for warning in cut_off[:1]:
        print(f"Warning: experiment {name!r}: {warning}", file=sys.stderr)
    return {
        "name": name,
        "cells": len(design.cells),
        "runs": sum(design.runs.values()),
        "code": code_of(design),
        "warnings": design.warnings + cut_off,
        "figures": figures,
        "settings": _table(tables.settings_table(design)),
        "tables": {
            "Summary, with 95% intervals": _table(summary),
            "The least μ from which on 95% of runs succeed": written("least_mu.csv"),
            "Comparisons (a12: the chance that the first is better)": written("comparisons.csv"),
        },
    }


def make(designs: dict[str, Design], results: Path) -> None:
    claims = pd.concat(
        pd.read_csv(results / name / "claims.csv", dtype=str, keep_default_na=False)
        for name in designs
    )
    tables.write_csv(claims, results / "claims.csv")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    versions = {"spea2plus": __version__, "Python": platform.python_version()}
    page = environment.get_template("page.html").render(
        claims=claims.to_dict("records"),
        duplicates={name: tables.duplicate_rule(design) for name, design in designs.items()},
        experiments=[_experiment(name, design, results / name) for name, design in designs.items()],
        versions=versions | {library: version(library) for library in _LIBRARIES},
    )
    write_text(results / "report.html", page)
