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
    """Run a script's body, write the job's log, and report bad input without a traceback."""
    warnings.formatwarning = lambda message, *place, **more: f"Warning: {message}\n"
    started = time.perf_counter()
    fault = ""
    try:
        with few_collections():  # The scripts import within their job, to profit from this.
            yield
            gc.freeze()  # Otherwise Python searches all that it has imported before it exits.
    except (InputError, OSError, MemoryError) as error:
        fault = f"Error: {str(error) or 'out of memory'}\n"
    except KeyboardInterrupt:
        fault = "Interrupted.\n"
    if snakemake.log:
        log = Path(snakemake.log[0])
        with suppress(OSError):  # On a full disk the job's own error says more.
            seconds = time.perf_counter() - started
            log.write_text(f"{fault}Ended after {seconds:.1f} s.\n", encoding="utf-8")
    if fault:
        print(fault, end="", file=sys.stderr, flush=True)
        # Do not wait for a thread that may be deep in the compiler. No file is left half written.
        os._exit(1)


def by_name(files: Any, *names: str) -> dict[str, Path]:
    """Return a job's input or output files by name.

    A `use rule` may give only some of them, or unnamed ones in the order of `names`.
    """
    given = {name: files[name] for name in names if files.get(name)}
    # An input function gives a list, also of one file.
    named = {name: Path(file if isinstance(file, str) else file[0]) for name, file in given.items()}
    return named or dict(zip(names, map(Path, files), strict=False))


@dataclass(frozen=True)
class JobParams:
    """The `params` of a job.

    Snakemake does not record an object among the params, so each rule passes `digest` too.
    """

    value: Any
    script: str  # The name of the job's script in workflow/scripts.
    modules: tuple[str, ...] = ()  # The modules that the script imports dynamically.

    @cached_property
    def digest(self) -> str:
        return digest(
            repr(self.value), script_digest(SCRIPTS / self.script, *self.modules), __version__
        )
