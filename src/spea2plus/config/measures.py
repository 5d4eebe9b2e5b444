"""The measures that a claim, a figure or a table can ask of a cell's runs."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from spea2plus.declaration.spelling import canonical
from spea2plus.engine.settings import FIELDS, FIELDS_OF_BITS
from spea2plus.measures import NUMERIC
from spea2plus.support.errors import InputError

if TYPE_CHECKING:
    from spea2plus.settings.cells import Cell

COUNTS = ("extreme_losses", "exposed", "wipeouts")  # A trace's counts over the whole run.
TIME_ESTIMATES = ("ert", "median_evaluations")  # Estimates that are not the mean of a column.
WAIT = "exposed_per_wipeout"


def columns_of(cell: Cell) -> set[str]:
    """Return the measures of which each of the cell's runs has a value."""
    names = {"evaluations", "generations", *cell.measures.intersection(NUMERIC), *cell.own_measures}
    names |= {*cell.notes, *cell.milestones}
    if cell.has_success:
        names.add("success_rate")
    if cell.front_size:
        names.add("covered")
    return names


def drawable(cell: Cell) -> set[str]:
    """Return the measures that a figure can show against a setting."""
    names = columns_of(cell)
    if cell.is_timed:
        names.update(TIME_ESTIMATES)
    return names


def measures_at_the_end(cell: Cell) -> set[str]:
    """Return the measures of finished runs that a claim can be about."""
    names = columns_of(cell)
    if not cell.is_timed:
        # Without success to end them, runs spend their budget, which is nothing to claim.
        names.discard("evaluations")
    if cell.trace and cell.domain.is_packed:
        names.update(COUNTS, [WAIT])
    return names


def measures_over_time(cell: Cell) -> set[str]:
    """Return the measures that the cell's traces have, which a figure can show over time."""
    if not cell.trace:
        return set()
    names = {*FIELDS, *cell.numeric, *cell.notes} - {"evaluations"}
    if not cell.domain.is_packed:
        names -= set(FIELDS_OF_BITS)
    if not cell.front_size:
        names.discard("covered")
    return names


def find_measure(name: str, known: Collection[str]) -> str:
    """Return the `known` measure that `name` spells, or raise an InputError that says why not."""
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
    if name in ("success_rate", "covered") or (
        name in TIME_ESTIMATES and "success_rate" not in known
    ):
        other = "" if name == "covered" else ", or a goal of your own as `stop`"
        raise InputError(f"{name} needs a problem with a known front{other}")
    return canonical("measure", name, sorted(known))
