"""Cells: the combinations of a grid's settings, with every default and formula worked out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import isqrt, prod
from typing import Any

from spea2plus import limits
from spea2plus.digests import digest
from spea2plus.errors import InputError
from spea2plus.study import arithmetic
from spea2plus.study.names import AnyAlgorithm, AnyProblem
from spea2plus.study.settings import SETTINGS, SettingError, whole
from spea2plus.survival import ALGORITHMS
from spea2plus.survival.directions import default_divisions, direction_count

AXES = tuple(name for name in SETTINGS if name != "runs")
_OPTIONAL = {"m", "k", "mu", "ties", "neighbor", "divisions", "normalization"}
_STOCK_PYMOO = ("nsga2", "nsga3", "sms-emoa")


@dataclass(frozen=True, eq=False)
class Cell:
    """A setting that does not apply is None."""

    problem: AnyProblem
    n: int
    m: int
    k: int | None
    algorithm: AnyAlgorithm
    mu: int | None
    offspring: int
    parents: str
    crossover: float
    mutation: str
    duplicates: str
    ties: str | None
    neighbor: int | None
    divisions: int | None
    normalization: str | None
    engine: str
    budget: int
    trace: int | None
    front_size: int | None

    @cached_property
    def settings(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in AXES}
        return values | {"problem": self.problem.name, "algorithm": self.algorithm.name}

    @cached_property
    def sources(self) -> dict[str, Any]:
        """The user's own code in this cell, by setting."""
        parts = {"problem": self.problem, "algorithm": self.algorithm}
        return {name: part.source for name, part in parts.items() if hasattr(part, "source")}

    @cached_property
    def key(self) -> str:
        shape = self.n, self.m, self.k or 0
        own = {name: getattr(self, name).identity(*shape) for name in self.sources}
        return digest(self.settings, own)

    def short_keys(self) -> dict[str, str]:
        """Other keys that version 0.1.0 may have given the cell, each with its fault."""
        found = {}
        for choice in product(*(source.short_keys.items() for source in self.sources.values())):
            own = dict(zip(self.sources, choice, strict=True))
            key = digest(self.settings, {name: short for name, (short, _) in own.items()})
            gaps = [f"{gap} in {self.settings[name]}" for name, (_, gap) in own.items() if gap]
            if key != self.key:
                found[key] = f"their key did not cover {' and '.join(gaps)}"
        return found


@dataclass
class Design:
    """The cells of an experiment, each once, and how its settings were written.

    A figure needs the latter: `mu: n+1` is one choice, whatever values it takes.
    """

    cells: dict[str, Cell] = field(default_factory=dict)
    runs: dict[str, int] = field(default_factory=dict)
    written: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _applicable(given: Mapping[str, Any]) -> set[str]:
    algorithm = given["algorithm"]
    names = {*AXES} - _OPTIONAL | {*given["problem"].settings, *algorithm.settings}
    if given["parents"] == "tournament":
        names |= {*algorithm.tournament_settings}
    if given["engine"] == "pymoo" and algorithm.name in _STOCK_PYMOO:
        names -= {"ties", "normalization"}  # pymoo has its own rule for both.
    return names


def _work_out(name: str, written: Any, known: Mapping[str, int]) -> Any:
    if written is None:
        return None
    try:
        return whole(name, arithmetic.evaluate(written, known) if type(written) is str else written)
    except InputError as error:
        raise SettingError(name, error) from None


def _sizes(given: Mapping[str, Any], applies: set[str], known: dict[str, int]) -> dict[str, Any]:
    """The settings that may be formulas, each in those before it."""
    if given["mu"] is None and "mu" in applies:
        raise SettingError("mu", f"is required for {given['algorithm'].name}")
    if given["mu"] is not None:
        known["mu"] = _work_out("mu", given["mu"], known)
    mu = known.get("mu", 1)
    offspring = given["offspring"] or (1 if given["algorithm"].steady_state else mu)
    known["offspring"] = offspring = _work_out("offspring", offspring, known)
    sizes = {
        "mu": mu,
        "offspring": offspring,
        "budget": _work_out("budget", given["budget"], known),
    }
    if "neighbor" in applies:
        sizes["neighbor"] = _work_out("neighbor", given["neighbor"], known) or isqrt(mu + offspring)
    if "divisions" in applies:
        divisions = _work_out("divisions", given["divisions"], known)
        sizes["divisions"] = divisions or default_divisions(mu, known["m"])
    return sizes


