"""Receipts: what each file of fixed name was made from.

Snakemake judges by modification times and by .snakemake/, which a touch or a deletion upsets.
A receipt holds a digest of a step's inputs and code, and of the files that it wrote.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spea2plus.store.folder import WORK
from spea2plus.support.digests import digest, file_digest
from spea2plus.support.files import write_text


def receipt_of(output: Path) -> Path:
    """That of the step whose first output this is."""
    return WORK / "receipts" / f"{digest(output.as_posix())}.json"


@dataclass
class Step:
    inputs: list[Path]
    outputs: list[Path]
    fingerprint: str
    make: Callable[[], None]

    def _state(self) -> list[str]:
        return [self.fingerprint, *map(file_digest, self.outputs)]

    def _receipt(self) -> Any:
        return json.loads(receipt_of(self.outputs[0]).read_bytes())

    def is_current(self) -> bool:
        try:
            return self._receipt()["state"] == self._state()
        except (OSError, ValueError, TypeError, KeyError):
            return False

    def last_inputs(self) -> list[Path]:
        """Of a step that is current."""
        return [Path(path) for path in self._receipt()["inputs"]]

    def run(self) -> None:
        self.make()
        receipt = {"state": self._state(), "inputs": [path.as_posix() for path in self.inputs]}
        write_text(receipt_of(self.outputs[0]), json.dumps(receipt))
