"""Judging all claims of an experiment, and writing the verdicts."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from spea2plus.analysis.claims import bounds, pairs, rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.finding import EVIDENCE_COLUMNS, Finding
from spea2plus.analysis.claims.rule_texts import RULES
from spea2plus.analysis.csv_files import as_csv
from spea2plus.runs.doubts import misplaced_reference
from spea2plus.runs.table import Identity, read_table
from spea2plus.statements.claims import Claim
from spea2plus.statements.measures import COUNTS, WAIT
from spea2plus.support.files import write_text

COLUMNS = ("experiment", "claim", "kind", "source", "statement", "verdict", "measurement", "rule")
TESTS = {
    **dict.fromkeys(["at_most", "at_least"], bounds.in_each_cell),
    **dict.fromkeys(["grows_at_most", "grows_at_least"], bounds.growth),
    **dict.fromkeys(["below", "above", "same_as"], pairs.compared),
    "published": bounds.published,
    "identical_to": pairs.identical,
    "distributed_as": pairs.distributed_alike,
    "equals": pairs.equals_reference,
}


def judge(claim: Claim, data: Data, references: Mapping[str, str]) -> Finding:
    claim = claim.among(data.cells)
    if not claim.items:
        text = "No cell has the settings that the claim is about, so no error could have shown."
        return Finding(rules.INCONCLUSIVE, text)
    if claim.measure == "hypervolume":
        for name in filter(
            None, (name for item in claim.items for name in (item.cell, item.rival))
        ):
            if cause := misplaced_reference(data.cells[name], references):
                return Finding(
                    rules.INCONCLUSIVE, f"No verdict can rest on these volumes. {cause}."
                )
    finding = TESTS[claim.test](claim, data)
    if not claim.absent:
        return finding
    text = f"{finding.measurement} {claim.absent} of the claim's cells were not run."
    verdict = rules.INCONCLUSIVE if finding.verdict == rules.CONSISTENT else finding.verdict
    return replace(finding, verdict=verdict, measurement=text)


def judge_all(
    experiment: str,
    runs_file: Path | str,
    *,
    claims: list[Claim],
    identities: Mapping[str, Identity],
    names: Mapping[Identity, str],
    references: Mapping[str, str],
    reference: str | None,
) -> list[dict[str, Any]]:
    """For each claim, the `COLUMNS`, its `test` and its `evidence`."""
    traced = {
        name
        for claim in claims
        if claim.reported and claim.reported.window
        for name in ("generation", claim.measure)
    }
    if any(claim.measure in (*COUNTS, WAIT) for claim in claims):
        traced |= {*COUNTS}
    runs = read_table(runs_file, fronts=bool(references), traced=sorted(traced)).by_identity
    cells = {name: runs[identity] for name, identity in identities.items() if identity in runs}
    data, verdicts = Data(cells, {name: names[identities[name]] for name in cells}, reference), []
    for claim in claims:
        finding = judge(claim, data, references)
        said = (experiment, claim.name, claim.kind, claim.source, claim.says)
        row = dict(
            zip(
                COLUMNS,
                (*said, finding.verdict, finding.measurement, RULES[claim.test]),
                strict=True,
            )
        )
        verdicts.append(row | {"test": claim.test, "evidence": finding.evidence})
    return verdicts


def write_verdicts(verdicts: list[dict[str, Any]], paths: Mapping[str, Path]) -> None:
    """Write `claims` and `evidence` as CSV, and `verdicts` as JSON for the steps that follow."""
    evidence = [(verdict["claim"], *row) for verdict in verdicts for row in verdict["evidence"]]
    texts = {
        "claims": as_csv(pd.DataFrame(verdicts, columns=COLUMNS)),
        "evidence": as_csv(pd.DataFrame(evidence, columns=["claim", *EVIDENCE_COLUMNS])),
        "verdicts": json.dumps(verdicts, default=float),
    }
    for name, path in paths.items():
        write_text(path, texts[name])
