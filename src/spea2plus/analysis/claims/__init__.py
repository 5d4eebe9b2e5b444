"""Verdicts on an experiment's claims."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from spea2plus.analysis.claims import bounds, pairs, rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.finding import EVIDENCE_COLUMNS, Finding
from spea2plus.analysis.claims.rule_texts import RULES
from spea2plus.analysis.tables import write_csv
from spea2plus.runs.doubts import misplaced_reference
from spea2plus.settings.design import Design
from spea2plus.statements.claims import Claim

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


def judge(claim: Claim, data: Data) -> Finding:
    if not claim.items:
        text = "No cell has the settings that the claim is about, so no error could have shown."
        return Finding(rules.INCONCLUSIVE, text)
    if claim.measure == "hypervolume":
        for name in filter(
            None, (name for item in claim.items for name in (item.cell, item.rival))
        ):
            if cause := misplaced_reference(data.design.cells[name], data.runs[name]):
                return Finding(
                    rules.INCONCLUSIVE, f"No verdict can rest on these volumes. {cause}."
                )
    finding = TESTS[claim.test](claim, data)
    if not claim.absent:
        return finding
    text = f"{finding.measurement} {claim.absent} of the claim's cells were not run."
    verdict = rules.INCONCLUSIVE if finding.verdict == rules.CONSISTENT else finding.verdict
    return replace(finding, verdict=verdict, measurement=text)


def make(name: str, design: Design, folder: Path) -> None:
    data, rows, evidence = Data(design, folder), [], []
    for claim in design.claims:
        finding = judge(claim, data)
        said = (claim.name, claim.kind, claim.source, claim.says)
        rows.append((name, *said, finding.verdict, finding.measurement, RULES[claim.test]))
        evidence += [(claim.name, *row) for row in finding.evidence]
    write_csv(pd.DataFrame(rows, columns=COLUMNS), folder / "claims.csv")
    write_csv(pd.DataFrame(evidence, columns=["claim", *EVIDENCE_COLUMNS]), folder / "evidence.csv")
