"""The files that version 0.4.0 saw some Python code read or import, and so put into a key."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from spea2plus.custom.identity.importing import is_installed

_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr")
_watch = threading.local()


def data_file(name: Any, folder: Path = Path()) -> Path | None:
    """The file that the value names, unless it is code or belongs to a library or the system."""
    if not isinstance(name, str | os.PathLike):
        return None
    try:
        path = Path(os.path.abspath(folder / name))  # noqa: PTH100 (a link may be turned elsewhere)
        if not path.is_file():
            return None
    except (AttributeError, OSError, TypeError):  # It may even be a Path that is still being made.
        return None
    is_here = path.is_relative_to(Path.cwd())
    is_foreign = not is_here and (
        any(map(path.is_relative_to, _SYSTEM)) or {".cache", ".config"} & {*path.parts}
    )
    is_code = path.suffix == ".py" or "__pycache__" in path.parts
    return None if is_foreign or is_code or is_installed(str(path)) else path


def _is_own(frame: FrameType) -> bool:
    return not (file := frame.f_code.co_filename).startswith("<") and not is_installed(file)


def _imports_a_library(frame: FrameType | None) -> bool:
    """What is read for that is read only once in a process, and is none of the user's data."""
    while frame and not _is_own(frame):
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "exec") or (found := getattr(_watch, "found", None)) is None:
        return
    if event == "exec":
        file = getattr(arguments[0], "co_filename", "")
        if file.endswith(".py") and not is_installed(file) and Path(file).is_file():
            found.add(Path(file).absolute())
    elif not arguments[2] & os.O_WRONLY and not _imports_a_library(sys._getframe()):
        found.update(filter(None, [data_file(arguments[0])]))


def _note_arguments(frame: FrameType, event: str, _: Any) -> None:
    """A library written in C opens files unseen, so the names that it is given count too."""
    if event == "call" and frame.f_back and _is_own(frame.f_back):
        _watch.found.update(filter(None, map(data_file, list(frame.f_locals.values()))))


@cache
def _listen() -> None:
    sys.addaudithook(_audit)


@contextmanager
def files_read(*, closely: bool = False) -> Iterator[set[Path]]:
    """The set of the files that this thread reads or imports within. `closely` is slow."""
    _listen()
    outer, profiler, _watch.found = getattr(_watch, "found", None), sys.getprofile(), set()
    closely = closely and profiler is None
    if closely:
        sys.setprofile(_note_arguments)
    try:
        yield _watch.found
    finally:
        if closely:
            sys.setprofile(None)
        _watch.found = outer
