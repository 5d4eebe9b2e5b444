"""Receipts: what each file of fixed name was made from.

Snakemake judges by modification times and by .snakemake/, which a touch or a deletion upsets.
A receipt holds a digest of a step's inputs and code, and of the files that it wrote.
"""

import json
import os
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from spea2plus.digests import digest, file_digest
from spea2plus.files import write_text
from spea2plus.study.folder import WORK


@dataclass(frozen=True)
class Step:
    inputs: list[Path]
    outputs: list[Path]
    fingerprint: str
    make: Callable[[], None]

    @property
    def _receipt(self) -> Path:
        return WORK / "receipts" / f"{digest(self.outputs[0].as_posix())}.json"

    def _state(self) -> str:
        return json.dumps([self.fingerprint, *map(file_digest, self.outputs)])

    def is_current(self) -> bool:
        try:
            return self._receipt.read_bytes() == self._state().encode()
        except OSError:
            return False

    def run(self) -> None:
        self.make()
        write_text(self._receipt, self._state())


@cache
def _fresh_file() -> Path:
    path = WORK / "outdated"
    write_text(path, secrets.token_hex(8))
    return path


def outdating(step: Step) -> list[Path]:
    """An input newer than the step's outputs, which is how Snakemake is told to redo them."""
    existing = [path for path in step.outputs if path.exists()]
    if not existing:
        return []
    now = _fresh_file().stat().st_mtime
    for path in existing:
        if path.stat().st_mtime >= now:
            os.utime(path, (now - 2, now - 2))
    return [_fresh_file()]
