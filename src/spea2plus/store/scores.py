"""The workflow's scores and pooled fronts, worked out from an experiment's blocks."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from spea2plus.measures import Vectors
from spea2plus.runs.scoring import (
    Scoring,
    fronts_in,
    numbers_by_task,
    pooled_front,
    score_parts,
    scorer,
)
from spea2plus.store.collect import read_piece, refuse_damaged
from spea2plus.store.parquet import DamagedError
from spea2plus.support.files import replacing, write_text

_LAST_COLUMNS = ("runs", "front")


@dataclass(frozen=True)
class ToScore:
    """The pieces of an experiment's `Contents`, each as its block, its seeds and its scoring."""

    pieces: list[tuple[Path, range, Scoring | None]]

    @cached_property
    def scorings(self) -> list[Scoring | None]:
        return [scoring for _, _, scoring in self.pieces]

    @property
    def has_scores(self) -> bool:
        return any(scoring and scoring.measures for scoring in self.scorings)

    @property
    def needs_pool(self) -> bool:
        return any(scoring and scoring.needs_pool for scoring in self.scorings)

    def fronts(self, number: int) -> list[Vectors]:
        """Return the final fronts of the runs in the piece with this index."""
        path, seeds, scoring = self.pieces[number]
        assert scoring
        try:
            table = read_piece(path, seeds)
        except DamagedError:
            refuse_damaged(path for path, _, _ in self.pieces)
            raise
        return fronts_in(table["final_front"], dict(scoring.task)["m"])


class _ScoreCache(dict[str, Any]):
    """A file of scores from the last call. Saving keeps only those that this call has asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._earlier: dict[str, Any] = {}
        with suppress(OSError, ValueError):
            self._earlier = json.loads(path.read_bytes())

    def __contains__(self, key: Any) -> bool:
        if key in self._earlier:
            self[key] = self._earlier.pop(key)
        return super().__contains__(key)

    def save(self) -> None:
        write_text(self._path, json.dumps(self))


def write_scores(wanted: ToScore, path: Path, cores: int) -> None:
    """Write the columns of each piece as JSON. Scores that an earlier call had are not redone."""
    # The cache is not an output of the rule, since Snakemake would delete that before the job.
    known = _ScoreCache(path.with_suffix(".remembered"))
    with scorer(cores, known) as score:
        scores = score_parts(wanted.scorings, wanted.fronts, score)
    known.save()
    write_text(path, json.dumps(scores))


def write_pooled_fronts(wanted: ToScore, path: Path) -> None:
    """Write a row for each task that has no reference set: the task, its `runs` and its `front`."""
    rows = []
    for task, numbers in numbers_by_task(wanted.scorings).items():
        scorings: list[Any] = [wanted.pieces[number][2] for number in numbers]
        if any(scoring.needs_pool for scoring in scorings):
            fronts = [front for number in numbers for front in wanted.fronts(number)]
            pooled = pooled_front(fronts, scorings[0].yardstick.sign)
            rows.append(dict(task) | {"runs": len(fronts), "front": pooled.tolist()})
    names = list(dict.fromkeys(name for row in rows for name in row))
    names.sort(key=lambda name: name in _LAST_COLUMNS)
    columns = {name: _column([row.get(name) for row in rows]) for name in names}
    with replacing(path) as partial:
        pq.write_table(pa.table(columns), partial, compression="zstd")


def _column(values: list[Any]) -> pa.Array:
    """Return the values as a column, which is all text if any of them is text.

    A parameter may be text on one task and a number on another.
    """
    if any(isinstance(value, str) for value in values):
        return pa.array([None if value is None else str(value) for value in values])
    return pa.array(values)
