"""What the scripts in workflow/scripts share: their log, their errors, and their files by name."""

import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from spea2plus.support.errors import InputError


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """End a fault of the input with one message and no traceback, and write the job's log."""
    warnings.formatwarning = lambda message, *place, **more: f"Warning: {message}\n"
    started, fault = time.perf_counter(), ""
    try:
        yield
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
