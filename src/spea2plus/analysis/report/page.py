"""One self-contained page, and the table of all verdicts."""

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
_OF_MILESTONE = "The share of runs that have reached the milestone by each time."
_DESCRIBED = "As described in the config, with 95% intervals. Its numbers are in the CSV file."


def _table(table: pd.DataFrame) -> dict[str, Any]:
    rows = table.head(_MOST_ROWS).to_numpy().tolist()
    return {"columns": list(table.columns), "rows": rows, "total": len(table)}


def _caption(name: str, keys: Mapping[str, Any] | None, runs: Runs) -> str:
    """That of an automatic figure, or of one with these `keys`."""
    kind = kind_of(keys) if keys else KINDS[name]
    if kind and kind.shows_times and keys and keys.get("x") not in (None, TIME):
        return _OF_MILESTONE
    shown = [n for n in runs.numeric if fold(n) == fold(keys.get("y"))] if keys else []
    if name == "quality":
        shown = [quality_measure(runs) or ""]
    return f"{kind.caption if kind else _DESCRIBED} {remarks_on(runs.cells, shown)}".strip()


def _picture(path: Path, caption: str) -> dict[str, Any]:
    """A figure for the page. It is shown smaller than its pixels, which keeps it sharp."""
    packed, width = BytesIO(), _USUAL_WIDTH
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
    """The experiment that opens the report, and the title of its figure if that is Figure 2."""
    name, title = opening.figure_2(claims)
    return next((part for part in parts if part["name"] == name), parts[0]), title


def _take_lead(part: dict[str, Any], title: str) -> dict[str, Any] | None:
    """Take out the figure that opens the report."""
    wanted = [name for name in part["figures"] if name not in AUTOMATIC]
    wanted += ["runtime"] * part["always_succeeds"]
    wanted += ["fronts"] * part["has_unlike_volumes"]
    for name in ["success"] if title else (*wanted, *_LEADING):
        if name in part["figures"]:
            return {**part["figures"].pop(name), "title": title or f"{part['name']}/{name}.pdf"}
    return None


def _experiment(told: dict[str, Any], runs_file: str, images: Sequence[str]) -> dict[str, Any]:
    runs = read_table(runs_file, fronts=needs_fronts(told["references"]))
    with presenting(naming := told["naming"] or naming_in(runs)):
        return _part(told | {"naming": naming}, runs, runs_file, images)


def _part(
    told: Mapping[str, Any], runs: Runs, runs_file: str, images: Sequence[str]
) -> dict[str, Any]:
    of_scores = reference_warnings(runs, told["references"])
    of_times = cutoff_warnings(runs) if told["times_matter"] else []
    doubts = [*of_scores, *of_times]
    for warning in (*of_scores, *of_times[:1]):
        print(f"Warning: experiment {told['name']!r}: {warning}", file=sys.stderr)
    failures = scope.failures(runs) if told["is_follow_up"] else {}
    return {
        "name": told["name"],
        "cells": counted(len(runs.cells), "cell"),
        "runs": counted(sum(len(cell.runs) for cell in runs.cells), "run"),
        "in_brief": scope.in_brief(runs, shares_runs=told["is_follow_up"]),
        "scope": scope.what_was_run(runs),
        "failures": {heading: _table(table) for heading, table in failures.items()},
        "doubts": doubts,
        "remarks": remarks_on(runs.cells, runs.numeric),
        "naming": told["naming"],
        "code": (pq.read_schema(runs_file).metadata or {}).get(b"spea2plus.code", b"").decode(),
        "duplicates": readable.duplicate_rule(runs),
        "unequal": fairness_warnings(runs),
        "warnings": [*told["warnings"], *doubts],
        "figures": {
            path.stem: _picture(path, _caption(path.stem, told["described"].get(path.stem), runs))
            for path in map(Path, images)
        },
        "always_succeeds": all(cell.column("success").all() for cell in runs.cells),
        "has_unlike_volumes": len({cell.row["problem"] for cell in runs.cells}) > 1
        and not any(cell.has_success for cell in runs.cells),
        "for_papers": {
            name: _table(made.for_reading()) | {"caption": made.caption("starred")}
            for name, table in told["tables"].items()
            for made in [PaperTable(table, runs, told["identities"], told["naming"])]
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


def _named(claim: Verdict, parts: list[dict[str, Any]]) -> Verdict:
    with presenting(next(part["naming"] for part in parts if part["name"] == claim["experiment"])):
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
    """Write the `page` and the table of all `claims`. The config also has those `left_out`."""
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
    environment.filters |= {"tally": tally, "inequality": inequality_in}
    environment.filters["runs_a_cell"] = scope.runs_a_cell
    environment.tests["on_special_values"] = is_on_special_values
    main, title = _lead_part(parts, claims)
    page = environment.get_template("page.html").render(
        claims=[_named(claim, parts) for claim in claims],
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
