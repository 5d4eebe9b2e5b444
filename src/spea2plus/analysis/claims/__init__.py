"""Verdicts, computed from an experiment's data."""

from pathlib import Path

import pandas as pd

from spea2plus.analysis.claims import (
    crosscheck,
    experiment,
    published,
    rules,
    sensitivity,
    theorems,
)
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.tables import write_csv
from spea2plus.settings.design import Design

COLUMNS = ("experiment", "claim", "kind", "source", "statement", "verdict", "measurement", "rule")
CLAIMS = {
    "paper": experiment.CLAIMS,
    "quick": experiment.CLAIMS,
    "crosscheck": crosscheck.CLAIMS,
    "published": published.CLAIMS,
    **theorems.CLAIMS,
    **sensitivity.CLAIMS,
}


def make(name: str, design: Design, folder: Path) -> None:
    data, rows, evidence = Data(design, folder), [], []
    for claim in CLAIMS.get(name, ()):
        finding = claim.judge(data)
        said = (claim.name, claim.kind, claim.source, claim.statement)
        rows.append((name, *said, finding.verdict, finding.measurement, claim.rule))
        evidence += finding.evidence.assign(claim=claim.name).to_dict("records")
    write_csv(pd.DataFrame(rows, columns=COLUMNS), folder / "claims.csv")
    columns = ["claim", *rules.EVIDENCE_COLUMNS]
    write_csv(pd.DataFrame(evidence, columns=columns), folder / "evidence.csv")
