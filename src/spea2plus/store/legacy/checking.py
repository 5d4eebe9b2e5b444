"""Checking the blocks that an earlier version may have got wrong, by repeating their runs.

Version 0.3.0's cached code of one user's function could call a helper of another's, depending on
what else the process had loaded. No setting tells which blocks that befell, so some of their runs
are repeated. `suspects.py` has the doubts about Python code, of which all runs are.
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

_FEWEST_RUNS, _SECONDS = 3, 5  # Of a block, so many are repeated, or as many as take so long.
_UNCHECKED_THEN = {"flat", "vdot", "take_along_axis"}  # These may have spoiled single runs.


def mark_of(block: Path) -> Path:
    """The file that says that the block has passed."""
    return block.with_suffix(".checked")


def _may_have_other_code(cell: Cell, block: Path) -> bool:
    is_exposed = cell.algorithm.owns_loop or compiled_parts(cell)
    return bool(is_exposed) and not mark_of(block).exists() and version_of(block) == "0.3.0"


def _may_be_stale(cell: Cell, block: Path) -> bool:
    return bool(cell.own) and not has_manifest(block) and may_be_spoiled(cell)


def needs_check(cell: Cell, block: Path) -> bool:
    return _may_be_stale(cell, block) or _may_have_other_code(cell, block)


def note_passed(block: Path, manifest: Manifest | None) -> None:
    if manifest:
        manifest.save(block)
    mark_of(block).touch()


def _count(cell: Cell, stored: pa.Table) -> int:
    functions = (f for b in compiled_parts(cell) for f in own_functions(b.source.function(b.role)))
    if any(reading.names(function) & _UNCHECKED_THEN for function in functions):
        return len(stored)
    seconds = np.cumsum(stored["evaluations"].to_numpy()) * costs.evaluation_seconds(cell)
    return max(int((seconds <= _SECONDS).sum()), _FEWEST_RUNS)


def seeds_to_repeat(cell: Cell, block: Path) -> range:
    seeds = seeds_of(block)
    return seeds if _may_be_stale(cell, block) else seeds[: _count(cell, read_block(block))]


def comes_out_again(block: Path, repeated: pa.Table) -> bool:
    """Whether the block's first runs are these, up to the last digits of a volume or a measure."""
    stored, again = read_block(block), repeated.to_pandas()
    # A row's settings name a file as it was spelled then, and its results begin with the seed.
    results = again.columns[again.columns.get_loc("seed") :]
    before = stored.slice(0, len(again)).to_pandas()
    try:
        pd.testing.assert_frame_equal(again[results], before[results], rtol=1e-9, atol=0)
    except (AssertionError, KeyError):
        return False
    return True
