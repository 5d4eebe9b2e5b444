"""Tests of a measure against a formula or a published mean."""

import numpy as np

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.estimate import FEWEST_RUNS, Estimate, of_logarithms
from spea2plus.analysis.claims.finding import (
    Finding,
    conclude,
    curves,
    interval,
    names,
    shown,
    spread,
    telling,
)
from spea2plus.analysis.claims.rules import Outcome
from spea2plus.analysis.wording import PLAIN, measure_name
from spea2plus.declaration.arithmetic import is_exponential
from spea2plus.statements.claims import Claim, Item
from spea2plus.support.errors import counted

_LONGEST_FORMULA = 30  # In a panel's title.


def _ratio_evidence(
    claim: Claim, data: Data, estimates: list[Estimate], target: float
) -> list[tuple[object, ...]]:
    divisor = claim.formula if len(claim.formula) <= _LONGEST_FORMULA else "bound"
    title = f"{claim.name}: {PLAIN.measure(claim.measure, divisor)}"
    rows = []
    for name, places in curves(data, [item.cell for item in claim.items], "n").items():
        for i in places:
            values = (
                np.array([estimates[i].mean, *estimates[i].bounds(rules.ALPHA)])
                / claim.items[i].value
            )
            rows.append((title, name, data.cells[claim.items[i].cell].row["n"], *values, target))
    return rows


def _error_of_a_bound(claim: Claim, estimates: list[Estimate], side: str) -> str:
    if claim.measure == "success_rate":
        return f"A cell more than {100 * rules.POINTS:g} points {side} the bound"
    if all(estimate.error == 0 and estimate.runs >= FEWEST_RUNS for estimate in estimates):
        share = 1 - rules.ALPHA ** (1 / min(estimate.runs for estimate in estimates))
        return f"All runs agree. An exception in {share:.1%} of a cell's runs"
    return f"A mean {side} the bound"


def in_each_cell(claim: Claim, data: Data) -> Finding:
    sign, side = (1, "above") if claim.test == "at_most" else (-1, "below")
    items = claim.items
    estimates = [data.estimate(item.cell, claim.measure) for item in items]
    outcomes = [
        rules.bounded(e, i.value, sign, len(items)) for e, i in zip(estimates, items, strict=True)
    ]
    as_ratio = claim.has_evidence and all(item.value > 0 for item in items)
    scale = np.array([[item.value if as_ratio else 1] for item in items])
    found, unit = (
        np.array([outcome[:3] for outcome in outcomes]) / scale,
        claim.measure * (not as_ratio),
    )
    worst = telling(outcomes, list(sign * found[:, 0]))
    text = (
        f"{measure_name(claim.measure)}{' / bound' * as_ratio}: {_at_least(estimates)}"
        f"{spread(list(found[:, 0]), unit)} in {counted(len(items), 'cell')} of "
        f"{spread([estimate.runs for estimate in estimates])} runs. "
    )
    which = f"worst cell ({names(data, [item.cell for item in items])[worst]})"
    which = which if len(set(found[:, 0])) > 1 else "value"
    text += f"The {which} lies within {interval(found[worst, 1], found[worst, 2], unit)}."
    error = _error_of_a_bound(claim, estimates, side)
    if claim.measure == "success_rate" and (claim.items[worst].value - 0.5) * sign > 0.4:
        error = f"A cell halfway from the bound to {max(sign, 0):.0%}"
    evidence = _ratio_evidence(claim, data, estimates, 1) if as_ratio else []
    return conclude(outcomes, text, error, "cell", evidence)


def _at_least(estimates: list[Estimate]) -> str:
    return "with unfinished runs, at least " * any(estimate.is_censored for estimate in estimates)


def _fit(estimate: float, low: float, high: float) -> str:
    return f"{estimate:.2f} ({low:.2f} to {high:.2f})".replace("inf", "∞").replace("-", "−")


def _one_curve(claim: Claim, data: Data, items: list[Item], family: int) -> tuple[Outcome, str]:
    sign = 1 if claim.test == "grows_at_most" else -1
    exponential = sign < 0 and is_exponential(claim.formula)
    sizes, formula = [data.cells[i.cell].row["n"] for i in items], [i.value for i in items]
    means = [data.estimate(item.cell, claim.measure) for item in items]
    outcome = rules.growth(sizes, means, formula, sign, family, exponential)
    if np.isnan(outcome.estimate):
        return outcome, "an exponent takes three sizes with positive means and ten runs each"
    top = sizes[-rules.fitted(sizes) :]
    text = (
        f"from n = {top[0]} to {top[-1]} that grows with the exponent {_fit(*outcome[:3])}, "
        f"and ln n with {rules.logarithm(top):.2f}"
    )
    if exponential:
        rise = _fit(*of_logarithms(rules.rise_weights(sizes), means, rules.ALPHA))
        text += (
            f". From the small sizes to the large, the mean's exponent changes by {rise}, the "
            f"formula's by {2 * rules.needed_rise(sizes, formula):.2f}, and a power's by 0"
        )
    return outcome, text


def growth(claim: Claim, data: Data) -> Finding:
    items, is_upper = claim.items, claim.test == "grows_at_most"
    groups = curves(data, [item.cell for item in items], "n")
    fits = [
        _one_curve(claim, data, [items[i] for i in own], len(groups)) for own in groups.values()
    ]
    outcomes, estimates = (
        [fit[0] for fit in fits],
        [data.estimate(i.cell, claim.measure) for i in items],
    )
    ratios = [estimate.mean / item.value for estimate, item in zip(estimates, items, strict=True)]
    worst = telling(outcomes, [o.estimate if is_upper else -o.estimate for o in outcomes])
    which = f"In the worst curve ({list(groups)[worst]})," if len(groups) > 1 else "Here,"
    text = (
        f"{PLAIN.measure(claim.measure, claim.formula)}: {_at_least(estimates)}{spread(ratios)}. "
    )
    text += f"{which} {fits[worst][1]}."
    text += " Larger sizes may yet behave otherwise." * bool(outcomes[worst].refutes)
    error = f"{'An excess' if is_upper else 'A shortfall'} of a factor ln n"
    error += ", or a power of n," * (not is_upper and is_exponential(claim.formula))
    return conclude(outcomes, text, error, "curve", _ratio_evidence(claim, data, estimates, np.nan))


def published(claim: Claim, data: Data) -> Finding:
    (item,), told = claim.items, claim.reported
    assert told
    if told.window:
        here = data.over_generations(item.cell, claim.measure, *told.window)
    else:
        here = data.estimate(item.cell, claim.measure)
    sd = here.error * np.sqrt(here.runs)
    error = (sd if told.sd is None else told.sd) / np.sqrt(told.runs)
    outcome = rules.agrees(here, Estimate(told.mean, error, told.runs), told.family)
    theirs = "sd taken as ours" if told.sd is None else f"sd {told.sd:,g}"
    text = (
        f"Here {_at_least([here])}{here.mean:,.{2 * (here.mean < 1000)}f} (sd {shown(sd)}, "
        f"{here.runs} runs); published {told.mean:,.10g} ({theirs}, {told.runs} runs). "
        f"The ratio lies within {outcome.low:.3f} to {outcome.high:.3f}.".replace("inf", "∞")
    )
    wrong = f"A factor of {rules.FACTOR}" if outcome.low <= 1 <= outcome.high else "A difference"
    row = ("Mean here / published mean", claim.says.partition(":")[0], np.nan, *outcome[:3], 1)
    return conclude([outcome], text, wrong, "row", [row])
