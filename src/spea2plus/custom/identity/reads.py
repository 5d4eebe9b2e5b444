"""The record of what a user's code has done with files and environment variables."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from spea2plus.custom.identity.own_files import Stamp, content_of, stamp_of

_OFTEN = 3  # A file that is written so often is written by evaluations, and not once for all.


@dataclass
class FileUse:
    """What the code has done with one file."""

    stamp: Stamp | None  # As of the last check.
    content: str = ""  # Its digest when it was first read, if contents are noted.
    is_needed: bool = False  # Python has read it, or it was named to something that may have.
    is_argument: bool = False  # It was named to a program.
    is_two_way: bool = False  # It was opened for both reading and overwriting.
    is_written: bool = False  # Python has written or removed it.
    is_altered: bool = False  # A program or a library that the code called has changed it.
    # How often it was "read", "overwritten" and "removed" by Python, "changed" by anyone, and
    # "rewritten", which is changed without growing. "unreported" counts the changes since the
    # last call of `Reads.changed_files`.
    times: Counter[str] = field(default_factory=Counter)

    @property
    def is_made(self) -> bool:
        """Whether the file is an output of the code."""
        return self.is_written or self.is_altered


class Reads:
    """The files and environment variables that some code has used, as `watching.observing` saw.

    `notes_contents` also takes a digest of each file, which only stored runs need.
    """

    def __init__(self, *, notes_contents: bool = False) -> None:
        self._notes_contents = notes_contents
        self.study = Path.cwd()
        self.files: dict[Path, FileUse] = {}
        self.variables: set[str] = set()
        self.copies_variables = False  # If it goes through all, which ones it uses cannot be seen.
        self.calls_out = False  # Whether it has started a program, or given a library a file.
        self.starts_programs = False

    def _use(self, path: Path) -> FileUse:
        if path not in self.files:
            self.files[path] = FileUse(stamp_of(path))
        return self.files[path]

    def note_needed(self, path: Path) -> FileUse:
        """Record that the code depends on the file, and return the file's record."""
        use = self._use(path)
        _refresh_stamp(path, use)
        if self._notes_contents and not (use.is_needed or use.is_made):
            use.content = content_of(path)
        use.is_needed = True
        return use

    def note_read(self, path: Path, *, may_write: bool = False) -> None:
        use = self.note_needed(path)
        use.times["read"] += 1
        use.is_two_way |= may_write

    def note_named(self, path: Path, *, to_program: bool = False) -> None:
        """Record that the code has passed the file's name to a library or a program."""
        self.calls_out = True
        use = self.note_needed(path)
        use.is_argument |= to_program

    def note_written(self, path: Path, *, appends: bool = False, may_read: bool = False) -> None:
        use = self._use(path)
        use.is_written = True
        if not appends:
            use.times["overwritten"] += 1
            use.is_two_way |= may_read

    def note_removed(self, path: Path) -> None:
        use = self._use(path)
        if not use.times["overwritten"] or use.times["removed"]:
            use.times["overwritten"] += 1  # Something has made it anew.
        use.times["removed"] += 1
        use.is_written = True

    def changed_files(self) -> list[Path]:
        """Return the needed files that changed since the last call, unless the code made them."""
        changed = []
        for path, use in self.files.copy().items():
            if (use.is_needed or use.is_two_way) and not use.times["removed"]:
                _refresh_stamp(path, use)
                if use.times.pop("unreported", 0) and not use.is_made:
                    changed.append(path)
        return changed

    def claim_changes(self) -> None:
        """Attribute to the code the changes during a short call, if it could have made them."""
        for path in self.changed_files():
            use = self.files[path]
            use.is_altered = self.calls_out or use.is_two_way or path.is_dir()

    def _is_scratch(self, use: FileUse, *, is_remade: bool) -> bool:
        """Return whether the file seems to be written and read back by each evaluation."""
        times = use.times
        is_read_back = times["read"] >= _OFTEN or use.is_argument
        if times["overwritten"] >= _OFTEN:  # A program may know the file's name by itself.
            return is_read_back or self.starts_programs
        if times["overwritten"] and is_remade and is_read_back:
            return True
        if not use.is_made or times["changed"] < _OFTEN:
            return False
        is_output = use.is_altered and times["read"] >= _OFTEN
        return is_output or use.is_two_way or (use.is_argument and times["rewritten"] > 1)

    def scratch_files(self, *, remade: Iterable[Path] = ()) -> set[Path]:
        """Return the files that evaluations write and read back, and that processes would share.

        A file with this process's id in its path is not shared. `remade` are files that another
        process has written too.
        """
        remade = set(remade)
        uses = self.files.copy().items()
        scratch = {path for path, use in uses if self._is_scratch(use, is_remade=path in remade)}
        own_pid = re.compile(rf"(?<!\d){os.getpid()}(?!\d)")
        return {path for path in scratch if not own_pid.search(os.path.relpath(path, self.study))}


def _refresh_stamp(path: Path, use: FileUse) -> None:
    """Update the file's stamp, and count a change if it differs from the last one."""
    if (stamp := stamp_of(path)) != use.stamp:
        use.times.update(["changed", "unreported"])
        if stamp and use.stamp and stamp.size <= use.stamp.size:
            use.times["rewritten"] += 1
        use.stamp = stamp


def inputs_of(observed: Iterable[Reads]) -> dict[Path, str]:
    """Return each file that any record needs and none has made, with its digest when first read."""
    observed = list(observed)
    uses = [(path, use) for reads in observed for path, use in reads.files.copy().items()]
    made = {path for path, use in uses if use.is_made}
    return {path: use.content for path, use in reversed(uses) if use.is_needed and path not in made}
