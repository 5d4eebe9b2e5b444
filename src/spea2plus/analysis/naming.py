"""The names under which values are shown, for as long as a figure, a table or a page is made.

Outside `presenting`, values are as the runs have them. So they are in CSV files, which are data.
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

_NONE = Naming()
_present = ContextVar("naming", default=_NONE)


def present() -> Naming:
    return _present.get()


@contextmanager
def presenting(naming: Naming) -> Iterator[None]:
    token = _present.set(naming)
    try:
        yield
    finally:
        _present.reset(token)


def naming_in(runs: Runs, names: Mapping[str, Any] | None = None) -> Naming:
    """That of a table of runs which no config describes. `names` are as the user wrote them."""
    rows = [cell.row for cell in runs.cells]
    with reading("names"):
        given, faults = read_names({} if names is None else names, rows)
        if faults:
            raise InputError(faults[0].cause)
        naming = naming_of(rows, given)
        refuse_alike(rows, naming)
    return naming


def with_names(text: str) -> str:
    """A sentence that was made outside `presenting`, with the present names."""
    shown = present().shown | {
        TITLES[v]: name for v, name in present().shown.items() if v in TITLES
    }
    if not shown:
        return text
    values = "|".join(map(re.escape, sorted(shown, key=len, reverse=True)))
    return re.sub(rf"(?<![\w/.-])({values})(?![\w+/-])", lambda found: shown[found[0]], text)
