"""The stored runs: results/store/CODE/CELL/FIRST-STOP.parquet.

A block's path says all that determines it, so a block that exists is never out of date.
"""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

import pyarrow as pa

from spea2plus import limits
from spea2plus.errors import InputError
from spea2plus.files import write_text
from spea2plus.study import costs, revisions
from spea2plus.study.cells import Cell, Design, make_cell
from spea2plus.study.names import find_algorithm, find_problem
from spea2plus.study.parquet import DamagedError, looks_whole, read_runs, write_runs

RESULTS = Path("results")
STORE = RESULTS / "store"
CELL_FILE = "cell.json"
_BLOCK_NAME = re.compile(r"(0|[1-9]\d*)-([1-9]\d*)\.parquet")


def cell_folder(cell: Cell) -> Path:
    return STORE / revisions.code_of(cell) / cell.key


def former_folders(cell: Cell) -> dict[Path, str]:
    """Where the store has runs of this cell that cannot be trusted, each with the reason."""
    return {
        STORE / code / key: fault
        for code, reason in reversed(revisions.history(cell))
        for key, fault in ({cell.key: reason} | cell.short_keys()).items()
        if fault and any((STORE / code / key).glob("*.parquet"))
    }


@dataclass(frozen=True)
class Block:
    cell: Cell
    seeds: range
    root: Path = field(default_factory=Path.cwd)  # A user's job may change the working folder.

    @cached_property
    def path(self) -> Path:
        return cell_folder(self.cell) / f"{self.seeds.start}-{self.seeds.stop}.parquet"

    @property
    def origin(self) -> dict[str, str]:
        return {"code": revisions.code_of(self.cell), "cell": self.cell.key}

    def write(self, table: pa.Table) -> None:
        helpers = {"moocore": version("moocore")} if "hypervolume" in table.schema.names else {}
        write_runs(self.root / self.path, table.schema, [table], **self.origin, **helpers)

    def read(self) -> pa.Table:
        table, origin = read_runs(self.path)
        if not self.origin.items() <= origin.items():
            raise DamagedError(self.path, "it holds the runs of other settings or other code")
        if "seed" not in table.schema.names or table["seed"].to_pylist() != list(self.seeds):
            raise DamagedError(self.path, "it holds other seeds than its name says")
        return table


def _seeds_of(name: str) -> range:
    match = _BLOCK_NAME.fullmatch(name)
    return range(int(match[1]), int(match[2])) if match else range(0)


def describe_cell(cell: Cell) -> None:
    """Leave what another process needs to run the cell, whatever becomes of the config."""
    files = {name: os.path.relpath(source.path) for name, source in cell.sources.items()}
    text = json.dumps({"settings": cell.settings, "files": files}, indent=1)
    write_text(cell_folder(cell) / CELL_FILE, text)


def load_block(path: Path) -> Block:
    """The block that belongs at `path`, from its cell's description."""
    try:
        described = json.loads(path.with_name(CELL_FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        raise InputError(f"no experiment has asked for {path}") from None
    given, files = described["settings"], described["files"]
    for name, find in (("problem", find_problem), ("algorithm", find_algorithm)):
        code = find(files.get(name, given[name]), Path())
        if name in files:
            code.name = given[name]  # type: ignore[misc]
        given[name] = code
    given["k"] = given["k"] or 2
    block = Block(make_cell(given), _seeds_of(path.name))
    if block.path != path:
        raise InputError(f"the code has changed since {path} was planned; start the workflow again")
    return block


class Store:
    """Covers each cell's seeds with the blocks that exist, and plans new ones for the gaps."""

    def __init__(self, block_size: int | None = None, *, again: bool = False) -> None:
        """With `again`, every block that is used counts as missing."""
        self.block_size, self._again = block_size, again
        self.blocks: dict[Path, Block] = {}
        self.missing: dict[Path, Block] = {}
        self.damaged: list[Path] = []
        self.distrusted = Counter[str]()  # Cells whose stored runs are not used, by reason.
        self._known: dict[str, list[range]] = {}

    def _existing(self, cell: Cell) -> Iterator[range]:
        for path in cell_folder(cell).glob("*.parquet"):
            if not (seeds := _seeds_of(path.name)):
                continue
            if looks_whole(path):
                yield seeds
            else:
                self.damaged.append(path)

    def cover(self, cell: Cell, runs: int) -> list[tuple[Block, range]]:
        """Blocks, each with the seeds to take from it, so that each of 0..runs-1 comes once."""
        if cell.key not in self._known:
            self._known[cell.key] = list(self._existing(cell))
            if not self._known[cell.key] and (former := former_folders(cell)):
                self.distrusted[next(iter(former.values()))] += 1
        known = self._known[cell.key]
        ahead = sorted(known, key=lambda seeds: seeds.start, reverse=True)
        pieces, seed = [], 0
        while seed < runs:
            seeds = range(0)
            while ahead and ahead[-1].start <= seed:
                seeds = max(seeds, ahead.pop(), key=lambda seeds: seeds.stop)
            if seeds.stop <= seed:
                size = self.block_size or costs.block_size(cell)
                seeds = range(seed, min(seed + size, runs, ahead[-1].start if ahead else runs))
                known.append(seeds)
                self._plan(Block(cell, seeds))
            block = Block(cell, seeds)
            self.blocks[block.path] = block
            if self._again:
                self._plan(block)
            pieces.append((block, range(seed, min(seeds.stop, runs))))
            seed = seeds.stop
        return pieces

    def cover_design(self, design: Design) -> list[tuple[Block, range]]:
        """The pieces of all its cells, in the order of its rows."""
        cells = design.cells.items()
        return [piece for key, cell in cells for piece in self.cover(cell, design.runs[key])]

    def warnings(self) -> Iterator[str]:
        """What was found since the last call."""
        while self.damaged:
            yield f"{self.damaged.pop()} is cut short; its runs are computed again"
        while self.distrusted:
            reason, cells = self.distrusted.popitem()
            which = f"{cells:,} cells" if cells > 1 else "one cell"
            yield f"the runs of {which} are computed again, since {reason}; the old files stay"

    def _plan(self, block: Block) -> None:
        self.missing[block.path] = block
        if len(self.missing) > limits.JOBS:
            raise InputError(f"more than the limit of {limits.JOBS:,} blocks; raise block_size")
