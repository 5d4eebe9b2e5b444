"""A cell: one value of each setting, with every default and formula worked out."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from spea2plus.algorithms import ALGORITHMS
from spea2plus.custom.binding import Bound, OwnCode
from spea2plus.custom.roles.search import CustomSearch
from spea2plus.declaration import arithmetic
from spea2plus.declaration.setting import SettingError, Values, reading
from spea2plus.engine.settings import TOURNAMENTS
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.spaces.settings import check_operators
from spea2plus.measures import (
    ESTIMATED_FROM_SECONDS,
    INDICATORS,
    MEASURES,
    NUMERIC,
    Yardstick,
    check_objectives,
    volume_seconds,
)
from spea2plus.settings.catalog import ADDED, AXES, OF_ALGORITHMS, OF_PROBLEMS, ORIGINAL, SETTINGS
from spea2plus.settings.goals import Target, settle
from spea2plus.settings.measure_names import check_column_names, column_names
from spea2plus.settings.scope import Scope
from spea2plus.support import limits
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError

MEASURE = "record/"  # In `Cell.own`, this and its name stand for a user's measure.
MILESTONE = "milestones/"  # Likewise for a milestone's goal.
_OF_PARTS = {setting.name for setting in (*OF_PROBLEMS, *OF_ALGORITHMS)}


@dataclass(frozen=True, eq=False)
class Cell:
    """One combination of settings. Each is an attribute, and None if it does not apply."""

    values: dict[str, Any]
    added: tuple[str, ...]  # The settings outside `ORIGINAL` that leave their default.
    instance: Any  # The problem at these settings.
    own: dict[str, Bound]  # The user's code, by setting.
    parameters: dict[str, Any]  # Those that its code or its formulas use.
    record: tuple[str, ...]
    notes: tuple[str, ...]  # The names under which its `search` calls `run.record`.
    milestones: dict[str, Any]  # Their goals, by name.
    label: str | None
    written: dict[str, Any]  # What bears on it, as written: `mu: n+1` is one choice for all n.
    hidden: frozenset[str]  # The settings whose names a parameter of its experiment has taken.
    given: Values | None = None  # What it was made from, if its problem is a user's.

    is_foreign = False  # Unlike runs from elsewhere, which a table may have.

    def __getattr__(self, name: str) -> Any:
        if name not in AXES:
            raise AttributeError(name)
        return self.values[name]

    @property
    def domain(self) -> Domain:
        return self.instance.domain

    @property
    def front_size(self) -> int | None:
        return self.instance.front_size

    @property
    def is_timed(self) -> bool:
        """Whether its runs end when they succeed."""
        return self.stop not in (None, "budget")

    @property
    def has_success(self) -> bool:
        return self.stop is not None

    @property
    def keeps_fronts(self) -> bool:
        """Whether its runs store their final fronts, from which they are scored afterwards."""
        return not self.front_size or "solutions" in self.record

    @property
    def has_fronts(self) -> bool:
        """Whether its runs keep fronts that can be drawn."""
        return self.keeps_fronts and self.m > 1

    @property
    def members(self) -> int | None:
        """The size of its population, if that is fixed and known."""
        if self.algorithm.population:
            return self.algorithm.population(self.values)
        return None if self.algorithm.owns_loop else self.mu

    @property
    def nominal_size(self) -> int:
        """The size of its population that limits are checked for. A `search` goes by its μ."""
        return self.members or self.mu or 1

    @property
    def unpacks_bits(self) -> bool:
        """Whether its population is ever held with a word for each variable."""
        is_unpacked = self.algorithm.owns_loop or not self.domain.is_packed
        return is_unpacked or any(bound.asks_for("bits") for bound in self.own.values())

    @cached_property
    def own_measures(self) -> dict[str, Any]:
        return {n: self.own[MEASURE + n] for n in self.record if MEASURE + n in self.own}

    @cached_property
    def own_columns(self) -> frozenset[str]:
        """Those of its results that the user has named, perhaps like something built in."""
        return frozenset({*self.own_measures, *self.notes, *self.milestones})

    @cached_property
    def goals(self) -> dict[str, Any]:
        """That of `stop` and those of its milestones, by the names that `own` has for them."""
        return {"stop": self.stop} | {MILESTONE + n: goal for n, goal in self.milestones.items()}

    @cached_property
    def targets(self) -> dict[str, Target]:
        return {name: goal for name, goal in self.goals.items() if isinstance(goal, Target)}

    @cached_property
    def numeric(self) -> list[str]:
        """The recorded measures that are one number, and so are in the snapshots of a trace too."""
        built_in = (name for name in NUMERIC if name in self.record)
        return list(dict.fromkeys([*built_in, *self.own_measures]))

    @cached_property
    def recorded_scores(self) -> list[str]:
        """The built-in measures in `record` that are one number."""
        return [name for name in NUMERIC if name in self.record and name not in self.own_measures]

    @cached_property
    def unasked_score(self) -> str | None:
        """The volume that it gets if its front is not known, so that its rivals are compared."""
        if self.front_size:
            return None
        name = "hypervolume" if self.instance.reference is not None else "normalized_hypervolume"
        is_taken = name in (*self.record, *self.own_columns, *self.parameters)
        return name if self.m in MEASURES[name].objectives and not is_taken else None

    @cached_property
    def stored_record(self) -> tuple[str, ...]:
        """The part of `record` that must be measured during its runs."""
        if self.trace or not self.keeps_fronts:
            return self.record
        return tuple(name for name in self.record if name not in self.recorded_scores)

    @cached_property
    def stored_measures(self) -> frozenset[str]:
        """The columns of results in its blocks, beyond those that all cells have."""
        names = frozenset({*self.record, *self.notes})
        return names - {*self.recorded_scores} | {"final_front"} if self.keeps_fronts else names

    @cached_property
    def measures(self) -> frozenset[str]:
        """The same with the scores that its runs get afterwards."""
        return self.stored_measures.union(self.recorded_scores, filter(None, [self.unasked_score]))

    @cached_property
    def scores_in_runs(self) -> list[str]:
        """The built-in measures that its runs work out themselves, as for a trace or a goal."""
        needed = {*self.stored_record, *(target.measure for target in self.targets.values())}
        return [name for name in NUMERIC if name in needed - self.own_columns]

    def yardstick_for(self, measures: Collection[str]) -> Yardstick:
        """The problem's, with only the parts that these measures need."""
        needs = {MEASURES[name].needs for name in measures}
        parts = {need: getattr(self.instance, need) for need in needs if need}
        return Yardstick(self.instance.sign, **parts)

    @cached_property
    def yardstick_in_runs(self) -> Yardstick:
        is_costly = volume_seconds(self.m, self.nominal_size) >= ESTIMATED_FROM_SECONDS
        estimates = is_costly and "normalized_hypervolume" in self.scores_in_runs
        return replace(self.yardstick_for(self.scores_in_runs), estimates_volume=estimates)

    @cached_property
    def problem_parameters(self) -> dict[str, Any]:
        """The parameters that its problem asks for."""
        asked = self.own["problem"].used if "problem" in self.own else {}
        return {name: value for name, value in self.parameters.items() if name in asked}

    @property
    def problem_takes_k(self) -> bool:
        """A user's algorithm may ask for k although the problem does not."""
        if "problem" in self.own:
            return "k" in self.own["problem"].used
        return SETTINGS["k"] in self.problem.settings

    @cached_property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(value, "name", value) for name, value in self.values.items()}

    @cached_property
    def row(self) -> dict[str, Any]:
        """Its settings, parameters and label, as a table of runs has them."""
        shown = (self.settings | {"label": self.label}).items()
        return {name: value for name, value in shown if name not in self.hidden} | self.parameters

    @cached_property
    def arguments(self) -> dict[str, Any]:
        """The parameters that its code asks for."""
        asked = {name for bound in self.own.values() for name in bound.used}
        return {name: value for name, value in self.parameters.items() if name in asked}

    @cached_property
    def milestones_as_written(self) -> dict[str, str]:
        return {name: getattr(goal, "name", goal) for name, goal in self.milestones.items()}

    def _keyed(self, record: tuple[str, ...], arguments: dict[str, Any]) -> dict[str, Any]:
        further = {
            "parameters": arguments,
            "record": record,
            "milestones": self.milestones_as_written,
            "targets": {name: target.value for name, target in self.targets.items()},
        }
        # Which functions run as Python is in their identities, whether by choice or by need.
        settings = {n: self.settings[n] for n in (*ORIGINAL, *self.added) if n != "compile"}
        return settings | {name: value for name, value in further.items() if value}

    @cached_property
    def name(self) -> str:
        """A design knows the cell by this name. Its stored runs have a key; see `runs.keys`."""
        further = self.label, self.parameters, self.compile
        if any(further):
            return digest(self._keyed(self.record, self.arguments), *further)
        return self.former_key_for({})

    def key_for(self, identities: dict[str, str]) -> str:
        """The key of its runs if the user's code has these identities, by setting."""
        asked = {name for bound in self.own.values() for name in bound.used_by_runs}
        arguments = {name: value for name, value in self.arguments.items() if name in asked}
        return digest(self._keyed(self.stored_record, arguments), identities)

    def former_key_for(self, identities: dict[str, str]) -> str:
        """The same up to version 0.4.0, when how runs are scored was part of their key."""
        return digest(self._keyed(self.record, self.arguments), identities)

    def without_milestones(self) -> "Cell":
        """The same runs, for a trial."""
        return replace(self, milestones={})

    def describe(self) -> str:
        """The cell in words, with all that it takes to run it again."""
        usual = {name for name in ADDED if name not in self.added}
        usual |= {
            n
            for n in ORIGINAL
            if self.written.get(n, "default") in ("default", SETTINGS[n].default)
            and n != "duplicates"
        }
        shown = {
            name: v for name, v in self.settings.items() if name not in usual and v is not None
        }
        return ", ".join(f"{name} = {value}" for name, value in (shown | self.arguments).items())


