"""What the store holds, measured against what configs ask for."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from spea2plus.bundle import study_files
from spea2plus.study.cells import Design
from spea2plus.study.config import Config
from spea2plus.study.store import CELL_FILE, STORE, Store


@dataclass(frozen=True)
class Tally:
    cells: int
    runs: int
    stored: int
    evaluations_left: int  # If every missing run uses its whole budget.


def tally(designs: Iterable[Design], block_size: int | None) -> Tally:
    """A cell that several experiments share counts once."""
    store, wanted = Store(block_size), dict[str, int]()
    for design in designs:
        store.cover_design(design)
        for key, runs in design.runs.items():
            wanted[key] = max(wanted.get(key, 0), runs)
    missing, runs = store.missing.values(), sum(wanted.values())
    left = sum(len(block.seeds) * block.cell.budget for block in missing)
    return Tally(len(wanted), runs, runs - sum(len(block.seeds) for block in missing), left)


def configs_here() -> list[Path]:
    """Every YAML file of the working folder that mentions experiments, in any encoding."""
    files = [*Path().glob("*.yaml"), *Path().glob("*.yml")]
    return sorted(f for f in files if b"experiments" in f.read_bytes().replace(b"\0", b"").lower())


def unused_files(configs: Iterable[Path]) -> list[Path]:
    """The store's files that neither these configs nor a named study would read."""
    store = Store()
    for path in configs:
        config = Config(path)
        for designs in (config.experiments, *map(config.study, study_files())):
            for design in designs.values():
                store.cover_design(design)
    used = store.blocks.keys() - store.missing.keys()
    used |= {p for path in used for p in (path.with_name(CELL_FILE), path.with_suffix(".log"))}
    return sorted(path for path in STORE.glob("*/*/*") if path.is_file() and path not in used)
