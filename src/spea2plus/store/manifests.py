"""Manifests, which tell whether the stored runs of a user's code are still current.

A manifest lies next to a block. It lists what the block's runs have read, and what the code was
like apart from its text. The runs are current for as long as all of that is unchanged.

It lists the files by their paths from the study's folder. It also has digests of environment
variables, of the code's globals and of what `prepare` returned, and the answers to the trial
inputs, which are compared up to rounding.
"""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from spea2plus.custom.calling.trials import Answer, agree
from spea2plus.custom.identity.named_files import texts_in
from spea2plus.custom.identity.own_files import MISSING, content_of, stamp_of
from spea2plus.custom.identity.reads import Reads, inputs_of
from spea2plus.custom.identity.values import Value
from spea2plus.runs.call_modes import compiled_parts, python_parts
from spea2plus.runs.calls import frozen_values_python_can_change
from spea2plus.runs.trying import frozen_into, reads_of, trials_of
from spea2plus.settings.cells import Cell
from spea2plus.support.digests import digest
from spea2plus.support.files import write_text

SUFFIX = ".manifest.json"
FROZEN = "compiled"  # Stands for all the values of a compiled function.
UNSET = digest(None)
_LARGE = 2**24  # Bytes. A larger file is not read again while its stamp is the same.
_MOST_MADE = 1000
_present: WeakKeyDictionary[Cell, "Manifest"] = WeakKeyDictionary()


@dataclass
class Manifest:
    """The files, environment variables, values and trial answers that some runs depend on."""

    # By each file's path from the study's folder: its `content`, its `absolute` path if it is
    # outside that folder, and its `stamp` if it is large.
    files: dict[str, dict[str, Any]] = field(default_factory=dict)
    made: list[str] = field(default_factory=list)  # The code's own output, which does not count.
    variables: dict[str, str] = field(default_factory=dict)  # Digests, as they may be secrets.
    values: dict[str, str] = field(default_factory=dict)
    answers: dict[str, list[Answer]] = field(default_factory=dict)

    def save(self, block: Path) -> None:
        write_text(path_of(block), json.dumps(asdict(self), indent=1))


def path_of(block: Path) -> Path:
    """Return the path of the block's manifest."""
    return block.with_suffix(SUFFIX)


def _load(path: Path) -> Manifest | None:
    """Return the manifest in the file, or None if it is missing or unreadable."""
    with suppress(OSError, ValueError, TypeError):
        return Manifest(**json.loads(path.read_bytes()))
    return None


def has_manifest(block: Path) -> bool:
    return _load(path_of(block)) is not None


def manifests_in(folder: Path) -> list[Manifest]:
    """Return the manifests of the blocks that are in the folder."""
    loaded = (_load(path_of(block)) for block in folder.glob("*.parquet"))
    return [manifest for manifest in loaded if manifest]


def variable_digests() -> dict[str, str]:
    """Return a digest of each environment variable."""
    return {name: digest(value) for name, value in os.environ.items()}


def name_of(path: Path) -> str:
    """Return the file's name in a manifest: its path from the study's folder."""
    return Path(os.path.relpath(path)).as_posix()


def listed(contents: Mapping[Path, str]) -> dict[str, dict[str, Any]]:
    """Return the entries of `Manifest.files` for these files and contents."""
    files: dict[str, dict[str, Any]] = {}
    for path, content in sorted(contents.items()):
        files[name_of(path)] = entry = {"content": content}
        if not path.is_relative_to(Path.cwd()):
            entry["absolute"] = str(path)
        stamp = stamp_of(path)
        if stamp and stamp.size > _LARGE and content_of(path) == content:
            entry["stamp"] = list(stamp)  # type: ignore[assignment]
    return files


def is_unchanged(name: str, entry: Mapping[str, Any]) -> bool:
    """Return whether a file still has the content that its entry in a manifest states.

    When a study is moved, a file outside it may have gone with it or not, so both places count.
    """
    places = {Path(os.path.abspath(place)) for place in (name, entry.get("absolute", name))}  # noqa: PTH100 (links stay)
    stamps = {place: stamp for place in places if (stamp := stamp_of(place))}
    if not stamps:
        return bool(entry["content"] == MISSING)
    return all(
        list(stamp) == entry.get("stamp") or content_of(place) == entry["content"]
        for place, stamp in stamps.items()
    )


