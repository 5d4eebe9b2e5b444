"""Blocks of stored runs, and the choice of those that an experiment uses or still needs.

A block is the file results/store/CODE/CELL/FIRST-STOP.parquet. Its path says all that determines
its runs: CODE names the revision of the algorithms, and CELL is a digest of the settings and of the
user's code. What that code reads is in FIRST-STOP.manifest.json, and each state of that data gets a
folder of its own: CELL, CELL-2 and so on. The block's metadata has the versions of the libraries
that the code imported, as `spea2plus.libraries`.

Blocks are no outputs of a rule, because Snakemake deletes the outputs of a job that fails or is run
again.
"""

import json
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import pyarrow as pa

from spea2plus.runs import rows
from spea2plus.runs.call_modes import python_parts
from spea2plus.runs.describing import described_cell, description
from spea2plus.runs.keys import key_of
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design
from spea2plus.settings.names import Finder
from spea2plus.store import costs, revisions
from spea2plus.store.agreement import changed_since_planned
from spea2plus.store.collect import Contents
from spea2plus.store.legacy.checking import needs_check
from spea2plus.store.locations import (
    STORE,
    cell_folder,
    cell_folders,
    note_folder,
    reason_to_recompute,
)
from spea2plus.store.manifests import (
    Manifest,
    changed_files,
    expected_of,
    manifests_in,
    present_manifest,
)
from spea2plus.store.notes import CELL_FILE, former_record
from spea2plus.store.parquet import looks_whole, read_block, seeds_of, write_block
from spea2plus.store.scores import ToScore
from spea2plus.support import limits
from spea2plus.support.errors import InputError, counted
from spea2plus.support.files import write_text


@dataclass(frozen=True)
class Block:
    """Some seeds of one cell, and their file."""

    cell: Cell
    seeds: range
    store: Path = STORE
    folder: Path | None = None  # By default, the one that takes the cell's new blocks.

    @cached_property
    def path(self) -> Path:
        folder = self.folder or cell_folder(self.cell, self.store)
        return folder / f"{self.seeds.start}-{self.seeds.stop}.parquet"

    def write(self, table: pa.Table, manifest: Manifest | None = None) -> None:
        """Store the table as the block's runs. Runs of a user's code need a `manifest`."""
        if manifest:
            manifest.save(self.path)
        sources = (self.cell.own[name].source for name in python_parts(self.cell))
        write_block(self.path, table, {name for source in sources for name in source.libraries()})

    def read(self) -> pa.Table:
        return read_block(self.path)


def describe_cell(cell: Cell, folder: Path | None = None) -> None:
    """Write the cell's description into its folder.

    Another process can run the cell from that, whatever becomes of the config.
    """
    folder = folder or cell_folder(cell)
    described = description(cell, lambda source: os.path.relpath(source.path or ""))
    described["key"] = key_of(cell)
    if not folder.name.startswith(key_of(cell)):
        # An earlier version's folder is found by the `record` that it was made with.
        described["former_record"] = former_record(folder)
    if cell.own:
        described["expected"] = asdict(expected_of(cell, folder))
        note_folder(cell, folder)
    write_text(folder / CELL_FILE, json.dumps(described, indent=1))


