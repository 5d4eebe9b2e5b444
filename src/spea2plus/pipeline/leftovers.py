"""Removing the figures that the workflow has drawn, and would not draw any more."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from spea2plus.support.digests import file_digest
from spea2plus.support.files import write_text

_NOTE = ".drawn"  # Beside the log of the job.


def note_drawn(log: Path, files: Iterable[Path]) -> None:
    """Note what a job has written, which tells those files from a user's of the same name."""
    write_text(log.with_suffix(_NOTE), json.dumps({file.name: file_digest(file) for file in files}))


def remove_figures(results: Path, experiment: str, stays: Callable[[str], bool]) -> list[Path]:
    """Remove the experiment's figures, and return the removed files.

    A figure is kept if `stays` is true of its name, and so is a file changed since it was drawn.
    """
    removed = []
    for note in sorted((results / ".work" / "logs" / experiment).glob(f"*{_NOTE}")):
        if stays(note.stem):
            continue
        with suppress(ValueError):
            for name, drawn in json.loads(note.read_bytes()).items():
                file = results / experiment / name
                if file.is_file() and file_digest(file) == drawn:
                    file.unlink()
                    removed.append(file)
        note.unlink()
    return removed
