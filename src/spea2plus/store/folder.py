"""A study folder: making one, locking it, finding its configs, and clearing files out of it."""

import json
import os
import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from spea2plus.support import locking
from spea2plus.support.bundle import BUNDLE
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

WORK = Path("results", ".work")
SNAKEFILE = Path("Snakefile")
_TEMPLATES = ("Snakefile", "config.yaml", "workflow/config.schema.json", "profiles/*/*")
_CALLS = WORK / "calls"


def create(folder: Path) -> list[Path]:
    sources = [path for pattern in _TEMPLATES for path in sorted(BUNDLE.glob(pattern))]
    targets = [folder / source.relative_to(BUNDLE) for source in sources]
    if taken := [str(target) for target in targets if os.path.lexists(target)]:
        raise InputError(f"nothing was written, since this would overwrite {', '.join(taken)}")
    for target in targets:
        target.parent.mkdir(parents=True, exist_ok=True)
    for source, target in zip(sources, targets, strict=True):
        with target.open("xb") as file:
            file.write(source.read_bytes())
    return targets


def lock(announce: Callable[[str], object]) -> ExitStack:
    """Wait to be the only writer of results/."""
    waiting = "Another invocation is writing to results/; waiting for it to end."
    return locking.lock(WORK / "lock", lambda: announce(waiting))


def _statements(snakefile: Path) -> list[str]:
    try:
        lines = snakefile.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []
    return [line.strip() for line in lines if line.strip() and not line.lstrip().startswith("#")]


def is_extended(snakefile: Path = SNAKEFILE) -> bool:
    """Whether the Snakefile has more than `create` wrote, and so may have settings of its own."""
    own = set(_statements(snakefile)) - set(_statements(BUNDLE / SNAKEFILE))
    return any(not line.startswith("configfile:") for line in own)


def declared_configs() -> list[Path]:
    """Those that the Snakefile names literally."""
    found = (re.match(r"""configfile:\s*(["'])(.+?)\1""", line) for line in _statements(SNAKEFILE))
    return [Path(match[2]) for match in found if match and Path(match[2]).is_file()]


def remember(declared: list[Path], given: list[Path]) -> None:
    """Note the config files of a call, wherever they are, so that their runs are not pruned."""
    call = [[os.path.relpath(path) for path in paths] for paths in (declared, given)]
    if (declared or given) and not (note := _CALLS / f"{digest(call)}.json").exists():
        write_text(note, json.dumps(call))


def remembered() -> list[tuple[list[Path], list[Path]]]:
    """The calls whose files still exist."""
    notes = [json.loads(note.read_bytes()) for note in sorted(_CALLS.glob("*.json"))]
    calls = [(list(map(Path, declared)), list(map(Path, given))) for declared, given in notes]
    return [call for call in calls if all(path.is_file() for paths in call for path in paths)]


def remove(paths: Iterable[Path], root: Path) -> None:
    """Remove these files, and the folders beneath `root` that are then empty."""
    for path in paths:
        path.unlink(missing_ok=True)
    for folder in sorted((path for path in root.rglob("*") if path.is_dir()), reverse=True):
        with suppress(OSError):
            folder.rmdir()
