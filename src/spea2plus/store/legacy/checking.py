"""Checking the blocks that an earlier version may have got wrong, by repeating their runs.

Version 0.3.0's cached code of one user's function could call a helper of another's, depending on
what else the process had loaded. No setting tells which blocks were affected, so some runs of each
are repeated. If `suspects.py` doubts a cell's Python code, all of its runs are repeated.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.runs.call_modes import compiled_parts
from spea2plus.settings.cells import Cell
from spea2plus.store import costs
from spea2plus.store.legacy.suspects import may_be_spoiled
from spea2plus.store.manifests import Manifest, has_manifest
from spea2plus.store.parquet import read_block, seeds_of, version_of

# A check repeats as many runs of a block as fit into these seconds, but at least this many.
_SECONDS = 5
_FEWEST_RUNS = 3
# Version 0.3.0 did not check these operations, so they may have spoiled single runs.
_FORMERLY_UNCHECKED = {"flat", "vdot", "take_along_axis"}


def mark_of(block: Path) -> Path:
    """Return the path of the file that says that the block has passed its check."""
    return block.with_suffix(".checked")


def _may_have_other_code(cell: Cell, block: Path) -> bool:
    """Return whether the block is unchecked and from 0.3.0, which may have run wrong helpers."""
    is_exposed = cell.algorithm.owns_loop or compiled_parts(cell)
    return bool(is_exposed) and not mark_of(block).exists() and version_of(block) == "0.3.0"


def _may_be_stale(cell: Cell, block: Path) -> bool:
    """Return whether the block has no manifest, and the cell's Python code is in doubt."""
    return bool(cell.own) and not has_manifest(block) and may_be_spoiled(cell)


def needs_check(cell: Cell, block: Path) -> bool:
    """Return whether runs of the stored block must be repeated before it is used."""
    return _may_be_stale(cell, block) or _may_have_other_code(cell, block)


def note_passed(block: Path, manifest: Manifest | None) -> None:
    """Mark the block as checked, and save its manifest if it has one."""
    if manifest:
        manifest.save(block)
    mark_of(block).touch()


def _number_to_repeat(cell: Cell, stored: pa.Table) -> int:
    """Return how many of a block's runs a check of its compiled code repeats."""
    for bound in compiled_parts(cell):
        for function in own_functions(bound.source.function(bound.role)):
            if reading.names(function) & _FORMERLY_UNCHECKED:
                return len(stored)
    seconds = np.cumsum(stored["evaluations"].to_numpy()) * costs.evaluation_seconds(cell)
    return max(int((seconds <= _SECONDS).sum()), _FEWEST_RUNS)


def seeds_to_repeat(cell: Cell, block: Path) -> range:
    seeds = seeds_of(block)
    if _may_be_stale(cell, block):
        return seeds
    return seeds[: _number_to_repeat(cell, read_block(block))]


def comes_out_again(block: Path, repeated: pa.Table) -> bool:
    """Return whether the block's first runs equal the repeated ones.

    The last digits of a volume or a measure may differ.
    """
    stored = read_block(block)
    again = repeated.to_pandas()
    # A row's settings name a file as it was spelled then, and its results begin with the seed.
    results = again.columns[again.columns.get_loc("seed") :]
    before = stored.slice(0, len(again)).to_pandas()
    try:
        pd.testing.assert_frame_equal(again[results], before[results], rtol=1e-9, atol=0)
    except (AssertionError, KeyError):
        return False
    return True
