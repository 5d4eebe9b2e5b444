"""A study folder: making one, locking it, and clearing files out of it."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from spea2plus.bundle import BUNDLE
from spea2plus.errors import InputError

WORK = Path("results", ".work")
_TEMPLATES = ("Snakefile", "config.yaml", "workflow/config.schema.json", "profiles/*/config.yaml")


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


def lock(announce: Callable[[str], object]) -> BaseFileLock:
    """Wait to be the only writer of results/. The system frees the lock however its holder dies."""
    WORK.mkdir(parents=True, exist_ok=True)
    held = FileLock(WORK / "lock", thread_local=False)
    try:
        held.acquire(blocking=False)
    except Timeout:
        announce("Another invocation is writing to results/; waiting for it to end.")
        held.acquire()
    return held


def remove(paths: Iterable[Path], root: Path) -> None:
    """Remove these files, and the folders beneath `root` that are then empty."""
    for path in paths:
        path.unlink(missing_ok=True)
    for folder in sorted((path for path in root.rglob("*") if path.is_dir()), reverse=True):
        with suppress(OSError):
            folder.rmdir()
