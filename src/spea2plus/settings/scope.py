"""Working out one cell's defaults, formulas and parameters, each when it is first needed."""

from functools import lru_cache
from typing import Any

from spea2plus.declaration import arithmetic
from spea2plus.declaration.setting import Setting, SettingError, Values
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.parameters import as_number
from spea2plus.support.errors import InputError

_INSTANCE = "the problem"


@lru_cache(maxsize=4096)
def _evaluate(formula: str, *known: tuple[str, Any]) -> Any:
    return arithmetic.evaluate(formula, dict(known))


class Scope(dict[str, Any]):
    """The values by name, also of `front` and of settings that do not apply."""

    def __init__(self, given: Values) -> None:
        self.given, self.written = given, given.get("parameters") or {}
        super().__init__(parameters=self.written)
        self._spelled = {name.casefold(): name for name in self.written}
        self._open: list[str] = []

    @property
    def instance(self) -> Any:
        return self[_INSTANCE]

    def __missing__(self, name: str) -> Any:
        if name == "m" and _INSTANCE in self._open:
            return self.given.get("m")  # The problem has yet to say.
        if name in self._open:
            circle = " needs ".join([*self._open[self._open.index(name) :], name])
            raise InputError(f"the formulas go in a circle: {circle}")
        self._open.append(name)
        try:
            self[name] = self._work_out(name)
        except SettingError:
            raise
        except InputError as error:
            if name in self.written:
                raise SettingError("parameters", f"{name}: {error}") from error.__cause__
            raise SettingError(name if name in SETTINGS else "problem", error) from error.__cause__
        finally:
            self._open.pop()
        return self[name]

    def _work_out(self, name: str) -> Any:
        if name == _INSTANCE:
            return self["problem"].bind(self)
        if name in ("m", "front"):
            return self.instance.m if name == "m" else self.instance.front_size
        if name in self.written:
            value = self.written[name]
            return as_number(self._calculate(value)) if type(value) is str else value
        value = self.given.get(name)
        return self.default(SETTINGS[name]) if value is None else self._read(SETTINGS[name], value)

    def _read(self, setting: Setting, value: Any) -> Any:
        is_formula = setting.kind.is_formula(value)
        return setting.kind.read(self._calculate(value)) if is_formula else value

    def default(self, setting: Setting) -> Any:
        return setting.derive(self) if setting.derive else self._read(setting, setting.default)

    def _variables(self, formula: str) -> list[str]:
        return sorted(self._spelled.get(name, name) for name in arithmetic.variables(formula))

    def _calculate(self, formula: str) -> Any:
        known = {name: self[name] for name in self._variables(formula)}
        for name, value in known.items():
            if isinstance(value, str):
                raise InputError(f"{formula!r} uses {name}, which is text")
        return _evaluate(formula, *((n.casefold(), v) for n, v in known.items() if v is not None))

    def with_variables(self, names: set[str]) -> set[str]:
        """These settings and parameters, and those that their formulas mention."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found and name != "front":
                found.add(name)
                value = self.written.get(name, self.given.get(name))
                if type(value) is str and (name in self.written or SETTINGS[name].kind.formula):
                    waiting += self._variables(value)
        return found
