"""Watching which files and environment variables a user's code uses.

Python's audit events tell of most files. A library written in C opens its own unseen, so the
arguments of calls into libraries are watched too, for as long as that costs little.
"""

import os
import re
import shlex
import shutil
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from types import FrameType
from typing import Any
from urllib.parse import unquote, urlparse

from spea2plus.custom.identity.importing import is_installed
from spea2plus.custom.identity.own_files import is_own
from spea2plus.custom.identity.reads import Reads
from spea2plus.support.bundle import PACKAGE

_USER, _LIBRARY, _STANDARD, _IMPORTER, _TOOL = range(5)  # Whose code a frame runs.
_TOOLS = {"numba", "llvmlite", "snakemake"}  # These open their own files while user code runs.
_PROFILED_EVENTS = 20_000  # Profiling so many takes some hundredths of a second.
_MAX_TEMPORARY = 1000
_observers: list[Reads] = []  # For all threads, since a user's code may start some.
_temporary: set[Path] = set()  # What `tempfile` has made for this process.
# The code objects and lines that iterate over all environment variables.
_copying_places: set[tuple[object, int]] = set()
_hook = threading.local()  # Its `is_busy` keeps the watching from observing itself.


@lru_cache(maxsize=2**14)
def _owner(file: str) -> int:
    """Return whose code a file holds: _USER, _LIBRARY, _STANDARD, _IMPORTER or _TOOL."""
    if file.startswith("<frozen"):
        return _IMPORTER if "importlib" in file else _STANDARD
    if not is_installed(file):
        return _USER
    path = Path(file)
    if path.is_relative_to(PACKAGE) or not _TOOLS.isdisjoint(path.parts):
        return _TOOL
    is_standard = path.is_relative_to(sysconfig.get_path("stdlib"))
    return _STANDARD if is_standard and "site-packages" not in path.parts else _LIBRARY


def _serves_the_user(frame: FrameType | None) -> bool:
    """Return whether the frame acts for the user's code, not for this package or an import."""
    is_in_library = False
    while frame:
        owner = _owner(frame.f_code.co_filename)
        if owner in (_USER, _IMPORTER):
            return owner == _USER
        if owner == _TOOL:  # It may have called a library's function as the user's.
            return is_in_library and frame.f_code.co_filename.startswith(str(PACKAGE / "custom"))
        is_in_library |= owner == _LIBRARY
        frame = frame.f_back
    return is_in_library  # The stack has no caller of the user's, as in a thread of a pool.


def _own_path(name: Any, folder: Any = None) -> Path | None:
    """Return the absolute path of a user's file, existing or not, and None for any other name."""
    if not isinstance(name, str | bytes | os.PathLike):
        return None
    joined = os.path.join(os.fsdecode(folder or ""), os.fsdecode(name))  # noqa: PTH118
    path = Path(os.path.abspath(joined))  # noqa: PTH100 (a link may get another target)
    if path in _temporary or not _temporary.isdisjoint(path.parents):
        return None
    return path if is_own(path, _observers[0].study) else None


def _note_named(name: Any, folder: Any = None, *, to_program: bool = False) -> None:
    """Record a name that was passed to a library or a program, if it is a file of the user's."""
    path = _own_path(name, folder)
    if path and os.path.isfile(path):  # noqa: PTH113 (a name may be too long)
        for reads in _observers:
            reads.note_named(path, to_program=to_program)


def _on_open(name: Any, mode: str | None, flags: int) -> None:
    if (path := _own_path(name)) is None or path.is_dir():
        return
    is_two_way = bool(flags & os.O_RDWR)
    for reads in _observers:
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_EXCL):
            reads.note_written(path, appends=bool(flags & os.O_APPEND), may_read=is_two_way)
        else:
            reads.note_read(path, may_write=is_two_way)


def _on_rename(source: Any, target: Any, *folders: int) -> None:
    _on_open(target, "w", os.O_WRONLY)


def _on_remove(name: Any, folder: int | None) -> None:
    if folder in (None, -1) and (path := _own_path(name)):
        for reads in _observers:
            reads.note_removed(path)


def _on_listing(name: Any) -> None:
    """Record a listed folder as an input, unless the study's results appear in it."""
    path = _own_path(name)
    study = _observers[0].study
    if path and not (study / "results").is_relative_to(path):
        for reads in _observers:
            reads.note_needed(path)


def _on_temporary(name: Any) -> None:
    """Remember a file or folder that `tempfile` has made, so that it never counts as an input."""
    if len(_temporary) > _MAX_TEMPORARY:
        _temporary.difference_update([path for path in _temporary.copy() if not path.exists()])
    _temporary.add(Path(os.fsdecode(name)).absolute())


def _command_words(command: Any) -> set[str]:
    """Return the parts of a command that may name a file, as in `sim --input=w.txt<x.txt`."""
    if isinstance(command, str | bytes | os.PathLike):
        command = [command]
    words = {os.fsdecode(part) for part in command or ()}
    for text in words.copy():
        with suppress(ValueError):
            words.update(shlex.split(text))
    return words | {piece for word in words for piece in re.split(r"""[\s=<>|;&,()'"@]""", word)}


