"""What happens when Snakemake's process ends. A Snakefile's one `onsuccess:` is the user's."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from spea2plus.config import Config
from spea2plus.pipeline.configuration import Configuration
from spea2plus.store import verdicts
from spea2plus.support.errors import InputError


def announce(results: Path, started: float) -> None:
    """Print the verdicts, if this call has written them."""
    with suppress(OSError, InputError):
        if (results / "report.html").stat().st_mtime > started:
            lines = map(verdicts.line, verdicts.read_verdicts(results / "claims.csv"))
            report = os.path.relpath(results / "report.html")
            print("", *lines, f"The report is {report}", sep="\n", file=sys.stderr)


def fail_if_stale(planned: Config, configuration: Configuration, directory: Path) -> None:
    """Fail if a user's rule has remade the code or the data that the runs were planned with."""
    if not any(
        cell.own for design in planned.experiments.values() for cell in design.cells.values()
    ):
        return
    with suppress(OSError, InputError):  # The next call reports that.
        os.chdir(directory)
        for name, design in configuration.read().experiments.items():
            if design.cells.keys() != planned.experiments.get(name, design).cells.keys():
                cause = f"the code or the data of experiment {name!r} changed during this call"
                print(f"Error: {cause}; call Snakemake again.", file=sys.stderr, flush=True)
                os._exit(1)
