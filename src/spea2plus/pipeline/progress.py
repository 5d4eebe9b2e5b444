"""One bar on a terminal, or an occasional line in a log, from the counts that the jobs write."""

import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from spea2plus.pipeline.batches import Batch
from spea2plus.store.parquet import seeds_of

_BAR_SECONDS, _LINE_SECONDS = 0.3, 30
_BAR = "{percentage:3.0f}%|{bar}| {n:,} of {total:,} runs, {remaining} left"


def count_file(batch_file: Path) -> Path:
    """Where the job of a batch writes how many of its runs are done."""
    return batch_file.with_suffix(".count")


class Progress:
    def __init__(self) -> None:
        self._counts: dict[Path, int] = {}
        self._total = 0

    def watch(self, batch_file: Path, batch: Batch) -> None:
        count_file(batch_file).unlink(missing_ok=True)
        self._counts[count_file(batch_file)] = 0
        self._total += sum(len(seeds_of(Path(path))) for path in batch.blocks)
        if len(self._counts) == 1:
            follow = self._draw if sys.stderr.isatty() else self._write
            threading.Thread(target=follow, daemon=True).start()

    def _done(self) -> int:
        for path in self._counts.copy():
            with suppress(OSError, ValueError):  # It is not there yet, or is just being written.
                self._counts[path] = int(path.read_bytes())
        return sum(self._counts.copy().values())

    def _draw(self) -> None:
        while not self._done():
            time.sleep(_BAR_SECONDS)
        with tqdm(
            total=self._total, initial=self._done(), bar_format=_BAR, dynamic_ncols=True
        ) as bar:
            while bar.n < self._total:
                time.sleep(_BAR_SECONDS)
                bar.n = self._done()
                bar.refresh()

    def _write(self) -> None:
        started = time.monotonic()
        time.sleep(_LINE_SECONDS)
        while (done := self._done()) < self._total:
            left = (time.monotonic() - started) * (self._total - done) / max(done, 1)
            estimate = f", about {tqdm.format_interval(left)} left" if done else ""
            print(f"{done:,} of {self._total:,} runs done{estimate}", file=sys.stderr)
            time.sleep(_LINE_SECONDS)
