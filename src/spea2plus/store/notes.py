"""The small files in a cell's folder: its description, and a note on its further folders."""

from contextlib import suppress
from pathlib import Path

CELL_FILE = "cell.json"
NOTE = "stored_as.txt"


def noted_in(folder: Path) -> list[Path]:
    """The folders that the note in this one names."""
    with suppress(FileNotFoundError):
        names = (folder / NOTE).read_text(encoding="ascii", errors="replace").split()
        return [folder.with_name(name) for name in names if name.replace("-", "").isalnum()]
    return []
