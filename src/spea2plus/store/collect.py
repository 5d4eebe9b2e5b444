"""Joining an experiment's blocks into one file."""

import json
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pyarrow as pa

from spea2plus.runs import rows
from spea2plus.runs.scoring import Columns
from spea2plus.store.parquet import (
    DamagedError,
    moocore_origin,
    read_block,
    seeds_of,
    set_aside,
    write_runs,
)
from spea2plus.support.errors import InputError


@dataclass(frozen=True)
class Contents:
    """A description of an experiment's table of runs. It holds none of the user's code."""

    columns: pa.Schema
    pieces: list[tuple[Path, range, dict[str, Any]]]  # A block, its wanted seeds, its constants.
    code: str


def read_piece(block: Path, seeds: range) -> pa.Table:
    """Return the block's rows for these seeds."""
    return read_block(block).slice(seeds.start - seeds_of(block).start, len(seeds))


def refuse_damaged(blocks: Iterable[Path]) -> None:
    """Set aside all of these blocks that are damaged, and raise if there are any."""
    faults = []
    for path in dict.fromkeys(blocks):
        try:
            read_block(path)
        except DamagedError as error:
            faults.append(f"{str(error).rstrip('.')}. It is set aside as {set_aside(path).name}")
    if faults:
        raise InputError("\n".join([*faults, "The same command computes those runs again."]))


def _tables(contents: Contents, columns: pa.Schema, scores: list[Columns]) -> Iterator[pa.Table]:
    """Yield each piece with all columns filled in, and then warn of failed runs."""
    failures = rows.Failures()
    for (path, seeds, constants), piece_scores in zip_longest(contents.pieces, scores):
        table = read_piece(path, seeds)
        failures.add(table)
        yield rows.widen(table, columns, constants, piece_scores)
    if warning := failures.warning():
        warnings.warn(warning, stacklevel=1)


def collect(contents: Contents, path: Path, scores_file: Path | None = None) -> None:
    """Write the runs with their scores, cell by cell in the design's order and seed by seed."""
    scores = json.loads(scores_file.read_bytes()) if scores_file else []
    columns = rows.with_score_notes(contents.columns, scores)
    tables = _tables(contents, columns, scores)
    try:
        write_runs(path, columns, tables, code=contents.code, **moocore_origin(columns))
    except DamagedError:
        refuse_damaged(block for block, _, _ in contents.pieces)
        raise
