"""Counting the stored runs that configs ask for, and finding the files that none needs."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spea2plus.config.loading import Config
from spea2plus.measures import NUMERIC
from spea2plus.runs.keys import key_of
from spea2plus.settings.catalog import ORIGINAL
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design, merged
from spea2plus.store import folder, revisions
from spea2plus.store.blocks import Block, Store
from spea2plus.store.legacy.checking import mark_of
from spea2plus.store.legacy.folders import with_other_settings
from spea2plus.store.locations import STORE, cell_folders, note_of
from spea2plus.store.manifests import path_of
from spea2plus.store.notes import CELL_FILE
from spea2plus.store.parquet import DamagedError
from spea2plus.support.bundle import study_files

_CONFIGS = ("*.yaml", "*.yml", "config/*.yaml", "config/*.yml")


@dataclass(frozen=True)
class Tally:
    """The numbers of cells and runs that some designs ask for, and of the runs already stored."""

    cells: int
    runs: int
    stored: int
    evaluations_left: int  # If every missing run uses its whole budget.
    warnings: list[str]


def tally(designs: Iterable[Design], block_size: int | None) -> Tally:
    """Count the designs' cells and runs. A cell that several of them share counts once."""
    store = Store(block_size)
    wanted: dict[str, list[range]] = {}
    for design in designs:
        store.cover_design(design)
        for name, cell in design.cells.items():
            wanted[key_of(cell)] = merged([*wanted.get(key_of(cell), ()), *design.seeds[name]])
    missing = store.missing.values()
    runs = sum(len(seeds) for ranges in wanted.values() for seeds in ranges)
    left = sum(len(block.seeds) * block.cell.budget for block in missing)
    stored = runs - sum(len(block.seeds) for block in missing)
    return Tally(len(wanted), runs, stored, left, list(store.warnings()))


def _has_experiments(path: Path) -> bool:
    """Return whether the file contains the word "experiments", in any encoding."""
    return b"experiments" in path.read_bytes().replace(b"\0", b"").lower()


def configs_here(named: Iterable[Path] = ()) -> dict[str, Config]:
    """Return the `named` configs, the folder's own, and those of earlier calls, by file names."""
    candidates = [path for pattern in _CONFIGS for path in sorted(Path().glob(pattern))]
    standalone = dict.fromkeys([*filter(_has_experiments, candidates), *named])
    configs = {str(path): Config(path, shared=folder.is_extended()) for path in standalone}
    for call in [folder.ConfigSources(folder.declared_configs()), *folder.remembered()]:
        files = [*call.declared, *call.given]
        default = [call.default] if call.default != folder.CONFIG else []
        name = " + ".join(map(str, [*default, *files]))
        if call.mapping is not None:
            name = f"{call.snakefile} with {sorted(call.mapping.get('experiments') or ())}"
        if name and name not in configs:
            configs[name] = call.config()
    return configs


def _without_scores(record: Iterable[str]) -> list[str]:
    return [name for name in record if name not in NUMERIC]


def _stored_settings() -> dict[Path, dict[str, Any]]:
    """Return the settings of the cell in each folder of the store."""
    settings = {}
    for path in STORE.glob(f"*/*/{CELL_FILE}"):
        with suppress(ValueError, KeyError):
            described = json.loads(path.read_bytes())
            settings[path.parent] = described["settings"] | {
                "parameters": described.get("parameters"),
                "record": _without_scores(described["settings"].get("record", ())),
            }
    return settings


def _folders_with_same_settings(cells: Collection[Cell]) -> dict[Cell, list[Path]]:
    """Return for each cell the folders with its settings, whatever code or library made them."""
    by_key = defaultdict(list)
    for path in STORE.glob("*/*"):
        by_key[path.name].append(path)
    by_original = defaultdict(list)
    for path, stored in _stored_settings().items():
        by_original[tuple(stored.get(name) for name in ORIGINAL)].append((path, stored))
    folders = {}
    for cell in cells:
        own = cell.settings | {"record": _without_scores(cell.record), "parameters": cell.arguments}
        alike = [
            path
            for path, stored in by_original[tuple(own[name] for name in ORIGINAL)]
            if all((value or None) == (own.get(name) or None) for name, value in stored.items())
        ]
        folders[cell] = [
            *by_key[key_of(cell)],
            *cell_folders(cell),
            *alike,
            *with_other_settings(cell, STORE),
        ]
    return folders


def _is_sound(block: Block) -> bool:
    """Return whether the block's file is undamaged."""
    try:
        block.read()
    except DamagedError:
        return False
    return True


def unused_files(configs: Iterable[Config]) -> list[Path]:
    """Return the stored files that these configs and the named studies do not need.

    Other runs of a cell that they ask for count as needed until they have been replaced.
    """
    store = Store()
    blocks: dict[Cell, list[Block]] = defaultdict(list)
    for config in configs:
        for designs in (config.experiments, *map(config.study, study_files())):
            for design in designs.values():
                for block, _ in store.cover_design(design):
                    blocks[block.cell].append(block)
    used = store.blocks.keys() - store.missing.keys()
    for path in list(used):
        used |= {path.with_name(CELL_FILE), path.with_suffix(".log"), mark_of(path), path_of(path)}
    used |= {note_of(cell) for cell in blocks}
    for cell, folders in _folders_with_same_settings(blocks).items():
        others = {path for home in folders for path in home.glob("*")} - used
        if others and (
            # Edited sources do not use the release's runs, but the release itself still would.
            revisions.edits(cell)
            or any(block.path in store.missing or not _is_sound(block) for block in blocks[cell])
        ):
            used |= others
    return sorted(path for path in STORE.glob("*/*/*") if path.is_file() and path not in used)
