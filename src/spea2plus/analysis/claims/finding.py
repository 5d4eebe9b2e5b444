"""What a test says of a claim."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spea2plus.analysis import series
from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.rules import Outcome
from spea2plus.analysis.tables import readable

EVIDENCE_COLUMNS = ("measure", "series", "x", "estimate", "low", "high", "target")


@dataclass(frozen=True)
class Finding:
    verdict: str
    measurement: str  # What was seen, and what error could have been.
    rule: str
    evidence: list[tuple[Any, ...]] = field(default_factory=list)


def shown(value: float, measure: str = "") -> str:
    if measure == "success_rate":
        return f"{100 * value:.3g}%"
    return ("−" if value < 0 else "") + readable(float(abs(value)))


def spread(values: Sequence[float], measure: str = "") -> str:
    ends = dict.fromkeys(shown(end(values), measure) for end in (np.min, np.max))
    return " to ".join(ends)


def counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'s' * bool(count != 1)}"


def curves(data: Data, cells: Sequence[str], x: str | None) -> dict[str, list[int]]:
    """Positions in `cells`, under names that tell them apart. Without `x`, each is alone."""
    found = [data.design.cells[name] for name in cells]
    places = {i: cell.row[x] if x else 0 for i, cell in enumerate(found)}
    return series.curves({i: cell.written for i, cell in enumerate(found)}, places, x or "")


def names(data: Data, cells: Sequence[str]) -> list[str]:
    by_place = {i: name for name, places in curves(data, cells, None).items() for i in places}
    return [by_place[i] for i in range(len(cells))]


def telling(outcomes: Sequence[Outcome], badness: Sequence[float]) -> int:
    """The outcome that says most against the claim."""
    keys = [
        (o.refutes, not o.supports, np.nan_to_num(bad))
        for o, bad in zip(outcomes, badness, strict=True)
    ]
    return keys.index(max(keys))


def shortfall(outcomes: Sequence[Outcome], what: str) -> str:
    """Why the verdict is not "consistent"; empty if it is."""
    refuting, open_ = sum(o.refutes for o in outcomes), sum(not o.supports for o in outcomes)
    if len(outcomes) == 1 or rules.verdict(outcomes) == rules.CONSISTENT:
        return ""
    return (
        f" At odds with the claim: {counted(refuting, what)}."
        if refuting
        else f" Left open: {counted(open_, what)}."
    )
