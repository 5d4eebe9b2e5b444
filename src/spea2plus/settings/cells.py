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
from spea2plus.settings.catalog import (
    ADDED,
    ALGORITHM_SETTINGS,
    AXES,
    ORIGINAL,
    PROBLEM_SETTINGS,
    SETTINGS,
)
from spea2plus.settings.goals import Target, settle
from spea2plus.settings.measure_names import check_column_names, column_names
from spea2plus.settings.scope import Scope
from spea2plus.support import limits
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError

MEASURE = "record/"  # In `Cell.own`, this and its name stand for a user's measure.
MILESTONE = "milestones/"  # Likewise for a milestone's goal.
_SETTINGS_OF_PARTS = {setting.name for setting in (*PROBLEM_SETTINGS, *ALGORITHM_SETTINGS)}


@dataclass(frozen=True, eq=False)
class Cell:
    """One combination of settings. Each is an attribute, and None if it does not apply."""

    values: dict[str, Any]
    added: tuple[str, ...]  # The settings outside `ORIGINAL` that leave their default.
    instance: Any  # The problem at these settings.
    own: dict[str, Bound]  # The user's code, by setting.
    parameters: dict[str, Any]  # The parameters that its code or its formulas use.
    record: tuple[str, ...]
    notes: tuple[str, ...]  # The names under which its `search` calls `run.record`.
    milestones: dict[str, Any]  # The goal of each milestone, by name.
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
        """Whether its runs have a goal, and so can succeed."""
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
        """The user's measures in `record`, by name."""
        return {n: self.own[MEASURE + n] for n in self.record if MEASURE + n in self.own}

    @cached_property
    def own_columns(self) -> frozenset[str]:
        """The columns of results that the user has named, perhaps like something built in."""
        return frozenset({*self.own_measures, *self.notes, *self.milestones})

    @cached_property
    def goals(self) -> dict[str, Any]:
        """The goals of `stop` and of its milestones, by the names that `own` has for them."""
        return {"stop": self.stop} | {MILESTONE + n: goal for n, goal in self.milestones.items()}

    @cached_property
    def targets(self) -> dict[str, Target]:
        """The goals that are a value for a measure to reach."""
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
        """The hypervolume that it gets if its front is unknown, so that rivals can be compared."""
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
        if not self.keeps_fronts:
            return names
        return (names - set(self.recorded_scores)) | {"final_front"}

    @cached_property
    def measures(self) -> frozenset[str]:
        """The `stored_measures`, and the scores that its runs get afterwards."""
        unasked = [self.unasked_score] if self.unasked_score else []
        return self.stored_measures.union(self.recorded_scores, unasked)

    @cached_property
    def scores_in_runs(self) -> list[str]:
        """The built-in measures that its runs work out themselves, as for a trace or a goal."""
        needed = {*self.stored_record, *(target.measure for target in self.targets.values())}
        return [name for name in NUMERIC if name in needed - self.own_columns]

    def yardstick_for(self, measures: Collection[str]) -> Yardstick:
        """Return the problem's yardstick, with only the parts that these measures need."""
        needs = {MEASURES[name].needs for name in measures}
        parts = {need: getattr(self.instance, need) for need in needs if need}
        return Yardstick(self.instance.sign, **parts)

    @cached_property
    def yardstick_in_runs(self) -> Yardstick:
        """The yardstick for the measures that its runs work out themselves."""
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
        """Whether its problem uses k. A user's algorithm may ask for k although it does not."""
        if "problem" in self.own:
            return "k" in self.own["problem"].used
        return SETTINGS["k"] in self.problem.settings

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Its `values`, with names in place of problems, algorithms, code and targets."""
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

    def _digest_input(self, record: tuple[str, ...], arguments: dict[str, Any]) -> dict[str, Any]:
        """Return what the cell's name or key is a digest of, given its record and arguments."""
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
        """The name by which a design knows the cell. Stored runs have a key; see `runs.keys`."""
        further = self.label, self.parameters, self.compile
        if any(further):
            return digest(self._digest_input(self.record, self.arguments), *further)
        return self.former_key_for({})

    def key_for(self, identities: dict[str, str]) -> str:
        """Return the key of its runs if the user's code has these identities, by setting."""
        asked = {name for bound in self.own.values() for name in bound.used_by_runs}
        arguments = {name: value for name, value in self.arguments.items() if name in asked}
        return digest(self._digest_input(self.stored_record, arguments), identities)

    def former_key_for(self, identities: dict[str, str]) -> str:
        """Return the key as it was up to version 0.4.0, when it included how runs are scored."""
        return digest(self._digest_input(self.record, self.arguments), identities)

    def without_milestones(self) -> "Cell":
        """Return a cell with the same runs and no milestones, for a trial."""
        return replace(self, milestones={})

    def describe(self) -> str:
        """Return the cell in words, with all that it takes to run it again."""
        usual = {name for name in ADDED if name not in self.added}
        for name in ORIGINAL:
            is_default = self.written.get(name, "default") in ("default", SETTINGS[name].default)
            if is_default and name != "duplicates":
                usual.add(name)
        shown = {
            name: v for name, v in self.settings.items() if name not in usual and v is not None
        }
        return ", ".join(f"{name} = {value}" for name, value in (shown | self.arguments).items())


