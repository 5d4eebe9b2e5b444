"""What can be measured of the individuals that a run holds.

Each measure is declared once, here. Its column, its value in `record`, its place in snapshots,
summaries, claims and figures all follow from the declaration.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import moocore
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from spea2plus.support import limits
from spea2plus.support.errors import InputError

Vectors = NDArray[np.float64]
DIRECTIONS = ("lower", "higher")
VOLUMES = ("hypervolume", "normalized_hypervolume")
NORMALIZED_REFERENCE = 1.1
# Where an exact hypervolume takes so long for one front, the normalized one is estimated, and the
# raw one is left out unless it is asked for.
ESTIMATED_FROM_SECONDS = 1
LEFT_OUT_FROM_SECONDS = 10
_MOST_SPREAD = 10  # Above this `spread_of_ranges`, a raw distance gets a warning.
# By the number of objectives, the size of a front whose exact hypervolume takes a second.
_SIZE_FOR_ONE_SECOND = {6: 690, 7: 195, 8: 98, 9: 64, 10: 45, 12: 30, 15: 20, 20: 14, 31: 13}


@dataclass(frozen=True, eq=False)
class Yardstick:
    """What a problem's fronts are measured against. Its points have the problem's own values."""

    sign: int  # The factor that turns the problem's values into ones to maximize.
    reference: Vectors | None = None  # The hypervolume's reference point.
    reference_set: Vectors | None = None
    estimates_volume: bool = False  # Whether the normalized hypervolume is only estimated.

    @cached_property
    def minimized_set(self) -> Vectors:
        assert self.reference_set is not None
        return -self.sign * self.reference_set

    @cached_property
    def _best_and_range(self) -> tuple[Vectors, Vectors]:
        ranges = np.ptp(self.minimized_set, axis=0)
        return self.minimized_set.min(axis=0), np.where(ranges > 0, ranges, 1)

    def normalized(self, minimized: Vectors) -> Vectors:
        """Map each objective so that the reference set's best value is 0 and its worst 1."""
        best, ranges = self._best_and_range
        return (minimized - best) / ranges

    @cached_property
    def normalized_set(self) -> Vectors:
        return self.normalized(self.minimized_set)

    @property
    def normalized_reference(self) -> Vectors:
        """The reference point of the normalized hypervolume, in the problem's own values."""
        best, ranges = self._best_and_range
        return -self.sign * (best + NORMALIZED_REFERENCE * ranges)

    @property
    def spread_of_ranges(self) -> float:
        """The reference set's greatest range in an objective over its least one above 0."""
        ranges = np.ptp(self.minimized_set, axis=0)
        return float(ranges.max() / ranges[ranges > 0].min()) if ranges.any() else 1.0


class HeldFront(NamedTuple):
    """The distinct non-dominated vectors in ascending order, and an individual for each."""

    front: Vectors
    yardstick: Yardstick
    individuals: Any = None
    are_bits: bool = False

    @property
    def minimized(self) -> Vectors:
        return -self.yardstick.sign * self.front


@dataclass(frozen=True)
class Measure:
    """The declaration of a measure: its name, its column's type, and how it is computed."""

    name: str
    column: pa.DataType
    compute: Callable[[HeldFront], Any]
    objectives: range = range(1, limits.M + 1)  # The numbers of objectives that it works for.
    better: str | None = None  # One of `DIRECTIONS`.
    has_interval: bool = False  # Whether the summary gives one beside the mean.
    needs: str | None = None  # The part of the yardstick: "reference" or "reference_set".
    title: str = ""  # In captions and on axes, if the name will not do.


def reference_beyond(front: Vectors) -> Vectors:
    """Return a reference point a tenth beyond the worst values of a minimized front.

    Where the worst value is 0, the point is beyond it by a tenth of that objective's range.
    """
    worst = front.max(axis=0)
    span = np.ptp(front, axis=0)
    return np.select([worst > 0, worst < 0, span > 0], [1.1 * worst, 0.9 * worst, 0.1 * span], 0.1)


def volume_seconds(m: int, points: int) -> float:
    """Return roughly how many seconds moocore takes for the exact hypervolume of a front.

    It is a fit to fronts on a sphere, and no measurement, so that every machine decides alike.
    """
    if m <= 3:
        return 1e-6 * points
    if m <= 5:
        return 5e-10 * 30 ** (m - 4) * points**2
    sizes = list(_SIZE_FOR_ONE_SECOND)
    one_second = np.interp(m, sizes, [_SIZE_FOR_ONE_SECOND[size] for size in sizes])
    return float((points / one_second) ** min(0.85 * m - 2.3, 12))


def spread_warning(task: str, measure: str, spread: float) -> list[str]:
    """Return the warning, if any, for a raw distance from a set with this `spread_of_ranges`."""
    if spread <= _MOST_SPREAD:
        return []
    return [
        f"{task}: the ranges of the objectives differ by a factor of {spread:,.0f} in the "
        f"reference set, so `{measure}` mostly measures the widest; take `normalized_{measure}`"
    ]


def _hypervolume(held: HeldFront) -> float:
    assert held.yardstick.reference is not None
    sign = held.yardstick.sign
    front, reference = sign * held.front, sign * held.yardstick.reference
    if front.shape[1] == 1 or not len(front):
        return (front - reference[0]).max(initial=0.0)
    return moocore.hypervolume(front, ref=reference, maximise=True)


