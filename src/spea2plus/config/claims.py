"""A claim as a config states it, resolved to the cells that it is about."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from itertools import compress, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spea2plus.config import published
from spea2plus.config.measures import find_measure, measures_at_the_end
from spea2plus.config.where import Row, calculate, chosen, column_name
from spea2plus.declaration import arithmetic
from spea2plus.declaration.kinds import Kind, number
from spea2plus.declaration.setting import SettingError, reading
from spea2plus.declaration.spelling import canonical
from spea2plus.support.errors import InputError

if TYPE_CHECKING:
    from spea2plus.settings.cells import Cell

TESTS = {
    "at_most": "A formula that the measure does not exceed in any cell.",
    "at_least": "A formula that the measure reaches in every cell.",
    "grows_at_most": "A formula. The measure divided by it stays bounded in n, from above.",
    "grows_at_least": "A formula. The measure divided by it stays bounded in n, from below.",
    "below": "The settings of the cell that each chosen one is below, or a formula.",
    "above": "The settings of the cell that each chosen one is above, or a formula.",
    "same_as": "The settings of the cell that each chosen one equals, up to `within`.",
    "published": "{mean, sd, runs}, or a CSV file of such rows with their settings.",
    "identical_to": "The settings of the cell whose runs each chosen one repeats, seed by seed.",
    "distributed_as": "The settings of the cell whose distribution of times each chosen one has.",
    "equals": "`reference`: the runs are those of the installed results/reference.",
}
KEYS = {
    "says": "The claim in words.",
    "source": "Where it is made.",
    "kind": "own (default), paper, check, or open for a question: its heading in the report.",
    "where": "The cells that it is about: a value, a list or a range for any setting.",
    "measure": "success_rate, or a numeric column of the runs, whose mean is taken.",
    "within": "The margin of same_as or published: a formula, or a percentage of the other mean.",
    **TESTS,
}
_WITH_RIVAL = ("below", "above", "same_as", "identical_to", "distributed_as")
# With a formula in place of a rival, `below` and `above` are the strict forms of these tests.
_STRICT = {"below": "at_most", "above": "at_least"}
_WITHOUT_MEASURE = ("identical_to", "distributed_as", "equals")  # They compare whole runs.


@dataclass(frozen=True)
class Item:
    """One cell of a claim. `value` is the value of the claim's formula or margin in that cell."""

    cell: str
    value: float = 0
    rival: str | None = None


@dataclass(frozen=True)
class Claim:
    """A statement about some cells, with the test that decides it."""

    name: str
    says: str
    source: str
    kind: str
    test: str
    formula: str  # As written. A margin that is relative ends in %.
    measure: str
    items: tuple[Item, ...]
    reported: published.Reported | None = None
    absent: int = 0  # Items that an override has taken away.
    is_strict: bool = False  # The bound of `at_most` or `at_least` itself is ruled out.
    # Whether it is one of the package's claims, and about the cells that it was made for.
    is_shipped: bool = False

    @property
    def has_evidence(self) -> bool:
        """Whether there is more to draw than the experiment's own figures show."""
        if self.test.startswith("at_"):
            return bool(arithmetic.variables(self.formula.removesuffix("%")))
        return self.test not in ("identical_to", "equals")

    def among(self, cells: Container[str]) -> Claim:
        """Return the claim with only the items whose cell and rival are among these cells."""
        items = tuple(i for i in self.items if i.cell in cells and (i.rival or i.cell) in cells)
        return replace(self, items=items, absent=self.absent + len(self.items) - len(items))


def _row(cell: Cell) -> Row:
    return cell.row | {"front_size": cell.front_size}


def _choose(where: Any, cells: list[Cell]) -> list[Cell]:
    """Return the cells that match `where`."""
    is_chosen = chosen(where, [_row(cell) for cell in cells])
    return list(compress(cells, is_chosen))


def _rivals(where: Any, own: list[Cell], cells: list[Cell]) -> list[Cell]:
    """Return the rival of each of the `own` cells: the cell that differs from it only by `where`.

    Two cells agree in a setting if it is written alike or has the same value.
    """
    candidates = _choose(where, cells)
    rows = [_row(cell) for cell in cells]
    stated = {"label", "trace", *(column_name(name, rows) for name in where)}

    def differences(cell: Cell, other: Cell) -> list[str]:
        shared = [name for name in cell.written if name in other.written and name not in stated]
        return [
            name
            for name in shared
            if cell.written[name] != other.written[name] and cell.row[name] != other.row[name]
        ]

    if set(own) & set(candidates):
        raise InputError("some of the claim's own cells have these values; narrow it by `where`")
    rivals = []
    for cell in own:
        differing = {other: differences(cell, other) for other in candidates}
        if "label" in where and differing:
            # A label stands for all that it sets, so the nearest cells on the same problem match.
            on_same_problem = {
                other: names
                for other, names in differing.items()
                if not {"n", "m", "k", "problem"} & set(names)
            }
            fewest = min(map(len, on_same_problem.values()), default=0)
            for other, names in on_same_problem.items():
                if len(names) == fewest:
                    differing[other] = []
        alike = [other for other, names in differing.items() if not names]
        if len(alike) != 1:
            nearest = min(differing.values(), key=len, default=[])
            hint = ""
            if nearest:
                hint = f"; the nearest also differs in {', '.join(nearest)}, so state that too"
            raise InputError(
                f"{len(alike) or 'no'} other cells differ only so from {cell.describe()}{hint}"
            )
        rivals.append(alike[0])
    return rivals


