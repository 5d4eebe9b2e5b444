"""What the store holds, measured against what configs ask for."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from spea2plus.settings.cells import Cell
from spea2plus.settings.config import Config
from spea2plus.settings.design import Design, merged
from spea2plus.store import folder, revisions
from spea2plus.store.blocks import CELL_FILE, STORE, Store, former_folders
from spea2plus.support.bundle import study_files

_CONFIGS = ("*.yaml", "*.yml", "config/*.yaml", "config/*.yml")


@dataclass(frozen=True)
class Tally:
    cells: int
    runs: int
    stored: int
    evaluations_left: int  # If every missing run uses its whole budget.
    warnings: list[str]


def tally(designs: Iterable[Design], block_size: int | None) -> Tally:
    """A cell that several experiments share counts once."""
    store, wanted = Store(block_size), dict[str, list[range]]()
    for design in designs:
        store.cover_design(design)
        for name, cell in design.cells.items():
            wanted[cell.key] = merged([*wanted.get(cell.key, ()), *design.seeds[name]])
    missing = store.missing.values()
    runs = sum(len(seeds) for ranges in wanted.values() for seeds in ranges)
    left = sum(len(block.seeds) * block.cell.budget for block in missing)
    stored = runs - sum(len(block.seeds) for block in missing)
    return Tally(len(wanted), runs, stored, left, list(store.warnings()))


def _has_experiments(path: Path) -> bool:
    """In any encoding."""
    return b"experiments" in path.read_bytes().replace(b"\0", b"").lower()


def configs_here(named: Iterable[Path] = ()) -> dict[str, Config]:
    """These, the folder's own, and those of earlier calls, by the names of their files."""
    shared, default = folder.is_extended(), Path("config.yaml")
    found = [path for pattern in _CONFIGS for path in sorted(Path().glob(pattern))]
    alone = dict.fromkeys([*filter(_has_experiments, found), *named])
    configs = {str(path): Config(path, shared=shared) for path in alone}
    for declared, given in [(folder.declared_configs(), []), *folder.remembered()]:
        name = " + ".join(map(str, [*declared, *given]))
        if name and name not in configs:
            configs[name] = Config(default, given, declared=declared, shared=shared)
    return configs


def unused_files(configs: Iterable[Config]) -> list[Path]:
    """The store's files that neither these configs nor a named study would read."""
    store, cells = Store(), set[Cell]()
    for config in configs:
        for designs in (config.experiments, *map(config.study, study_files())):
            for design in designs.values():
                store.cover_design(design)
                cells.update(design.cells.values())
    used = store.blocks.keys() - store.missing.keys()
    used |= {p for path in used for p in (path.with_name(CELL_FILE), path.with_suffix(".log"))}
    # Edited sources do not read the release's runs, but the release still would.
    for cell in filter(revisions.edits, cells):
        used.update((STORE / revisions.released_code_of(cell) / cell.key).glob("*"))
    # Distrusted runs stay until others have taken their place.
    for cell in {block.cell for block in store.missing.values()}:
        used.update(path for old in former_folders(cell) for path in old.glob("*"))
    return sorted(path for path in STORE.glob("*/*/*") if path.is_file() and path not in used)
