"""Keeping results fresh where Snakemake's own records cannot."""

import os
import time
from collections.abc import Iterable
from pathlib import Path

from snakemake.io import flag

from spea2plus.pipeline.host import Host
from spea2plus.support.digests import digest
from spea2plus.support.files import write_text

WITNESSES = Path(".snakemake", "spea2plus")


def witness(host: Host, output: Path, state: object) -> list[str]:
    """An input for the job of `output` that is newer than it whenever Snakemake has no record.

    Without a record, Snakemake takes any old output for current, whatever its params have become.
    The file lives in .snakemake/, so it is new when the records are gone. Under a profile that
    keeps none, it is rewritten when `state` changes.
    """
    # A folder for each, since Snakemake lists a folder once, and misses what comes later.
    path, text = WITNESSES / digest(output.as_posix()) / "state", digest(repr(state))
    if host.writes and (not path.exists() or (not host.keeps_records and path.read_text() != text)):
        write_text(path, text)
    return [flag(path.as_posix(), "local")] if path.exists() else []  # No module's prefix applies.


def out_of_the_future(paths: Iterable[Path]) -> None:
    """Snakemake fails a job whose input is newer than the clock, as unzipping can leave it."""
    now = time.time()
    for path in paths:
        if path.exists() and path.stat().st_mtime > now + 1:
            os.utime(path, (now, now))
