"""Batches: the blocks that one job computes.

A job's output is only a mark. Snakemake deletes the outputs of a failed job and compares their
times with the clock, and neither must ever befall a block.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from spea2plus.store import costs
from spea2plus.store.blocks import Block
from spea2plus.store.folder import WORK
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

FOLDER = WORK / "batches"
SHORT_BLOCKS = 15  # In one submission.
_JOBS_FOR_A_CORE = 32  # So many keep all cores busy to the end, and Snakemake's share small.


def _stamp(path: Path) -> list[int] | None:
    with suppress(FileNotFoundError):
        status = path.stat()
        return [status.st_size, status.st_mtime_ns]
    return None


@dataclass(frozen=True)
class Batch:
    blocks: dict[str, list[int] | None]  # By path, the stamp of a file that is to be replaced.
    minutes: int
    megabytes: int

    @cached_property
    def name(self) -> str:
        return digest(self.blocks)

    @property
    def mark(self) -> Path:
        return FOLDER / f"{self.name}.done"

    def unfinished(self) -> list[Path]:
        return [Path(p) for p, old in self.blocks.items() if _stamp(Path(p)) in (None, old)]

    def save(self) -> None:
        write_text(self.mark.with_suffix(".json"), json.dumps([self.blocks, *self.request]))

    @property
    def request(self) -> tuple[int, int]:
        return self.minutes, self.megabytes


def load_batch(name: str) -> Batch:
    try:
        return Batch(*json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8")))
    except (OSError, ValueError):
        raise InputError(f"no experiment has asked for the batch {name}") from None


def _batch(blocks: list[Block]) -> Batch:
    sizes = [(block.cell, len(block.seeds)) for block in blocks]
    return Batch(
        {block.path.as_posix(): _stamp(block.path) for block in blocks},
        costs.minutes(sizes),
        max(costs.megabytes(*size) for size in sizes),
    )


def _deal(blocks: list[Block], jobs: int) -> list[Batch]:
    """As cards are dealt, since neighbors in a grid cost much the same."""
    return [_batch(blocks[i::jobs]) for i in range(min(jobs, len(blocks)))]


def for_cores(blocks: list[Block], cores: int) -> list[Batch]:
    return _deal(blocks, _JOBS_FOR_A_CORE * cores)


def for_cluster(blocks: list[Block], size: int) -> list[Batch]:
    """Short blocks go `size` to a submission, and long ones alone."""
    kinds: dict[bool, list[Block]] = {True: [], False: []}
    for block in blocks:
        kinds[costs.is_short(block.cell, len(block.seeds))].append(block)
    short, long = kinds.values()
    return _deal(short, -(-len(short) // size)) + _deal(long, len(long))
