"""Tests of cells against other cells."""

from io import StringIO
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.finding import (
    GREATER_BUDGET,
    Finding,
    conclude,
    interval,
    names,
    shown,
    spread,
    worst_index,
)
from spea2plus.analysis.digests import outcome_digest
from spea2plus.analysis.summary.comparisons import times_against
from spea2plus.analysis.wording import measure_name
from spea2plus.config.claims import Claim
from spea2plus.measures import INDICATORS
from spea2plus.runs.table import CellRuns
from spea2plus.support.errors import counted


def _pairs(claim: Claim) -> list[tuple[str, str]]:
    """Return the name of each of the claim's cells with that of its rival."""
    return [(item.cell, item.rival or "") for item in claim.items]


def compared(claim: Claim, data: Data) -> Finding:
    """Judge a claim of `below`, `above` or `same_as`."""
    measure = claim.measure
    family = len(claim.items)
    relative = claim.formula.endswith("%")
    pairs = [(data.estimate(a, measure), data.estimate(b, measure)) for a, b in _pairs(claim)]
    if claim.test == "same_as":
        margins = [item.value for item in claim.items]
        outcomes = [
            rules.same(own, other, allowed, family, relative=relative)
            for (own, other), allowed in zip(pairs, margins, strict=True)
        ]
        worst = worst_index(outcomes, [abs(outcome.estimate) for outcome in outcomes])
        margin = claim.formula if relative else shown(margins[worst], measure)
        error = f"A difference of {margin}"
    else:
        if claim.test == "below":
            outcomes = [rules.below(own, other, family) for own, other in pairs]
        else:
            outcomes = [rules.below(other, own, family) for own, other in pairs]
        worst = worst_index(outcomes, [outcome.high for outcome in outcomes])
        error = "Equality"
    labels = names(data, [item.cell for item in claim.items])
    signed = [(-o.estimate, -o.high, -o.low) if claim.test == "above" else o[:3] for o in outcomes]
    values = []
    for estimate in pairs[worst]:
        mean = shown(estimate.mean, measure)
        values.append(f"at least {mean}" if estimate.is_censored else mean)
    text = f"{measure_name(measure)}, "
    if family > 1:
        text += f"worst of {family} pairs, "
    text += f"{labels[worst]}: {values[0]} against {values[1]}."
    text += f" The difference lies within {interval(signed[worst][1], signed[worst][2], measure)}."
    title = f"{claim.name}: {measure_name(measure).lower()} less the rival's"
    evidence = [(title, label, np.nan, *row, 0) for label, row in zip(labels, signed, strict=True)]
    return conclude(outcomes, text, error, "pair", evidence)


def _times(data: Data, pair: tuple[str, str]) -> list[Any]:
    """Return the times of both cells, censored at the smaller budget."""
    one, other = (data.cells[name] for name in pair)
    times = times_against(one, other), times_against(other, one)
    return [np.repeat(own, data.repeats) for own in times]


def distributed_alike(claim: Claim, data: Data) -> Finding:
    """Judge a claim that the times of each pair have the same distribution."""
    samples = [_times(data, pair) for pair in _pairs(claim)]
    chances, distances, ps = zip(
        *(rules.compare_distributions(*both) for both in samples), strict=True
    )
    outcomes = [
        rules.alike(chance, p, (len(first), len(second)), len(samples))
        for chance, p, (first, second) in zip(chances, ps, samples, strict=True)
    ]
    low, high = min(o.low for o in outcomes), max(o.high for o in outcomes)
    text = (
        f"A run is the shorter with a chance of {spread(np.round(chances, 2).tolist())}, and "
        f"within {max(low, 0):.3f} to {min(high, 1):.3f}. The shares of runs finished by some time "
        f"differ by up to {100 * max(distances):.0f} points, and the least p is {min(ps):.2g}."
    )
    error = f"A chance outside {0.5 - rules.CHANCE:g} to {0.5 + rules.CHANCE:g}"
    labels = [
        f"{claim.name}: {label}" for label in names(data, [item.cell for item in claim.items])
    ]
    evidence = [
        ("Chance of the shorter run", n, np.nan, *np.clip(o[:3], 0, 1), 0.5)
        for n, o in zip(labels, outcomes, strict=True)
    ]
    finding = conclude(outcomes, text, error, "pair", evidence)
    all_have_finished_runs = all(np.isfinite([*a, *b]).any() for a, b in samples)
    if finding.verdict == rules.CONTRADICTED or all_have_finished_runs:
        return finding
    return Finding(
        rules.INCONCLUSIVE, "In some pair no run has finished.", evidence, GREATER_BUDGET
    )


def _exact_finding(text: str, different: int, remedy: str) -> Finding:
    """Return the finding of a test that one difference refutes.

    A `remedy` says what is missing, if anything is, and makes the finding inconclusive.
    """
    if different:
        return Finding(rules.CONTRADICTED, f"{text} That is at odds with the claim.")
    return Finding(rules.INCONCLUSIVE if remedy else rules.CONSISTENT, text, remedy=remedy)


def _could_differ(cell: CellRuns, outcomes: pd.DataFrame) -> bool:
    """Return whether the outcomes reflect the course of the runs. Runs that all fail end alike."""
    if cell.is_timed and cell.column("success").any():
        return True
    varying = ["hypervolume", *INDICATORS, *cell.own_measures]
    if not cell.is_timed:
        varying.append("covered")
    return bool((outcomes.filter(varying).nunique() > 1).any())


def identical(claim: Claim, data: Data) -> Finding:
    """Judge a claim that the runs of each pair end alike, seed by seed."""
    count = 0
    different = 0
    remedy = ""
    for pair in _pairs(claim):
        first, second = (data.cells[name].runs.set_index("seed") for name in pair)
        columns = ["evaluations", "generations", "covered", "hypervolume", *INDICATORS]
        columns += [*data.cells[pair[0]].own_measures, *data.cells[pair[0]].milestones]
        columns = list(dict.fromkeys(columns))
        first = first.filter(columns).dropna(axis=1)
        second = second.filter(columns).dropna(axis=1)
        first, second = first.align(second, join="inner")
        count += len(first)
        if first.empty:
            remedy = "Some pair has no seed in common; equal seeds would decide it."
        elif not _could_differ(data.cells[pair[0]], first):
            remedy = "But in some pair all runs end alike. Another `budget` would decide it."
        different += int((first != second).any(axis=1).sum())
    return _exact_finding(f"{different} of {count:,} pairs of runs differ.", different, remedy)


def equals_reference(claim: Claim, data: Data) -> Finding:
    """Judge a claim that the cells' digests equal those of the reference."""
    if data.reference is None:
        return _exact_finding(
            "There is no reference.", 0, "One from `make reference` would decide it."
        )
    known = pd.read_csv(StringIO(data.reference), dtype={"cell": str, "digest": str})
    digests = dict(zip(zip(known.cell, known.runs, strict=True), known.digest, strict=True))
    wanted = {
        (data.names_of_runs[i.cell], len(data.cells[i.cell].runs)): data.cells[i.cell]
        for i in claim.items
    }
    both = wanted.keys() & digests.keys()
    different = sum(outcome_digest(wanted[key]) != digests[key] for key in both)
    text = (
        f"{len(both)} of {counted(len(wanted), 'cell')} have the reference's settings and seeds, "
        f"and {different} of those differ from it."
    )
    remedy = "" if len(both) == len(wanted) else "Only those settings and seeds would decide it."
    return _exact_finding(text, different, remedy)
