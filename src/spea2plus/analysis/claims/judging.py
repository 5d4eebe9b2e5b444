"""Judging all claims of an experiment, and writing the verdicts."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from spea2plus.analysis.claims import bounds, growth, pairs, rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.estimate import FEWEST_RUNS
from spea2plus.analysis.claims.finding import GREATER_BUDGET, LONGER_RUNS, Finding
from spea2plus.analysis.claims.rule_texts import rule_text
from spea2plus.analysis.csv_files import as_csv
from spea2plus.config.claims import Claim
from spea2plus.config.measures import COUNTS, WAIT
from spea2plus.runs.result_warnings import References, misplaced_reference, needs_fronts
from spea2plus.runs.table import Identity, read_table
from spea2plus.settings import fairness
from spea2plus.store.verdicts import COLUMNS, EVIDENCE_COLUMNS, UNEQUAL
from spea2plus.support.files import write_text

TESTS = {
    **dict.fromkeys(["at_most", "at_least"], bounds.in_each_cell),
    **dict.fromkeys(["grows_at_most", "grows_at_least"], growth.growth),
    **dict.fromkeys(["below", "above", "same_as"], pairs.compared),
    "published": bounds.published,
    "identical_to": pairs.identical,
    "distributed_as": pairs.distributed_alike,
    "equals": pairs.equals_reference,
}


_MORE_RUNS = (2, 3, 5, 10, 20, 50, 100, 300, 1000)
_MOST_RUNS = 10**6


def _cells(claim: Claim) -> list[str]:
    """Return the names of the claim's cells, with their rivals."""
    return [name for item in claim.items for name in (item.cell, item.rival) if name]


def _what_would_decide(claim: Claim, data: Data, finding: Finding) -> str:
    """Return a sentence on what would decide an inconclusive claim."""
    if claim.test in ("identical_to", "equals"):
        return finding.remedy
    runs = min(len(data.cells[name].runs) for name in _cells(claim))
    if runs < FEWEST_RUNS and claim.measure not in ("success_rate", ""):
        return f"A mean takes {FEWEST_RUNS} runs at least."
    for factor in _MORE_RUNS:
        if factor * runs > _MOST_RUNS:
            break
        if TESTS[claim.test](claim, replace(data, repeats=factor)).verdict != rules.INCONCLUSIVE:
            return (
                f"About {factor:,} times the runs ({factor * runs:,} in place of {runs:,}) would "
                "decide it, if the estimates stay as they are."
            )
    is_of_runs = claim.measure and not (claim.reported and claim.reported.window)
    if is_of_runs and any(data.estimate(name, claim.measure).is_censored for name in _cells(claim)):
        is_milestone = claim.measure in data.cells[claim.items[0].cell].milestones
        return LONGER_RUNS if is_milestone else GREATER_BUDGET
    return (
        finding.remedy
        or "While the estimates stay right on the limit, no number of runs decides it."
    )


def _caveat(claim: Claim, data: Data, verdict: str) -> str:
    """Return a sentence on rare long runs if the verdict bounds a mean time from above, else "".

    A mean time may be far greater than any sample shows.
    """
    needs_no_upper_bound = {
        "at_least": rules.CONSISTENT,
        "at_most": rules.CONTRADICTED,
        "published": rules.CONSISTENT,  # Their runs would have missed the same.
    }
    times = ("evaluations", "generations", *data.cells[claim.items[0].cell].milestones)
    is_mean_time = claim.measure in times and "grows" not in claim.test
    if not is_mean_time or needs_no_upper_bound.get(claim.test) == verdict:
        return ""
    runs = min(len(data.cells[name].runs) for name in _cells(claim))
    return (
        f"That takes these runs as typical: {runs:,} can miss a kind that makes up "
        f"{100 * rules.unseen_share(runs):.2g}% of all, and rare long runs can make up most of a "
        "mean."
    )


def _note_on_unequal_settings(claim: Claim, data: Data) -> str:
    pairs = ((data.cells[item.cell], data.cells[item.rival]) for item in claim.items if item.rival)
    inequalities = [one for own, rival in pairs for one in fairness.between(own, rival)]
    return f"{UNEQUAL}: {fairness.in_words(inequalities)}." if inequalities else ""


def judge(claim: Claim, data: Data, references: References) -> Finding:
    """Return the finding on one claim, with any caveat, or with what would decide it."""
    claim = claim.among(data.cells)
    if not claim.items:
        text = (
            "No cell has the settings that the claim is about; only runs of those would decide it."
        )
        return Finding(rules.INCONCLUSIVE, text)
    if claim.measure == "hypervolume":
        for name in _cells(claim):
            if cause := misplaced_reference(data.cells[name], references):
                text = f"No verdict can rest on these volumes. {cause}."
                return Finding(rules.INCONCLUSIVE, text)
    is_exact = claim.test in ("identical_to", "equals")
    if not is_exact and any(data.cells[name].is_one_run for name in _cells(claim)):
        text = "A seed call in the code has made all runs of a cell one run; remove that call."
        return Finding(rules.INCONCLUSIVE, text)
    finding = TESTS[claim.test](claim, data)
    if claim.absent and finding.verdict in (rules.CONSISTENT, rules.INCONCLUSIVE):
        finding = replace(finding, verdict=rules.INCONCLUSIVE)
        more = f"But {claim.absent} of the claim's cells were not run, and it takes them all."
    elif finding.verdict == rules.INCONCLUSIVE:
        more = _what_would_decide(claim, data, finding)
    else:
        more = _caveat(claim, data, finding.verdict)
    sentences = finding.measurement, more, _note_on_unequal_settings(claim, data)
    return replace(finding, measurement=" ".join(filter(None, sentences)))


def judge_all(
    experiment: str,
    runs_file: Path | str,
    *,
    claims: list[Claim],
    identities: Mapping[str, Identity],
    names: Mapping[Identity, str],
    references: References,
    reference: str | None,
) -> list[dict[str, Any]]:
    """Return a record of the verdict on each claim.

    It has the `COLUMNS`, the claim's `test` and `evidence`, and what the report says of it: whether
    it `is_shipped`, whether it `is_whole` (all its cells were run), their `runs`, and the
    `least_rate` of success among them.
    """
    traced = {
        name
        for claim in claims
        if claim.reported and claim.reported.window
        for name in ("generation", claim.measure)
    }
    if any(claim.measure in (*COUNTS, WAIT) for claim in claims):
        traced.update(COUNTS)
    runs = read_table(runs_file, fronts=needs_fronts(references), traced=sorted(traced)).by_identity
    cells = {name: runs[identity] for name, identity in identities.items() if identity in runs}
    data = Data(cells, {name: names[identities[name]] for name in cells}, reference)
    verdicts = []
    for claim in claims:
        finding = judge(claim, data, references)
        judged = claim.among(cells)
        counts = sorted({len(cells[name].runs) for name in _cells(judged)})
        claim_fields = (experiment, claim.name, claim.kind, claim.source, claim.says)
        finding_fields = (finding.verdict, finding.measurement, rule_text(claim))
        row: dict[str, Any] = dict(zip(COLUMNS, (*claim_fields, *finding_fields), strict=True))
        row |= {"test": claim.test, "evidence": finding.evidence, "runs": counts}
        rates = [cells[item.cell].column("success").mean() for item in judged.items]
        row["least_rate"] = min(rates, default=0)
        verdicts.append(row | {"is_whole": not judged.absent, "is_shipped": claim.is_shipped})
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
