"""A study folder: making one, locking it, finding its configs, and clearing files out of it."""

import json
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from spea2plus.config.loading import Config
from spea2plus.support import locking
from spea2plus.support.bundle import BUNDLE
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

WORK = Path("results", ".work")
SNAKEFILE = Path("Snakefile")
CONFIG = Path("config.yaml")
_TEMPLATES = ("Snakefile", "config.yaml", "workflow/config.schema.json", "profiles/*/*")
_CALLS = WORK / "calls"


def create(folder: Path) -> list[Path]:
    """Copy the files of a new study into the folder, and return their paths."""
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


def lock(announce: Callable[[str], object], results: Path = WORK.parent) -> ExitStack:
    """Wait to be the only writer of the results, and return what holds the lock."""
    waiting = f"Another invocation is writing to {results}/; waiting for it to end."
    unsupported = (
        "The file system has no locks, so spea2plus goes on without. "
        "Do not start two workflows in one folder at once."
    )
    return locking.lock(
        results / WORK.name / "lock", lambda: announce(waiting), lambda: announce(unsupported)
    )


def _statements(snakefile: Path) -> list[str]:
    """Return the file's stripped lines, without blank lines and comment lines."""
    try:
        lines = snakefile.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []
    return [line.strip() for line in lines if line.strip() and not line.lstrip().startswith("#")]


def is_extended(snakefile: Path = SNAKEFILE) -> bool:
    """Return whether the Snakefile has more than `create` wrote, and so may have own settings."""
    own = set(_statements(snakefile)) - set(_statements(BUNDLE / SNAKEFILE))
    return any(not line.startswith("configfile:") for line in own)


def declared_configs(snakefile: Path = SNAKEFILE) -> list[Path]:
    """Return the existing files that the Snakefile names literally in a `configfile:`."""
    matches = (
        re.match(r"""configfile:\s*(["'])(.+?)\1""", line) for line in _statements(snakefile)
    )
    return [Path(match[2]) for match in matches if match and Path(match[2]).is_file()]


def _included(snakefile: Path) -> list[Path]:
    """Return the files that the Snakefile includes.

    An `include:` with a computed name counts as any .smk file up to two folders below it.
    """
    files = []
    for written in re.findall(r"^include:\s*(.*)", "\n".join(_statements(snakefile)), re.MULTILINE):
        if literal := re.fullmatch(r"""(["'])([^"']+)\1\s*(#.*)?""", written):
            files.append(snakefile.parent / literal[2])
        elif "workflow_rules" not in written:
            for depth in range(3):
                files += snakefile.parent.glob("*/" * depth + "*.smk")
    return files


def declared_rules(snakefile: Path) -> set[str]:
    """Return the names of the rules in the Snakefile and in the files that it includes."""
    files = [snakefile.resolve()]
    for file in files:  # The list grows meanwhile.
        files += {included.resolve() for included in _included(file)}.difference(files)
    start = r"(?:rule|checkpoint|use rule \w+ (?:from \w+ )?as) +(\w+)(?: *:| +with| *$)"
    matches = (re.match(start, line) for file in files for line in _statements(file))
    return {match[1] for match in matches if match}


class ConfigSources(NamedTuple):
    """The places that a call of Snakemake took its config from."""

    declared: Sequence[Path] = ()  # By `configfile:`.
    given: Sequence[Path] = ()  # By --configfile.
    default: Path = CONFIG  # With --directory, it is beside a Snakefile elsewhere.
    snakefile: Path = SNAKEFILE
    mapping: dict[str, Any] | None = None  # From a `module`, or from Python in the Snakefile.

    def config(self, overrides: Mapping[str, Any] | None = None, **options: Any) -> Config:
        """Read the config from these sources."""
        if self.mapping is not None:
            return Config(self.default, mapping=self.mapping, shared=True, **options)
        shared = is_extended(self.snakefile)
        return Config(
            self.default, self.given, overrides, declared=self.declared, shared=shared, **options
        )


def remember(call: ConfigSources) -> None:
    """Note the config of a call, wherever it is, so that its runs are not pruned."""
    paths = [
        [os.path.relpath(path) for path in call.declared],
        [os.path.relpath(path) for path in call.given],
        os.path.relpath(call.default),
        os.path.relpath(call.snakefile),
    ]
    experiments = list(call.mapping.get("experiments") or ()) if call.mapping else call.mapping
    text = json.dumps(
        [*paths, call.mapping], default=lambda v: list(v) if isinstance(v, range) else str(v)
    )
    write_text(_CALLS / f"{digest(paths, experiments)}.json", text)


def remembered() -> list[ConfigSources]:
    """Return the sources that `remember` has noted, if their files still exist.

    Version 0.2.0 noted only `declared` and `given`.
    """
    calls = []
    for note in sorted(_CALLS.glob("*.json")):
        declared, given, *rest = json.loads(note.read_bytes())
        fields: list[Any] = [[Path(path) for path in declared], [Path(path) for path in given]]
        fields += [Path(path) for path in rest[:2]]  # The default config and the Snakefile.
        fields += rest[2:]  # The mapping.
        call = ConfigSources(*fields)
        if call.mapping:
            needed = [call.snakefile]
        else:
            needed = [*call.declared, *call.given] or [call.default]
        if all(path.is_file() for path in needed):
            calls.append(call)
    return calls


def remove(paths: Iterable[Path], root: Path) -> None:
    """Remove these files, and the folders beneath `root` that are then empty."""
    for path in paths:
        path.unlink(missing_ok=True)
    for folder in sorted((path for path in root.rglob("*") if path.is_dir()), reverse=True):
        with suppress(OSError):
            folder.rmdir()
