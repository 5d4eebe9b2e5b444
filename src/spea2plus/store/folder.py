"""A study folder: making one, locking it, finding its configs, and clearing files out of it."""

import json
import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from spea2plus.support import locking
from spea2plus.support.bundle import BUNDLE
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

WORK = Path("results", ".work")
SNAKEFILE, CONFIG = Path("Snakefile"), Path("config.yaml")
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


class Call(NamedTuple):
    """Where a call of Snakemake took its config from."""

    declared: Sequence[Path] = ()  # By `configfile:`.
    given: Sequence[Path] = ()  # By --configfile.
    default: Path = CONFIG  # With --directory, it is beside a Snakefile elsewhere.
    snakefile: Path = SNAKEFILE


def remember(call: Call) -> None:
    """Note the config files of a call, wherever they are, so that their runs are not pruned."""
    lists = [[os.path.relpath(path) for path in paths] for paths in (call.declared, call.given)]
    noted = [*lists, os.path.relpath(call.default), os.path.relpath(call.snakefile)]
    if not (note := _CALLS / f"{digest(noted)}.json").exists():
        write_text(note, json.dumps(noted))


def remembered() -> list[Call]:
    """The calls whose files still exist. Version 0.2.0 noted only the two lists."""
    calls = []
    for note in sorted(_CALLS.glob("*.json")):
        declared, given, *rest = json.loads(note.read_bytes())
        call = Call(list(map(Path, declared)), list(map(Path, given)), *map(Path, rest))
        if all(path.is_file() for path in [*call.declared, *call.given] or [call.default]):
            calls.append(call)
    return calls


def remove(paths: Iterable[Path], root: Path) -> None:
    """Remove these files, and the folders beneath `root` that are then empty."""
    for path in paths:
        path.unlink(missing_ok=True)
    for folder in sorted((path for path in root.rglob("*") if path.is_dir()), reverse=True):
        with suppress(OSError):
            folder.rmdir()
