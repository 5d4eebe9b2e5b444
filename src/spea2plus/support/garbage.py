"""Sparing the time that Python spends on looking for garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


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
