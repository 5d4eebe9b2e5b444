"""The small files in a cell's folder: its description, and a note on its further folders."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

CELL_FILE = "cell.json"
NOTE = "stored_as.txt"


def noted_in(folder: Path) -> list[Path]:
    """Return the folders that the note in this folder names."""
    with suppress(FileNotFoundError):
        names = (folder / NOTE).read_text(encoding="ascii", errors="replace").split()
        return [folder.with_name(name) for name in names if name.replace("-", "").isalnum()]
    return []


def record_in(described: dict[str, Any]) -> list[str]:
    """Return the `record` that a folder with this description was first made with."""
    return described.get("former_record", described["settings"].get("record", []))


def former_record(folder: Path) -> list[str]:
    """Return the `record` that the folder was first made with, or [] if that is unknown."""
    with suppress(OSError, ValueError, KeyError):
        return record_in(json.loads((folder / CELL_FILE).read_bytes()))
    return []
