"""What some of a user's code has been seen to do with files and environment variables."""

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
    """How the code has dealt with one file."""

    stamp: Stamp | None  # When it was last looked at.
    content: str = ""  # When it was first read, if that is wanted.
    is_needed: bool = False  # Python has read it, or it was named to something that may have.
    is_argument: bool = False  # It was named to a program.
    is_two_way: bool = False  # It was opened for both reading and overwriting.
    is_written: bool = False  # By Python.
    is_altered: bool = False  # By a program or a library that the code has called.
    # "read" and "overwritten" by Python; "changed" by anyone, and "rewritten" if it did not grow.
    times: Counter[str] = field(default_factory=Counter)

    @property
    def is_made(self) -> bool:
        return self.is_written or self.is_altered


class Reads:
    """`watching.observing` fills it. Contents are needed only for runs that are stored."""

    def __init__(self, *, notes_contents: bool = False) -> None:
        self._notes_contents = notes_contents
        self.study = Path.cwd()
        self.files: dict[Path, FileUse] = {}
        self.variables: set[str] = set()
        self.copies_variables = False  # Then which of them it uses cannot be seen.
        self.calls_out = False  # Whether it has started a program, or given a library a file.
        self.starts_programs = False

    def _use(self, path: Path) -> FileUse:
        if path not in self.files:
            self.files[path] = FileUse(stamp_of(path))
        return self.files[path]

    def note_needed(self, path: Path) -> FileUse:
        use = self._use(path)
        _look(path, use)
        if self._notes_contents and not (use.is_needed or use.is_made):
            use.content = content_of(path)
        use.is_needed = True
        return use

    def note_read(self, path: Path, *, may_write: bool = False) -> None:
        use = self.note_needed(path)
        use.times["read"] += 1
        use.is_two_way |= may_write

    def note_named(self, path: Path, *, to_program: bool = False) -> None:
        self.calls_out = True
        self.note_needed(path).is_argument |= to_program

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
        """The files that it needs, has not made, and that have changed since the last look."""
        changed = []
        for path, use in self.files.copy().items():
            if (use.is_needed or use.is_two_way) and not use.times["removed"]:
                _look(path, use)
                if use.times.pop("unreported", 0) and not use.is_made:
                    changed.append(path)
        return changed

    def claim_changes(self) -> None:
        """After a short call: take what has changed meanwhile for the code's own work."""
        for path in self.changed_files():
            use = self.files[path]
            use.is_altered = self.calls_out or use.is_two_way or path.is_dir()

    def _is_scratch(self, use: FileUse, *, is_remade: bool) -> bool:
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
        """The files that evaluations write and read back under a name that any process would use.

        `remade` are files that another process has written too.
        """
        remade = set(remade)
        uses = self.files.copy().items()
        found = {path for path, use in uses if self._is_scratch(use, is_remade=path in remade)}
        own_number = re.compile(rf"(?<!\d){os.getpid()}(?!\d)")
        return {path for path in found if not own_number.search(os.path.relpath(path, self.study))}


def _look(path: Path, use: FileUse) -> None:
    if (stamp := stamp_of(path)) != use.stamp:
        use.times.update(["changed", "unreported"])
        if stamp and use.stamp and stamp.size <= use.stamp.size:
            use.times["rewritten"] += 1
        use.stamp = stamp


def inputs_of(observed: Iterable[Reads]) -> dict[Path, str]:
    """The files that any of these has needed and none has made, each with its content then."""
    observed = list(observed)
    uses = [(path, use) for reads in observed for path, use in reads.files.copy().items()]
    made = {path for path, use in uses if use.is_made}
    return {path: use.content for path, use in reversed(uses) if use.is_needed and path not in made}
