"""Tests of a measure against a bound or a published mean."""

from dataclasses import replace

import numpy as np

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.estimate import Estimate
from spea2plus.analysis.claims.finding import (
    Finding,
    conclude,
    curves,
    interval,
    names,
    shown,
    spread,
    worst_index,
)
from spea2plus.analysis.claims.rules import Outcome
from spea2plus.analysis.wording import PLAIN, measure_name
from spea2plus.config.claims import Claim
from spea2plus.support.errors import counted

_LONGEST_FORMULA = 30  # In a panel's title.


def ratio_evidence(
    claim: Claim, data: Data, estimates: list[Estimate], target: float
) -> list[tuple[object, ...]]:
    """Return the rows for the figure `evidence`: each estimate over the claim's formula, by n."""
    divisor = claim.formula if len(claim.formula) <= _LONGEST_FORMULA else "bound"
    title = f"{claim.name}: {PLAIN.measure(claim.measure, divisor)}"
    rows = []
    for name, places in curves(data, [item.cell for item in claim.items], "n").items():
        for i in places:
            estimate = estimates[i]
            item = claim.items[i]
            values = np.array([estimate.mean, *estimate.bounds(rules.ALPHA)]) / item.value
            rows.append((title, name, data.cells[item.cell].row["n"], *values, target))
    return rows


def _error_to_rule_out(
    claim: Claim, estimates: list[Estimate], worst: Outcome, bound: float
) -> str:
    """Return, in words, the error that the `worst` cell's interval rules out, or fails to."""
    sign = 1 if claim.test == "at_most" else -1
    side = "above" if sign > 0 else "below"
    what = "A rate" if claim.measure == "success_rate" else "A mean"
    if claim.is_strict:
        return f"{what} at or {side} the bound"
    if claim.measure == "success_rate":
        reach = (worst.high if sign > 0 else worst.low) - bound
        if worst.supports or sign * reach > rules.slack(bound, sign):
            values = [item.value for item in claim.items] if worst.supports else [bound]
            points = 100 * max(rules.slack(value, sign) for value in values)
            return f"A rate more than {points:.3g} points {side} the bound"
    elif worst.supports and all(estimate.error == 0 for estimate in estimates):
        share = rules.unseen_share(min(estimate.runs for estimate in estimates))
        return f"All runs of a cell agree. An exception in more than {share:.1%} of them"
    return f"{what} {side} the bound"


def in_each_cell(claim: Claim, data: Data) -> Finding:
    """Judge a claim of `at_most` or `at_least`."""
    sign = 1 if claim.test == "at_most" else -1
    items = claim.items
    estimates = [data.estimate(item.cell, claim.measure) for item in items]
    outcomes = [
        rules.bounded(estimate, item.value, sign, len(items), strictly=claim.is_strict)
        for estimate, item in zip(estimates, items, strict=True)
    ]
    as_ratio = claim.has_evidence and all(item.value > 0 for item in items)
    scale = np.array([item.value if as_ratio else 1 for item in items])
    scaled = np.array([outcome[:3] for outcome in outcomes]) / scale[:, None]
    unit = "" if as_ratio else claim.measure
    worst = worst_index(outcomes, list(sign * scaled[:, 0]))
    bound = items[worst].value
    which = "value"
    if len(set(scaled[:, 0])) > 1:
        which = f"worst cell ({names(data, [item.cell for item in items])[worst]})"
    deciding = [bound / scale[worst], bound + sign * rules.slack(bound, sign)]
    text = (
        f"{measure_name(claim.measure)}{' / bound' if as_ratio else ''}: "
        f"{lower_bound_prefix(estimates)}"
        f"{spread(list(scaled[:, 0]), unit)} in {counted(len(items), 'cell')} of "
        f"{spread([estimate.runs for estimate in estimates])} runs. "
        f"The {which} lies within {interval(scaled[worst, 1], scaled[worst, 2], unit, deciding)}."
    )
    error = _error_to_rule_out(claim, estimates, outcomes[worst], bound)
    evidence = ratio_evidence(claim, data, estimates, 1) if as_ratio else []
    return conclude(outcomes, text, error, "cell", evidence)


def lower_bound_prefix(estimates: list[Estimate]) -> str:
    """Return the words that go before a number if some estimates are only lower bounds."""
    return "with unfinished runs, at least " if any(e.is_censored for e in estimates) else ""


def published(claim: Claim, data: Data) -> Finding:
    """Judge a claim that the mean here agrees with a published one."""
    (item,) = claim.items
    reported = claim.reported
    assert reported
    if reported.window:
        here = data.over_generations(item.cell, claim.measure, *reported.window)
    else:
        here = data.estimate(item.cell, claim.measure)
    sd = here.error * np.sqrt(here.runs)
    error = (sd if reported.sd is None else reported.sd) / np.sqrt(reported.runs)
    there = Estimate(reported.mean, error, reported.runs)
    ruled_out = f"A factor of {rules.FACTOR}"
    outcome = rules.agrees(here, there, reported.family)
    if claim.formula:
        is_relative = claim.formula.endswith("%")
        near = rules.same(here, there, item.value, reported.family, relative=is_relative)
        outcome = Outcome(*outcome[:3], *near[3:])
        margin = claim.formula if is_relative else shown(item.value, claim.measure)
        ruled_out = f"A difference of {margin}"
    theirs = "sd taken as ours" if reported.sd is None else f"sd {reported.sd:,g}"
    if here.mean < 1:
        mean = shown(here.mean, digits=4)
    else:
        decimals = 2 if here.mean < 1000 else 0
        mean = f"{here.mean:,.{decimals}f}"
    text = (
        f"Here {lower_bound_prefix([here])}{mean} (sd {shown(sd)}, "
        f"{here.runs} runs); published {reported.mean:,.10g} ({theirs}, {reported.runs} runs). "
        f"The ratio lies within {outcome.low:.3f} to {outcome.high:.3f}.".replace("inf", "∞")
    )
    row = ("Mean here / published mean", claim.says.partition(":")[0], np.nan, *outcome[:3], 1)
    finding = conclude([outcome], text, ruled_out, "row", [row])
    return replace(finding, remedy="Only more published runs would decide it.")
