"""Working out one cell's defaults, formulas and parameters, each when it is first needed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache, partial
from typing import Any

from spea2plus.custom.binding import OwnCode
from spea2plus.declaration import arithmetic
from spea2plus.declaration.setting import Setting, SettingError, Values
from spea2plus.declaration.spelling import fold
from spea2plus.measures import INDICATORS
from spea2plus.problems.instances import domain_of, instance_of
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.parameters import as_number
from spea2plus.support.errors import InputError

# The keys under which a Scope keeps the problem's instance and its domain.
_INSTANCE = "the problem"
_DOMAIN = "domain"


@lru_cache(maxsize=4096)
def _evaluate(formula: str, *known: tuple[str, Any]) -> Any:
    return arithmetic.evaluate(formula, dict(known))


def _wants_reference_set(given: Values) -> bool:
    """Return whether an indicator is recorded, or is the measure of a target."""
    goals = [given.get("stop"), *(given.get("milestones") or {}).values()]
    names = [*(given.get("record") or ()), *(getattr(goal, "measure", None) for goal in goals)]
    return any(isinstance(name, str) and fold(name) in map(fold, INDICATORS) for name in names)


class _Parameters(Mapping[str, Any]):
    """The values of a user's parameters. Kept apart, as one may be named like a setting."""

    def __init__(self, written: Values, work_out: Callable[[str], Any]) -> None:
        self.written = dict(written)
        self._work_out = work_out
        self._known: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._known:
            self._known[name] = self._work_out(name)
        return self._known[name]

    def require_number(self, name: str) -> None:
        """Read the parameter as a formula, if it can be one as well as text."""
        if getattr(self.written[name], "may_be_formula", False):
            self.written[name] = str(self.written[name])
            self._known.pop(name, None)

    def __contains__(self, name: object) -> bool:
        return name in self.written

    def __iter__(self) -> Iterator[str]:
        return iter(self.written)

    def __len__(self) -> int:
        return len(self.written)


class Scope(dict[str, Any]):
    """The settings' values by name, also of those that do not apply.

    It also has the size of the `front`, the `domain`, whether the cell `wants_set`, and the
    names of the settings that were `stated`.
    """

    def __init__(self, given: Values) -> None:
        self.given = given
        self.parameters = _Parameters(given.get("parameters") or {}, self._parameter)
        super().__init__(parameters=self.parameters)
        self._spelled = {name.casefold(): name for name in self.parameters}
        self._in_progress: list[str] = []  # The names that are being worked out, outermost first.

    @property
    def instance(self) -> Any:
        return self[_INSTANCE]

    def _without_circle(self, name: str, work_out: Callable[[], Any]) -> Any:
        """Return `work_out()`, or raise InputError if `name` is needed to work out itself."""
        if name in self._in_progress:
            circle = " needs ".join([*self._in_progress[self._in_progress.index(name) :], name])
            raise InputError(f"the formulas go in a circle: {circle}")
        self._in_progress.append(name)
        try:
            return work_out()
        finally:
            self._in_progress.pop()

    def _parameter(self, name: str) -> Any:
        """Return a parameter's value, with a formula worked out."""
        value = self.parameters.written[name]
        if type(value) is not str:  # A plain str is a formula, since text has a type of its own.
            return value
        try:
            return as_number(self._without_circle(name, partial(self.calculate, value)))
        except SettingError:
            raise
        except InputError as error:
            raise SettingError("parameters", f"{name}: {error}") from error.__cause__

    def __missing__(self, name: str) -> Any:
        if name == "m" and {_INSTANCE, _DOMAIN}.intersection(self._in_progress):
            # The problem is still being made, so it cannot tell its own m yet.
            return self._without_circle("m as written", self.asked_m)
        if name in ("n", "space") and _DOMAIN in self._in_progress and self.given.get(name) is None:
            return None
        try:
            self[name] = self._without_circle(name, partial(self._work_out, name))
        except SettingError:
            raise
        except InputError as error:
            raise SettingError(name if name in SETTINGS else "problem", error) from error.__cause__
        return self[name]

    def asked_m(self) -> int | None:
        """Return the number of objectives that was written, if any. The problem's may differ."""
        try:
            return self._read(SETTINGS["m"], self.given.get("m"))
        except SettingError:
            raise
        except InputError as error:
            raise SettingError("m", error) from None

    def _work_out(self, name: str) -> Any:
        """Return the value for a key that the scope does not have yet."""
        if name in (_INSTANCE, _DOMAIN):
            problem: Any = self["problem"]
            if isinstance(problem, OwnCode):
                return problem.bind(self) if name == _INSTANCE else self["problem"].domain(self)
            return instance_of(problem, self) if name == _INSTANCE else domain_of(problem, self)
        if name == "stated":
            return {setting for setting, value in self.given.items() if value is not None}
        if name == "wants_set":
            return _wants_reference_set(self.given)
        if name in ("m", "front"):
            return self.instance.m if name == "m" else self.instance.front_size
        value = self.given.get(name)
        if name == "algorithm" and isinstance(value, OwnCode):
            return value.algorithm  # type: ignore[attr-defined]
        if name == "n" and value is None:
            return self[_DOMAIN].n
        value = self.written(name)
        return self.default(SETTINGS[name]) if value is None else self._read(SETTINGS[name], value)

    def written(self, name: str) -> Any:
        """Return the setting as written, or else the default that suits the problem, or None."""
        value = self.given.get(name)
        contextual_default = SETTINGS[name].contextual_default
        return contextual_default(self) if value is None and contextual_default else value

    def _read(self, setting: Setting, value: Any) -> Any:
        """Return a value of the setting, worked out if it is a formula."""
        is_formula = setting.kind.is_formula(value)
        return setting.kind.read(self.calculate(value)) if is_formula else value

    def default(self, setting: Setting) -> Any:
        return setting.derive(self) if setting.derive else self._read(setting, setting.default)

    def variables(self, formula: str) -> list[str]:
        """Return the formula's variables without constants, with parameters spelled as declared."""
        constants = arithmetic.CONSTANTS.keys() - self._spelled.keys()  # A parameter hides one.
        names = arithmetic.variables(formula) - constants
        return sorted(self._spelled.get(name, name) for name in names)

    def calculate(self, formula: str) -> Any:
        """Return the formula's value in this cell."""
        for name in self.variables(formula):
            if name in self.parameters:
                self.parameters.require_number(name)
        known = {
            name: self.parameters[name] if name in self.parameters else self[name]
            for name in self.variables(formula)
        }
        for name, value in known.items():
            if isinstance(value, str):
                raise InputError(f"{formula!r} uses {name}, which is text")
        pairs = [(name.casefold(), value) for name, value in known.items() if value is not None]
        return _evaluate(formula, *pairs)

    def mentioned(self, settings: Iterable[str], variables: Iterable[str]) -> set[str]:
        """Return these variables, and all that their formulas and these settings' formulas use."""

        def variables_of_setting(name: str) -> list[str]:
            value: Any = self.written(name)
            return self.variables(value) if SETTINGS[name].kind.is_formula(value) else []

        waiting = list(variables)
        for name in settings:
            waiting += variables_of_setting(name)
        mentioned: set[str] = set()
        while waiting:
            name = waiting.pop()
            if name in mentioned or name == "front":
                continue
            mentioned.add(name)
            if name not in self.parameters:
                waiting += variables_of_setting(name)
            elif type(self.parameters.written[name]) is str:
                waiting += self.variables(self.parameters.written[name])
        return mentioned
