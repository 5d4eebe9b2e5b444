"""Watching which files Python code reads or imports, as version 0.4.0 did for its keys."""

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
    """Return the file that `name` names, or None if it is code, a library's or the system's."""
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
        any(map(path.is_relative_to, _SYSTEM)) or {".cache", ".config"} & set(path.parts)
    )
    is_code = path.suffix == ".py" or "__pycache__" in path.parts
    return None if is_foreign or is_code or is_installed(str(path)) else path


def _is_own(frame: FrameType) -> bool:
    """Return whether the frame runs the user's code."""
    file = frame.f_code.co_filename
    return not file.startswith("<") and not is_installed(file)


def _imports_a_library(frame: FrameType | None) -> bool:
    """Return whether an import lies between this frame and the user's code.

    What an import reads is read only once in a process, and is none of the user's data.
    """
    while frame and not _is_own(frame):
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    """Note the file that an audit event opens or executes, if this thread is being watched."""
    if event not in ("open", "exec"):
        return
    found = getattr(_watch, "found", None)
    if found is None:
        return
    if event == "exec":
        file = getattr(arguments[0], "co_filename", "")
        if file.endswith(".py") and not is_installed(file) and Path(file).is_file():
            found.add(Path(file).absolute())
    elif not arguments[2] & os.O_WRONLY and not _imports_a_library(sys._getframe()):
        path = data_file(arguments[0])
        if path:
            found.add(path)


def _note_arguments(frame: FrameType, event: str, _: Any) -> None:
    """Note the files named in the arguments of a call from the user's code.

    A library written in C opens files unseen, so the names that it is given count too.
    """
    if event == "call" and frame.f_back and _is_own(frame.f_back):
        for value in list(frame.f_locals.values()):
            if path := data_file(value):
                _watch.found.add(path)


@cache
def _listen() -> None:
    """Install the audit hook, once in a process."""
    sys.addaudithook(_audit)


@contextmanager
def files_read(*, closely: bool = False) -> Iterator[set[Path]]:
    """Yield a set that collects the files that this thread reads or imports in the context.

    With `closely`, the arguments of calls are searched too, which is slow.
    """
    _listen()
    outer = getattr(_watch, "found", None)
    profiler = sys.getprofile()
    _watch.found = set()
    closely = closely and profiler is None
    if closely:
        sys.setprofile(_note_arguments)
    try:
        yield _watch.found
    finally:
        if closely:
            sys.setprofile(None)
        _watch.found = outer