def check_directions(divisions: int, m: int) -> None:
    most = min(limits.DIRECTIONS, limits.POPULATION_VALUES // m)
    if direction_count(divisions, m) > most:
        cause = f"{divisions} give more than the limit of {most:,} directions for {m} objectives"
        raise SettingError("divisions", cause)


def _check(cell: Cell) -> None:
    mu = cell.mu or 1
    union = mu + cell.offspring
    if cell.budget < mu:
        raise SettingError("budget", f"{cell.budget} is less than the first population, mu = {mu}")
    if cell.duplicates != "allow" and mu > 2 ** min(cell.n, 63):
        cause = f"{mu} distinct genotypes are wanted, but n = {cell.n} has only {2**cell.n}"
        raise SettingError("mu", cause)
    for name, limit in (("n", limits.POPULATION_BITS), ("m", limits.POPULATION_VALUES)):
        if union * getattr(cell, name) > limit:
            raise SettingError("mu", f"(mu + offspring) * {name} is above the limit of {limit:,}")
    if cell.m > limits.M:
        raise SettingError("m", f"{cell.m} objectives are above the limit of {limits.M}")
    if (cell.front_size or 0) > limits.FRONT:
        raise SettingError("m", f"the front has more than the limit of {limits.FRONT:.0e} vectors")
    if (cell.trace or 0) * mu > limits.TRACE_POSITIONS:
        raise SettingError("trace", f"trace * mu is above the limit of {limits.TRACE_POSITIONS:,}")
    if cell.divisions:
        check_directions(cell.divisions, cell.m)
    if cell.engine == "pymoo":
        if cell.mu is None or cell.algorithm not in ALGORITHMS.values():
            raise SettingError("engine", f"pymoo cannot run {cell.algorithm.name}")
        if cell.trace:
            raise SettingError("trace", "needs the compiled engine")


def make_cell(given: Mapping[str, Any]) -> Cell:
    """The cell for one value of each setting."""
    applies = _applicable(given)
    try:
        m, front = given["problem"].describe(given["n"], given["m"], given["k"])
    except InputError as error:
        raise SettingError("problem", error) from None
    known = {"n": given["n"], "m": m, "k": given["k"]} | ({"front": front} if front else {})
    values = {**given, **_sizes(given, applies, known)}
    values = {name: values[name] if name in applies else None for name in AXES}
    if values["divisions"] and values["engine"] == "pymoo":
        values["normalization"] = "hyperplane"
    cell = Cell(**values | {"m": m}, front_size=front)
    _check(cell)
    return cell


def _as_written(given: Mapping[str, Any], cell: Cell) -> dict[str, Any]:
    """The settings that bear on the cell, themselves or through a formula."""
    names = _applicable(given)
    for name in ("offspring", "budget", "neighbor", "divisions", "mu"):
        if name in names and isinstance(given[name], str):
            names |= arithmetic.variables(given[name]) - {"front"}
    fixed = {name: cell.settings[name] for name in ("problem", "algorithm", "m")}
    written = {name: "default" if value is None else value for name, value in given.items()} | fixed
    return {name: value for name, value in written.items() if name in names}


def grid_size(grid: Any) -> int:
    return prod(len(getattr(grid, name)) for name in AXES)


def add_grid(design: Design, grid: Any) -> None:
    if len(design.written) + grid_size(grid) > limits.CELLS:
        raise InputError(f"the grid has more than the limit of {limits.CELLS:,} cells")
    seen = {(key, *labels.items()) for key, labels in design.written}
    used: set[str] = set()
    for values in product(*(getattr(grid, name) for name in AXES)):
        given = dict(zip(AXES, values, strict=True))
        cell = make_cell(given)
        design.cells.setdefault(cell.key, cell)
        design.runs[cell.key] = max(design.runs.get(cell.key, 0), grid.runs)
        labels = _as_written(given, cell)
        used |= labels.keys() | ({"m"} if given["m"] == cell.m else set())
        if (cell.key, *labels.items()) not in seen:
            seen.add((cell.key, *labels.items()))
            design.written.append((cell.key, labels))
    for name in sorted(grid.model_fields_set & _OPTIONAL - used):
        if getattr(grid, name) != type(grid).model_fields[name].default_factory():
            design.warnings.append(f"{name} applies to no cell and is ignored")
    if sum(design.runs.values()) > limits.TOTAL_RUNS:
        raise SettingError("runs", f"there are more than the limit of {limits.TOTAL_RUNS:,} in all")


def too_small(cells: Iterable[Cell]) -> list[str]:
    """A warning if some populations can never hold their front."""
    small = [cell for cell in cells if cell.mu and cell.mu < (cell.front_size or 0)]
    if not small:
        return []
    first, others = small[0], f" and {len(small) - 1} more cells" * (len(small) > 1)
    return [
        f"mu = {first.mu} can never hold the {first.front_size} vectors of the front of "
        f"{first.problem.name}, n = {first.n}: no run of this cell{others} can succeed"
    ]
