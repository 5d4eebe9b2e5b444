"""Tests of a measure against a formula or a published mean."""

import numpy as np

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.estimate import Estimate, of_logarithms
from spea2plus.analysis.claims.finding import (
    Finding,
    counted,
    curves,
    names,
    shortfall,
    shown,
    spread,
    telling,
)
from spea2plus.analysis.wording import measure_name, pretty
from spea2plus.declaration.arithmetic import is_exponential
from spea2plus.settings.claims import Claim

_LONGEST_FORMULA = 30  # In a panel's title.


def _ratio_evidence(
    claim: Claim, data: Data, estimates: list[Estimate], target: float
) -> list[tuple[object, ...]]:
    formula = pretty(claim.formula) if len(claim.formula) <= _LONGEST_FORMULA else "the bound"
    title = f"{claim.name}: {measure_name(claim.measure).lower()}" + f" / {formula}" * (
        formula != "1"
    )
    rows = []
    for name, places in curves(data, [item.cell for item in claim.items], "n").items():
        for i in places:
            values = (
                np.array([estimates[i].mean, *estimates[i].bounds(rules.ALPHA)])
                / claim.items[i].value
            )
            rows.append((title, name, data.design.cells[claim.items[i].cell].n, *values, target))
    return rows


def in_each_cell(claim: Claim, data: Data) -> Finding:
    sign, side = (1, "above") if claim.test == "at_most" else (-1, "below")
    items, measure = claim.items, claim.measure
    estimates = [data.estimate(item.cell, measure) for item in items]
    outcomes = [
        rules.bounded(e, i.value, sign, len(items)) for e, i in zip(estimates, items, strict=True)
    ]
    as_ratio = len({item.value for item in items}) > 1 and all(item.value > 0 for item in items)
    scale, unit = [item.value if as_ratio else 1 for item in items], "" if as_ratio else measure
    limits = [(o.high if sign > 0 else o.low) / s for o, s in zip(outcomes, scale, strict=True)]
    means = [estimate.mean / s for estimate, s in zip(estimates, scale, strict=True)]
    worst, of = telling(outcomes, [sign * mean for mean in means]), " times the bound" * as_ratio
    text = f"{measure_name(measure)}: {spread(means, unit)}{of} in {counted(len(items), 'cell')}"
    text += f" of {spread([e.runs for e in estimates])} runs."
    if len(set(means)) > 1:
        text += (
            f" Worst: {names(data, [item.cell for item in items])[worst]}, at "
            f"{shown(means[worst], unit)}."
        )
    limit = sign * max(sign * limit for limit in limits)
    if not np.isfinite(limit):
        text += " Too few or unfinished runs leave room for any error."
    elif all(estimate.error == 0 and not estimate.is_rate for estimate in estimates):
        share = 1 - rules.ALPHA ** (1 / min(estimate.runs for estimate in estimates))
        text += f" All runs agree; an exception in {share:.1%} of a cell's runs would have shown."
    else:
        text += f" A cell {side} {shown(limit, unit)}{of} would have shown."
    slack = (
        f"the bound by more than {100 * rules.POINTS:g} points (less near the far end), and its "
        "estimate meets it"
    )
    rule = (
        f"Contradicted if a cell is significantly {side} {pretty(claim.formula)}. Consistent if "
        "every cell "
    )
    rule += f"rules out being {side} {slack if measure == 'success_rate' else 'it'}."
    evidence = _ratio_evidence(claim, data, estimates, 1) if as_ratio else []
    return Finding(rules.verdict(outcomes), text + shortfall(outcomes, "cell"), rule, evidence)


