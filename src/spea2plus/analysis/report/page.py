"""Writing the report, which is one self-contained HTML page, and the table of all verdicts."""

import json
import sys
from base64 import b64encode
from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import pyarrow.parquet as pq
from PIL import Image, UnidentifiedImageError

from spea2plus.analysis.csv_files import as_csv
from spea2plus.analysis.estimates import quality_measure
from spea2plus.analysis.naming import naming_in, presenting, with_names
from spea2plus.analysis.report import opening, scope
from spea2plus.analysis.report.answer import Verdict, answer, is_on_special_values, tally
from spea2plus.analysis.report.provenance import provenance
from spea2plus.analysis.summary import readable
from spea2plus.analysis.summary.comparisons import comparisons_of
from spea2plus.analysis.summary.for_papers import PaperTable
from spea2plus.analysis.summary.per_cell import least_mu, summary_of
from spea2plus.analysis.summary.remarks import remarks_on
from spea2plus.config.kinds import AUTOMATIC, KINDS, TIME, kind_of
from spea2plus.declaration.spelling import fold
from spea2plus.runs.result_warnings import (
    cutoff_warnings,
    fairness_warnings,
    needs_fronts,
    reference_warnings,
)
from spea2plus.runs.table import Runs, read_table
from spea2plus.store.verdicts import COLUMNS, inequality_in
from spea2plus.support.errors import counted
from spea2plus.support.files import write_text

_MOST_ROWS = 400
_COLORS = 128  # A palette makes a figure a third of the size.
_USUAL_WIDTH = 400  # Pixels.
_LEADING = ("success", "quality", "fronts")  # The automatic figures that may open the report.
_MILESTONE_CAPTION = "The share of runs that have reached the milestone by each time."
_DESCRIBED_CAPTION = (
    "As described in the config, with 95% intervals. Its numbers are in the CSV file."
)


def _table(table: pd.DataFrame) -> dict[str, Any]:
    """Return what the template needs to show a table, which is cut to `_MOST_ROWS` rows."""
    rows = table.head(_MOST_ROWS).to_numpy().tolist()
    return {"columns": list(table.columns), "rows": rows, "total": len(table)}


def _paper_table(table: PaperTable) -> dict[str, Any]:
    """Return what the template needs to show a paper's table with its caption."""
    return _table(table.for_reading()) | {"caption": table.caption("starred")}


def _caption(name: str, keys: Mapping[str, Any] | None, runs: Runs) -> str:
    """Return the caption of the figure with these `keys`, or else of the automatic one `name`."""
    kind = kind_of(keys) if keys else KINDS[name]
    if kind and kind.shows_times and keys and keys.get("x") not in (None, TIME):
        return _MILESTONE_CAPTION
    shown = [n for n in runs.numeric if fold(n) == fold(keys.get("y"))] if keys else []
    if name == "quality":
        shown = [quality_measure(runs) or ""]
    return f"{kind.caption if kind else _DESCRIBED_CAPTION} {remarks_on(runs.cells, shown)}".strip()


def _picture(path: Path, caption: str) -> dict[str, Any]:
    """Return what the template needs to embed an image.

    The image is shown smaller than its pixels, which keeps it sharp.
    """
    packed = BytesIO()
    width = _USUAL_WIDTH
    try:
        with Image.open(path) as image:
            image.convert("RGB").quantize(_COLORS).save(packed, "png")
            width = round(0.6 * image.width)
    except UnidentifiedImageError:  # A user's rule has made it, and the browser may know better.
        packed = BytesIO(path.read_bytes())
    return {
        "data": b64encode(packed.getvalue()).decode(),
        "width": width,
        "caption": caption,
    }


def _lead_part(parts: list[dict[str, Any]], claims: list[Verdict]) -> tuple[dict[str, Any], str]:
    """Return the experiment that opens the report, and its figure's title if that is Figure 2."""
    name, title = opening.figure_2(claims)
    return next((part for part in parts if part["name"] == name), parts[0]), title


def _take_lead(part: dict[str, Any], title: str) -> dict[str, Any] | None:
    """Remove the figure that opens the report from the experiment's figures, and return it."""
    wanted = [name for name in part["figures"] if name not in AUTOMATIC]
    if part["always_succeeds"]:
        wanted.append("runtime")
    if part["has_unlike_volumes"]:
        wanted.append("fronts")
    candidates = ["success"] if title else [*wanted, *_LEADING]
    for name in candidates:
        if name in part["figures"]:
            return {**part["figures"].pop(name), "title": title or f"{part['name']}/{name}.pdf"}
    return None


