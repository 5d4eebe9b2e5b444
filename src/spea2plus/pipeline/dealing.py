"""Sharing the missing blocks out among `simulate` jobs."""

import sys
from collections import defaultdict
from dataclasses import replace
from math import ceil

from spea2plus.pipeline.batches import Batch, stamp
from spea2plus.runs.describing import in_words, instance_name
from spea2plus.runs.trying import runs_python, scratch_files
from spea2plus.store import costs
from spea2plus.store.blocks import Block
from spea2plus.store.manifests import variable_digests

SHORT_BLOCKS = 15  # The default number of short blocks in one submission to a cluster.
_GOLDEN = (5**0.5 - 1) / 2


def _batch(blocks: list[Block], threads: int = 1) -> Batch:
    """Return a batch of these blocks, with its estimated time and memory."""
    sizes = [(block.cell, len(block.seeds)) for block in blocks]
    return Batch(
        {block.path.as_posix(): stamp(block.path) for block in blocks},
        threads,
        costs.minutes(sizes),
        max(costs.megabytes(*size) for size in sizes),
        list(map(str, sys.path)),
        in_python={
            block.path.as_posix(): (instance_name(block.cell), in_words(block.cell))
            for block in blocks
            if runs_python(block.cell)
        },
        one_core=[block.path.as_posix() for block in blocks if scratch_files(block.cell)],
        variables=variable_digests() if any(block.cell.own for block in blocks) else {},
    )


def _deal(blocks: list[Block], jobs: int) -> list[Batch]:
    """Share the blocks out as cards are dealt, since neighbors in a grid cost much the same."""
    return [_batch(blocks[i::jobs]) for i in range(min(jobs, len(blocks)))]


def _spread(blocks: list[Block]) -> list[Block]:
    """Return the blocks in an order of which every beginning samples the whole grid.

    That lets the first blocks give an estimate of the time left.
    """
    return [blocks[i] for i in sorted(range(len(blocks)), key=lambda i: i * _GOLDEN % 1)]


def for_cores(blocks: list[Block], cores: int) -> list[Batch]:
    """Return the batches for this machine: usually one job with all cores.

    pymoo holds the interpreter's lock, so its blocks get jobs of their own.
    """
    by_holds_lock = defaultdict(list)
    for block in blocks:
        by_holds_lock[block.cell.engine == "pymoo" and not runs_python(block.cell)].append(block)
    on_pymoo, others = by_holds_lock[True], by_holds_lock[False]
    # A job that has all cores has the machine to itself.
    needs_whole_machine = any(scratch_files(block.cell) for block in others)
    threads = cores if needs_whole_machine else min(cores, len(others))
    batches = [_batch(_spread(others), threads)] if others else []
    return batches + _deal(on_pymoo, 3 * cores)


def for_cluster(blocks: list[Block], size: int) -> list[Batch]:
    """Return the batches for a cluster: short blocks go `size` to a job, and long ones alone."""
    by_is_short = defaultdict(list)
    for block in blocks:
        by_is_short[costs.is_short(block.cell, len(block.seeds))].append(block)
    short, long = by_is_short[True], by_is_short[False]
    batches = _deal(short, ceil(len(short) / size)) + _deal(long, len(long))
    return [replace(batch, is_one_of_many=True) for batch in batches]