def _normalized_hypervolume(held: HeldFront) -> float:
    front = held.yardstick.normalized(held.minimized)
    front = front[(front < NORMALIZED_REFERENCE).all(axis=1)]
    if not len(front):
        return 0.0
    volume = moocore.hv_approx if held.yardstick.estimates_volume else moocore.hypervolume
    m = front.shape[1]
    return volume(front, ref=np.full(m, NORMALIZED_REFERENCE)) / NORMALIZED_REFERENCE**m


def _distances(name: str, title: str, distance: Callable[..., float]) -> list[Measure]:
    """Return the raw and the normalized measure of a distance from the reference set.

    An empty front has no distance.
    """

    def raw(held: HeldFront) -> float | None:
        return distance(held.minimized, held.yardstick.minimized_set) if len(held.front) else None

    def normalized(held: HeldFront) -> float | None:
        if not len(held.front):
            return None
        return distance(held.yardstick.normalized(held.minimized), held.yardstick.normalized_set)

    plain = Measure(
        name, pa.float64(), raw, _SEVERAL_OBJECTIVES, "lower", True, "reference_set", title
    )
    return [
        plain,
        replace(plain, name=f"normalized_{name}", compute=normalized, title=f"normalized {title}"),
    ]


def _largest_gap(held: HeldFront) -> float:
    """Return the greatest difference in the first objective between neighbors on the front."""
    return float(np.diff(held.front[:, 0]).max(initial=0))


def _solutions(held: HeldFront) -> list[Any]:
    """Return the front's individuals: bits as strings of 0 and 1, and others as lists."""
    if not held.are_bits:
        return held.individuals.tolist()
    return [(x + ord("0")).tobytes().decode() for x in held.individuals.astype(np.uint8)]


_SEVERAL_OBJECTIVES = range(2, limits.HYPERVOLUME_M + 1)
MEASURES = {
    measure.name: measure
    for measure in (
        Measure(
            "hypervolume",
            pa.float64(),
            _hypervolume,
            range(1, limits.HYPERVOLUME_M + 1),
            "higher",
            has_interval=True,
            needs="reference",
        ),
        Measure("final_front", pa.list_(pa.list_(pa.float64())), lambda held: held.front.tolist()),
        Measure("largest_gap", pa.float64(), _largest_gap, range(2, 3), "lower"),
        Measure("solutions", pa.list_(pa.string()), _solutions),
        *_distances("igd", "IGD", moocore.igd),
        *_distances("igd_plus", "IGD+", moocore.igd_plus),
        *_distances("epsilon", "epsilon", moocore.epsilon_additive),
        Measure(
            "normalized_hypervolume",
            pa.float64(),
            _normalized_hypervolume,
            _SEVERAL_OBJECTIVES,
            "higher",
            has_interval=True,
            needs="reference_set",
        ),
    )
}
# The scores: those that are one number. They have means, and are in the snapshots of a trace too.
NUMERIC = tuple(name for name, measure in MEASURES.items() if measure.column == pa.float64())
# The scores added after the first release. A user's measure or parameter of such a name wins.
INDICATORS = tuple(name for name in NUMERIC if name not in ("hypervolume", "largest_gap"))
# These add up the objectives in their own units.
RAW_DISTANCES = tuple(name for name in INDICATORS if f"normalized_{name}" in MEASURES)


def check_objectives(measure: str, m: int) -> None:
    """Raise InputError if the measure does not work for `m` objectives."""
    valid = MEASURES[measure].objectives
    if m in valid:
        return
    if len(valid) == 1:
        allowed = str(valid[0])
    elif m < valid[0]:
        allowed = f"at least {valid[0]}"
    else:
        allowed = f"at most {valid[-1]}"
    raise InputError(f"`{measure}` takes {allowed} objectives, not {m}")


def non_dominated(vectors: Vectors, sign: int) -> NDArray[np.int64]:
    """Return the first row of each non-dominated vector, in ascending order of the vectors."""
    rows = np.unique(vectors, axis=0, return_index=True)[1]
    if vectors.shape[1] == 1 or not len(rows):
        return rows[-1:] if sign > 0 else rows[:1]
    return rows[moocore.is_nondominated(vectors[rows], maximise=sign > 0)]


def without_failures(vectors: Vectors, individuals: Any = None) -> tuple[Any, Any]:
    """Return the vectors and the individuals without the rows of failed evaluations."""
    is_sound = abs(vectors[:, 0]) != limits.FAILED
    return vectors[is_sound], None if individuals is None else individuals[is_sound]


def measure(
    names: Collection[str],
    vectors: Vectors,
    yardstick: Yardstick,
    individuals: Any = None,
    *,
    are_bits: bool = False,
) -> dict[str, Any]:
    """Return these measures of a population, whose `vectors` have the problem's own values.

    Only `solutions` needs the `individuals`.
    """
    if not names:
        return {}
    vectors, individuals = without_failures(vectors, individuals)
    vectors = vectors + 0.0  # Adding 0 turns -0 into 0.
    rows = non_dominated(vectors, yardstick.sign)
    chosen = None if individuals is None else individuals[rows]
    held = HeldFront(vectors[rows], yardstick, chosen, are_bits)
    return {name: MEASURES[name].compute(held) for name in names}
