"""What can be measured of the individuals that a run holds.

Each measure is declared once, here. Its column, its value in `record`, its place in snapshots,
summaries, claims and figures all follow from the declaration.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import moocore
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from spea2plus.support import limits

DIRECTIONS = ("lower", "higher")


class HeldFront(NamedTuple):
    """The distinct non-dominated vectors in ascending order, and an individual for each."""

    front: NDArray[np.float64]
    individuals: Any
    instance: Any  # The problem, which has the `sign`, the `reference` and the `reference_set`.


@dataclass(frozen=True)
class Measure:
    name: str
    column: pa.DataType
    compute: Callable[[HeldFront], Any]
    objectives: range = range(1, limits.M + 1)  # The numbers of objectives that it works for.
    better: str | None = None  # One of `DIRECTIONS`.
    has_interval: bool = False  # Whether the summary gives one beside the mean.


def reference_beyond(front: NDArray[np.float64]) -> NDArray[np.float64]:
    """A tenth beyond a minimized front's worst values; beyond 0, by a tenth of its range."""
    worst, span = front.max(axis=0), np.ptp(front, axis=0)
    return np.select([worst > 0, worst < 0, span > 0], [1.1 * worst, 0.9 * worst, 0.1 * span], 0.1)


def _hypervolume(held: HeldFront) -> float:
    front, reference = held.instance.sign * held.front, held.instance.sign * held.instance.reference
    if front.shape[1] == 1 or not len(front):
        return (front - reference[0]).max(initial=0.0)
    return moocore.hypervolume(front, ref=reference, maximise=True)


def _indicator(name: str, function: Callable[..., float]) -> Measure:
    def compute(held: HeldFront) -> float | None:
        to_minimize, wanted = -held.instance.sign, held.instance.reference_set
        return function(to_minimize * held.front, to_minimize * wanted) if len(held.front) else None

    return Measure(name, pa.float64(), compute, range(2, limits.HYPERVOLUME_M + 1), "lower", True)


def _largest_gap(held: HeldFront) -> float:
    return float(np.diff(held.front[:, 0]).max(initial=0))


def _solutions(held: HeldFront) -> list[Any]:
    if not held.instance.domain.is_packed:
        return held.individuals.tolist()
    return [(x + ord("0")).tobytes().decode() for x in held.individuals.astype(np.uint8)]


# These are measured against a reference set. A user's measure or parameter may have such a name.
INDICATORS = {"igd": moocore.igd, "igd_plus": moocore.igd_plus, "epsilon": moocore.epsilon_additive}
MEASURES = {
    measure.name: measure
    for measure in (
        Measure(
            "hypervolume",
            pa.float64(),
            _hypervolume,
            range(1, limits.HYPERVOLUME_M + 1),
            "higher",
            True,
        ),
        Measure("final_front", pa.list_(pa.list_(pa.float64())), lambda held: held.front.tolist()),
        Measure("largest_gap", pa.float64(), _largest_gap, range(2, 3), "lower"),
        Measure("solutions", pa.list_(pa.string()), _solutions),
        *(_indicator(name, function) for name, function in INDICATORS.items()),
    )
}
# Those that are one number. They have means, and are in the snapshots of a trace too.
NUMERIC = tuple(name for name, measure in MEASURES.items() if measure.column == pa.float64())


def _non_dominated(vectors: NDArray[np.float64], sign: int) -> NDArray[np.int64]:
    """The first row of each such vector, in ascending order of the vectors."""
    rows = np.unique(vectors, axis=0, return_index=True)[1]
    if vectors.shape[1] == 1 or not len(rows):
        return rows[-1:] if sign > 0 else rows[:1]
    return rows[moocore.is_nondominated(vectors[rows], maximise=sign > 0)]


def without_failures(vectors: NDArray[np.float64], individuals: Any = None) -> tuple[Any, Any]:
    """The rows that are no failed evaluations."""
    is_sound = abs(vectors[:, 0]) != limits.FAILED
    return vectors[is_sound], None if individuals is None else individuals[is_sound]


def measure(
    names: Collection[str], vectors: NDArray[np.float64], instance: Any, individuals: Any = None
) -> dict[str, Any]:
    """These measures of a population, from the problem's own values. `solutions` needs the rows."""
    if not names:
        return {}
    vectors, individuals = without_failures(vectors, individuals)
    vectors = vectors + 0.0  # Adding 0 turns -0 into 0.
    rows = _non_dominated(vectors, instance.sign)
    held = HeldFront(vectors[rows], None if individuals is None else individuals[rows], instance)
    return {name: MEASURES[name].compute(held) for name in names}