def _margin(written: Any, measure: str) -> str:
    """Return the formula of the margin that is written as `within`."""
    text = str(written).strip()
    if text.endswith("%") and measure == "success_rate":
        return str(number(text[:-1]) / 100)  # For a rate, these are percentage points.
    return text


def _formula_values(formula: str, cells: list[Cell], *, positive: bool) -> list[float]:
    """Return the formula's value in each cell. A percentage becomes a fraction of 1."""
    percent = formula.endswith("%")
    values = [calculate(formula.removesuffix("%"), _row(cell)) for cell in cells]
    if percent:  # As decimals, so that 0.7% is 0.007.
        values = [float(number(repr(value)) / 100) for value in values]
    if positive and min(values) <= 0:
        raise InputError(f"{formula!r} is not positive in every cell")
    return values


def _test_of(given: Mapping[str, Any]) -> str:
    """Return the claim's one test, and check that its other keys go with that test."""
    tests = [test for test in TESTS if test in given]
    if len(tests) != 1:
        raise InputError(f"a claim has one test, not {len(tests)}, of: {', '.join(TESTS)}")
    test = tests[0]
    required = ["says"]
    if test == "same_as":
        required.append("within")
    if test not in (*_WITHOUT_MEASURE, "published"):
        required.append("measure")
    for key in required:
        if key not in given:
            raise SettingError(key, "is required")
    if "within" in given and test not in ("same_as", "published"):
        raise SettingError("within", f"does not go with {test}")
    if "measure" in given and test in _WITHOUT_MEASURE:
        raise SettingError("measure", f"does not go with {test}")
    return test


def _measure(written: Any, cells: list[Cell]) -> str:
    """Return the canonical name of a measure, which all these cells must have."""
    with reading("measure"):
        name = find_measure(str(written), set().union(*map(measures_at_the_end, cells)))
        if lacking := [cell for cell in cells if name not in measures_at_the_end(cell)]:
            raise InputError(f"{name} was not recorded in the cell {lacking[0].describe()}")
    return name


def _published_claims(
    claim: Claim, given: Mapping[str, Any], cells: list[Cell], rows: list[published.Row]
) -> list[Claim]:
    """Return one claim for each published row. Those of a file are numbered from 1."""
    claims = []
    for count, row in enumerate(rows, 1):
        with reading("published", row.place):
            own = _choose(row.where, cells)
            if len(own) > 1:
                raise InputError(f"{len(own)} cells are chosen, but a published mean is of one")
            measure = row.measure or given.get("measure")
            if not measure:
                raise InputError("no `measure` is given")
            if row.reported.window and not own[0].trace:
                raise InputError("a mean over `generations` needs `trace`")
            row_claim = replace(
                claim,
                measure=_measure(measure, own),
                items=(Item(own[0].name),),
                reported=row.reported,
            )
        if "within" in given:
            with reading("within"):
                formula = _margin(given["within"], row_claim.measure)
                (margin,) = _formula_values(formula, own, positive=True)
            row_claim = replace(row_claim, formula=formula, items=(Item(own[0].name, margin),))
        if row.place:
            says = f"{row.what or own[0].describe()}: {claim.says}"
            if row.note:
                says += f" {row.note}"
            row_claim = replace(
                row_claim,
                name=f"{claim.name}-{count}",
                says=says,
                source=row.source or claim.source,
            )
        claims.append(row_claim)
    return claims


def read_claim(name: str, keys: Mapping[str, Any], cells: list[Cell], folder: Path) -> list[Claim]:
    """Return the claim that these keys state, or several for a file of published results."""
    given = {key: value for key, value in keys.items() if value is not None}
    test = _test_of(given)
    texts = {}
    for key, default in (("says", ""), ("source", ""), ("kind", "own")):
        with reading(key):
            texts[key] = Kind().read(given[key]) if key in given else default
    with reading("kind"):
        kind = canonical("value", texts["kind"], ("own", "paper", "check", "open"))
    with reading("where"):
        own = _choose(given.get("where", {}), cells)
    if test.startswith("grows_") and len({cell.n for cell in own}) < 3:
        raise SettingError(test, "growth needs cells at three sizes n or more")
    claim = Claim(name, texts["says"], texts["source"], kind, test, "", "", ())
    if test == "published":
        with reading(test):
            rows = published.read(given[test], folder, {n for cell in cells for n in cell.row})
        return _published_claims(claim, given, own, rows)
    written_test = test
    if test in _STRICT and not isinstance(given[test], Mapping):
        test = _STRICT[test]
        claim = replace(claim, test=test, is_strict=True)
    with reading(test):
        rivals = _rivals(given[test], own, cells) if test in _WITH_RIVAL else []
        if test == "equals":
            canonical("value", given[test], ["reference"])
        if test == "distributed_as" and not all(cell.is_timed for cell in own + rivals):
            raise InputError("it compares times, and some of these runs do not end on success")
    measure = "" if test in _WITHOUT_MEASURE else _measure(given["measure"], own + rivals)
    formula = ""
    values = [0.0] * len(own)
    if test == "same_as" or test.startswith(("at_", "grows_")):
        key = "within" if test == "same_as" else written_test
        with reading(key):
            formula = _margin(given[key], measure) if test == "same_as" else Kind().read(given[key])
            values = _formula_values(formula, own, positive=not test.startswith("at_"))
            if (
                measure == "success_rate"
                and test.startswith("at_")
                and not all(0 <= v <= 1 for v in values)
            ):
                raise InputError("a success rate is from 0 to 1")
    rival_names: list[Any] = [rival.name for rival in rivals]
    items = tuple(
        Item(cell.name, value, rival)
        for cell, value, rival in zip_longest(own, values, rival_names)
    )
    return [replace(claim, formula=formula, measure=measure, items=items)]