def _on_program(program: Any, arguments: Any = (), folder: Any = None, *more: Any) -> None:
    """Record the start of a program, and the files and variables that its command line names."""
    words = _command_words(program) | _command_words(arguments)
    for reads in _observers:
        reads.calls_out = reads.starts_programs = True
        reads.variables.update(re.findall(r"\$\{?(\w+)", " ".join(words)))
    modules: set[str] = set()
    if "-m" in words:  # As in `python -m package.module`.
        modules = {f"{word.replace('.', os.sep)}.py" for word in words}
    on_path = {shutil.which(word) for word in _command_words(program)} - {None}
    for word in words | modules | on_path:
        _note_named(word, folder, to_program=True)


def _on_database(name: Any) -> None:
    text = os.fsdecode(name)
    _note_named(unquote(urlparse(text).path) if text.startswith("file:") else text)


def _on_code(file: str | None) -> None:
    """Record the file of code that is imported or run.

    No `open` need tell of it, since a module's cached bytecode may be read in place of its file.
    """
    if file and (path := _own_path(file)) and path.is_file():
        for reads in _observers:
            reads.note_needed(path)


_HANDLERS: dict[str, Callable[..., None]] = {
    "open": _on_open,
    "os.rename": _on_rename,
    "os.remove": _on_remove,
    "os.listdir": _on_listing,
    "os.scandir": _on_listing,
    "tempfile.mkstemp": _on_temporary,
    "tempfile.mkdtemp": _on_temporary,
    "subprocess.Popen": _on_program,
    "os.system": _on_program,
    "os.posix_spawn": lambda program, arguments, variables: _on_program(program, arguments),
    "ctypes.dlopen": _note_named,
    "sqlite3.connect": _on_database,
    "exec": lambda code: _on_code(getattr(code, "co_filename", None)),
    "import": lambda module, file, *more: _on_code(file),
}


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    """Pass an audit event to its handler, if the user's code is observed and has caused it."""
    if not _observers or event not in _HANDLERS or getattr(_hook, "is_busy", False):
        return
    _hook.is_busy = True
    try:
        if event in ("exec", "import") or _serves_the_user(sys._getframe().f_back):
            _HANDLERS[event](*arguments)
    except (OSError, TypeError, ValueError, IndexError):
        pass  # The call itself will say what is wrong with its arguments.
    finally:
        _hook.is_busy = False


def _profiler() -> Callable[[FrameType, str, Any], None]:
    """Return a function for `sys.setprofile` that records the files named to libraries."""
    events_left = _PROFILED_EVENTS

    def profile(frame: FrameType, event: str, _: Any) -> None:
        nonlocal events_left
        events_left -= 1
        if events_left < 0:
            sys.setprofile(None)
        if event != "call" or _owner(frame.f_code.co_filename) != _LIBRARY:
            return
        if frame.f_back and _owner(frame.f_back.f_code.co_filename) == _USER:
            for value in list(frame.f_locals.values()):
                items = value[:100] if type(value) in (list, tuple) else [value]
                for item in items:
                    if issubclass(type(item), str | Path):
                        _hook.is_busy = True
                        with suppress(OSError, ValueError):
                            _note_named(item)
                        _hook.is_busy = False

    return profile


def _asking_frame() -> FrameType | None:
    """Return the user's frame that reads `os.environ`, or None if a library reads it for itself."""
    frame: FrameType | None = sys._getframe(2)
    while frame and _owner(frame.f_code.co_filename) == _STANDARD:
        is_passed_on = frame.f_globals["__name__"] in ("os", "collections.abc", "_collections_abc")
        if not is_passed_on and frame.f_code.co_name != "expandvars":
            return None
        frame = frame.f_back
    return frame if frame and _owner(frame.f_code.co_filename) == _USER else None


class _WatchedEnvironment(type(os.environ)):  # type: ignore[misc]
    """The class of `os.environ` while code is observed, since reading it raises no audit event."""

    def __getitem__(self, name: str) -> Any:
        frame = _asking_frame()
        if frame and (frame.f_code, frame.f_lineno) not in _copying_places:
            for reads in _observers:
                reads.variables.add(name)
        return super().__getitem__(name)

    def __iter__(self) -> Any:
        if frame := _asking_frame():
            _copying_places.add((frame.f_code, frame.f_lineno))
            for reads in _observers:
                reads.copies_variables = True
        return super().__iter__()


@cache
def _listen() -> None:
    """Install the audit hook, once: Python cannot remove one."""
    sys.addaudithook(_audit)


@contextmanager
def observing(reads: Reads, *, closely: bool = False) -> Iterator[None]:
    """Record in `reads` what the user's code uses within the block.

    With `closely`, the arguments of its first calls into libraries are watched too.
    """
    _listen()
    is_new = reads not in _observers
    usual_class = type(os.environ)
    is_profiled = closely and sys.getprofile() is None
    if is_new:
        _observers.append(reads)
    os.environ.__class__ = _WatchedEnvironment
    if is_profiled:
        sys.setprofile(_profiler())
    try:
        yield
    finally:
        if is_profiled:
            sys.setprofile(None)
        os.environ.__class__ = usual_class
        if is_new:
            _observers.remove(reads)


def note_named(paths: Iterable[Path]) -> None:
    """Record these files as inputs of the observed code, which may open them unseen."""
    for path in paths:
        if own := _own_path(path):
            for reads in _observers:
                reads.note_needed(own)


@contextmanager
def observing_briefly(reads: Reads, *, closely: bool = False) -> Iterator[None]:
    """Observe a short call, and attribute the files that change meanwhile to the code.

    The call must be too short for someone to edit its files by hand.
    """
    try:
        with observing(reads, closely=closely):
            yield
    finally:
        for observer in {reads, *_observers}:
            observer.claim_changes()
