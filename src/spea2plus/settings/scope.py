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

_INSTANCE, _DOMAIN = "the problem", "domain"


@lru_cache(maxsize=4096)
def _evaluate(formula: str, *known: tuple[str, Any]) -> Any:
    return arithmetic.evaluate(formula, dict(known))


def _wants_reference_set(given: Values) -> bool:
    """Whether an indicator is recorded, or aimed at."""
    goals = [given.get("stop"), *(given.get("milestones") or {}).values()]
    names = [*(given.get("record") or ()), *(getattr(goal, "measure", None) for goal in goals)]
    return any(isinstance(name, str) and fold(name) in map(fold, INDICATORS) for name in names)


class _Parameters(Mapping[str, Any]):
    """The values of a user's parameters. Kept apart, as one may be named like a setting."""

    def __init__(self, written: Values, work_out: Callable[[str], Any]) -> None:
        self.written, self._work_out = dict(written), work_out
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
        self._open: list[str] = []

    @property
    def instance(self) -> Any:
        return self[_INSTANCE]

    def _without_circle(self, name: str, work_out: Callable[[], Any]) -> Any:
        if name in self._open:
            circle = " needs ".join([*self._open[self._open.index(name) :], name])
            raise InputError(f"the formulas go in a circle: {circle}")
        self._open.append(name)
        try:
            return work_out()
        finally:
            self._open.pop()

    def _parameter(self, name: str) -> Any:
        if type(value := self.parameters.written[name]) is not str:  # Text has a type of its own.
            return value
        try:
            return as_number(self._without_circle(name, partial(self.calculate, value)))
        except SettingError:
            raise
        except InputError as error:
            raise SettingError("parameters", f"{name}: {error}") from error.__cause__

    def __missing__(self, name: str) -> Any:
        if name == "m" and {_INSTANCE, _DOMAIN}.intersection(self._open):  # It has yet to say.
            return self._without_circle("m as written", self.asked_m)
        if name in ("n", "space") and _DOMAIN in self._open and self.given.get(name) is None:
            return None
        try:
            self[name] = self._without_circle(name, partial(self._work_out, name))
        except SettingError:
            raise
        except InputError as error:
            raise SettingError(name if name in SETTINGS else "problem", error) from error.__cause__
        return self[name]

    def asked_m(self) -> int | None:
        """The number of objectives that was written, if any. The problem may have another."""
        try:
            return self._read(SETTINGS["m"], self.given.get("m"))
        except SettingError:
            raise
        except InputError as error:
            raise SettingError("m", error) from None

    def _work_out(self, name: str) -> Any:
        if name in (_INSTANCE, _DOMAIN):
            problem: Any = self["problem"]
            if isinstance(problem, OwnCode):
                return problem.bind(self) if name == _INSTANCE else self["problem"].domain(self)
            return (instance_of if name == _INSTANCE else domain_of)(problem, self)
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
        """What was written, or else the default that suits the problem, if there is such."""
        value, suited = self.given.get(name), SETTINGS[name].suited
        return suited(self) if value is None and suited else value

    def _read(self, setting: Setting, value: Any) -> Any:
        is_formula = setting.kind.is_formula(value)
        return setting.kind.read(self.calculate(value)) if is_formula else value

    def default(self, setting: Setting) -> Any:
        return setting.derive(self) if setting.derive else self._read(setting, setting.default)

    def variables(self, formula: str) -> list[str]:
        names = arithmetic.variables(formula) - (arithmetic.CONSTANTS.keys() - self._spelled.keys())
        return sorted(self._spelled.get(name, name) for name in names)

    def calculate(self, formula: str) -> Any:
        for name in filter(self.parameters.__contains__, self.variables(formula)):
            self.parameters.require_number(name)
        known = {
            name: self.parameters[name] if name in self.parameters else self[name]
            for name in self.variables(formula)
        }
        for name, value in known.items():
            if isinstance(value, str):
                raise InputError(f"{formula!r} uses {name}, which is text")
        return _evaluate(formula, *((n.casefold(), v) for n, v in known.items() if v is not None))

    def mentioned(self, settings: Iterable[str], variables: Iterable[str]) -> set[str]:
        """These variables, and all that their formulas and those of these settings mention."""

        def of_setting(name: str) -> list[str]:
            value: Any = self.written(name)
            return self.variables(value) if SETTINGS[name].kind.is_formula(value) else []

        found, waiting = set(), [*variables, *(v for name in settings for v in of_setting(name))]
        while waiting:
            if (name := waiting.pop()) not in found and name != "front":
                found.add(name)
                if name not in self.parameters:
                    waiting += of_setting(name)
                elif type(value := self.parameters.written[name]) is str:
                    waiting += self.variables(value)
        return found
