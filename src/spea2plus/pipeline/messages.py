"""Faults of the input as one message. Snakemake would add a traceback to each."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from spea2plus.runs.simulation import StoppedError
from spea2plus.support.errors import InputError


class JobError(WorkflowError):
    """Snakemake prints the frames that it finds on an exception, so this one shows it none."""

    __traceback__: Any = property(lambda self: None, lambda self, frames: None)


@contextmanager
def planning() -> Iterator[None]:
    """Before any job has started, a fault simply ends the program."""
    try:
        yield
    except (InputError, OSError) as error:
        logger.error(f"Error: {error}")
        raise SystemExit(1) from None


@contextmanager
def job(log: Any, what: str) -> Iterator[None]:
    started, lines = time.perf_counter(), [what]
    try:
        yield
    except (InputError, OSError, MemoryError) as error:
        lines.append(str(error) or "out of memory")
        raise JobError(lines[-1]) from None
    except StoppedError:
        raise KeyboardInterrupt from None
    finally:
        lines.append(f"ended after {time.perf_counter() - started:.3f} s\n")
        with suppress(OSError):  # On a full disk the job's own error says more.
            Path(log[0]).write_text("\n".join(lines), encoding="utf-8")
