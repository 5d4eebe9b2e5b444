"""What the scripts in workflow/scripts share: their params, log, errors, and files by name."""

import gc
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from spea2plus import __version__
from spea2plus.support.bundle import SCRIPTS
from spea2plus.support.digests import digest, script_digest
from spea2plus.support.errors import InputError
from spea2plus.support.garbage import few_collections


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """End a fault of the input with one message and no traceback, and write the job's log."""
    warnings.formatwarning = lambda message, *place, **more: f"Warning: {message}\n"
    started, fault = time.perf_counter(), ""
    try:
        with few_collections():  # That is why the scripts import within their job.
            yield
            gc.freeze()  # Or Python would search all that it has imported before it exits.
    except (InputError, OSError, MemoryError) as error:
        fault = f"Error: {str(error) or 'out of memory'}\n"
    except KeyboardInterrupt:
        fault = "Interrupted.\n"
    for log in snakemake.log[:1]:
        with suppress(OSError):  # On a full disk the job's own error says more.
            seconds = time.perf_counter() - started
            Path(log).write_text(f"{fault}Ended after {seconds:.1f} s.\n", encoding="utf-8")
    if fault:
        print(fault, end="", file=sys.stderr, flush=True)
        os._exit(1)  # A thread may be deep in the compiler, and files appear whole or not at all.


def by_name(files: Any, *names: str) -> dict[str, Path]:
    """A job's files by name. A `use rule` may give only some, and unnamed ones in this order."""
    given = {name: files[name] for name in names if files.get(name)}
    # An input function gives a list, also of one file.
    named = {name: Path(file if isinstance(file, str) else file[0]) for name, file in given.items()}
    return named or dict(zip(names, map(Path, files), strict=False))


@dataclass(frozen=True)
class JobParams:
    """The `params` of a job. Snakemake records an object as nothing, and its `digest` instead."""

    value: Any
    script: str  # The job's, in workflow/scripts.
    modules: tuple[str, ...] = ()  # Those that it imports by their names.

    @cached_property
    def digest(self) -> str:
        return digest(
            repr(self.value), script_digest(SCRIPTS / self.script, *self.modules), __version__
        )
