"""Planning the `simulate` jobs of an experiment: finished ones, and new ones for missing runs."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from snakemake.logging import logger

from spea2plus import __version__
from spea2plus.pipeline import batches, dealing
from spea2plus.pipeline.batches import Batch, batch_file, load_batch
from spea2plus.pipeline.host import Host
from spea2plus.pipeline.jobs import JobParams
from spea2plus.pipeline.progress import Progress
from spea2plus.runs.describing import in_words
from spea2plus.runs.tasks import shared_files_cause
from spea2plus.runs.trying import one_core_warnings, scratch_files
from spea2plus.settings.design import Design
from spea2plus.store.blocks import Block, Store, contents_of, describe_cell, to_score
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError, counted


class Plan(NamedTuple):
    """The `params` of an experiment's `collect` and `score` jobs, and the batches they need."""

    contents: JobParams  # What the experiment's table of runs is to hold.
    to_score: JobParams
    batches: list[str]  # The names of the batches that have stored its runs, or will.


class Planner:
    """The assignment of blocks to batches, for all experiments of a call.

    Batches are numbered as they are planned, and a block belongs to the last that has it. So a
    finished experiment has the same inputs in the next call, and Snakemake leaves it alone.
    """

    def __init__(self, host: Host, results: Path, block_size: int | None) -> None:
        self._host = host
        self._results = results
        self._store = Store(
            block_size, results / "store", again=host.forces_simulation, cores=host.local_cores or 1
        )
        self._progress = Progress(host.local_cores)
        self.planned: dict[str, Batch] = {}
        self._batch_of: dict[Path, str] = {}
        finished = sorted(mark.stem for mark in (results / batches.FOLDER).glob("*.done"))
        self._number = int(finished[-1][:8], 16) if finished else 0
        for name in finished:
            with suppress(InputError):
                batch = load_batch(batch_file(results, name))
                # Snakemake would start the batches of other versions again, in vain.
                if batch.version == __version__:
                    self._batch_of |= dict.fromkeys(map(Path, batch.blocks), name)

    def plan(self, experiment: str, design: Design) -> Plan:
        """Return the experiment's plan, with new batches for its missing or unchecked blocks."""
        pieces = self._store.cover_design(design)
        for warning in (*design.warnings, *self._store.warnings()):
            logger.warning(f"Warning: experiment {experiment!r}: {warning}")
        blocks = {block.path: block for block, _ in pieces}
        waiting = [
            block
            for path, block in blocks.items()
            if (path in self._store.missing or path in self._store.unchecked)
            and self._batch_of.get(path) not in self.planned
        ]
        if missing := [block for block in waiting if block.path in self._store.missing]:
            runs = counted(sum(len(block.seeds) for block in missing), "run")
            logger.info(f"Experiment {experiment!r} has {runs} to do.")
        if waiting:
            self._add_batches(waiting)
        names = {self._batch_of[path] for path in blocks if path in self._batch_of}
        contents = contents_of(design, pieces)
        wanted = to_score(design, pieces)
        return Plan(JobParams(contents, "collect.py"), JobParams(wanted, "score.py"), sorted(names))

    def _add_batches(self, blocks: list[Block]) -> None:
        """Share the blocks out among new batches, and write their files if jobs are really run."""
        host = self._host
        cells = list(dict.fromkeys(block.cell for block in blocks))
        cores = host.local_cores
        if cores and host.short_blocks is None:
            new = dealing.for_cores(blocks, cores)
            if cores > 1:
                for warning in one_core_warnings(cells):
                    logger.warning(f"Warning: {warning}")
        else:
            for cell in cells:
                if shared := scratch_files(cell):
                    cause = shared_files_cause(shared)
                    raise InputError(f"{in_words(cell)} cannot run on a cluster: {cause}")
            new = dealing.for_cluster(blocks, host.short_blocks or dealing.SHORT_BLOCKS)
        if host.writes:
            cell_by_folder = {block.path.parent: block.cell for block in blocks}
            for folder, cell in cell_by_folder.items():
                describe_cell(cell, folder)
        by_path = {block.path: block for block in blocks}
        for batch in new:
            checks = [path for path in batch.blocks if Path(path) in self._store.unchecked]
            batch = replace(batch, checks=checks)
            self._number += 1
            name = f"{self._number:08x}{digest(batch.blocks)[:8]}"
            self.planned[name] = batch
            self._batch_of |= dict.fromkeys(map(Path, batch.blocks), name)
            if host.writes:
                path = batch_file(self._results, name)
                batch.save(path)
                if not host.is_quiet:
                    self._progress.watch(path, [by_path[Path(p)] for p in batch.blocks])
