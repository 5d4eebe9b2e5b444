"""What a test says of a claim."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.rules import Outcome
from spea2plus.analysis.curves import curves_of, full_name, points_of
from spea2plus.analysis.wording import PLAIN, readable

EVIDENCE_COLUMNS = ("measure", "series", "x", "estimate", "low", "high", "target")


@dataclass(frozen=True)
class Finding:
    verdict: str
    measurement: str  # What was seen, and what error could have been.
    evidence: list[tuple[Any, ...]] = field(default_factory=list)


def shown(value: float, measure: str = "") -> str:
    if measure == "success_rate":
        return f"{100 * value:.3g}%".replace("-", "−")
    return ("−" if value < 0 else "") + readable(float(abs(value)))


def spread(values: Sequence[float], measure: str = "") -> str:
    ends = dict.fromkeys(shown(end(values), measure) for end in (np.min, np.max))
    return " to ".join(ends)


def curves(data: Data, cells: Sequence[str], x: str | None) -> dict[str, list[int]]:
    """Positions in `cells`, under names that tell them apart. Without `x`, each is alone."""
    runs = [data.cells[name] for name in cells]
    points = list({point.cell: point for point in reversed(points_of(runs))}.values())[::-1]
    found, position = curves_of(points, x), {cell: i for i, cell in enumerate(runs)}
    titles = PLAIN.names(map(full_name, found))
    return {
        title: [position[p.cell] for p in c.points] for title, c in zip(titles, found, strict=True)
    }


def names(data: Data, cells: Sequence[str]) -> list[str]:
    by_place = {i: name for name, places in curves(data, cells, None).items() for i in places}
    return [by_place.get(i, "") for i in range(len(cells))]


def telling(outcomes: Sequence[Outcome], badness: Sequence[float]) -> int:
    """The outcome that says most against the claim."""
    keys = [
        (o.refutes, not o.supports, np.nan_to_num(bad))
        for o, bad in zip(outcomes, badness, strict=True)
    ]
    return keys.index(max(keys))


def interval(low: float, high: float, measure: str = "") -> str:
    return f"{shown(low, measure)} to {shown(high, measure)}"


def conclude(
    outcomes: Sequence[Outcome], text: str, error: str, unit: str, evidence: list[Any]
) -> Finding:
    """`error` is the one that "consistent" must rule out, and `unit` what each outcome is of."""
    verdict = rules.verdict(outcomes)
    refuting, left = sum(o.refutes for o in outcomes), sum(not o.supports for o in outcomes)
    where = f" in {refuting or left} of {len(outcomes)} {unit}s" * (len(outcomes) > 1)
    endings = {
        rules.CONSISTENT: f"{error} would have shown.",
        rules.INCONCLUSIVE: f"{error} is not ruled out{where}.",
        rules.CONTRADICTED: f"That is at odds with the claim{where}.",
    }
    return Finding(verdict, f"{text} {endings[verdict]}", evidence)