def growth(claim: Claim, data: Data) -> Finding:
    sign, items = 1 if claim.test == "grows_at_most" else -1, claim.items
    estimates = [data.estimate(item.cell, claim.measure) for item in items]
    exponential = sign < 0 and is_exponential(claim.formula)
    groups, outcomes, remarks = curves(data, [item.cell for item in items], "n"), [], []
    for places in groups.values():
        sizes = [data.design.cells[items[i].cell].n for i in places]
        means, formula = [estimates[i] for i in places], [items[i].value for i in places]
        outcomes.append(
            outcome := rules.growth(sizes, means, formula, sign, len(groups), exponential)
        )
        if np.isnan(outcome.estimate):
            remarks.append(
                "an exponent takes three sizes with positive means and ten runs each, so no error "
                "could have shown"
            )
            continue
        top = sizes[-rules.fitted(sizes) :]
        remarks.append(
            f"on n = {top[0]} to {top[-1]} the ratio has the exponent {_fit(*outcome[:3])}, "
            f"where a factor ln n has {rules.logarithm(top):.2f}"
        )
        if exponential:
            needed = rules.needed_rise(sizes, formula)
            rise = of_logarithms(rules.rise_weights(sizes), means, rules.ALPHA)
            remarks[-1] += (
                f"; the mean's own exponent rises by {_fit(*rise)}, and must by {needed:.2f}"
            )
    ratios = [estimate.mean / item.value for estimate, item in zip(estimates, items, strict=True)]
    divisor = f" / {pretty(claim.formula)}" * (claim.formula != "1")
    worst, found = telling(outcomes, [sign * o.estimate for o in outcomes]), rules.verdict(outcomes)
    which = (
        f"Worst of {len(groups)} curves, {list(groups)[worst]}: " if len(groups) > 1 else "Here "
    )
    text = f"{measure_name(claim.measure)}{divisor}: {spread(ratios)}. {which}{remarks[worst]}."
    error = f"{'An excess' if sign > 0 else 'A shortfall'} of a factor ln n"
    error += ", or a power of n for the exponential," * exponential
    if found == rules.CONSISTENT:
        text += f" {error} would have shown."
    elif found == rules.INCONCLUSIVE:
        text += f" {error} is not ruled out.{shortfall(outcomes, 'curve')}"
    else:
        text += " A lesser excess might not have shown, but this is more than a factor ln n."
    rule = (
        "The exponent of n in the ratio is fitted on the larger half of the sizes, and on three "
        "at least. "
    )
    if sign > 0:
        rule += (
            "Consistent if it is significantly below half that of ln n, contradicted if "
            "significantly above that of ln n."
        )
    else:
        rule += (
            "Consistent if it is significantly above minus half that of ln n, and if, for an "
            "exponential, the "
            "exponent of the mean rises by half as much as the formula's. Small sizes cannot "
            "contradict it."
        )
    return Finding(found, text, rule, _ratio_evidence(claim, data, estimates, np.nan))


def _fit(estimate: float, low: float, high: float) -> str:
    return f"{estimate:.2f} ({low:.2f} to {high:.2f})".replace("inf", "∞").replace("-", "−")


def published(claim: Claim, data: Data) -> Finding:
    (item,), told = claim.items, claim.reported
    assert told
    if told.window:
        here = data.over_generations(item.cell, claim.measure, *told.window)
    else:
        here = data.estimate(item.cell, claim.measure)
    sd = here.error * np.sqrt(here.runs)
    there = Estimate(
        told.mean, (sd if told.sd is None else told.sd) / np.sqrt(told.runs), told.runs
    )
    outcome = rules.agrees(here, there, told.family)
    text = (
        f"Here {'at least ' * here.is_censored}{here.mean:,.{2 * (here.mean < 1000)}f} (sd "
        f"{shown(sd)}, {here.runs} runs); "
        f"published {told.mean:,.10g} "
        f"({'sd taken as ours' if told.sd is None else f'sd {told.sd:,g}'}, {told.runs} runs). "
    )
    if np.isfinite(outcome.high):
        text += f"A ratio outside {outcome.low:.3f} to {outcome.high:.3f} would have shown."
    else:
        text += "Too few or unfinished runs leave room for any error."
    rule = (
        "Contradicted if the ratio differs significantly from 1, as one of "
        f"{counted(told.family, 'row')}. "
        f"Consistent if its interval holds 1 and rules out a factor of {rules.FACTOR}."
    )
    row = ("Mean here / published mean", claim.says.partition(":")[0], np.nan, *outcome[:3], 1)
    return Finding(rules.verdict([outcome]), text, rule, [row])
