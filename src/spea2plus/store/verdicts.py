"""The verdicts of the last call of the workflow, for a terminal."""

import csv

from spea2plus.store.folder import WORK
from spea2plus.support.errors import InputError

FILE = WORK.parent / "claims.csv"


def read_verdicts() -> list[dict[str, str]]:
    if not FILE.exists():
        raise InputError(f"there is no {FILE}; run the workflow first")
    with FILE.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def line(row: dict[str, str]) -> str:
    remark = " (A question, not a claim.)" * (row["kind"] == "open")
    return f"{row['verdict']:>12}  {row['statement']}{remark}"
