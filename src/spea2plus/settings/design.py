"""A design: the cells of an experiment's grids, with their seeds."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

from spea2plus.algorithms.settings import REACH_OF_NORMALIZE, exact_share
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
    """The same seeds, each once and in order."""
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
        """Those of the `declared` ones that some cell uses."""
        return list(dict.fromkeys(name for cell in self.cells.values() for name in cell.parameters))


def grid_size(grid: Any) -> int:
    return prod(map(len, [*(getattr(grid, name) for name in AXES), *grid.parameters.values()]))


def _listed_bounds(grid: Any) -> str:
    """A warning of a list of bounds that may be meant for the single variables."""
    for side in BOUNDS:
        if (count := len(getattr(grid, side))) > 1 and count in grid.n:
            return (
                f"{side} has {count} values, and each makes a cell of its own; for a bound on each "
                "variable, define `bounds()` in the problem's file"
            )
    return ""


def _cells(grid: Any, hidden: frozenset[str]) -> Iterator[tuple[Cell, Any]]:
    """The grid's cells, each with the m that was asked for."""
    for values in product(*(getattr(grid, name) for name in AXES)):
        given = dict(zip(AXES, values, strict=True), record=grid.record, label=grid.label)
        given["milestones"] = grid.milestones
        for chosen in product(*grid.parameters.values()):
            parameters = dict(zip(grid.parameters, chosen, strict=True))
            try:
                cell = make_cell(given | {"parameters": parameters}, hidden)
            except SettingError as error:
                if error.setting in BOUNDS and (hint := _listed_bounds(grid)):
                    raise SettingError(error.setting, f"{error.cause}. Note that {hint}") from None
                raise
            check_scores(cell)
            yield cell, given["m"]


def _refuse_hidden(grid: Any, hidden: frozenset[str]) -> None:
    for name in sorted(hidden):
        if getattr(grid, name) not in (None, {}, [None], [SETTINGS[name].default]):
            cause = (
                "cannot be set beside a parameter of that name, which has its column; rename that"
            )
            raise SettingError(name, cause)


def add_grid(design: Design, grid: Any) -> None:
    """Add its cells. `design.declared` must have the parameters of grids that are yet to come."""
    if len(design.written) + grid_size(grid) > limits.CELLS:
        raise InputError(f"the grid has more than the limit of {limits.CELLS:,} cells")
    seen = {(name, *labels.items()) for name, labels in design.written}
    seeds, used = range(grid.first_seed, grid.first_seed + grid.runs), set[str]()
    design.declared |= grid.parameters.keys()
    _refuse_hidden(grid, hidden := frozenset(design.declared.intersection(SETTINGS)))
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
        used |= cell.written.keys() | ({"m"} if m == cell.m else set())
        if (cell.name, *cell.written.items()) not in seen:
            seen.add((cell.name, *cell.written.items()))
            design.written.append((cell.name, cell.written))
    design.wants_normalize |= True in grid.normalize
    for name in sorted({*AXES} - used):
        if getattr(grid, name) not in ([None], [SETTINGS[name].default], _TRUE_ANYWAY.get(name)):
            design.warnings.append(
                f"{name} applies to no cell and is ignored{SETTINGS[name].idle_hint}"
            )
    design.warnings += filter(None, [_listed_bounds(grid)])
    if sum(design.runs.values()) > limits.TOTAL_RUNS:
        raise SettingError("runs", f"there are more than the limit of {limits.TOTAL_RUNS:,} in all")


def _too_small(cells: Iterable[Cell]) -> list[str]:
    """Warn of a μ below the front's size, unless the cell measures how near it comes."""
    covering = (
        c
        for c in cells
        if c.stop == "front" or (c.stop == "budget" and not (c.record or c.milestones))
    )
    small = [
        cell
        for cell in covering
        if cell.archive == "none" and 0 < (cell.members or 0) < (cell.front_size or 0)
    ]
    if not small:
        return []
    first, others = small[0], f" and {counted(len(small) - 1, 'more cell')}" if small[1:] else ""
    size = f"mu = {first.mu}" if first.mu == first.members else f"{first.members} subproblems"
    return [
        f"{size} can never hold the {first.front_size} vectors of the front of "
        f"{first.problem.name}, n = {first.n}: no run of this cell{others} can succeed"
    ]


def _without_selection(cells: Iterable[Cell]) -> list[str]:
    for cell in cells:
        if cell.exempt and (cell.mu + cell.offspring) * exact_share(cell.exempt) > cell.mu - 1:
            return [
                f"exempt = {cell.exempt:g} with mu = {cell.mu} and offspring = {cell.offspring} "
                "draws no more than must go, so survival is pure chance"
            ]
    return []


