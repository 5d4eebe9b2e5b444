"""Joining an experiment's blocks into one file."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from spea2plus.runs import rows
from spea2plus.store.parquet import DamagedError, read_block, seeds_of, set_aside, write_runs
from spea2plus.support.errors import InputError


@dataclass(frozen=True)
class Contents:
    """What goes into an experiment's table of runs. It has none of the user's code."""

    columns: pa.Schema
    pieces: list[tuple[Path, range, dict[str, Any]]]  # A block, its wanted seeds, its constants.
    code: str


def _tables(contents: Contents) -> Iterator[pa.Table]:
    faults, failures = [], 0
    for path, seeds, constants in contents.pieces:
        try:
            table = read_block(path).slice(seeds.start - seeds_of(path).start, len(seeds))
            failures += rows.failures_in(table)
            yield rows.widen(table, contents.columns, constants)
        except DamagedError as error:
            faults.append(f"{str(error).rstrip('.')}. It is set aside as {set_aside(path).name}")
    if failures:
        warnings.warn(rows.failures_warning(failures), stacklevel=1)
    if faults:
        raise InputError("\n".join([*faults, "The same command computes those runs again."]))


def collect(contents: Contents, path: Path) -> None:
    """Write the runs, cell by cell in the design's order and seed by seed."""
    write_runs(path, contents.columns, _tables(contents), code=contents.code)
