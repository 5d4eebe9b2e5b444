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
from itertools import count
from pathlib import Path

import pyarrow as pa

from spea2plus.custom.roles.base import Text, text
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.cells import Cell, make_cell
from spea2plus.settings.design import Design
from spea2plus.settings.names import Finder
from spea2plus.store import costs
from spea2plus.store.locations import cell_folder, distrusted_folders
from spea2plus.store.parquet import DamagedError, looks_whole, read_runs, write_runs
from spea2plus.support import limits
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

CELL_FILE = "cell.json"
_BLOCK_NAME = re.compile(r"(0|[1-9]\d*)-([1-9]\d*)\.parquet")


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
        return {"code": self.path.parents[1].name, "cell": self.path.parent.name}

    def set_aside(self) -> Path:
        """Give the file a name under which it is no longer read, and return that."""
        path = self.root / self.path
        names = (path.with_name(f"{path.name}.suspect-{number}") for number in count(1))
        return path.rename(next(name for name in names if not name.exists()))

    def write(self, table: pa.Table) -> None:
        if (self.root / self.path).exists() and not looks_whole(self.root / self.path):
            self.set_aside()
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
    described = {
        "settings": cell.settings | {"record": cell.record},
        "files": {name: os.path.relpath(b.source.path or "") for name, b in cell.own.items()},
        "parameters": cell.arguments,
        "texts": {name: v.passed for name, v in cell.arguments.items() if isinstance(v, Text)},
    }
    write_text(cell_folder(cell) / CELL_FILE, json.dumps(described, indent=1))


def load_block(path: Path) -> Block:
    """The block that belongs at `path`, from its cell's description."""
    try:
        described = json.loads(path.with_name(CELL_FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        raise InputError(f"no experiment has asked for {path}") from None
    given, files, finder = described["settings"], described["files"], Finder(Path())
    for name in {"problem", "algorithm", *files}:
        code = finder.find(SETTINGS[name], files.get(name, given[name]))
        if name in files:
            code.name = given[name]
        given[name] = code
    given["parameters"] = parameters = described.get("parameters", {})
    for name, passed in described.get("texts", {}).items():
        parameters[name] = text(parameters[name], passed)
    block = Block(make_cell(given), _seeds_of(path.name))
    if block.path != path:
        raise InputError(
            f"the code has changed since {path} was planned, or what `prepare`, `front` or "
            "`reference` return has; start the workflow again"
        )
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

    def cover(self, cell: Cell, wanted: range) -> list[tuple[Block, range]]:
        """Blocks, each with the seeds to take from it, so that each wanted one comes once."""
        if cell.key not in self._known:
            self._known[cell.key] = list(self._existing(cell))
            if not self._known[cell.key] and (former := distrusted_folders(cell)):
                self.distrusted[next(iter(former.values()))] += 1
        known = self._known[cell.key]
        ahead = sorted(known, key=lambda seeds: seeds.start, reverse=True)
        pieces, seed, end = [], wanted.start, wanted.stop
        while seed < end:
            seeds = range(0)
            while ahead and ahead[-1].start <= seed:
                seeds = max(seeds, ahead.pop(), key=lambda seeds: seeds.stop)
            if seeds.stop <= seed:
                size = self.block_size or costs.block_size(cell)
                seeds = range(seed, min(seed + size, end, ahead[-1].start if ahead else end))
                known.append(seeds)
                self._plan(Block(cell, seeds))
            block = Block(cell, seeds)
            self.blocks[block.path] = block
            if self._again:
                self._plan(block)
            pieces.append((block, range(seed, min(seeds.stop, end))))
            seed = seeds.stop
        return pieces

    def cover_design(self, design: Design) -> list[tuple[Block, range]]:
        """The pieces of all its cells, in the order of its rows."""
        wanted = (
            (cell, seeds) for name, cell in design.cells.items() for seeds in design.seeds[name]
        )
        return [piece for cell, seeds in wanted for piece in self.cover(cell, seeds)]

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