def _noisy(cells: Iterable[Cell]) -> list[str]:
    known = (cell for cell in cells if cell.has_success and "problem" in cell.own)
    return [
        f"{name}: `objectives` draws random numbers, so success and fronts are judged on the "
        "noisy values, not on the true ones; leave the random part to the setting `noise`"
        for name in dict.fromkeys(cell.problem.name for cell in known if cell.instance.is_noisy)
    ]


def _idle_bounds(cells: Iterable[Cell]) -> list[str]:
    on_bits = (c.problem for c in cells if "problem" in c.own and c.domain.is_packed)
    return [
        f"{problem.name} defines `bounds`, which bits do not use; set `space` if they are meant"
        for problem in dict.fromkeys(on_bits)
        if callable(getattr(problem.source.namespace, "bounds", None))
    ]


def _of_own_code(cells: Iterable[Cell]) -> list[str]:
    codes = dict.fromkeys(bound.code for cell in cells for bound in cell.own.values())
    return list(dict.fromkeys(warning for code in codes for warning in code.warnings))


def _never_judged(cells: Iterable[Cell]) -> list[str]:
    searches = (b.code for cell in cells for b in cell.own.values() if b.role == "search")
    return [
        f"{code.name} does not seem to call `run.goes_on`, so no run has a population to judge"
        for code in dict.fromkeys(searches)
        if not code.uses("goes_on")  # type: ignore[attr-defined]
    ]


def _without_direction(cells: Iterable[Cell]) -> list[str]:
    aimed_at = (c.own_measures.get(t.measure) for c in cells for t in c.targets.values())
    return [
        f"a target takes a higher {name} for better; say which is meant by `measure.better = "
        '"higher"` or `"lower"` after its function'
        for name in dict.fromkeys(b.code.name for b in aimed_at if b and not b.code.better)
    ]


def _ignored_defaults(cells: Iterable[Cell]) -> list[str]:
    """Warn of a default that a setting overrides, unless it was written for that problem."""
    found = {}
    for cell in cells:
        for setting, bound in cell.own.items():
            for function, name, default in bound.overridden_defaults():
                is_size = name != "data"
                is_set = is_size and cell.values[name] != (2 if name in ("m", "k") else None)
                if not (setting == "problem" and is_set):
                    given = f"the setting {name}" if is_size else "what `prepare` returns"
                    found[bound.code.name, function, name] = (
                        f"{bound.code.name}: `{function}` is given {given}, not its default "
                        f"{name}={default!r:.30}. To keep the default, rename the argument; to use "
                        f"{given}, remove the default"
                    )
    return list(found.values())


def _unequal_treatment(design: Design) -> list[str]:
    """Warn where rivals differ unasked, and note where that is the user's choice.

    It is if the holder's grid states the value, and no grid of a rival that cannot take it does.
    """
    found, unasked = [], set()
    for holders, others, inequality in fairness.among(design.cells.values()):
        dropped = set().union(*(design.stated[cell.name] for cell in others))
        for cell in holders:
            own = {pair for pair in design.stated[cell.name] if pair[0] == inequality.setting}
            design.chosen.setdefault(cell.name, set()).add(inequality.setting)
            if not own or own & dropped:
                found.append(inequality)
                unasked.add((cell.name, inequality.setting))
    for name, setting in unasked:
        design.chosen[name].remove(setting)
    return fairness.warnings_of(found)


def _check_columns(design: Design) -> None:
    """A column must mean the same in all rows, whichever grid they are from."""
    cells, goals = design.cells.values(), dict[object, Any]()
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
    for cell in cells:
        task = task_of(cell)
        for name, goal in cell.milestones_as_written.items():
            if (other := goals.setdefault((name, task), goal)) != goal:
                cause = f"{name} is {other!r} in one grid and {goal!r} in another; use two names"
                raise SettingError("milestones", cause)


def refuse_unused(names: Collection[str]) -> None:
    if names:
        cause = f"{min(names)} is not used: no function of yours asks for it, and no formula"
        raise SettingError("parameters", cause)


def finish(design: Design, excused: Collection[str] = ()) -> None:
    """Check what needs all grids. `excused` parameters may go unused."""
    refuse_unused(design.declared.difference(design.parameters, excused))
    if design.wants_normalize and not any(cell.normalize for cell in design.cells.values()):
        raise SettingError("normalize", f"it reaches no algorithm here{REACH_OF_NORMALIZE}")
    _check_columns(design)
    for warn in (
        _too_small,
        _without_selection,
        _noisy,
        score_warnings,
        _idle_bounds,
        _ignored_defaults,
        _of_own_code,
        _never_judged,
        _without_direction,
    ):
        design.warnings += warn(design.cells.values())
    design.warnings += _unequal_treatment(design)
