"""The file in which a `simulate` job reports its progress, for `progress.py` to show."""

import json
from contextlib import suppress
from pathlib import Path

_REPORT_SECONDS = 2


def report_file(batch_file: Path) -> Path:
    return batch_file.with_suffix(".progress")


class Reporter:
    """A writer of progress. A call appends a line with a block, its runs done, and their time."""

    def __init__(self, batch_file: Path) -> None:
        self._file = report_file(batch_file)
        self._last: dict[Path, tuple[int, float]] = {}

    def __call__(self, block: Path, runs: int, seconds: float) -> None:
        self._last[block] = runs, seconds
        with suppress(OSError), self._file.open("a", encoding="utf-8") as file:
            file.write(json.dumps([block.as_posix(), runs, seconds]) + "\n")

    def report_if_due(self, block: Path, runs: int, seconds: float) -> None:
        """Report only if more runs are done and some time has passed since the last report."""
        runs_then, seconds_then = self._last.get(block, (0, 0))
        if runs > runs_then and seconds > seconds_then + _REPORT_SECONDS:
            self(block, runs, seconds)
