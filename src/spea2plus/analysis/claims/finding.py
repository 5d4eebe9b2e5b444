"""The result of testing a claim, and the helpers that put it into words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.rules import Outcome
from spea2plus.analysis.curves import curves_of, full_name, points_of
from spea2plus.analysis.wording import PLAIN, digits_apart, readable

GREATER_BUDGET = "A greater `budget` would decide it, since unfinished runs leave a time open."
LONGER_RUNS = (
    "Some runs end without the milestone; `stop: budget` or a greater budget would decide it."
)


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim, with what it rests on."""

    verdict: str
    measurement: str  # What was seen, and what error that rules out.
    evidence: list[tuple[Any, ...]] = field(default_factory=list)
    remedy: str = ""  # What would decide the claim if more runs do not.


def shown(value: float, measure: str = "", digits: int = 3) -> str:
    """Return a value of the measure as text. A success rate is a percentage."""
    if measure == "success_rate":
        return f"{100 * value:.{digits}g}%".replace("-", "−")
    return ("−" if value < 0 else "") + readable(float(abs(value)), digits)


def digits_for(values: Sequence[float], measure: str = "") -> int:
    """Return enough digits to tell the values apart, and a success rate from 100%."""
    distinct = {*values, 1.0} if measure == "success_rate" else set(values)
    return digits_apart(distinct, lambda value, digits: shown(value, measure, digits), 7)


def spread(values: Sequence[float], measure: str = "") -> str:
    """Return the range of the values in words, such as "3 to 5", or just "3"."""
    ends = [np.min(values), np.max(values)]
    digits = digits_for(ends, measure) if measure == "success_rate" else 3
    return " to ".join(dict.fromkeys(shown(end, measure, digits) for end in ends))


def curves(data: Data, cells: Sequence[str], x: str | None) -> dict[str, list[int]]:
    """Return the positions in `cells` of each curve along `x`, under names that tell them apart.

    Without `x`, each cell is a curve.
    """
    runs = [data.cells[name] for name in cells]
    by_cell = {point.cell: point for point in reversed(points_of(runs))}
    points = list(reversed(by_cell.values()))  # The first spelling of each cell.
    found = curves_of(points, x)
    position = {cell: i for i, cell in enumerate(runs)}
    titles = PLAIN.names(map(full_name, found))
    return {
        title: [position[point.cell] for point in curve.points]
        for title, curve in zip(titles, found, strict=True)
    }


def names(data: Data, cells: Sequence[str]) -> list[str]:
    """Return a name for each cell that tells it from the others."""
    by_place = {i: name for name, places in curves(data, cells, None).items() for i in places}
    return [by_place.get(i, "") for i in range(len(cells))]


def worst_index(outcomes: Sequence[Outcome], badness: Sequence[float]) -> int:
    """Return the index of the outcome that says most against the claim. `badness` breaks ties."""
    keys = [
        (o.refutes, o.leans and not o.supports, not o.supports, np.nan_to_num(bad))
        for o, bad in zip(outcomes, badness, strict=True)
    ]
    return keys.index(max(keys))


def interval(low: float, high: float, measure: str = "", beside: Sequence[float] = ()) -> str:
    """Return an interval as text, with digits that tell its ends from the values `beside` it."""
    digits = digits_for([low, high, *beside], measure)
    return f"{shown(low, measure, digits)} to {shown(high, measure, digits)}"


def conclude(
    outcomes: Sequence[Outcome],
    text: str,
    error: str,
    unit: str,
    evidence: list[Any],
    *,
    if_refuted: str = rules.CONTRADICTED,
) -> Finding:
    """Return the finding for these outcomes: their verdict, and `text` with a closing sentence.

    `error` is the one that "consistent" must rule out. `unit` is what each outcome is about, such
    as "cell" or "pair".
    """
    verdict = rules.verdict(outcomes, if_refuted)
    unsupporting = [outcome for outcome in outcomes if not outcome.supports]

    def where(count: int) -> str:
        return f" in {count} of {len(outcomes)} {unit}s" if len(outcomes) > 1 else ""

    if verdict == rules.CONSISTENT:
        ending = f"{error} is ruled out."
    elif verdict != rules.INCONCLUSIVE:
        scope = " at these sizes" if verdict == rules.NOT_AT_THESE_SIZES else ""
        ending = f"That is at odds with the claim{scope}{where(sum(o.refutes for o in outcomes))}."
    elif any(outcome.leans for outcome in unsupporting):
        ending = "That speaks against the claim, but not at the level that its tests share."
    else:
        ending = f"{error} is not ruled out{where(len(unsupporting))}."
    return Finding(verdict, f"{text} {ending}", evidence)
