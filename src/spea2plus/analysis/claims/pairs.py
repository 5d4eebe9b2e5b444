"""Tests of cells against other cells."""

from io import StringIO

import numpy as np
import pandas as pd

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.finding import (
    Finding,
    conclude,
    interval,
    names,
    shown,
    spread,
    telling,
)
from spea2plus.analysis.digests import outcome_digest
from spea2plus.analysis.statistics import censored
from spea2plus.analysis.summary.comparisons import rank_test
from spea2plus.analysis.wording import measure_name
from spea2plus.statements.claims import Claim
from spea2plus.support.errors import counted


def _pairs(claim: Claim) -> list[tuple[str, str]]:
    return [(item.cell, item.rival or "") for item in claim.items]


def compared(claim: Claim, data: Data) -> Finding:
    measure, family, relative = claim.measure, len(claim.items), claim.formula.endswith("%")
    pairs = [(data.estimate(a, measure), data.estimate(b, measure)) for a, b in _pairs(claim)]
    if claim.test == "same_as":
        margins = [item.value for item in claim.items]
        outcomes = [
            rules.same(*p, m, family, relative=relative)
            for p, m in zip(pairs, margins, strict=True)
        ]
        worst = telling(outcomes, [abs(outcome.estimate) for outcome in outcomes])
        margin = claim.formula if relative else shown(margins[worst], measure)
        error = f"A difference of {margin}"
    else:
        outcomes = [rules.below(*(p if claim.test == "below" else p[::-1]), family) for p in pairs]
        worst = telling(outcomes, [outcome.high for outcome in outcomes])
        error = "Equality"
    labels, (own, other) = names(data, [item.cell for item in claim.items]), pairs[worst]
    signed = [(-o.estimate, -o.high, -o.low) if claim.test == "above" else o[:3] for o in outcomes]
    values = [f"{'at least ' * e.is_censored}{shown(e.mean, measure)}" for e in (own, other)]
    text = f"{measure_name(measure)}, " + f"worst of {family} pairs, " * (family > 1)
    text += f"{labels[worst]}: {values[0]} against {values[1]}."
    text += f" The difference lies within {interval(*signed[worst][1:], measure)}."
    if own.is_censored or other.is_censored:
        text += " A greater `budget` would bound the mean that has unfinished runs."
    title = f"{claim.name}: {measure_name(measure).lower()} less the rival's"
    evidence = [(title, label, np.nan, *row, 0) for label, row in zip(labels, signed, strict=True)]
    return conclude(outcomes, text, error, "pair", evidence)


def distributed_alike(claim: Claim, data: Data) -> Finding:
    outcomes, least = [], 1.0
    for pair in _pairs(claim):
        horizon = min(data.cells[name].row["budget"] for name in pair)
        runs = [data.cells[name].runs for name in pair]
        first, second = (
            censored(r["evaluations"], r["success"] & (r["evaluations"] <= horizon)) for r in runs
        )
        chance, p = rank_test(first, second)
        outcome = rules.alike(chance, p, (len(first), len(second)), len(claim.items))
        outcomes.append(
            outcome._replace(
                supports=outcome.supports and bool(np.isfinite([*first, *second]).any())
            )
        )
        least = min(least, p)
    chances, low, high = np.array([outcome[:3] for outcome in outcomes]).T
    text = (
        f"A run is the shorter with a chance of {spread(list(chances.round(2)))}, and within "
        f"{max(low.min(), 0):.2f} to {min(high.max(), 1):.2f}; the least p is {least:.2g}."
    )
    error = f"A chance outside {0.5 - rules.CHANCE:g} to {0.5 + rules.CHANCE:g}"
    labels = [
        f"{claim.name}: {label}" for label in names(data, [item.cell for item in claim.items])
    ]
    evidence = [
        ("Chance of the shorter run", n, np.nan, *np.clip(o[:3], 0, 1), 0.5)
        for n, o in zip(labels, outcomes, strict=True)
    ]
    return conclude(outcomes, text, error, "pair", evidence)


def _exactly(text: str, different: int, *, complete: bool) -> Finding:
    outcome = rules.Outcome(different, different, different, different > 0, complete)
    return conclude([outcome], text, "One other outcome", "run", [])


def identical(claim: Claim, data: Data) -> Finding:
    counts, different = [], 0
    for pair in _pairs(claim):
        first, second = (data.cells[name].runs.set_index("seed") for name in pair)
        columns = ["evaluations", "generations", "covered", "hypervolume"]
        first, second = (t.filter(columns).dropna(axis=1) for t in (first, second))
        first, second = first.align(second, join="inner")
        counts.append(len(first))
        different += int((first != second).any(axis=1).sum())
    text = f"{different} of {sum(counts):,} pairs of runs differ."
    return _exactly(text, different, complete=min(counts) > 0)


def equals_reference(claim: Claim, data: Data) -> Finding:
    if data.reference is None:
        return _exactly("There is no reference.", 0, complete=False)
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
    return _exactly(text, different, complete=len(both) == len(wanted))
