"""Showing the progress that jobs report: a bar on a terminal, or occasional lines in a log."""

import json
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from spea2plus.pipeline.forecast import Forecast
from spea2plus.pipeline.progress_reports import report_file
from spea2plus.store.blocks import Block

# The times between updates of the bar, between lines in a log, and between forecasts.
_BAR_SECONDS = 0.3
_LINE_SECONDS = 30
_FORECAST_SECONDS = 5
_BAR = "{percentage:3.0f}%|{bar}| {n:,} of {total:,} runs{desc}"


def _duration(seconds: float) -> str:
    """Return a rounded time in seconds, minutes or hours, as text."""
    if seconds < 90:
        return f"{max(round(seconds, -1), 10):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 3 * 3600 else f"{seconds / 3600:.0f} h"


class Progress:
    """The display of a call's progress, which a background thread keeps up to date.

    Without `cores`, the jobs are on a cluster, and are taken to go as fast as they have so far.
    """

    def __init__(self, cores: int | None) -> None:
        self._cores = cores
        self._forecast = Forecast()
        self._offsets: dict[Path, int] = {}  # How many bytes of each report have been read.
        self._started = time.monotonic()

    def watch(self, batch_file: Path, blocks: list[Block]) -> None:
        """Follow the progress of one more batch. The first one starts the thread."""
        file = report_file(batch_file).absolute()
        file.unlink(missing_ok=True)
        for block in blocks:
            self._forecast.add(block)
        self._offsets[file] = 0
        if len(self._offsets) == 1:
            follow = self._draw_bar if sys.stderr.isatty() else self._write
            threading.Thread(target=follow, daemon=True).start()

    def _read_reports(self) -> int:
        """Read what the jobs have newly reported, and return the number of runs done."""
        for path, offset in self._offsets.copy().items():
            with suppress(OSError), path.open("rb") as file:
                file.seek(offset)
                text, line_end, _ = file.read().rpartition(b"\n")
                whole_lines = text + line_end
                self._offsets[path] += len(whole_lines)
                for line in whole_lines.splitlines():
                    with suppress(ValueError):  # A job was killed as it wrote.
                        block, runs, seconds = json.loads(line)
                        self._forecast.note(Path(block), runs, seconds)
        return self._forecast.done

    def _time_left(self) -> str:
        """Return the remark on the time left, or "" if there is no estimate."""
        seconds, unknown = self._forecast.left()
        if not seconds:
            return ""
        pace = self._cores or self._forecast.seconds_spent / (time.monotonic() - self._started)
        pace = min(pace, self._forecast.blocks_left)  # A block has one core.
        rest = f", and {unknown:,} runs of kinds not yet timed" if unknown else ""
        return f", about {_duration(seconds / pace)} left{rest}"

    def _draw_bar(self) -> None:
        while not self._read_reports():
            time.sleep(_BAR_SECONDS)
        total = self._forecast.total
        next_forecast = 0.0
        with tqdm(total=total, bar_format=_BAR, dynamic_ncols=True) as bar:
            while bar.n < total:
                bar.n = self._read_reports()
                if bar.n == total or time.monotonic() > next_forecast:
                    bar.desc = self._time_left()
                    next_forecast = time.monotonic() + _FORECAST_SECONDS
                bar.refresh()
                if bar.n < total:
                    time.sleep(_BAR_SECONDS)

    def _write(self) -> None:
        """Print a line now and then, until all runs are done."""
        time.sleep(_LINE_SECONDS)
        while (done := self._read_reports()) < (total := self._forecast.total):
            print(f"{done:,} of {total:,} runs done{self._time_left()}", file=sys.stderr)
            time.sleep(_LINE_SECONDS)
