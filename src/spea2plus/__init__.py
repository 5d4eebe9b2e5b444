"""Exact, compiled SPEA2, SPEA2+ and their rivals.

Public are `run`, `score`, `select`, `summarize`, `compare`, `table`, `plot`, `InputError`,
`workflow_rules` and the module `spea2plus.pymoo`. Every other module may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spea2plus.support.bundle import workflow_rules
from spea2plus.support.errors import InputError

if TYPE_CHECKING:
    from spea2plus.analysis.figures.described import plot
    from spea2plus.analysis.summary.comparisons import compare
    from spea2plus.analysis.summary.per_cell import summarize
    from spea2plus.analysis.summary.tabulating import table
    from spea2plus.runs.rescoring import score
    from spea2plus.runs.running import run
    from spea2plus.selection.selecting import select

__version__ = "0.5.0"
__all__ = [
    "InputError",
    "compare",
    "plot",
    "run",
    "score",
    "select",
    "summarize",
    "table",
    "workflow_rules",
]

# Imported on first use, so that the command line starts without numba.
_MODULE_OF = {
    "plot": "spea2plus.analysis.figures.described",
    "summarize": "spea2plus.analysis.summary.per_cell",
    "compare": "spea2plus.analysis.summary.comparisons",
    "table": "spea2plus.analysis.summary.tabulating",
    "score": "spea2plus.runs.rescoring",
    "run": "spea2plus.runs.running",
    "select": "spea2plus.selection.selecting",
}


def __getattr__(name: str) -> Any:
    """Import a public function on its first use, and return it."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'spea2plus' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULE_OF[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