def load_cell(folder: Path, finder: Finder | None = None) -> tuple[Cell, Manifest | None]:
    """Return the folder's cell and, for a user's code, the manifest that it was planned with."""
    try:
        described = json.loads((folder / CELL_FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        raise InputError(f"no experiment has asked for runs in {folder}") from None
    cell = described_cell(described, finder or Finder(Path()))
    planned = folder.parent.name, described.get("key", folder.name)
    if (revisions.code_of(cell), key_of(cell)) != planned:
        raise changed_since_planned(folder)
    expected = Manifest(**described["expected"]) if cell.own else None
    return cell, expected


def has_changed(cell: Cell, store: Path = STORE) -> bool:
    """Return whether the cell's own code, or a file that it reads, has changed since planning."""
    if any(bound.source.has_changed() for bound in cell.own.values()):
        return True
    stored = (manifest for folder in cell_folders(cell, store) for manifest in manifests_in(folder))
    return bool(changed_files([present_manifest(cell), *stored]))


class Store:
    """A plan that covers cells' seeds with the blocks that exist, and new blocks for the gaps."""

    def __init__(
        self,
        block_size: int | None = None,
        folder: Path = STORE,
        *,
        again: bool = False,
        cores: int = 1,
    ) -> None:
        """Start an empty plan. With `again`, every block that is used counts as missing."""
        self.block_size = block_size
        self.folder = folder
        self._again = again
        self._cores = cores
        self.blocks: dict[Path, Block] = {}
        self.missing: dict[Path, Block] = {}
        self.unchecked: set[Path] = set()  # Stored blocks that must be checked before use.
        self._announced = 0  # How many of the unchecked blocks a warning has covered.
        self.damaged: list[Path] = []
        self.distrusted: Counter[str] = Counter()  # Cells whose stored runs are unused, by reason.
        self._known: dict[str, dict[range, Path]] = {}  # By key: seeds, and their folder.

    def _existing(self, cell: Cell) -> dict[range, Path]:
        """Return the folders of the stored blocks by their seeds, and note damaged blocks."""
        existing: dict[range, Path] = {}
        for folder in cell_folders(cell, self.folder):
            for path in folder.glob("*.parquet"):
                seeds = seeds_of(path)
                if not seeds:
                    continue
                if looks_whole(path):
                    existing.setdefault(seeds, folder)
                elif seeds not in existing:
                    self.damaged.append(path)
        return existing

    def cover(self, cell: Cell, wanted: range) -> list[tuple[Block, range]]:
        """Return blocks, each with the seeds to take from it, that give each wanted seed once."""
        key = key_of(cell)
        if key not in self._known:
            self._known[key] = self._existing(cell)
            if not self._known[key] and (reason := reason_to_recompute(cell, self.folder)):
                self.distrusted[reason] += 1
        known = self._known[key]
        ahead = sorted(known, key=lambda seeds: seeds.start, reverse=True)
        pieces = []
        seed, end = wanted.start, wanted.stop
        while seed < end:
            # Of the known blocks that start at this seed or before, take the one that ends last.
            seeds = range(0)
            while ahead and ahead[-1].start <= seed:
                seeds = max(seeds, ahead.pop(), key=lambda seeds: seeds.stop)
            if seeds.stop <= seed:
                size = self.block_size or costs.block_size(cell, len(wanted), self._cores)
                gap_end = ahead[-1].start if ahead else end
                seeds = range(seed, min(seed + size, end, gap_end))
                known[seeds] = cell_folder(cell, self.folder)
                self._plan(Block(cell, seeds, self.folder))
            block = Block(cell, seeds, self.folder, known[seeds])
            self.blocks[block.path] = block
            if self._again:
                self._plan(block)
            elif block.path not in self.missing and needs_check(cell, block.path):
                self.unchecked.add(block.path)
            pieces.append((block, range(seed, min(seeds.stop, end))))
            seed = seeds.stop
        return pieces

    def cover_design(self, design: Design) -> list[tuple[Block, range]]:
        """Return what `cover` gives for all of the design's cells, in the order of its rows."""
        pieces = []
        for name, cell in design.cells.items():
            for seeds in design.seeds[name]:
                pieces += self.cover(cell, seeds)
        return pieces

    def warnings(self) -> Iterator[str]:
        """Yield the warnings about stored runs that have come up since the last call."""
        while self.damaged:
            yield f"{self.damaged.pop()} is cut short; its runs are computed again"
        while self.distrusted:
            reason, cells = self.distrusted.popitem()
            which = f"{cells:,} cells" if cells > 1 else "one cell"
            yield f"the runs of {which} are computed again, since {reason}; the old files stay"
        if count := len(self.unchecked) - self._announced:
            self._announced += count
            yield (
                f"runs in {counted(count, 'block')} are repeated once as a check, since an earlier "
                "version may have got them wrong; see the page on upgrading"
            )

    def _plan(self, block: Block) -> None:
        """Add the block to those that must be computed."""
        self.missing[block.path] = block
        if len(self.missing) > limits.JOBS:
            raise InputError(f"more than the limit of {limits.JOBS:,} blocks; raise block_size")


def code_of(design: Design) -> str:
    """Return the distinct CODE names of the design's cells in the store, joined by commas."""
    codes = {revisions.code_of(cell) for cell in design.cells.values()}
    return ",".join(sorted(codes))


def contents_of(design: Design, pieces: list[tuple[Block, range]]) -> Contents:
    """Return what `collect` needs to join these pieces into the design's table of runs."""
    columns, constants = rows.table_of(design)
    listed = [(block.path, seeds, constants[block.cell.name]) for block, seeds in pieces]
    return Contents(columns, listed, code_of(design))


def to_score(design: Design, pieces: list[tuple[Block, range]]) -> ToScore:
    """Return the pieces, each with how its runs are scored."""
    scorings = rows.scorings_of(design)
    return ToScore([(block.path, seeds, scorings.get(block.cell.name)) for block, seeds in pieces])
