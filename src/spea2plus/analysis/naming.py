"""The display names of values, which apply while a figure, a table or a page is made.

Outside `presenting`, values are shown as the runs have them. That includes CSV files, which are
data.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from spea2plus.config.names import TITLES, Naming, naming_of, read_names, refuse_alike
from spea2plus.declaration.setting import reading
from spea2plus.runs.table import Runs
from spea2plus.support.errors import InputError

_NO_NAMING = Naming()
_current = ContextVar("naming", default=_NO_NAMING)


def current_naming() -> Naming:
    """Return the naming that the enclosing `presenting` block has set, or else an empty one."""
    return _current.get()


@contextmanager
def presenting(naming: Naming) -> Iterator[None]:
    """Make `naming` the current naming within the block."""
    token = _current.set(naming)
    try:
        yield
    finally:
        _current.reset(token)


def naming_in(runs: Runs, names: Mapping[str, Any] | None = None) -> Naming:
    """Return the naming for a table of runs that no config describes.

    `names` are the display names as the user wrote them.
    """
    rows = [cell.row for cell in runs.cells]
    with reading("names"):
        given, faults = read_names({} if names is None else names, rows)
        if faults:
            raise InputError(faults[0].cause)
        naming = naming_of(rows, given)
        refuse_alike(rows, naming)
    return naming


def with_names(text: str) -> str:
    """Return a sentence that was made outside `presenting`, with the current display names."""
    shown = current_naming().shown
    by_title = {TITLES[value]: name for value, name in shown.items() if value in TITLES}
    shown = shown | by_title
    if not shown:
        return text
    values = "|".join(map(re.escape, sorted(shown, key=len, reverse=True)))
    return re.sub(rf"(?<![\w/.-])({values})(?![\w+/-])", lambda match: shown[match[0]], text)
