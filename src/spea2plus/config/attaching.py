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
# The paper's claims as earlier releases worded them. Configs that `init` wrote then still do.
_RELEASED = {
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
    try:
        yield
    except InputError as error:
        place = statement.keys.places.get(getattr(error, "setting", ""), statement.keys.place)
        raise InputError(f"{place}: {what} {statement.name!r}: {error}") from None


def experiment_of(statement: Statement, own: list[str], exists: Callable[[str], object]) -> str:
    """It need not be named if there is only one."""
    name = statement.keys.get("experiment") or (own[0] if len(own) == 1 else None)
    if name is None:
        raise SettingError("experiment", "is required")
    if not exists(str(name)):
        raise SettingError("experiment", unknown("experiment", name, own))
    return str(name)


def add_figure(statement: Statement, design: ConfiguredDesign) -> None:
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
    figures.check_name(statement.name)
    if statement.name.casefold() in map(str.casefold, [*design.figures, *design.tables]):
        raise InputError("a figure or another table has files of that name")
    spellings = [tables.Spelling(n, design.cells[n], written) for n, written in design.written]
    design.tables[statement.name] = table = tables.read_table(statement.keys, spellings, columns_of)
    cells = [design.cells[str(name)] for row in table.cells for name in row if name]
    own = [cell.own_measures[table.measure] for cell in cells if table.measure in cell.own_measures]
    if any(table.measure in cell.notes for cell in cells) or not all(b.code.better for b in own):
        design.warnings.append(
            f"table {statement.name!r} takes a higher {table.measure} for better; a measure's "
            'function can say otherwise by `measure.better = "lower"`'
        )


def _read(statement: Statement, design: ConfiguredDesign) -> list[Claim]:
    return claims.read_claim(
        statement.name, statement.keys, list(design.cells.values()), statement.folder
    )


def is_restated(statement: Statement, shipped: Statement | None) -> bool:
    """Whether it is the shipped claim of its name, as `init` of some release has copied it."""
    known = [("paper", _RELEASED[statement.name])] if statement.name in _RELEASED else []
    known += [(shipped.keys["kind"], shipped.keys["says"])] if shipped else []
    says = str(statement.keys.get("says")).removesuffix(".")
    return any(statement.keys.get("kind") == kind and text.startswith(says) for kind, text in known)


def add_claim(
    statement: Statement,
    design: ConfiguredDesign,
    as_written: ConfiguredDesign | None,
    *,
    is_shipped: bool = False,
) -> None:
    """`as_written` is the experiment that the claim was made about, if this one may differ.

    A user's own claim follows those where it can. Any other keeps to the cells that it was made
    about, so that an edited experiment cannot pass for a paper's.
    """
    found = _read(statement, as_written or design)
    if as_written:
        found = [claim.among(design.cells) for claim in found]
        if found[0].kind == "own":
            try:
                found = _read(statement, design)
            except InputError as error:
                design.warnings.append(f"with the overrides, claim {statement.name!r}: {error}")
    design.claims += [replace(claim, is_shipped=is_shipped) for claim in found]
