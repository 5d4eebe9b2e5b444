"""Tests of how a measure grows. They say what was seen between two sizes, and nothing beyond."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.bounds import lower_bound_prefix, ratio_evidence
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.estimate import Estimate
from spea2plus.analysis.claims.finding import (
    Finding,
    conclude,
    curves,
    digits_for,
    shown,
    spread,
    worst_index,
)
from spea2plus.analysis.claims.rules import Outcome, Step
from spea2plus.analysis.wording import PLAIN
from spea2plus.config.claims import Claim
from spea2plus.declaration.arithmetic import is_exponential, variables

_UNKNOWN = Outcome(np.nan, -np.inf, np.inf, False, False)


class _CurveResult(NamedTuple):
    """The outcome of the test of one curve, with the words for it."""

    outcome: Outcome
    text: str
    error: str  # The error that "consistent" rules out.
    remedy: str = "Larger n might."


class _Curve(NamedTuple):
    """The means along one setting, and the values of the claim's formula there."""

    name: str
    places: list[float]  # The values of the setting that the curve runs along.
    means: list[Estimate]
    formula: list[float]

    @property
    def ratios(self) -> list[Estimate]:
        return [mean.divided_by(f) for mean, f in zip(self.means, self.formula, strict=True)]


def _curves(claim: Claim, data: Data, x: str) -> Iterator[_Curve]:
    """Yield the curves that the claim's cells form along the setting `x`."""
    for name, own in curves(data, [item.cell for item in claim.items], x).items():
        items = [claim.items[i] for i in own]
        places = [data.cells[item.cell].row.get(x) for item in items]
        means = [data.estimate(item.cell, claim.measure) for item in items]
        yield _Curve(name, places, means, [item.value for item in items])  # type: ignore[arg-type]


def _step_texts(step: Step, deciding: float) -> tuple[str, str]:
    """Return the texts of the step's estimate with its interval, and of the value that decides."""
    digits = digits_for([step.outcome.low, step.outcome.high, deciding])
    estimate, low, high, limit = (shown(v, digits=digits) for v in (*step.outcome[:3], deciding))
    return f"{estimate} ({low} to {high})", limit


def _describe_change(curve: _Curve, x: str, step: Step, sign: int) -> _CurveResult:
    factor, limit = _step_texts(step, step.allowed**sign)
    text = (
        f"For {curve.name}, it changes from {PLAIN.symbol(x)} = {step.start:g} to {step.end:g} by "
        f"a factor of {factor}, where {'up' if sign > 0 else 'down'} to {limit} counts as level."
    )
    return _CurveResult(
        step.outcome, text, f"A greater {'rise' if sign > 0 else 'fall'} between these sizes"
    )


def _along_n(curve: _Curve, sign: int, family: int, *, exponential: bool) -> _CurveResult:
    """Test the growth of one curve along n."""
    if len(curve.places) < 3:
        text = f"For {curve.name}, there is only n = {' and '.join(map(str, curve.places))}."
        return _CurveResult(
            _UNKNOWN, text, "Other growth", "Three sizes with these settings would."
        )
    step = rules.growth(curve.places, curve.ratios, sign, family)
    if np.isnan(step.outcome.estimate):
        text = f"For {curve.name}, some size lacks ten runs with a positive mean."
        return _CurveResult(_UNKNOWN, text, "Other growth")
    seen = _describe_change(curve, "n", step, sign)
    if not exponential or not seen.outcome.supports:
        return seen
    rise = rules.steepening(curve.places, curve.means, curve.formula)
    change, needed = _step_texts(rise, rise.allowed)
    text = (
        f"{seen.text} From n = {rise.start} to {rise.end}, the mean's exponent of n changes by "
        f"{change}; a power's does not, and half the formula's change is {needed}."
    )
    outcome = seen.outcome._replace(supports=rise.outcome.supports)
    return _CurveResult(outcome, text, "A constant exponent between these sizes")


def _along_others(claim: Claim, data: Data, sign: int) -> list[_CurveResult]:
    """Return the curves at the largest n that refute the claim along another variable, like mu."""
    largest = max(data.cells[item.cell].row["n"] for item in claim.items)
    at_largest = replace(
        claim, items=tuple(i for i in claim.items if data.cells[i.cell].row["n"] == largest)
    )
    settings = dict.fromkeys(
        name for item in at_largest.items for name in data.cells[item.cell].row
    )
    tested = []
    for x in settings:
        if x != "n" and x.casefold() in variables(claim.formula):
            for curve in _curves(at_largest, data, x):
                if len(curve.places) > 1:
                    tested.append((x, curve._replace(name=f"{curve.name} at n = {largest}")))
    refuting = []
    for x, curve in tested:
        step = rules.dependence(curve.places, curve.ratios, curve.formula, sign, len(tested))
        if step.outcome.refutes:
            refuting.append(_describe_change(curve, x, step, sign))
    return refuting


def growth(claim: Claim, data: Data) -> Finding:
    """Judge a claim of `grows_at_most` or `grows_at_least`."""
    sign = 1 if claim.test == "grows_at_most" else -1
    exponential = sign < 0 and is_exponential(claim.formula)
    along_n = list(_curves(claim, data, "n"))
    seen = [_along_n(curve, sign, len(along_n), exponential=exponential) for curve in along_n]
    seen += _along_others(claim, data, sign)
    outcomes = [one.outcome for one in seen]
    worst = seen[worst_index(outcomes, [sign * outcome.estimate for outcome in outcomes])]
    estimates = [data.estimate(item.cell, claim.measure) for item in claim.items]
    ratios = [ratio.mean for curve in along_n for ratio in curve.ratios]
    prefix = lower_bound_prefix(estimates)
    text = f"{PLAIN.measure(claim.measure, claim.formula)}: {prefix}{spread(ratios)}"
    text += f" on {len(along_n)} curves, of which this is the worst. " if len(along_n) > 1 else ". "
    evidence = ratio_evidence(claim, data, estimates, np.nan)
    finding = conclude(
        outcomes,
        text + worst.text,
        worst.error,
        "curve",
        evidence,
        if_refuted=rules.NOT_AT_THESE_SIZES,
    )
    return replace(finding, remedy=f"More runs would not decide it. {worst.remedy}")
