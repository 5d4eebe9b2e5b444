"""The `simulate` job: computing a batch's blocks, and storing each as soon as it is finished."""

import os
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from spea2plus.pipeline.batches import load_batch
from spea2plus.pipeline.progress import count_file
from spea2plus.runs.simulation import Simulation
from spea2plus.runs.threads import Workers
from spea2plus.settings.names import Finder
from spea2plus.store.blocks import load_block
from spea2plus.store.parquet import seeds_of
from spea2plus.support.errors import InputError


def simulate(batch_file: Path, threads: int) -> None:
    """A block that fails keeps no other from being stored. Its error is raised at the end."""
    batch, workers, finder = load_batch(batch_file), Workers(), Finder(Path())
    sys.path += [entry for entry in batch.import_path if entry not in sys.path]
    paths, loading, parent = batch.unfinished(), threading.Lock(), os.getppid()
    stored = sum(len(seeds_of(path)) for path in {*map(Path, batch.blocks)} - {*paths})
    faults: dict[str, str] = {}
    reported = [-1]

    def compute(path: Path) -> None:
        try:
            with loading:  # Loading a user's file changes the import path.
                block = load_block(path, finder)
            simulation = Simulation(block.cell, block.seeds)
            started = time.perf_counter()
            table = workers.compute(simulation)
            seconds = time.perf_counter() - started
            block.write(table)
            note = f"{block.cell.describe()}, seeds {block.seeds}\nsimulated in {seconds:.3f} s\n"
            path.with_suffix(".log").write_text(note, encoding="utf-8")
        except (InputError, OSError) as error:
            # One fault of a user's function is told once, not for each seed.
            faults.setdefault(str(error).partition("` failed")[0], str(error))

    def watch() -> None:
        if os.getppid() != parent:
            raise InputError("Snakemake has gone, so this job ends too")
        if (done := stored + workers.finished) != reported[0]:
            reported[0] = done
            with suppress(OSError):
                count_file(batch_file).write_text(str(done), encoding="ascii")

    workers.run([partial(compute, path) for path in paths], threads, watch)
    if faults:
        raise InputError("\n".join(faults.values()))
