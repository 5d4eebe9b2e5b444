"""Digests of code and data: what stored runs, receipts and the compile cache are keyed on."""

import hashlib
import json
from functools import cache
from pathlib import Path

from spea2plus.bundle import PACKAGE

KERNELS = ("custom", "engine", "problems", "survival")
_CODE = (".py", ".html", ".csv")


def digest(*parts: object) -> str:
    """A digest of JSON-like values that is the same in every process and Python version."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_digest(path: Path) -> str:
    """A digest of a source file, whichever line ends it was checked out with."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


@cache
def code_digest(*parts: str) -> str:
    """A digest of the package's files and folders of these names."""
    files: list[Path] = []
    for part in parts:
        path = PACKAGE / part
        files += [f for f in path.rglob("[!.]*") if f.suffix in _CODE] if path.is_dir() else [path]
    return digest({file.relative_to(PACKAGE).as_posix(): source_digest(file) for file in files})
