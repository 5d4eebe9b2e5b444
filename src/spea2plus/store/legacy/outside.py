"""The files and variables that version 0.4.0 put into the key of a function in ordinary Python.

Its code is searched for names of files, and a fresh copy of it is watched in one trial call.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.importing import importing_afresh
from spea2plus.custom.identity.objects import ObjectFingerprints
from spea2plus.custom.identity.reaching import inside, is_own_class, is_written_by_user, reachable
from spea2plus.custom.identity.source import Source, load_file
from spea2plus.store.legacy.file_watch import data_file, files_read
from spea2plus.support.digests import file_digest, meaning_digest

_BY_NAME = {"getattr", "vars", "globals", "eval"}  # With these, code can reach any value.
_WRITING = {"save", "savetxt", "savez", "savefig", "tofile", "to_csv", "to_parquet"}
_WRITING |= {"write", "writelines", "write_text", "write_bytes"}
_WRITING_MODES = {"w", "wb", "wt", "w+", "a", "ab", "at", "a+"}


class Outside(NamedTuple):
    """The files and environment variables that a function reads."""

    files: dict[Path, str]  # Each with its digest.
    variables: dict[str, str]  # Of the environment.
    at_import: str = ""  # A digest of the function and its globals before any call, if asked for.

    @property
    def state(self) -> list[tuple[str, str]]:
        """The names and contents for a key, without folders so that a study can be moved."""
        files = sorted((path.name, content) for path, content in self.files.items())
        return [*files, *sorted(self.variables.items())]


def _content(path: Path) -> str:
    """Return a digest of the file, or of its meaning if it is Python code."""
    with suppress(OSError, SyntaxError, ValueError):
        return meaning_digest(path) if path.suffix == ".py" else file_digest(path)
    return "unreadable"


def _with_late_imports(start: Any) -> list[Any]:
    """Return all values reachable from `start`, also in modules that its functions import later."""
    values = list(reachable(start))
    imported: set[str] = set()
    for function in filter(is_written_by_user, values):  # The list grows meanwhile.
        for name in reading.operands(function, "IMPORT_NAME") - imported:
            imported.add(name)
            with suppress(Exception):  # A run reports that, if it gets there.
                module = import_module(name)
                values += reachable(list(inside(module, reading.names(function))))
    return values


def outside_of(
    source: Source,
    role: str,
    given: list[Any],
    trial: Callable[[Source], Any],
    *,
    with_globals: bool = False,
) -> Outside:
    """Return the files and variables that the source's function with this role reads.

    `given` are the function's parameters, and `trial` calls it as a copy of the file has it. Python
    may change its globals, to remember results for instance, so those of the copy count.
    """
    assert source.path
    with importing_afresh():  # A module may remember what it has read.
        with files_read(closely=True) as loaded:
            copy = load_file(source.name, source.path)
        function = getattr(copy.namespace, role)
        objects = ObjectFingerprints()
        at_import = objects.of_all(function) if with_globals else ""
        with copy.importing():
            with files_read(closely=True) as files:
                values = [*given, *_with_late_imports(function)]
            functions = list(filter(is_written_by_user, values))
            names = set().union(*map(reading.names, functions))
            texts = {os.fspath(value) for value in values if isinstance(value, str | Path)}
            # A function that writes is not tried, and what it names may be its own output.
            if not (names & _WRITING or ("open" in names and texts & _WRITING_MODES)):
                with files_read(closely=True) as read, suppress(Exception, SystemExit):
                    trial(copy)
                homes = {Path(), *(Path(f.__code__.co_filename).parent for f in functions)}
                named = (data_file(text, home) for text in texts for home in homes)
                files |= read.union(filter(None, named))
        is_opaque = not objects.is_whole if with_globals else any(map(is_own_class, values))
        if is_opaque or names & _BY_NAME or any(map(vars, functions)):
            files |= loaded  # A fingerprint does not look into these.
    variables = texts & os.environ.keys() if names & {"environ", "getenv"} else set()
    return Outside(
        {path: _content(path) for path in files - source.files.keys()},
        {name: os.environ[name] for name in variables},
        at_import,
    )
