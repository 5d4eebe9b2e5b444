"""A design: the cells of an experiment's grids, with their seeds."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

from spea2plus.algorithms.settings import NORMALIZE_SCOPE_HINT, exact_share
from spea2plus.custom.signatures import BOUNDS
from spea2plus.declaration.setting import SettingError
from spea2plus.measures import INDICATORS
from spea2plus.settings import fairness
from spea2plus.settings.catalog import AXES, SETTINGS
from spea2plus.settings.cells import Cell, make_cell
from spea2plus.settings.measure_names import check_column_names, column_names
from spea2plus.settings.scores import check_scores, score_warnings
from spea2plus.settings.tasks import task_of
from spea2plus.support import limits
from spea2plus.support.errors import InputError, counted

# Values that say what happens where their setting does not apply.
_TRUE_ANYWAY = {"stop": ["budget"], "duplicates": ["allow"]}


def merged(ranges: Iterable[range]) -> list[range]:
    """Return ranges that hold the same seeds, each once and in order."""
    result: list[range] = []
    for seeds in sorted(ranges, key=lambda seeds: seeds.start):
        if result and seeds.start <= result[-1].stop:
            result[-1] = range(result[-1].start, max(result[-1].stop, seeds.stop))
        else:
            result.append(seeds)
    return result


@dataclass
class Design:
    """An experiment's cells and seeds, by the cell's name. `written` has each way to write one."""

    cells: dict[str, Cell] = field(default_factory=dict)
    seeds: dict[str, list[range]] = field(default_factory=dict)
    runs: dict[str, int] = field(default_factory=dict)
    written: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    declared: set[str] = field(default_factory=set)
    indicators: set[str] = field(default_factory=set)  # The built-in ones that it records.
    # By cell: the settings and values that its grids state, and those settings in which the user
    # has chosen to set it apart from its rivals.
    stated: dict[str, set[tuple[str, Any]]] = field(default_factory=dict)
    chosen: dict[str, set[str]] = field(default_factory=dict)
    wants_normalize: bool = False
    self_seeded: set[str] = field(default_factory=set)  # Cells whose runs may all be one run.

    @property
    def asked_measures(self) -> set[str]:
        """The measures that something other than `record` asks for."""
        return set()

    @property
    def parameters(self) -> list[str]:
        """The `declared` parameters that some cell uses."""
        return list(dict.fromkeys(name for cell in self.cells.values() for name in cell.parameters))


def grid_size(grid: Any) -> int:
    """Return the number of combinations of the grid's settings and parameters."""
    axes = [getattr(grid, name) for name in AXES]
    axes.extend(grid.parameters.values())
    return prod(len(values) for values in axes)


def _listed_bounds_warning(grid: Any) -> str:
    """Return a warning if a list of bounds may be meant for the single variables, or else ""."""
    for side in BOUNDS:
        count = len(getattr(grid, side))
        if count > 1 and count in grid.n:
            return (
                f"{side} has {count} values, and each makes a cell of its own; for a bound on each "
                "variable, define `bounds()` in the problem's file"
            )
    return ""


def _cells(grid: Any, hidden: frozenset[str]) -> Iterator[tuple[Cell, Any]]:
    """Yield the grid's cells, each with the m that was asked for."""
    for values in product(*(getattr(grid, name) for name in AXES)):
        given = dict(zip(AXES, values, strict=True), record=grid.record, label=grid.label)
        given["milestones"] = grid.milestones
        for chosen in product(*grid.parameters.values()):
            parameters = dict(zip(grid.parameters, chosen, strict=True))
            try:
                cell = make_cell(given | {"parameters": parameters}, hidden)
            except SettingError as error:
                if error.setting in BOUNDS and (hint := _listed_bounds_warning(grid)):
                    raise SettingError(error.setting, f"{error.cause}. Note that {hint}") from None
                raise
            check_scores(cell)
            yield cell, given["m"]


def _refuse_hidden(grid: Any, hidden: frozenset[str]) -> None:
    """Raise SettingError if the grid sets a setting whose name a parameter has taken."""
    for name in sorted(hidden):
        if getattr(grid, name) not in (None, {}, [None], [SETTINGS[name].default]):
            cause = (
                "cannot be set beside a parameter of that name, which has its column; rename that"
            )
            raise SettingError(name, cause)


