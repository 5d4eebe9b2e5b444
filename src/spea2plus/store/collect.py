"""Joining an experiment's blocks into one file."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from spea2plus.runs import rows
from spea2plus.settings.design import Design
from spea2plus.store import revisions
from spea2plus.store.blocks import Block
from spea2plus.store.parquet import DamagedError, write_runs
from spea2plus.support.errors import InputError


def code_of(design: Design) -> str:
    return ",".join(sorted(set(map(revisions.code_of, design.cells.values()))))


def _tables(pieces: list[tuple[Block, range]], columns: pa.Schema) -> Iterator[pa.Table]:
    faults = []
    for block, seeds in pieces:
        try:
            table = block.read().slice(seeds.start - block.seeds.start, len(seeds))
            yield rows.widen(table, columns, block.cell)
        except DamagedError as error:
            faults.append(f"{str(error).rstrip('.')}. It is set aside as {block.set_aside().name}")
    if faults:
        raise InputError("\n".join([*faults, "The same command computes those runs again."]))


def collect(design: Design, pieces: list[tuple[Block, range]], path: Path) -> None:
    """Rows come cell by cell in the design's order, and seed by seed."""
    columns = rows.schema(list(design.cells.values()))
    write_runs(path, columns, _tables(pieces, columns), code=code_of(design))
