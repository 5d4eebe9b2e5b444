"""Python's garbage collector: sparing the time that it takes, and the files that it drops."""

import atexit
import gc
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

_WRITABLE_FILE_TYPES = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)


@contextmanager
def few_collections() -> Iterator[None]:
    """Make Python collect garbage less often within the block.

    This is for importing, parsing and compiling, which make many objects and little garbage.
    """
    usual = gc.get_threshold()
    gc.set_threshold(20_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def flush_open_files() -> None:
    """Write what a user's logs still hold. Python may drop that when it frees them in a cycle."""
    for held in gc.get_objects():
        if type(held) in _WRITABLE_FILE_TYPES:
            with suppress(OSError, ValueError):
                held.flush()


@cache
def skip_collections_at_exit() -> None:
    """Let this process end without searching for garbage in all that it has imported.

    That search takes up to a second. Files that it would have closed are flushed instead.
    """
    atexit.register(gc.freeze)
    atexit.register(flush_open_files)  # The later one runs first.