def _applicable(scope: Scope) -> set[str]:
    """Return the names of the settings that apply to the cell. A required one must be set."""
    problem = scope["problem"]
    algorithm = scope["algorithm"]
    listed = [*problem.settings, *algorithm.settings]
    if scope["parents"] in TOURNAMENTS:
        listed += algorithm.tournament_settings
    names = set(AXES) - _SETTINGS_OF_PARTS - algorithm.ignores
    names |= {setting.name for setting in listed}
    unset = {name for name in AXES if scope.given.get(name) is None}
    if algorithm is ALGORITHMS["moead"] and "divisions" not in unset and "mu" in unset:
        names.discard("mu")  # In MOEA/D it only serves to choose the divisions.
    if algorithm.owns_loop and not algorithm.is_built_in:
        # These defaults follow from the rows of each call, and that of `offspring` from `mu`.
        names -= {setting.name for setting in listed if setting.derive} & unset
        if "offspring" in names & unset and "mu" not in unset:
            names.add("mu")
    for name in names:
        if SETTINGS[name].required and scope[name] is None:
            raise SettingError(name, f"is required for {algorithm.name}")

    def meets_condition(name: str) -> bool:
        condition = SETTINGS[name].applies
        return not condition or condition(scope)

    candidates = {name for name in names if meets_condition(name)}

    def has_needed_setting(name: str) -> bool:
        needs = SETTINGS[name].needs
        if not needs:
            return True
        other, value = needs
        return other in candidates and scope[other] == value

    return {name for name in candidates if has_needed_setting(name)}


def _own_code(given: Values) -> dict[str, OwnCode]:
    """Return the user's code among what is given, by the names that `Cell.own` has."""
    parts = {name: given.get(name) for name in AXES}
    parts |= {MEASURE + getattr(part, "name", part): part for part in given.get("record") or ()}
    parts |= {MILESTONE + name: goal for name, goal in (given.get("milestones") or {}).items()}
    return {name: part for name, part in parts.items() if isinstance(part, OwnCode)}


def _bind(scope: Scope, parts: dict[str, OwnCode]) -> dict[str, Bound]:
    """Return the user's code bound to its arguments in this cell, by setting."""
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
    """Return the goals with their measures checked and their formulas worked out."""
    settled = {}
    for name, goal in goals.items():
        setting, _, milestone = name.partition("/")
        with reading(setting, milestone):
            if isinstance(goal, Target) and goal.value is None:
                arithmetic.check_variables(goal.written, scope.parameters)
            settled[name] = settle(goal, measures, scope["front"], scope.calculate)
    return settled


