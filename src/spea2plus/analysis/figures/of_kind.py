"""Drawing a figure of one of the kinds in config/kinds.py, and listing its numbers."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from spea2plus.analysis.estimates import measures_at_the_end
from spea2plus.config.figures import Request, read_kind
from spea2plus.config.kinds import KINDS
from spea2plus.runs.pools import refuse_mixed_pools
from spea2plus.runs.table import Runs


def _kind_function(prefix: str, request: Request) -> Any:
    """Return the function `PREFIX_KIND` from the module of the request's kind of figure."""
    module = import_module(KINDS[request.kind].module_name)
    return getattr(module, f"{prefix}_{request.kind}")


def read_request(runs: Runs, keys: Mapping[str, Any]) -> tuple[Runs, Request]:
    """Return the cells that a figure with these keys shows, and what it is to show of them."""
    request = read_kind(keys, [cell.row for cell in runs.cells], runs.cells, measures_at_the_end)
    runs = runs.only(request.shown)
    if request.y:
        refuse_mixed_pools(runs.cells, request.y)
    return runs, request


def draw_of_kind(runs: Runs, request: Request) -> Figure:
    return _kind_function("draw", request)(runs, request)


def numbers_of_kind(runs: Runs, request: Request) -> pd.DataFrame:
    """Return a table with a row for each point that the figure shows."""
    numbers = _kind_function("numbers_of", request)
    rows = [
        {"cell": cell.describe()} | row for cell in runs.cells for row in numbers(cell, request)
    ]
    return pd.DataFrame(rows, columns=None if rows else ["cell"])
