"""Where a cell's runs are: results/store/CODE/KEY/.

A user's code has a folder for each state of its data: KEY, KEY-2 and so on. Its runs by an earlier
version stay under that version's key. A note in the folder KEY lists all these others.
Earlier versions also had a folder for each choice of measures, so a cell may have runs in several.
"""

from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from weakref import WeakKeyDictionary

from spea2plus.runs.keys import key_of
from spea2plus.settings.cells import Cell
from spea2plus.store import revisions
from spea2plus.store.legacy.folders import former_folders
from spea2plus.store.legacy.suspects import may_be_spoiled
from spea2plus.store.manifests import are_current, manifests_in, present_manifest
from spea2plus.store.notes import NOTE, noted_in
from spea2plus.store.parquet import has_runs
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

RESULTS = Path("results")
STORE = RESULTS / "store"
_found: WeakKeyDictionary[Cell, dict[Path, list[Path]]] = WeakKeyDictionary()


def reason_to_recompute(cell: Cell, store: Path) -> str:
    """Why the runs that the store has of this cell cannot be used, or "" if it has none."""
    return next(filter(None, former_folders(cell, store).values()), "")


def _home(cell: Cell, store: Path) -> Path:
    return store / revisions.code_of(cell) / key_of(cell)


def note_of(cell: Cell, store: Path = STORE) -> Path:
    return _home(cell, store) / NOTE


def note_folder(cell: Cell, folder: Path) -> None:
    """Let later calls find the cell's runs in this folder."""
    home = _home(cell, folder.parents[1])
    if folder not in (known := [home, *noted_in(home)]):
        write_text(home / NOTE, "".join(f"{other.name}\n" for other in (*known[1:], folder)))


def _adopt(cell: Cell, folder: Path) -> None:
    """Take over an earlier version's runs. Doubtful ones get their manifests from their check."""
    with suppress(InputError):  # A read-only store still opens.
        note_folder(cell, folder)
        for block in () if may_be_spoiled(cell) else folder.glob("*.parquet"):
            present_manifest(cell).save(block)


def _find(cell: Cell, store: Path) -> list[Path]:
    home = _home(cell, store)
    known = {folder: manifests_in(folder) for folder in (home, *noted_in(home))}
    if current := [
        f for f, manifests in known.items() if manifests and are_current(manifests, cell)
    ]:
        return current
    if former := _trusted_former_folders(cell, store):
        for folder in former:
            _adopt(cell, folder)
        return former
    further = (home.with_name(f"{home.name}-{number}") for number in count(2))
    return [next(folder for folder in chain([home], further) if not has_runs(folder))]


def _trusted_former_folders(cell: Cell, store: Path) -> list[Path]:
    return [folder for folder, reason in former_folders(cell, store).items() if not reason]


def cell_folders(cell: Cell, store: Path = STORE) -> list[Path]:
    """All that have current runs of the cell. New blocks go into the first."""
    if not cell.own:
        former = _trusted_former_folders(cell, store) if cell.keeps_fronts else []
        return [_home(cell, store), *former]
    if store not in (known := _found.setdefault(cell, {})):
        known[store] = _find(cell, store)
    return known[store]


def cell_folder(cell: Cell, store: Path = STORE) -> Path:
    return cell_folders(cell, store)[0] if cell.own else _home(cell, store)
