"""One bar on a terminal, or an occasional line in a log, in place of Snakemake's for each job."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Collection

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from spea2plus.pipeline import batches
from spea2plus.pipeline.host import IN_THREAD

_BAR_SECONDS, _LINE_SECONDS = 0.3, 30
_BAR = "{percentage:3.0f}%|{bar}| {n:,} of {total:,} runs, {remaining} left"
_CHATTER = ("Select jobs to execute", f"Touching output file {batches.FOLDER.as_posix()}/")


class Progress:
    def __init__(self) -> None:
        self._ended = threading.Event()
        self._thread: threading.Thread | None = None
        self._bar: tqdm | None = None
        self._hidden_jobs: set[int] = set()
        self._hides_count = False
        self._is_complete: Callable[[], bool] = lambda: False

    def hide(self, rules: Collection[str], *, ends_too: bool) -> None:
        """Keep the jobs of these rules off the screen. Snakemake's log file still has them."""

        def shown(record: logging.LogRecord) -> bool:
            event, fields = getattr(record, "event", None), vars(record)
            if event == LogEvent.JOB_INFO and fields["rule_name"] in rules:
                self._hidden_jobs.add(fields["jobid"])
                return False
            if event == LogEvent.JOB_FINISHED:
                self._hides_count = ends_too and fields["job_id"] in self._hidden_jobs
            if event in (LogEvent.JOB_FINISHED, LogEvent.PROGRESS) and self._hides_count:
                return False
            if event == LogEvent.JOB_STARTED or str(record.msg).startswith(_CHATTER):
                return False
            if self._bar is not None and self._is_complete():
                self.end()  # Or its last state would come after this message.
            if self._bar is not None and fields.get("shellcmd") != IN_THREAD:
                self._bar.clear()
            return event != LogEvent.SHELLCMD or fields["shellcmd"] != IN_THREAD

        for handler in logger.handlers:
            if getattr(handler, "stream", None) in (sys.stdout, sys.stderr):
                handler.filters.insert(0, shown)  # Snakemake's own may drop a job's start.

    def show(self, total: int, finished: Callable[[], int]) -> None:
        self._is_complete = lambda: finished() >= total
        follow = self._draw if sys.stderr.isatty() else self._write
        self._thread = threading.Thread(target=follow, args=(total, finished), daemon=True)
        self._thread.start()

    def _draw(self, total: int, finished: Callable[[], int]) -> None:
        with tqdm(total=total, bar_format=_BAR, dynamic_ncols=True) as self._bar:
            while self._bar.n < total:
                ended = self._ended.wait(_BAR_SECONDS)
                self._bar.n = min(finished(), total)
                self._bar.refresh()
                if ended:
                    break
        self._bar = None

    def _write(self, total: int, finished: Callable[[], int]) -> None:
        started = time.monotonic()
        while not self._ended.wait(_LINE_SECONDS) and (done := finished()) < total:
            left = (time.monotonic() - started) * (total - done) / max(done, 1)
            estimate = f", about {tqdm.format_interval(left)} left" * (done > 0)
            logger.info(f"{done:,} of {total:,} runs done{estimate}")

    def end(self) -> None:
        self._ended.set()
        if self._thread:
            self._thread.join()
