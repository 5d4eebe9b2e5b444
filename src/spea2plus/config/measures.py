"""What a claim or a figure can ask of a cell's runs."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from spea2plus.declaration.spelling import canonical
from spea2plus.engine.settings import FIELDS, FIELDS_OF_BITS
from spea2plus.measures import NUMERIC
from spea2plus.support.errors import InputError

if TYPE_CHECKING:
    from spea2plus.settings.cells import Cell

COUNTS = ("extreme_losses", "exposed", "wipeouts")  # Of a trace, over the whole run.
OF_TIMES = ("ert", "median_evaluations")  # Estimates that are no mean of a column.
WAIT = "exposed_per_wipeout"


def columns_of(cell: Cell) -> set[str]:
    names = {"evaluations", "generations", *cell.measures.intersection(NUMERIC), *cell.own_measures}
    names |= {*cell.notes, *cell.milestones}
    if cell.has_success:
        names.add("success_rate")
    return names | {"covered"} if cell.front_size else names


def drawable(cell: Cell) -> set[str]:
    return columns_of(cell) | ({*OF_TIMES} if cell.is_timed else set())


def measures_at_the_end(cell: Cell) -> set[str]:
    """Without success to end them, runs spend their budget, which is nothing to claim."""
    spent = set() if cell.is_timed else {"evaluations"}
    has_counts = cell.trace and cell.domain.is_packed
    return columns_of(cell) - spent | ({*COUNTS, WAIT} if has_counts else set())


def measures_over_time(cell: Cell) -> set[str]:
    fields = {*FIELDS, *cell.numeric, *cell.notes} - {*FIELDS_OF_BITS * (not cell.domain.is_packed)}
    return fields - {"evaluations", *["covered"] * (not cell.front_size)} if cell.trace else set()


def find_measure(name: str, known: Collection[str]) -> str:
    if name in known:
        return name
    if name == "evaluations":
        raise InputError("evaluations are the budget, or the axis, and so no measure here")
    if name in NUMERIC:
        raise InputError(
            f"{name} was not recorded; add `record: {name}`, or in Python call `score`"
        )
    if name in (*COUNTS, WAIT):
        raise InputError(f"{name} was not recorded; on bits, add `trace: 2`")
    if name in ("success_rate", "covered") or (name in OF_TIMES and "success_rate" not in known):
        other = "" if name == "covered" else ", or a goal of your own as `stop`"
        raise InputError(f"{name} needs a problem with a known front{other}")
    return canonical("measure", name, sorted(known))