def _applicable(scope: Scope) -> set[str]:
    problem, algorithm = scope["problem"], scope["algorithm"]
    listed = [*problem.settings, *algorithm.settings]
    listed += algorithm.tournament_settings * (scope["parents"] in TOURNAMENTS)
    names = {*AXES} - _OF_PARTS - algorithm.ignores | {setting.name for setting in listed}
    unset = {name for name in AXES if scope.given.get(name) is None}
    if algorithm is ALGORITHMS["moead"] and "divisions" not in unset:
        names -= {"mu"} & unset  # It only serves to choose them.
    if algorithm.owns_loop and not algorithm.is_built_in:
        # These defaults follow from the rows of each call, and that of `offspring` from `mu`.
        names -= {setting.name for setting in listed if setting.derive} & unset
        if "offspring" in names & unset and "mu" not in unset:
            names.add("mu")
    for name in names:
        if SETTINGS[name].required and scope[name] is None:
            raise SettingError(name, f"is required for {algorithm.name}")
    names = {name for name in names if not (applies := SETTINGS[name].applies) or applies(scope)}
    return {
        name
        for name in names
        if not (needs := SETTINGS[name].needs)
        or (needs[0] in names and scope[needs[0]] == needs[1])
    }


def _own_code(given: Values) -> dict[str, OwnCode]:
    """The user's code among what is given, by the names that `Cell.own` has."""
    parts = {name: given.get(name) for name in AXES}
    parts |= {MEASURE + getattr(part, "name", part): part for part in given.get("record") or ()}
    parts |= {MILESTONE + name: goal for name, goal in (given.get("milestones") or {}).items()}
    return {name: part for name, part in parts.items() if isinstance(part, OwnCode)}