def _read_experiment(
    params: dict[str, Any], runs_file: str, images: Sequence[str]
) -> dict[str, Any]:
    """Read an experiment's runs, and return its part of the page."""
    runs = read_table(runs_file, fronts=needs_fronts(params["references"]))
    naming = params["naming"] or naming_in(runs)
    with presenting(naming):
        return _experiment_fields(params | {"naming": naming}, runs, runs_file, images)


def _experiment_fields(
    params: Mapping[str, Any], runs: Runs, runs_file: str, images: Sequence[str]
) -> dict[str, Any]:
    """Return what the template shows of one experiment, and print the warnings on its results."""
    score_warnings = reference_warnings(runs, params["references"])
    time_warnings = cutoff_warnings(runs) if params["times_matter"] else []
    result_warnings = [*score_warnings, *time_warnings]
    for warning in (*score_warnings, *time_warnings[:1]):
        print(f"Warning: experiment {params['name']!r}: {warning}", file=sys.stderr)
    failures = scope.failures(runs) if params["is_follow_up"] else {}
    return {
        "name": params["name"],
        "cells": counted(len(runs.cells), "cell"),
        "runs": counted(sum(len(cell.runs) for cell in runs.cells), "run"),
        "in_brief": scope.in_brief(runs, shares_runs=params["is_follow_up"]),
        "scope": scope.what_was_run(runs),
        "failures": {heading: _table(table) for heading, table in failures.items()},
        "result_warnings": result_warnings,
        "remarks": remarks_on(runs.cells, runs.numeric),
        "naming": params["naming"],
        "code": (pq.read_schema(runs_file).metadata or {}).get(b"spea2plus.code", b"").decode(),
        "duplicates": readable.duplicate_rule(runs),
        "unequal": fairness_warnings(runs),
        "warnings": [*params["warnings"], *result_warnings],
        "figures": {
            path.stem: _picture(path, _caption(path.stem, params["described"].get(path.stem), runs))
            for path in map(Path, images)
        },
        "always_succeeds": all(cell.column("success").all() for cell in runs.cells),
        "has_unlike_volumes": len({cell.row["problem"] for cell in runs.cells}) > 1
        and not any(cell.has_success for cell in runs.cells),
        "for_papers": {
            name: _paper_table(PaperTable(table, runs, params["identities"], params["naming"]))
            for name, table in params["tables"].items()
        },
        "settings": _table(readable.settings_table(runs)),
        "tables": {
            "Summary, with 95% intervals": _table(readable.brief(runs, summary_of(runs))),
            "The least μ from which on 95% of runs succeed": _table(
                readable.as_text(least_mu(runs))
            ),
            "Comparisons (A12: the chance that the first is better or greater)": _table(
                readable.as_text(comparisons_of(runs))
            ),
        },
    }


def _with_display_names(claim: Verdict, parts: list[dict[str, Any]]) -> Verdict:
    """Return the verdict with its experiment's display names in the measurement."""
    naming = next(part["naming"] for part in parts if part["name"] == claim["experiment"])
    with presenting(naming):
        return {**claim, "measurement": with_names(claim["measurement"])}


def write_report(
    experiments: Sequence[dict[str, Any]],
    runs_files: Sequence[str],
    verdict_files: Sequence[str],
    images: Sequence[str],
    paths: Mapping[str, Path],
    *,
    left_out: Sequence[str] = (),
) -> None:
    """Write the report and the table of all verdicts, to the `paths` "page" and "claims".

    `left_out` are the config's experiments that the call did not ask for.
    """
    claims = [verdict for file in verdict_files for verdict in json.loads(Path(file).read_bytes())]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    parts = []
    for params, file in zip(experiments, runs_files, strict=True):
        own_images = [image for image in images if Path(image).parent.name == params["name"]]
        parts.append(_read_experiment(params, file, own_images))
    environment.filters |= {"tally": tally, "inequality": inequality_in}
    environment.filters["runs_a_cell"] = scope.runs_a_cell
    environment.tests["on_special_values"] = is_on_special_values
    main, title = _lead_part(parts, claims)
    page = environment.get_template("page.html").render(
        claims=[_with_display_names(claim, parts) for claim in claims],
        duplicates={part["name"]: part["duplicates"] for part in parts},
        experiments=parts,
        main=main,
        lead=_take_lead(main, title),
        is_replication=any(claim["is_shipped"] for claim in claims),
        answer=answer(claims),
        conditions=opening.conditions(claims),
        unchecked=opening.unchecked(claims, left_out),
        made_with=provenance(),
    )
    texts = {"page": page, "claims": as_csv(pd.DataFrame(claims, columns=COLUMNS))}
    for name, path in paths.items():
        write_text(path, texts[name])
