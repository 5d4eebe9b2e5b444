"""The files of verdicts, and their lines for a terminal."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

FILE = Path("results", "claims.csv")
COLUMNS = ("experiment", "claim", "kind", "source", "statement", "verdict", "measurement", "rule")
EVIDENCE_COLUMNS = ("measure", "series", "x", "estimate", "low", "high", "target")
UNEQUAL = "The rivals are not treated alike"  # In a measurement; a colon and the settings follow.


def write_no_verdicts(paths: Mapping[str, Path]) -> None:
    """Write the files of an experiment without claims, which spares its job the statistics."""
    headings = {"claims": COLUMNS, "evidence": ("claim", *EVIDENCE_COLUMNS)}
    for name, path in paths.items():
        if name in headings:
            write_text(path, ",".join(headings[name]) + "\n")
        else:
            write_text(path, "[]")


def read_verdicts(path: Path = FILE) -> list[dict[str, str]]:
    """Return the rows of a claims.csv."""
    if not path.exists():
        raise InputError(f"there is no {path}; run the workflow first")
    with path.open(encoding="utf-8", newline="") as file:
        # Text that a spreadsheet would run as a formula has an apostrophe in front.
        rows = csv.DictReader(file)
        return [{key: re.sub(r"^'(?=[-=+@])", "", v) for key, v in row.items()} for row in rows]


def inequality_in(measurement: str) -> str:
    """Return the measurement's last sentence if it names settings of only one rival, else ""."""
    _, opening, settings = measurement.partition(f"{UNEQUAL}: ")
    return opening + settings


def line(row: dict[str, str]) -> str:
    """Return a row of claims.csv as one line for a terminal."""
    remark = " (A question, not a claim.)" if row["kind"] == "open" else ""
    if unequal := inequality_in(row["measurement"]):
        remark += f" ({unequal})"
    return f"{row['verdict']:>18}  {row['statement']}{remark}"