def _bind(scope: Scope, parts: dict[str, OwnCode]) -> dict[str, Bound]:
    own = {}
    for name, code in parts.items():
        try:
            own[name] = scope.instance.bound if name == "problem" else code.bind(scope)
            if scope["compile"] == "always" and code.role != "measure" and own[name].obstacle:
                raise own[name].obstacle
        except SettingError:
            raise
        except InputError as error:
            raise SettingError(name.partition("/")[0], error) from error.__cause__
    return own


def _settled_goals(scope: Scope, goals: dict[str, Any], measures: list[str]) -> dict[str, Any]:
    settled = {}
    for name, goal in goals.items():
        with reading(*name.split("/", 1)):
            if isinstance(goal, Target) and goal.value is None:
                arithmetic.check_variables(goal.written, scope.parameters)
            settled[name] = settle(goal, measures, scope["front"], scope.calculate)
    return settled


def _check_sizes(cell: Cell) -> None:
    mu = cell.nominal_size
    union = mu + (cell.offspring or 1)
    if cell.duplicates not in ("allow", None) and cell.start == "uniform" and mu > cell.domain.size:
        cause = f"{mu} distinct genotypes are wanted, but n = {cell.n} has only {cell.domain.size}"
        raise SettingError("mu", cause)
    bits = limits.POPULATION_BITS // (64 if cell.unpacks_bits else 1)
    for name, limit in (("n", bits), ("m", limits.POPULATION_VALUES)):
        if union * getattr(cell, name) > limit:
            raise SettingError("mu", f"(mu + offspring) * {name} is above the limit of {limit:,}")
    if cell.m > limits.M:
        raise SettingError("m", f"{cell.m} objectives are above the limit of {limits.M}")
    if (cell.front_size or 0) > limits.FRONT:
        raise SettingError("m", f"the front has more than the limit of {limits.FRONT:.0e} vectors")


