"""One self-contained page, and the table of all verdicts."""

import json
import platform
import sys
from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import pyarrow.parquet as pq

from spea2plus import __version__
from spea2plus.analysis.claims.judging import COLUMNS
from spea2plus.analysis.csv_files import as_csv
from spea2plus.analysis.summary import readable
from spea2plus.analysis.summary.comparisons import comparisons_of
from spea2plus.analysis.summary.per_cell import least_mu, summary_of
from spea2plus.runs.doubts import cutoff_warnings, reference_warnings
from spea2plus.runs.table import read_table
from spea2plus.support.errors import counted
from spea2plus.support.files import write_text

_MOST_ROWS = 1000
_LIBRARIES = ("snakemake", "numpy", "numba", "pandas", "pyarrow", "scipy", "seaborn", "pymoo")
_CAPTIONS = {
    "success": "The share of runs that covered the front within the budget, with 95% Wilson "
    "intervals, which are left out at 0% and 100%. Where curves coincide, their markers "
    "take turns.",
    "runtime": "All evaluations divided by the number of successes, with 95% intervals. "
    "A cell without a success has a filled arrow at the top.",
    "distribution": "The share of runs finished by each time. A curve ends at the budget, and "
    "unfinished runs keep it below 100%.",
    "quality": "The hypervolume of the final population, with 95% Student intervals.",
    "progress": "Means over the runs, with 95% Student intervals. A run that has ended keeps "
    "its last value.",
    "fronts": "What the final populations dominate: the thick line is attained in half the "
    "runs, and the thin ones in all and in any.",
    "map": "The success rate over n and μ.",
    "trace": "The first seed. A wipeout leaves a population that holds one end of the cube "
    "without any member halfway to the other.",
    "evidence": "What the verdicts rest on, each with its own 99% interval. A black line "
    "is the value that decides; a bounded ratio levels off or falls.",
}
_DESCRIBED = "As described in the config, with 95% intervals. Its numbers are in the CSV file."


def _table(table: pd.DataFrame) -> dict[str, Any]:
    rows = table.head(_MOST_ROWS).to_numpy().tolist()
    return {"columns": list(table.columns), "rows": rows, "total": len(table)}


def _experiment(told: Mapping[str, Any], runs_file: str, images: Sequence[str]) -> dict[str, Any]:
    runs = read_table(runs_file, fronts=bool(told["references"]))
    doubts = reference_warnings(runs, told["references"]) + cutoff_warnings(runs)
    for warning in doubts[:1]:
        print(f"Warning: experiment {told['name']!r}: {warning}", file=sys.stderr)
    return {
        "name": told["name"],
        "cells": counted(len(runs.cells), "cell"),
        "runs": counted(sum(len(cell.runs) for cell in runs.cells), "run"),
        "code": (pq.read_schema(runs_file).metadata or {}).get(b"spea2plus.code", b"").decode(),
        "duplicates": readable.duplicate_rule(runs),
        "warnings": [*told["warnings"], *doubts],
        "figures": {
            path.stem: (b64encode(path.read_bytes()).decode(), _CAPTIONS.get(path.stem, _DESCRIBED))
            for path in map(Path, images)
        },
        "settings": _table(readable.settings_table(runs)),
        "tables": {
            "Summary, with 95% intervals": _table(readable.brief(runs, summary_of(runs))),
            "The least μ from which on 95% of runs succeed": _table(
                readable.as_text(least_mu(runs))
            ),
            "Comparisons (A12: the chance that the first is better)": _table(
                readable.as_text(comparisons_of(runs))
            ),
        },
    }


def write_report(
    experiments: Sequence[Mapping[str, Any]],
    runs_files: Sequence[str],
    verdict_files: Sequence[str],
    images: Sequence[str],
    paths: Mapping[str, Path],
) -> None:
    """Write the `page` and the table of all `claims`."""
    claims = [verdict for file in verdict_files for verdict in json.loads(Path(file).read_bytes())]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    parts = [
        _experiment(
            told, file, [image for image in images if Path(image).parent.name == told["name"]]
        )
        for told, file in zip(experiments, runs_files, strict=True)
    ]
    versions = {"spea2plus": __version__, "Python": platform.python_version()}
    page = environment.get_template("page.html").render(
        claims=claims,
        duplicates={part["name"]: part["duplicates"] for part in parts},
        experiments=parts,
        versions=versions | {library: version(library) for library in _LIBRARIES},
    )
    texts = {"page": page, "claims": as_csv(pd.DataFrame(claims, columns=COLUMNS))}
    for name, path in paths.items():
        write_text(path, texts[name])