def add_grid(design: Design, grid: Any) -> None:
    """Add a grid's cells to the design.

    `design.declared` must have the parameters of grids that are yet to come.
    """
    if len(design.written) + grid_size(grid) > limits.CELLS:
        raise InputError(f"the grid has more than the limit of {limits.CELLS:,} cells")
    seen = {(name, *labels.items()) for name, labels in design.written}
    seeds = range(grid.first_seed, grid.first_seed + grid.runs)
    used: set[str] = set()
    design.declared |= grid.parameters.keys()
    hidden = frozenset(design.declared.intersection(SETTINGS))
    _refuse_hidden(grid, hidden)
    stated = {
        (name, getattr(value, "name", value))
        for name in grid.model_fields_set.intersection([*fairness.CONCERNED, "normalize"])
        for value in getattr(grid, name)
    }
    design.indicators |= {name for name in grid.record if name in INDICATORS}
    for cell, m in _cells(grid, hidden):
        design.stated.setdefault(cell.name, set()).update(stated)
        design.cells.setdefault(cell.name, cell)
        design.seeds[cell.name] = merged([*design.seeds.get(cell.name, ()), seeds])
        design.runs[cell.name] = sum(map(len, design.seeds[cell.name]))
        used.update(cell.written)
        if m == cell.m:
            used.add("m")
        spelling = (cell.name, *cell.written.items())
        if spelling not in seen:
            seen.add(spelling)
            design.written.append((cell.name, cell.written))
    design.wants_normalize |= True in grid.normalize
    for name in sorted(set(AXES) - used):
        if getattr(grid, name) not in ([None], [SETTINGS[name].default], _TRUE_ANYWAY.get(name)):
            design.warnings.append(
                f"{name} applies to no cell and is ignored{SETTINGS[name].unused_hint}"
            )
    if warning := _listed_bounds_warning(grid):
        design.warnings.append(warning)
    if sum(design.runs.values()) > limits.TOTAL_RUNS:
        raise SettingError("runs", f"there are more than the limit of {limits.TOTAL_RUNS:,} in all")


def _small_mu_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of a μ below the front's size, unless the cell measures how near it comes."""
    covering = (
        cell
        for cell in cells
        if cell.stop == "front" or (cell.stop == "budget" and not (cell.record or cell.milestones))
    )
    small = [
        cell
        for cell in covering
        if cell.archive == "none" and 0 < (cell.members or 0) < (cell.front_size or 0)
    ]
    if not small:
        return []
    first = small[0]
    others = f" and {counted(len(small) - 1, 'more cell')}" if len(small) > 1 else ""
    size = f"mu = {first.mu}" if first.mu == first.members else f"{first.members} subproblems"
    return [
        f"{size} can never hold the {first.front_size} vectors of the front of "
        f"{first.problem.name}, n = {first.n}: no run of this cell{others} can succeed"
    ]


def _exempt_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of an `exempt` so large that survival is pure chance."""
    for cell in cells:
        if cell.exempt and (cell.mu + cell.offspring) * exact_share(cell.exempt) > cell.mu - 1:
            return [
                f"exempt = {cell.exempt:g} with mu = {cell.mu} and offspring = {cell.offspring} "
                "draws no more than must go, so survival is pure chance"
            ]
    return []


def _noise_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of a user's problem that draws random numbers, where success is judged."""
    known = (cell for cell in cells if cell.has_success and "problem" in cell.own)
    return [
        f"{name}: `objectives` draws random numbers, so success and fronts are judged on the "
        "noisy values, not on the true ones; leave the random part to the setting `noise`"
        for name in dict.fromkeys(cell.problem.name for cell in known if cell.instance.is_noisy)
    ]


def _unused_bounds_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of a user's problem that defines `bounds` and runs on bits."""
    on_bits = (cell.problem for cell in cells if "problem" in cell.own and cell.domain.is_packed)
    return [
        f"{problem.name} defines `bounds`, which bits do not use; set `space` if they are meant"
        for problem in dict.fromkeys(on_bits)
        if callable(getattr(problem.source.namespace, "bounds", None))
    ]


def _own_code_warnings(cells: Iterable[Cell]) -> list[str]:
    """Return the warnings that the user's code has collected, each once."""
    codes = dict.fromkeys(bound.code for cell in cells for bound in cell.own.values())
    return list(dict.fromkeys(warning for code in codes for warning in code.warnings))


