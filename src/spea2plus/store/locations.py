"""Finding the folders of a cell's runs: usually just results/store/CODE/KEY/.

A user's code has a folder for each state of its data: KEY, KEY-2 and so on. Its runs by an earlier
version stay under that version's key. A note in the folder KEY lists all these others.
Earlier versions also had a folder for each choice of measures, so a cell may have runs in several.
"""

from contextlib import suppress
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
_folders_by_cell: WeakKeyDictionary[Cell, dict[Path, list[Path]]] = WeakKeyDictionary()


def reason_to_recompute(cell: Cell, store: Path) -> str:
    """Return why the cell's stored runs cannot be used, or "" if the store has none."""
    for reason in former_folders(cell, store).values():
        if reason:
            return reason
    return ""


def _home(cell: Cell, store: Path) -> Path:
    """Return the cell's folder CODE/KEY."""
    return store / revisions.code_of(cell) / key_of(cell)


def note_of(cell: Cell, store: Path = STORE) -> Path:
    """Return the path of the note that lists the cell's further folders."""
    return _home(cell, store) / NOTE


def note_folder(cell: Cell, folder: Path) -> None:
    """Add the folder to the cell's note, so that later calls find the runs in it."""
    home = _home(cell, folder.parents[1])
    noted = noted_in(home)
    if folder != home and folder not in noted:
        write_text(home / NOTE, "".join(f"{other.name}\n" for other in (*noted, folder)))


def _adopt(cell: Cell, folder: Path) -> None:
    """Take over an earlier version's runs. Doubtful ones get their manifests from their check."""
    with suppress(InputError):  # A read-only store still opens.
        note_folder(cell, folder)
        if not may_be_spoiled(cell):
            for block in folder.glob("*.parquet"):
                present_manifest(cell).save(block)


def _find(cell: Cell, store: Path) -> list[Path]:
    """Return the folders with current runs of a user's code, or else one that has no runs yet."""
    home = _home(cell, store)
    known = {folder: manifests_in(folder) for folder in (home, *noted_in(home))}
    current = [
        folder for folder, manifests in known.items() if manifests and are_current(manifests, cell)
    ]
    if current:
        return current
    if former := _trusted_former_folders(cell, store):
        for folder in former:
            _adopt(cell, folder)
        return former
    unused = home
    number = 1
    while has_runs(unused):
        number += 1
        unused = home.with_name(f"{home.name}-{number}")
    return [unused]


def _trusted_former_folders(cell: Cell, store: Path) -> list[Path]:
    return [folder for folder, reason in former_folders(cell, store).items() if not reason]


def cell_folders(cell: Cell, store: Path = STORE) -> list[Path]:
    """Return all folders that have current runs of the cell. New blocks go into the first."""
    if not cell.own:
        former = _trusted_former_folders(cell, store) if cell.keeps_fronts else []
        return [_home(cell, store), *former]
    known = _folders_by_cell.setdefault(cell, {})
    if store not in known:
        known[store] = _find(cell, store)
    return known[store]


def cell_folder(cell: Cell, store: Path = STORE) -> Path:
    """Return the folder that takes the cell's new blocks."""
    return cell_folders(cell, store)[0] if cell.own else _home(cell, store)
