"""Telling a user's own files from all others, and noticing when their content changes."""

import os
import sys
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from stat import S_ISDIR, S_ISREG
from typing import NamedTuple

import numba
from platformdirs import user_cache_path, user_config_path

from spea2plus.custom.identity.importing import is_installed
from spea2plus.support.digests import digest, file_digest, meaning_digest

MISSING = "missing"
_SYSTEM = ("/bin", "/dev", "/etc", "/lib", "/lib64", "/proc", "/run", "/sbin", "/sys", "/usr")
_ENVIRONMENT_FOLDERS = ("bin", "etc", "lib", "lib64", "share", "ssl", "Lib", "Library", "Scripts")
_WORKFLOW_FOLDERS = (".snakemake", "results/.work", "results/store")


class Stamp(NamedTuple):
    """A file's size and times, which change whenever it is written."""

    size: int
    modified: int
    changed: int  # Unlike the time of modification, no program can set it back.


def stamp_of(path: Path) -> Stamp | None:
    """Return the present stamp of a file or folder, or None if there is none at the path."""
    with suppress(OSError, ValueError):
        status = path.stat()
        if S_ISREG(status.st_mode) or S_ISDIR(status.st_mode):
            return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return None


def content_of(path: Path) -> str:
    """Return a digest of a file's bytes, of a Python file's meaning, or of a folder's names."""
    if (stamp := stamp_of(path)) is None:
        return MISSING
    # A small file may be written twice within one tick of the clock, and is quick to read.
    return _remembered_content(path, stamp) if stamp.size > 2**16 else _content(path)


@lru_cache(maxsize=4096)
def _remembered_content(path: Path, stamp: Stamp) -> str:
    """Return the file's digest, which is computed once for each stamp."""
    return _content(path)


def _content(path: Path) -> str:
    try:
        if path.is_dir():
            names = (entry.name for entry in path.iterdir())
            visible = [name for name in names if not name.startswith((".", "__pycache__"))]
            return digest(sorted(visible))
        if path.suffix.lower() == ".py":
            with suppress(SyntaxError, ValueError):
                return meaning_digest(path)
        return file_digest(path)
    except OSError:
        return "unreadable"


def _within(path: Path, folders: tuple[str, ...]) -> bool:
    return f"{path}{os.sep}".startswith(folders)


@lru_cache(maxsize=16)
def _foreign_folders(study: Path) -> tuple[str, ...]:
    """Return the folders of the system, Python, caches and the workflow, each ending in a slash.

    A folder that contains the study is left out.
    """
    folders = [Path(name) for name in _SYSTEM]
    folders += [user_cache_path(), user_config_path()]
    folders += [Path.home() / ".cache", Path.home() / ".config"]
    folders += [study / name for name in _WORKFLOW_FOLDERS]
    if numba.config.CACHE_DIR:
        folders.append(study / numba.config.CACHE_DIR)
    for prefix in {Path(sys.prefix), Path(sys.base_prefix)} - {study}:
        folders += [prefix / name for name in _ENVIRONMENT_FOLDERS]
    return tuple(f"{folder}{os.sep}" for folder in folders if not study.is_relative_to(folder))


def is_own(path: Path, study: Path) -> bool:
    """Return whether the file is neither the interpreter's, nor a library's, nor the system's."""
    if _within(path, _foreign_folders(study)) or "__pycache__" in path.parts:
        return False
    return str(path) != sys.executable and not is_installed(str(path))