def changed_files(manifests: Iterable[Manifest]) -> set[str]:
    """Return the names of the files that differ from what one of these manifests states."""
    manifests = list(manifests)
    made = {name for manifest in manifests for name in manifest.made}
    entries = {
        (name, entry["content"]): entry
        for manifest in manifests
        for name, entry in manifest.files.items()
        if name not in made
    }
    return {name for (name, _), entry in entries.items() if not is_unchanged(name, entry)}


def values_of(cell: Cell) -> dict[str, Value]:
    """Return the values that the cell's own code uses, under keys of the form "CODE: VALUE".

    CODE is the name that `Cell.own` has for the code, and VALUE is the value's name.
    """
    values = {
        f"{name}: {part}": value
        for name, bound in cell.own.items()
        for part, value in bound.values.items()
    }
    for name, bound in cell.own.items():
        if bound in compiled_parts(cell) and not frozen_values_python_can_change(
            cell, name, python_parts(cell)
        ):
            values[f"{name}: {FROZEN}"] = Value(None, frozen_into(cell, name), False)
    return values


def _variables(cell: Cell, observed: list[Reads]) -> set[str]:
    """Return the names of the environment variables that the cell's code may have read."""
    names = set().union(*(reads.variables for reads in observed))
    if any(reads.copies_variables for reads in observed):
        # Code that copies the environment may read any variable that its text can name.
        starts: list[Any] = []
        for bound in cell.own.values():
            starts.append(bound.source.function(bound.role))
            starts.append(bound.source.function("prepare"))
            starts.append(bound.used_by_runs)
        names |= texts_in(starts) & os.environ.keys()
    return names


def manifest_of(cell: Cell, observed: list[Reads], variables: Mapping[str, str]) -> Manifest:
    """Return the manifest of a cell whose code has made the `observed` reads.

    `variables` are the digests of the environment that the runs were asked for in.
    """
    in_the_key = {path for bound in cell.own.values() for path in bound.source.files}
    inputs = {
        path: content for path, content in inputs_of(observed).items() if path not in in_the_key
    }
    uses = [(path, use) for reads in observed for path, use in reads.files.copy().items()]
    made = dict.fromkeys(path for path, use in uses if use.is_made and not use.times["removed"])
    return Manifest(
        files=listed(inputs),
        made=sorted(map(name_of, list(made)[:_MOST_MADE])),
        variables={name: variables.get(name, UNSET) for name in sorted(_variables(cell, observed))},
        values={name: value.digest for name, value in values_of(cell).items()},
        answers={name: trial.answers for name, trial in trials_of(cell).items() if trial.repeats},
    )


def present_manifest(cell: Cell) -> Manifest:
    """Return a manifest of all that this process has seen of the cell's code without a run."""
    if cell not in _present:
        _present[cell] = manifest_of(cell, reads_of(cell), variable_digests())
    return _present[cell]


def are_current(stored: list[Manifest], cell: Cell) -> bool:
    """Return whether the cell would now give the runs of the blocks that have these manifests."""
    present = present_manifest(cell)
    for manifest in stored:
        if any(digest(os.environ.get(name)) != old for name, old in manifest.variables.items()):
            return False
        if not manifest.values.items() <= present.values.items():
            return False
        if not all(agree(old, present.answers.get(n, [])) for n, old in manifest.answers.items()):
            return False
    known = {name for manifest in stored for name in (*manifest.files, *manifest.made)}
    known |= {entry.get("absolute", "") for m in stored for entry in m.files.values()}
    reads_more = any(
        name not in known and entry.get("absolute", name) not in known
        for name, entry in present.files.items()
    )
    if known.intersection(present.made):  # The code may have read more just to remake its output.
        reads_more = False
    return not reads_more and not changed_files(stored)


def expected_of(cell: Cell, folder: Path) -> Manifest:
    """Return the manifest that a job must agree with to add blocks to the folder."""
    present = present_manifest(cell)
    stored = manifests_in(folder)
    uses = [(path, use) for reads in reads_of(cell) for path, use in reads.files.copy().items()]
    # A job may find that a program has no need to build its file again. Then the file counts.
    built = {name_of(path) for path, use in uses if use.is_altered and not use.is_written}
    made = {name for manifest in stored for name in manifest.made}
    made |= set(present.made) - built
    files = {
        name: entry for manifest in (*stored, present) for name, entry in manifest.files.items()
    }
    return Manifest(files, sorted(made), present.variables, present.values, present.answers)
