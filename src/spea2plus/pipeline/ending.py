"""Releasing the lock and printing the verdicts when a call of Snakemake ends.

A Snakefile can have only one `onsuccess:`, which is left to the user.
"""

import logging
import os
import sys
import time
from collections.abc import Iterable
from contextlib import ExitStack, chdir, suppress
from pathlib import Path

from snakemake.logging import logger

from spea2plus.settings.design import Design
from spea2plus.store import folder, verdicts
from spea2plus.store.blocks import has_changed
from spea2plus.support.errors import InputError

_locks: dict[Path, ExitStack] = {}  # Two modules of one workflow may share their results.


class Ending(logging.Handler):
    """The holder of the lock on the results, which checks and prints them when a call ends.

    It is a log handler since Snakemake closes those when a call ends, also one made from Python.
    """

    def __init__(self, results: Path) -> None:
        super().__init__(logging.CRITICAL + 1)
        self.designs: dict[str, Design] = {}  # The experiments that the call has planned.
        self._results = results.absolute()
        self._directory = Path.cwd()
        self._store = results / "store"
        self._started = time.time()
        self._is_open = True
        if self._results not in _locks:
            _locks[self._results] = folder.lock(logger.warning, results)
            self._started = time.time()
        logger.addHandler(self)

    def close(self) -> None:
        super().close()
        if self._is_open:
            self._is_open = False
            with _locks.pop(self._results, ExitStack()), suppress(OSError), chdir(self._directory):
                self._fail_if_stale(self.designs.items())
                self._announce()

    def _fail_if_stale(self, designs: Iterable[tuple[str, Design]]) -> None:
        """Exit with an error if the code or data that the runs were planned with has changed.

        An editor, or a user's rule, may have changed it during the call.
        """
        for name, design in designs:
            if any(has_changed(cell, self._store) for cell in design.cells.values() if cell.own):
                cause = f"the code or the data of experiment {name!r} changed during this call"
                print(f"Error: {cause}; call Snakemake again.", file=sys.stderr, flush=True)
                raise SystemExit(1)

    def _announce(self) -> None:
        """Print the verdicts, if this call has written them."""
        with suppress(InputError):
            report = self._results / "report.html"
            if report.stat().st_mtime > self._started:
                lines = map(verdicts.line, verdicts.read_verdicts(self._results / "claims.csv"))
                where = f"The report is {os.path.relpath(report)}"
                print("", *lines, where, sep="\n", file=sys.stderr)
