"""Attaching a config's claims, figures and tables to its experiments."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spea2plus.config import claims, figures, tables
from spea2plus.config.claims import Claim
from spea2plus.config.configured import ConfiguredDesign
from spea2plus.config.measures import columns_of, drawable, measures_over_time
from spea2plus.config.reader import Section
from spea2plus.config.where import Row
from spea2plus.declaration.setting import SettingError
from spea2plus.support.errors import InputError, unknown

KEYS = {
    part: ["experiment", *module.KEYS]
    for part, module in {"claims": claims, "figures": figures, "tables": tables}.items()
}
# The paper's claims as earlier releases worded them. Configs from their `init` have these texts.
_EARLIER_WORDINGS = {
    "spea2-needs-125": "SPEA2 stays short of 100% for μ < 125.",
    "spea2-succeeds-from-125": "SPEA2 succeeds in 100% of runs for μ ≥ 125.",
    "spea2plus-succeeds": "SPEA2+ is at 100% for every μ.",
    "nsga2-succeeds": "NSGA-II is at 100% for every μ.",
    "nsga3-succeeds": "NSGA-III is at 100% for every μ, normalized as in its runtime analyses and "
    "not as in pymoo.",
    "sms-emoa-succeeds": "SMS-EMOA is at 100% for every μ, but for dips of a point at most.",
    "sms-emoa-dips": "SMS-EMOA dips below 100% at μ = 170 with crossover.",
}


class Statement(NamedTuple):
    """A claim, a figure or a table as it was written."""

    name: str
    keys: Section
    folder: Path


@contextmanager
def blaming(what: str, statement: Statement) -> Iterator[None]:
    """Prefix an InputError in the block with the statement's place and name."""
    try:
        yield
    except InputError as error:
        place = statement.keys.places.get(getattr(error, "setting", ""), statement.keys.place)
        raise InputError(f"{place}: {what} {statement.name!r}: {error}") from None


def experiment_of(statement: Statement, own: list[str], exists: Callable[[str], object]) -> str:
    """Return the name of the statement's experiment. It may be left out if there is only one."""
    name = statement.keys.get("experiment")
    if not name:
        if len(own) != 1:
            raise SettingError("experiment", "is required")
        name = own[0]
    if not exists(str(name)):
        raise SettingError("experiment", unknown("experiment", name, own))
    return str(name)


def add_figure(statement: Statement, design: ConfiguredDesign) -> None:
    """Check a figure against the design's cells, and add its keys to the design."""
    figures.check_name(statement.name)
    if statement.name.casefold() in map(str.casefold, design.figures):
        raise InputError("another figure's name differs only in case")
    cells = list(design.cells.values())
    rows: list[Row] = [cell.row | {"front_size": cell.front_size} for cell in cells]
    if statement.keys.get("kind") is not None:
        figures.read_kind(statement.keys, rows, cells, columns_of)
    else:
        figures.read_plot(
            statement.keys,
            rows,
            lambda i, over_time: measures_over_time(cells[i]) if over_time else drawable(cells[i]),
        )
    design.figures[statement.name] = json.loads(json.dumps(statement.keys, default=list))


def add_table(statement: Statement, design: ConfiguredDesign) -> None:
    """Resolve a table to the design's cells, and add it to the design."""
    figures.check_name(statement.name)
    if statement.name.casefold() in map(str.casefold, [*design.figures, *design.tables]):
        raise InputError("a figure or another table has files of that name")
    spellings = [tables.Spelling(n, design.cells[n], written) for n, written in design.written]
    table = tables.read_table(statement.keys, spellings, columns_of)
    design.tables[statement.name] = table
    cells = [design.cells[str(name)] for row in table.cells for name in row if name]
    own = [cell.own_measures[table.measure] for cell in cells if table.measure in cell.own_measures]
    is_note = any(table.measure in cell.notes for cell in cells)
    if is_note or not all(bound.code.better for bound in own):
        design.warnings.append(
            f"table {statement.name!r} takes a higher {table.measure} for better; a measure's "
            'function can say otherwise by `measure.better = "lower"`'
        )


def _read_claim(statement: Statement, design: ConfiguredDesign) -> list[Claim]:
    return claims.read_claim(
        statement.name, statement.keys, list(design.cells.values()), statement.folder
    )


def is_restated(statement: Statement, shipped: Statement | None) -> bool:
    """Return whether a claim is the shipped one of its name, as some release's `init` copied it."""
    wordings = []
    if statement.name in _EARLIER_WORDINGS:
        wordings.append(("paper", _EARLIER_WORDINGS[statement.name]))
    if shipped:
        wordings.append((shipped.keys["kind"], shipped.keys["says"]))
    says = str(statement.keys.get("says")).removesuffix(".")
    return any(
        statement.keys.get("kind") == kind and text.startswith(says) for kind, text in wordings
    )


def add_claim(
    statement: Statement,
    design: ConfiguredDesign,
    as_written: ConfiguredDesign | None,
    *,
    is_shipped: bool = False,
) -> None:
    """Resolve a claim to the design's cells, and add it to the design.

    `as_written` is the experiment that the claim was made about, if `design` may differ from it. A
    user's own claim follows such changes where it can. Any other keeps to the cells that it was
    made about, so that an edited experiment cannot pass for a paper's.
    """
    resolved = _read_claim(statement, as_written or design)
    if as_written:
        resolved = [claim.among(design.cells) for claim in resolved]
        if resolved[0].kind == "own":
            try:
                resolved = _read_claim(statement, design)
            except InputError as error:
                design.warnings.append(f"with the overrides, claim {statement.name!r}: {error}")
    design.claims += [replace(claim, is_shipped=is_shipped) for claim in resolved]