def _check_yardstick(cell: Cell, measure: str) -> None:
    """Refuse a measure that a run needs, if it has nothing to be measured against by then."""
    need = MEASURES[measure].needs
    if need and getattr(cell.instance, need) is None:
        wanted = (
            "a reference set" if need == "reference_set" else "`reference()` or a reference set"
        )
        raise InputError(
            f"in a trace or a goal, `{measure}` needs {wanted}, and {cell.instance.why_no_set}. "
            "The pooled front cannot serve, since it is known only after all runs"
        )


def _check_measures(cell: Cell) -> None:
    aimed_at = {target.measure: name for name, target in cell.targets.items()}
    for name in dict.fromkeys([*cell.scores_in_runs, *cell.recorded_scores]):
        setting = aimed_at.get(name, "record").partition("/")[0]
        try:
            check_objectives(name, cell.m)
            if name in cell.scores_in_runs:
                _check_yardstick(cell, name)
        except InputError as error:
            raise SettingError(setting, error) from error.__cause__
    values = (cell.trace or 0) * cell.nominal_size * cell.m
    if {*cell.record} - {"solutions"} and values > limits.POPULATION_VALUES:
        raise SettingError(
            "trace", f"trace * mu * m is above the limit of {limits.POPULATION_VALUES:,}"
        )
    keeps_rows = any(bound.asks_for("bits") for bound in cell.own_measures.values())
    if keeps_rows and values // cell.m * cell.domain.words > limits.POPULATION_BITS // 64:
        raise SettingError("trace", "trace * mu * n is too much to keep for a measure of `bits`")


def _check_pymoo(cell: Cell) -> None:
    lacking = [cell.algorithm.name] * (cell.algorithm.on_pymoo is None)
    lacking += [b.code.name for b in cell.own.values() if b.role in ("mutate", "recombine")]
    lacking += [f"{n}: {cell.settings[n]}" for n in cell.added if not SETTINGS[n].on_pymoo]
    lacking += ["milestones"] * bool(cell.milestones) + [f"stop: {cell.settings['stop']}"] * (
        "stop" in cell.targets
    )
    if lacking:
        raise SettingError("engine", f"pymoo cannot run {', '.join(lacking)}; `compiled` can")


