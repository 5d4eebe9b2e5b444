"""Notes on how a row was scored where its settings do not tell: against a pool, or by estimate."""

import json
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import NamedTuple

from spea2plus.support.errors import InputError

# The column has a `ScoreNote` as JSON. With its space, the name can be no parameter's.
HOW_SCORED = "how scored"


class Pool(NamedTuple):
    """The summary of a pooled front: the non-dominated vectors of all runs on a task."""

    digest: str  # Of the pooled front.
    runs: int
    spread_of_ranges: float


@dataclass(frozen=True)
class ScoreNote:
    """A row's entry in the column `HOW_SCORED`."""

    pools: dict[str, Pool] = field(default_factory=dict)  # By measure.
    unasked: list[str] = field(default_factory=list)  # The pooled measures that nobody asked for.
    estimated: bool = False  # Whether the normalized hypervolume is an estimate.
    left_out: bool = False  # Whether the hypervolume is left out, since it would take too long.

    def as_text(self) -> str | None:
        """Return the note as JSON, or None if it has nothing to say."""
        parts = {name: value for name, value in asdict(self).items() if value}
        return json.dumps(parts) if parts else None


@lru_cache(maxsize=4096)
def read_note(text: object) -> ScoreNote:
    """Return the note in a field of the column `HOW_SCORED`. A null gives an empty note."""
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
