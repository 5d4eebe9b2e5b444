"""Scoring final fronts after the runs. The workflow, `run` and `score` all call `score_parts`."""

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
_FRONTS_AT_ONCE = 4  # For a thread. Few, so that the threads end together.


def digest_of_arrays(*arrays: Vectors | None) -> str:
    found = hashlib.sha256()
    for array in arrays:
        found.update(repr(getattr(array, "shape", None)).encode())
        found.update(b"" if array is None else np.ascontiguousarray(array, "<f8").data)
    return found.hexdigest()[:20]


@dataclass(frozen=True, eq=False, repr=False)
class Scoring:
    """How one cell's runs are scored. The pooled front stands in for what its yardstick lacks."""

    task: Task
    measures: tuple[str, ...]
    yardstick: Yardstick
    unasked: str | None = None  # The one of the `measures` that nobody has asked for.
    mu: int = 0

    def is_pooled(self, measure: str) -> bool:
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
        """All that decides the scores. That of an array would leave out most of it."""
        return repr((self.task, self.measures, self.yardstick_digest, self.unasked, self.mu))


def fronts_in(column: pa.ChunkedArray, m: int) -> list[Vectors]:
    """Each row of the column `final_front` as a matrix."""
    fronts = column.combine_chunks()
    vectors = fronts.flatten().flatten().to_numpy().reshape(-1, m)
    return np.split(vectors, np.cumsum(fronts.value_lengths().to_numpy())[:-1])


def pooled_front(fronts: Sequence[Vectors], sign: int) -> Vectors:
    """The distinct non-dominated vectors of all these fronts, in ascending order."""
    vectors = np.concatenate(fronts)
    if not len(vectors):
        return vectors
    if vectors.shape[1] == 1:
        return vectors[[(sign * vectors).argmax()]]
    return np.unique(moocore.filter_dominated(vectors, maximise=sign > 0), axis=0)


@dataclass(frozen=True)
class Scorer:
    """`known` has scores by a digest of all that decides them, and is given the new ones."""

    threads: ThreadPool
    known: MutableMapping[str, list[float | None]] | None = None

    def _compute(self, name: str, fronts: Sequence[Vectors], yardstick: Yardstick) -> list[Any]:
        held = [HeldFront(front, yardstick) for front in fronts]
        at_once = 1 if fronts[0].shape[1] > 4 else _FRONTS_AT_ONCE
        return self.threads.map(MEASURES[name].compute, held, at_once)

    def scores(self, name: str, fronts: Sequence[Vectors], yardstick: Yardstick) -> list[Any]:
        if self.known is None:
            return self._compute(name, fronts, yardstick)
        need = MEASURES[name].needs
        points = digest_of_arrays(getattr(yardstick, need) if need else None, *fronts)
        key = digest(name, points, yardstick.sign, yardstick.estimates_volume, self._code)
        if key not in self.known:
            self.known[key] = self._compute(name, fronts, yardstick)
        return self.known[key]

    @cached_property
    def _code(self) -> list[str]:
        return [code_digest("measures.py"), version("moocore")]


@contextmanager
def scorer(cores: int, known: MutableMapping[str, Any] | None = None) -> Iterator[Scorer]:
    """A scorer with a thread for each core, which moocore lets run side by side."""
    with ThreadPool(cores) as threads:  # Unlike an executor's, they do not delay a Ctrl-C.
        yield Scorer(threads, known)


def _completed(yardstick: Yardstick, pooled: Vectors) -> Yardstick:
    """The yardstick with the pooled front in place of what it lacks."""
    if yardstick.reference_set is None:
        yardstick = replace(yardstick, reference_set=pooled)
    if yardstick.reference is None and yardstick.sign < 0:
        yardstick = replace(yardstick, reference=reference_beyond(pooled))
    return yardstick


def _score_task(parts: Sequence[tuple[Scoring, Sequence[Vectors]]], by: Scorer) -> list[Columns]:
    """Each part's scores and its `HOW_SCORED`. The parts have all final fronts on one task."""
    everything = [front for _, fronts in parts for front in fronts]
    size = max(*(scoring.mu for scoring, _ in parts), *map(len, everything))
    seconds = volume_seconds(everything[0].shape[1], size)
    wants_volume = any("hypervolume" in s.measures and s.unasked != "hypervolume" for s, _ in parts)
    leaves_out = seconds >= LEFT_OUT_FROM_SECONDS and not wants_volume
    pooled, pool = everything[0][:0], Pool("", len(everything), 1)
    if any(scoring.needs_pool for scoring, _ in parts):
        pooled = pooled_front(everything, parts[0][0].yardstick.sign)
    if len(pooled):
        spread = Yardstick(1, reference_set=pooled).spread_of_ranges
        pool = Pool(digest_of_arrays(pooled), len(everything), float(f"{spread:.3g}"))
    found = []
    for scoring, fronts in parts:
        pools = {name: pool for name in scoring.measures if scoring.is_pooled(name)}
        note = ScoreNote(
            pools,
            unasked=[name for name in pools if name == scoring.unasked],
            estimated=seconds >= ESTIMATED_FROM_SECONDS
            and "normalized_hypervolume" in scoring.measures,
            left_out=leaves_out and "hypervolume" in scoring.measures,
        )
        yardstick = _completed(scoring.yardstick, pooled) if len(pooled) else scoring.yardstick
        yardstick = replace(yardstick, estimates_volume=note.estimated)
        columns: Columns = {HOW_SCORED: [note.as_text()] * len(fronts)}
        for name in scoring.measures:
            if (name == "hypervolume" and leaves_out) or (name in pools and not len(pooled)):
                columns[name] = [None] * len(fronts)
            else:
                columns[name] = by.scores(name, fronts, yardstick)
        found.append(columns)
    return found


def score_parts(
    scorings: Sequence[Scoring | None], read_fronts: Callable[[int], Sequence[Vectors]], by: Scorer
) -> list[Columns]:
    """The same for parts on any tasks. `read_fronts(i)` gives those of the part of that number.

    Only one task's fronts are held at a time. A part without a `Scoring` gets no columns.
    """
    found: list[Columns] = [{} for _ in scorings]
    for numbers in numbers_by_task(scorings).values():
        own: list[Any] = [scorings[i] for i in numbers]
        if any(scoring.measures for scoring in own):
            parts = list(zip(own, map(read_fronts, numbers), strict=True))
            for i, columns in zip(numbers, _score_task(parts, by), strict=True):
                found[i] = columns
    return found


def numbers_by_task(scorings: Sequence[Scoring | None]) -> dict[Task, list[int]]:
    found: dict[Task, list[int]] = {}
    for number, scoring in enumerate(scorings):
        if scoring:
            found.setdefault(scoring.task, []).append(number)
    return found