def _check_sense(cell: Cell) -> None:
    if cell.sense != (sense := "max" if cell.instance.sign > 0 else "min"):
        raise SettingError("sense", f"{cell.problem.name} is {sense}imized")
    if "sense" in cell.added and "sense" in cell.hidden:
        cause = "a minimized problem needs the column `sense`; rename that parameter"
        raise SettingError("parameters", cause)


def _check(cell: Cell) -> None:
    _check_sense(cell)
    _check_sizes(cell)
    _check_measures(cell)
    if cell.engine == "pymoo":
        _check_pymoo(cell)
    values = cell.values | {"front": cell.front_size, "first_population": cell.nominal_size}
    values["domain"] = cell.domain
    if cell.algorithm.check:
        cell.algorithm.check(values)
    for name, value in cell.values.items():
        if value is not None and (check := SETTINGS[name].check):
            try:
                check(values)
            except InputError as error:
                raise SettingError(name, error) from None


def _as_written(scope: Scope, names: set[str]) -> dict[str, Any]:
    given = {name: scope.written(name) for name in AXES if name in names}
    given["n"] = given["n"] or scope["n"]
    written = {name: "default" if v is None else getattr(v, "name", v) for name, v in given.items()}
    if "m" in names and not isinstance(scope.given.get("m"), str):
        written["m"] = scope["m"]
    return written | ({"label": label} if (label := scope.given.get("label")) else {})


def make_cell(given: Values, hidden: frozenset[str] = frozenset()) -> Cell:
    """The cell for one value of each setting and each parameter."""
    for code in (value for value in list(given.values()) if isinstance(value, OwnCode)):
        unset = {name: v for name, v in code.defaults.items() if given.get(name) is None}
        given = {**given, **{name: SETTINGS[name].read(value) for name, value in unset.items()}}
    scope, parts = Scope(given), _own_code(given)
    check_operators(given, scope["domain"].space)
    fixed = (scope["engine"] == "pymoo" and scope["algorithm"].on_pymoo) or {}
    applies = _applicable(scope) - fixed.keys()
    if isinstance(search := parts.get("algorithm"), CustomSearch):
        _bind(scope, {"algorithm": search})  # It words a fault.
        scope["algorithm"] = search.algorithm_in(scope)
        applies = _applicable(scope) - fixed.keys()
    parts = {name: code for name, code in parts.items() if name in applies or name not in AXES}
    measures = [code.name for code in parts.values() if code.role == "measure"]
    indicators = [name for name in given.get("record") or () if name in INDICATORS]
    notes, milestones = getattr(parts.get("algorithm"), "notes", ()), given.get("milestones") or {}
    check_column_names(column_names(measures, notes, milestones), scope.parameters, indicators)
    if len(parts) > len(measures):
        applies.add("compile")
    own = _bind(scope, parts)
    asked = {name for bound in own.values() for name in bound.used}
    applies |= asked.difference(scope.parameters)
    values = {name: scope[name] if name in applies else fixed.get(name) for name in AXES}
    goals = {"stop": values["stop"]} | {MILESTONE + name: goal for name, goal in milestones.items()}
    formulas = [g.written for g in goals.values() if isinstance(g, Target) and g.value is None]
    goals = _settled_goals(scope, goals, [*measures, *notes])
    values["stop"] = goals.pop("stop")
    mentioned = scope.mentioned(
        applies, {*asked, *(v for f in formulas for v in scope.variables(f))}
    )
    parameters = {name: v for name, v in scope.parameters.written.items() if name in mentioned}
    cell = Cell(
        values=values | {"m": scope["m"]},
        added=tuple(n for n in ADDED if n in applies and values[n] != scope.default(SETTINGS[n])),
        instance=scope.instance,
        own=own,
        parameters={name: scope.parameters[name] for name in parameters},
        record=tuple(sorted(getattr(item, "name", item) for item in given.get("record") or ())),
        notes=notes,
        milestones={name.removeprefix(MILESTONE): goal for name, goal in goals.items()},
        label=given.get("label"),
        written=_as_written(scope, (applies | mentioned) - hidden) | parameters,
        hidden=hidden,
        given=given if "problem" in own else None,
    )
    _check(cell)
    return cell