def _goes_on_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of a `search` that does not call `run.goes_on`."""
    searches = (
        bound.code for cell in cells for bound in cell.own.values() if bound.role == "search"
    )
    return [
        f"{code.name} does not seem to call `run.goes_on`, so no run has a population to judge"
        for code in dict.fromkeys(searches)
        if not code.uses("goes_on")  # type: ignore[attr-defined]
    ]


def _direction_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of a target for a user's measure that does not say which direction is better."""
    names = []
    for cell in cells:
        for target in cell.targets.values():
            bound = cell.own_measures.get(target.measure)
            if bound and not bound.code.better:
                names.append(bound.code.name)
    return [
        f"a target takes a higher {name} for better; say which is meant by `measure.better = "
        '"higher"` or `"lower"` after its function'
        for name in dict.fromkeys(names)
    ]


def _ignored_default_warnings(cells: Iterable[Cell]) -> list[str]:
    """Warn of a default that a setting overrides, unless it was written for that problem."""
    warnings = {}
    for cell in cells:
        for setting, bound in cell.own.items():
            for function, name, default in bound.overridden_defaults():
                is_size = name != "data"
                is_set = is_size and cell.values[name] != (2 if name in ("m", "k") else None)
                if not (setting == "problem" and is_set):
                    given = f"the setting {name}" if is_size else "what `prepare` returns"
                    warnings[bound.code.name, function, name] = (
                        f"{bound.code.name}: `{function}` is given {given}, not its default "
                        f"{name}={default!r:.30}. To keep the default, rename the argument; to use "
                        f"{given}, remove the default"
                    )
    return list(warnings.values())


def _fairness_warnings(design: Design) -> list[str]:
    """Warn where rivals differ unasked, and note in `design.chosen` where the user chose so.

    A difference is the user's choice if the holder's grid states the value, and no grid of a rival
    that cannot take it does.
    """
    inequalities = []
    unasked = set()
    for holders, others, inequality in fairness.among(design.cells.values()):
        dropped = {pair for cell in others for pair in design.stated[cell.name]}
        for cell in holders:
            own = {pair for pair in design.stated[cell.name] if pair[0] == inequality.setting}
            design.chosen.setdefault(cell.name, set()).add(inequality.setting)
            if not own or own & dropped:
                inequalities.append(inequality)
                unasked.add((cell.name, inequality.setting))
    for name, setting in unasked:
        design.chosen[name].remove(setting)
    return fairness.warnings_of(inequalities)


def _check_columns(design: Design) -> None:
    """Raise SettingError if a column would mean different things in rows of different grids."""
    cells = design.cells.values()
    names = column_names(
        dict.fromkeys(name for cell in cells for name in cell.own_measures),
        dict.fromkeys(name for cell in cells for name in cell.notes),
        dict.fromkeys(name for cell in cells for name in cell.milestones),
    )
    taken = {name for cell in cells for name in (*cell.added, *cell.parameters)}
    check_column_names(names, taken, design.indicators)
    if len({cell.domain.is_packed for cell in cells if "solutions" in cell.record}) > 1:
        cause = "`solutions` are text on bits and numbers elsewhere; make two experiments of these"
        raise SettingError("record", cause)
    goals: dict[object, Any] = {}
    for cell in cells:
        task = task_of(cell)
        for name, goal in cell.milestones_as_written.items():
            other = goals.setdefault((name, task), goal)
            if other != goal:
                cause = f"{name} is {other!r} in one grid and {goal!r} in another; use two names"
                raise SettingError("milestones", cause)


def refuse_unused(names: Collection[str]) -> None:
    """Raise SettingError if there are any `names`, which are those of unused parameters."""
    if names:
        cause = f"{min(names)} is not used: no function of yours asks for it, and no formula"
        raise SettingError("parameters", cause)


def finish(design: Design, excused: Collection[str] = ()) -> None:
    """Make the checks and add the warnings that need all grids of the design.

    `excused` parameters may go unused.
    """
    refuse_unused(design.declared.difference(design.parameters, excused))
    if design.wants_normalize and not any(cell.normalize for cell in design.cells.values()):
        raise SettingError("normalize", f"it reaches no algorithm here{NORMALIZE_SCOPE_HINT}")
    _check_columns(design)
    for warn in (
        _small_mu_warnings,
        _exempt_warnings,
        _noise_warnings,
        score_warnings,
        _unused_bounds_warnings,
        _ignored_default_warnings,
        _own_code_warnings,
        _goes_on_warnings,
        _direction_warnings,
    ):
        design.warnings += warn(design.cells.values())
    design.warnings += _fairness_warnings(design)
