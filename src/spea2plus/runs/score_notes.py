"""How a row was scored, if its settings do not tell: against a pooled front, or by estimate."""

import json
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import NamedTuple

from spea2plus.support.errors import InputError

# The column has a `ScoreNote` as JSON. With its space, the name can be no parameter's.
HOW_SCORED = "how scored"


class Pool(NamedTuple):
    digest: str  # Of the pooled front.
    runs: int
    spread_of_ranges: float


@dataclass(frozen=True)
class ScoreNote:
    pools: dict[str, Pool] = field(default_factory=dict)  # By measure.
    unasked: list[str] = field(default_factory=list)  # Those of them that nobody has asked for.
    estimated: bool = False  # Whether the normalized hypervolume is.
    left_out: bool = False  # Whether the hypervolume is, since it would take too long.

    def as_text(self) -> str | None:
        parts = {name: value for name, value in asdict(self).items() if value}
        return json.dumps(parts) if parts else None


@lru_cache(maxsize=4096)
def read_note(text: object) -> ScoreNote:
    """The note in a field of that column, which may be null."""
    if not isinstance(text, str):
        return ScoreNote()
    try:
        parts = json.loads(text)
        pools = {name: Pool(*pool) for name, pool in parts.pop("pools", {}).items()}
        return ScoreNote(pools, **parts)
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"the column {HOW_SCORED!r} has been altered; drop it, and call `spea2plus.score`"
        ) from None