def _check_sizes(cell: Cell) -> None:
    """Raise SettingError if the population or the front is too large."""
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
    """Raise InputError if a run needs the measure, and has nothing to measure it against."""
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
    """Raise SettingError if a measure does not suit the cell, or its trace is too large."""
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
    if set(cell.record) - {"solutions"} and values > limits.POPULATION_VALUES:
        raise SettingError(
            "trace", f"trace * mu * m is above the limit of {limits.POPULATION_VALUES:,}"
        )
    keeps_rows = any(bound.asks_for("bits") for bound in cell.own_measures.values())
    if keeps_rows and values // cell.m * cell.domain.words > limits.POPULATION_BITS // 64:
        raise SettingError("trace", "trace * mu * n is too much to keep for a measure of `bits`")


def _check_pymoo(cell: Cell) -> None:
    """Raise SettingError if the cell has something that `engine: pymoo` cannot run."""
    lacking = []
    if cell.algorithm.on_pymoo is None:
        lacking.append(cell.algorithm.name)
    for bound in cell.own.values():
        if bound.role in ("mutate", "recombine"):
            lacking.append(bound.code.name)
    for name in cell.added:
        if not SETTINGS[name].on_pymoo:
            lacking.append(f"{name}: {cell.settings[name]}")
    if cell.milestones:
        lacking.append("milestones")
    if "stop" in cell.targets:
        lacking.append(f"stop: {cell.settings['stop']}")
    if lacking:
        raise SettingError("engine", f"pymoo cannot run {', '.join(lacking)}; `compiled` can")


def _check_sense(cell: Cell) -> None:
    """Raise SettingError if `sense` contradicts the problem, or a parameter has its column."""
    sense = "max" if cell.instance.sign > 0 else "min"
    if cell.sense != sense:
        raise SettingError("sense", f"{cell.problem.name} is {sense}imized")
    if "sense" in cell.added and "sense" in cell.hidden:
        cause = "a minimized problem needs the column `sense`; rename that parameter"
        raise SettingError("parameters", cause)


def _check(cell: Cell) -> None:
    """Raise an error if the cell's settings do not go together."""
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
        check = SETTINGS[name].check
        if value is not None and check:
            try:
                check(values)
            except InputError as error:
                raise SettingError(name, error) from None


def _as_written(scope: Scope, names: set[str]) -> dict[str, Any]:
    """Return these settings as they were written, with "default" for any that was not."""
    given = {name: scope.written(name) for name in AXES if name in names}
    given["n"] = given["n"] or scope["n"]
    written = {name: "default" if v is None else getattr(v, "name", v) for name, v in given.items()}
    if "m" in names and not isinstance(scope.given.get("m"), str):
        written["m"] = scope["m"]
    if label := scope.given.get("label"):
        written["label"] = label
    return written


def _with_defaults_of_code(given: Values) -> Values:
    """Return what is given, with the defaults that the user's code has for unset settings."""
    codes = [value for value in given.values() if isinstance(value, OwnCode)]
    for code in codes:
        defaults = {
            name: SETTINGS[name].read(value)
            for name, value in code.defaults.items()
            if given.get(name) is None
        }
        given = {**given, **defaults}
    return given


def make_cell(given: Values, hidden: frozenset[str] = frozenset()) -> Cell:
    """Return the cell for one value of each setting and each parameter."""
    given = _with_defaults_of_code(given)
    scope = Scope(given)
    parts = _own_code(given)
    check_operators(given, scope["domain"].space)
    fixed: Values = {}  # The settings that pymoo's version of the algorithm fixes.
    if scope["engine"] == "pymoo":
        fixed = scope["algorithm"].on_pymoo or {}
    applies = _applicable(scope) - fixed.keys()
    search = parts.get("algorithm")
    if isinstance(search, CustomSearch):
        _bind(scope, {"algorithm": search})  # Only so that a fault is reported as a SettingError.
        scope["algorithm"] = search.algorithm_in(scope)
        applies = _applicable(scope) - fixed.keys()
    parts = {name: code for name, code in parts.items() if name in applies or name not in AXES}
    measures = [code.name for code in parts.values() if code.role == "measure"]
    indicators = [name for name in given.get("record") or () if name in INDICATORS]
    notes = getattr(parts.get("algorithm"), "notes", ())
    milestones = given.get("milestones") or {}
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
    goal_variables = {name for formula in formulas for name in scope.variables(formula)}
    mentioned = scope.mentioned(applies, asked | goal_variables)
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
