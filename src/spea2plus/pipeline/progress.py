"""One bar on a terminal, or an occasional line in a log, from what the jobs report."""

import json
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from spea2plus.pipeline.forecast import Forecast
from spea2plus.pipeline.reporting import report_file
from spea2plus.store.blocks import Block

_BAR_SECONDS, _LINE_SECONDS, _FORECAST_SECONDS = 0.3, 30, 5
_BAR = "{percentage:3.0f}%|{bar}| {n:,} of {total:,} runs{desc}"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds, -1), 10):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 3 * 3600 else f"{seconds / 3600:.0f} h"


class Progress:
    def __init__(self, cores: int | None) -> None:
        """Without `cores`, the jobs are on a cluster, and go as fast as they have so far."""
        self._cores, self._forecast = cores, Forecast()
        self._read: dict[Path, int] = {}  # The bytes of each report so far.
        self._started = time.monotonic()

    def watch(self, batch_file: Path, blocks: list[Block]) -> None:
        (file := report_file(batch_file).absolute()).unlink(missing_ok=True)
        for block in blocks:
            self._forecast.add(block)
        self._read[file] = 0
        if len(self._read) == 1:
            follow = self._draw if sys.stderr.isatty() else self._write
            threading.Thread(target=follow, daemon=True).start()

    def _done(self) -> int:
        for path, offset in self._read.copy().items():
            with suppress(OSError), path.open("rb") as file:
                file.seek(offset)
                whole_lines = b"".join(file.read().rpartition(b"\n")[:2])
                self._read[path] += len(whole_lines)
                for line in whole_lines.splitlines():
                    with suppress(ValueError):  # A job was killed as it wrote.
                        block, runs, seconds = json.loads(line)
                        self._forecast.note(Path(block), runs, seconds)
        return self._forecast.done

    def _time_left(self) -> str:
        seconds, unknown = self._forecast.left()
        if not seconds:
            return ""
        pace = self._cores or self._forecast.seconds_spent / (time.monotonic() - self._started)
        pace = min(pace, self._forecast.blocks_left)  # A block has one core.
        rest = f", and {unknown:,} runs of kinds not yet timed" * bool(unknown)
        return f", about {_duration(seconds / pace)} left{rest}"

    def _draw(self) -> None:
        while not self._done():
            time.sleep(_BAR_SECONDS)
        total, due = self._forecast.total, 0.0
        with tqdm(total=total, bar_format=_BAR, dynamic_ncols=True) as bar:
            while bar.n < total:
                bar.n = self._done()
                if bar.n == total or time.monotonic() > due:
                    bar.desc, due = self._time_left(), time.monotonic() + _FORECAST_SECONDS
                bar.refresh()
                time.sleep(_BAR_SECONDS * (bar.n < total))

    def _write(self) -> None:
        time.sleep(_LINE_SECONDS)
        while (done := self._done()) < (total := self._forecast.total):
            print(f"{done:,} of {total:,} runs done{self._time_left()}", file=sys.stderr)
            time.sleep(_LINE_SECONDS)
