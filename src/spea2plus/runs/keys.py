"""The key of a cell's stored runs: a digest of its settings and of the user's code.

What that code reads is in the manifests of the blocks, since only the runs can show it. How
the runs are scored afterwards is in neither.
"""

from weakref import WeakKeyDictionary

from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.runs.call_modes import python_parts
from spea2plus.settings.cells import Cell
from spea2plus.support.digests import digest

_keys: WeakKeyDictionary[Cell, str] = WeakKeyDictionary()


def _function_digest(cell: Cell, name: str) -> str:
    """Return a digest of one of the user's functions, and of whether it runs as Python.

    That of a problem also covers its front, the yardstick used in runs, and its domain.
    """
    bound = cell.own[name]
    code = digest(bound.source.meanings_for_runs, bound.role, name in python_parts(cell))
    if name != "problem":
        return code
    yardstick = cell.yardstick_in_runs
    values = [cell.instance.front, yardstick.reference, yardstick.reference_set]
    return digest(code, Fingerprints()([*values, cell.domain.key]))


def key_of(cell: Cell) -> str:
    """Return the key under which the cell's runs are stored."""
    if cell not in _keys:
        _keys[cell] = cell.key_for({name: _function_digest(cell, name) for name in cell.own})
    return _keys[cell]
