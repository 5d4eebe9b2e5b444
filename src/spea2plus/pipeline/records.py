"""Witness files: extra inputs that make Snakemake redo a job where its own records would not."""

import os
import secrets
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from snakemake.io import flag

from spea2plus.pipeline.host import Host
from spea2plus.support.digests import digest
from spea2plus.support.files import write_text

WITNESSES = Path(".snakemake", "spea2plus")


def _witness_path(job: Path) -> Path:
    """Return the path of the job's witness.

    Each has a folder of its own, since Snakemake lists a folder once and misses what comes later.
    """
    return WITNESSES / digest(job.as_posix()) / "state"


def has_state(job: Path, state: object) -> bool:
    """Return whether the job was last planned in that state."""
    path = _witness_path(job)
    return path.exists() and path.read_bytes().startswith(digest(state).encode())


def witness(host: Host, job: Path, state: Callable[[], object]) -> list[str]:
    """Return an input that is newer than the job's outputs unless they are of its present state.

    Snakemake's own records miss a change that was made under other triggers or another backend,
    and without a record it takes any old output for current.
    """
    path = _witness_path(job)
    if host.writes:
        now = state()
        if not has_state(job, now):
            # The random part is needed since Snakemake ignores a newer file with known content.
            write_text(path, f"{digest(now)} {secrets.token_hex(8)}\n")
        reset_future_times([path])
    # The flag keeps a module's prefix off the path.
    return [flag(path.as_posix(), "local")] if path.exists() else []


def reset_future_times(paths: Iterable[Path]) -> None:
    """Set the time of each file that is dated in the future to now.

    Snakemake fails a job whose input is newer than the clock, as unzipping can leave it.
    """
    now = time.time()
    for path in paths:
        if path.exists() and path.stat().st_mtime > now + 1:
            os.utime(path, (now, now))
