"""The scoring of final fronts after the runs.

The workflow, `run` and `score` all call `score_parts`.
"""

import hashlib
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from multiprocessing.pool import ThreadPool
from typing import Any

import moocore
import numpy as np
import pyarrow as pa

from spea2plus.measures import (
    ESTIMATED_FROM_SECONDS,
    LEFT_OUT_FROM_SECONDS,
    MEASURES,
    HeldFront,
    Vectors,
    Yardstick,
    reference_beyond,
    volume_seconds,
)
from spea2plus.runs.score_notes import HOW_SCORED, Pool, ScoreNote
from spea2plus.settings.tasks import Task
from spea2plus.support.digests import code_digest, digest

Columns = dict[str, list[Any]]
_FRONTS_AT_ONCE = 4  # A thread takes few at a time, so that the threads end together.


def digest_of_arrays(*arrays: Vectors | None) -> str:
    """Return a digest of the arrays' shapes and values."""
    hasher = hashlib.sha256()
    for array in arrays:
        hasher.update(repr(getattr(array, "shape", None)).encode())
        hasher.update(b"" if array is None else np.ascontiguousarray(array, "<f8").data)
    return hasher.hexdigest()[:20]


@dataclass(frozen=True, eq=False, repr=False)
class Scoring:
    """How one cell's runs are scored. The pooled front stands in for what its yardstick lacks."""

    task: Task
    measures: tuple[str, ...]
    yardstick: Yardstick
    unasked: str | None = None  # The one of the `measures` that nobody has asked for.
    mu: int = 0

    def is_pooled(self, measure: str) -> bool:
        """Return whether the measure needs the pooled front, since the yardstick lacks its part."""
        need = MEASURES[measure].needs
        return need is not None and getattr(self.yardstick, need) is None

    @property
    def needs_pool(self) -> bool:
        return any(map(self.is_pooled, self.measures))

    @cached_property
    def yardstick_digest(self) -> str:
        points = self.yardstick.reference, self.yardstick.reference_set
        return digest(self.yardstick.sign, digest_of_arrays(*points))

    def __repr__(self) -> str:
        """Return all that decides the scores.

        The yardstick appears as a digest, since the repr of an array would leave out most of it.
        """
        return repr((self.task, self.measures, self.yardstick_digest, self.unasked, self.mu))


def fronts_in(column: pa.ChunkedArray, m: int) -> list[Vectors]:
    """Return each row of the column `final_front` as a matrix."""
    fronts = column.combine_chunks()
    vectors = fronts.flatten().flatten().to_numpy().reshape(-1, m)
    return np.split(vectors, np.cumsum(fronts.value_lengths().to_numpy())[:-1])


def pooled_front(fronts: Sequence[Vectors], sign: int) -> Vectors:
    """Return the distinct non-dominated vectors of all these fronts, in ascending order."""
    vectors = np.concatenate(fronts)
    if not len(vectors):
        return vectors
    if vectors.shape[1] == 1:
        return vectors[[(sign * vectors).argmax()]]
    return np.unique(moocore.filter_dominated(vectors, maximise=sign > 0), axis=0)


@dataclass(frozen=True)
class Scorer:
    """A pool of threads that scores fronts, with an optional cache.

    The cache `known` has scores by a digest of all that decides them, and is given the new ones.
    """

    threads: ThreadPool
    known: MutableMapping[str, list[float | None]] | None = None

    def _compute(self, name: str, fronts: Sequence[Vectors], yardstick: Yardstick) -> list[Any]:
        held = [HeldFront(front, yardstick) for front in fronts]
        at_once = 1 if fronts[0].shape[1] > 4 else _FRONTS_AT_ONCE
        return self.threads.map(MEASURES[name].compute, held, at_once)

    def scores(self, name: str, fronts: Sequence[Vectors], yardstick: Yardstick) -> list[Any]:
        """Return the value of the measure `name` for each front, from the cache if it is there."""
        if self.known is None:
            return self._compute(name, fronts, yardstick)
        need = MEASURES[name].needs
        points = digest_of_arrays(getattr(yardstick, need) if need else None, *fronts)
        key = digest(name, points, yardstick.sign, yardstick.estimates_volume, self._code_identity)
        if key not in self.known:
            self.known[key] = self._compute(name, fronts, yardstick)
        return self.known[key]

    @cached_property
    def _code_identity(self) -> list[str]:
        return [code_digest("measures.py"), version("moocore")]


