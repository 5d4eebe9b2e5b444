"""The `simulate` job: having a batch's blocks computed, and each stored as soon as it is finished.

Where workers do all the runs, the job's own process loads neither numba nor the user's code.
"""

import os
import re
import secrets
import sys
import threading
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from pathlib import Path

from spea2plus.pipeline.batches import Batch, end_mark, load_batch
from spea2plus.pipeline.progress_reports import Reporter
from spea2plus.runs.dispatch import dispatch
from spea2plus.runs.tasks import Meter, Task
from spea2plus.support.errors import InputError
from spea2plus.support.garbage import flush_open_files

# Snakemake sets these to the job's cores, of which each worker has one.
_WORKER_VARIABLES = dict.fromkeys(
    (f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")), "1"
)
_importing = threading.Lock()


def _store_block(batch_file: Path, job: str, path: Path, meter: Meter) -> None:
    """Compute and store a block, importing `storing` only in the process that does so."""
    with _importing:
        storing = import_module("spea2plus.pipeline.storing")
    storing.store_block(batch_file, job, path, meter)


def _task(batch: Batch, path: Path, store: Callable[[Path, Meter], None]) -> Task:
    """Return the task for a block: for a worker if its runs call Python, else for this process."""
    first, stop = map(int, path.stem.split("-"))
    work = partial(store, path)
    name = path.as_posix()
    if name not in batch.in_python:
        return Task(stop - first, here=work)
    return Task(
        stop - first,
        elsewhere=work,
        in_python=True,
        about=batch.in_python[name][1],
        needs_one_core=name in batch.one_core,
    )


def _distinct_faults(faults: Iterable[str]) -> str:
    """Join the error messages, with one for each fault and not one for each seed or cell."""
    by_subject: dict[str, str] = {}
    for fault in faults:
        subject = re.split("` failed| when it was repeated| has ended ", fault)[0]
        by_subject.setdefault(subject, fault)
    return "\n".join(by_subject.values())


def simulate(batch_file: Path, threads: int) -> None:
    """Compute and store the batch's unfinished blocks.

    A block that fails keeps no other from being stored. Its error is raised at the end.
    """
    if end_mark(batch_file).exists():
        return
    batch = load_batch(batch_file)
    report = Reporter(batch_file)
    parent = os.getppid()
    sys.path += [entry for entry in batch.import_path if entry not in sys.path]
    # A worker loads the user's code anew for each instance, so those come one after another.
    paths = sorted(batch.unfinished(), key=batch.instance_of)
    store = partial(_store_block, batch_file, secrets.token_hex())
    tasks = {path: _task(batch, path, store) for path in paths}

    def watch() -> None:
        if os.getppid() != parent:
            raise InputError("Snakemake has gone, so this job ends too")
        for path, task in tasks.items():
            if task.meter.is_running:
                report.report_if_due(path, task.meter.finished, task.meter.seconds)

    dispatch(list(tasks.values()), threads, watch, keeps_going=True, variables=_WORKER_VARIABLES)
    if batch.variables:  # Only a batch with a user's code has them.
        flush_open_files()
    if message := _distinct_faults(str(task.error) for task in tasks.values() if task.error):
        raise InputError(message)
    end_mark(batch_file).touch()