@contextmanager
def scorer(cores: int, known: MutableMapping[str, Any] | None = None) -> Iterator[Scorer]:
    """Yield a scorer with a thread for each core, which moocore lets run side by side."""
    with ThreadPool(cores) as threads:  # Unlike an executor's, they do not delay a Ctrl-C.
        yield Scorer(threads, known)


def _with_pooled_front(yardstick: Yardstick, pooled: Vectors) -> Yardstick:
    """Return the yardstick with the pooled front in place of what it lacks."""
    if yardstick.reference_set is None:
        yardstick = replace(yardstick, reference_set=pooled)
    if yardstick.reference is None and yardstick.sign < 0:
        yardstick = replace(yardstick, reference=reference_beyond(pooled))
    return yardstick


def _score_task(
    parts: Sequence[tuple[Scoring, Sequence[Vectors]]], active_scorer: Scorer
) -> list[Columns]:
    """Return each part's scores and its `HOW_SCORED`.

    Together the parts must have all final fronts on one task.
    """
    all_fronts = [front for _, fronts in parts for front in fronts]
    greatest_mu = max(scoring.mu for scoring, _ in parts)
    size = max(greatest_mu, *(len(front) for front in all_fronts))
    seconds = volume_seconds(all_fronts[0].shape[1], size)
    wants_volume = any(
        "hypervolume" in scoring.measures and scoring.unasked != "hypervolume"
        for scoring, _ in parts
    )
    leaves_out = seconds >= LEFT_OUT_FROM_SECONDS and not wants_volume
    pooled = all_fronts[0][:0]  # It stays empty unless some measure needs it.
    pool = Pool("", len(all_fronts), 1)
    if any(scoring.needs_pool for scoring, _ in parts):
        pooled = pooled_front(all_fronts, parts[0][0].yardstick.sign)
    if len(pooled):
        spread = Yardstick(1, reference_set=pooled).spread_of_ranges
        pool = Pool(digest_of_arrays(pooled), len(all_fronts), float(f"{spread:.3g}"))
    scores = []
    for scoring, fronts in parts:
        pools = {name: pool for name in scoring.measures if scoring.is_pooled(name)}
        note = ScoreNote(
            pools,
            unasked=[name for name in pools if name == scoring.unasked],
            estimated=seconds >= ESTIMATED_FROM_SECONDS
            and "normalized_hypervolume" in scoring.measures,
            left_out=leaves_out and "hypervolume" in scoring.measures,
        )
        yardstick = (
            _with_pooled_front(scoring.yardstick, pooled) if len(pooled) else scoring.yardstick
        )
        yardstick = replace(yardstick, estimates_volume=note.estimated)
        columns: Columns = {HOW_SCORED: [note.as_text()] * len(fronts)}
        for name in scoring.measures:
            if (name == "hypervolume" and leaves_out) or (name in pools and not len(pooled)):
                columns[name] = [None] * len(fronts)
            else:
                columns[name] = active_scorer.scores(name, fronts, yardstick)
        scores.append(columns)
    return scores


def score_parts(
    scorings: Sequence[Scoring | None],
    read_fronts: Callable[[int], Sequence[Vectors]],
    active_scorer: Scorer,
) -> list[Columns]:
    """Return the scores and the `HOW_SCORED` of each part, a part being some runs of one cell.

    `read_fronts(i)` gives the final fronts of part i. The parts may be on any tasks, and only one
    task's fronts are held at a time. A part without a `Scoring` gets no columns.
    """
    scores: list[Columns] = [{} for _ in scorings]
    for numbers in numbers_by_task(scorings).values():
        task_scorings: list[Any] = [scorings[i] for i in numbers]
        if any(scoring.measures for scoring in task_scorings):
            parts = [
                (scoring, read_fronts(i)) for scoring, i in zip(task_scorings, numbers, strict=True)
            ]
            for i, columns in zip(numbers, _score_task(parts, active_scorer), strict=True):
                scores[i] = columns
    return scores


def numbers_by_task(scorings: Sequence[Scoring | None]) -> dict[Task, list[int]]:
    """Return the positions in `scorings` grouped by task, without those of None."""
    numbers: dict[Task, list[int]] = {}
    for number, scoring in enumerate(scorings):
        if scoring:
            numbers.setdefault(scoring.task, []).append(number)
    return numbers
