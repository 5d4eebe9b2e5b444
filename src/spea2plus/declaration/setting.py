"""The declaration of a setting, and the error for a bad value of one.

A setting's key, flag, keyword, column, label and row in the docs all follow from its declaration.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from typing import Any

from spea2plus.declaration.kinds import Choice, GoalKind, Kind
from spea2plus.support.errors import InputError

Values = Mapping[str, Any]  # The values of a cell's settings, by name.


class SettingError(InputError):
    """A fault in one setting, which a config can trace to its line."""

    def __init__(self, setting: str, cause: object) -> None:
        super().__init__(setting, str(cause))
        self.setting = setting
        self.cause = str(cause)

    def __str__(self) -> str:
        return f"{self.setting}: {self.cause}"


@contextmanager
def reading(key: str, place: str = "") -> Iterator[None]:
    """Turn an InputError in the block into a SettingError of `key`, prefixed with `place`."""
    try:
        yield
    except InputError as error:
        cause = error.cause if isinstance(error, SettingError) and error.setting == key else error
        prefix = f"{place}: " if place else ""
        raise SettingError(key, prefix + str(cause)) from None


@dataclass(frozen=True, eq=False)
class Setting:
    """A setting. It applies to all cells, unless some problems or algorithms list it as theirs."""

    name: str
    kind: Kind
    title: str  # In tables and on axes.
    help: str
    _: KW_ONLY
    default: Any = None  # As a user would write it.
    derive: Callable[[Values], Any] | None = None  # A default that no formula expresses.
    # A default that the problem or its space decides, as a user would write it. `default` is then
    # the default on bits, and what a table without the column means.
    contextual_default: Callable[[Values], Any] | None = None
    default_text: str | None = None  # In words, where `default` does not say it.
    required: bool = False  # Whether it must be given wherever it applies.
    applies: Callable[[Values], bool] | None = None  # A further condition for it to apply.
    needs: tuple[str, str] | None = None  # Another setting that must apply, and its value.
    unused_hint: str = ""  # Appended to the warning that it applies to no cell.
    check: Callable[[Values], None] | None = None  # Refuses what other settings rule out.
    symbol: str | None = None
    aliases: tuple[str, ...] = ()
    axis: bool = True  # Whether a list of values makes a cell of each.
    on_pymoo: bool = False  # Whether `engine: pymoo` runs values other than the default.

    @property
    def unset(self) -> Any:
        """The value that stands for the setting in a grid that does not set it."""
        return None if self.contextual_default else self.default

    def read(self, value: Any) -> Any:
        try:
            return self.kind.read(value)
        except InputError as error:
            raise SettingError(self.name, error) from None

    def describe_values(self) -> str:
        """Return the help text followed by the values that the setting takes, in Markdown."""
        if not isinstance(self.kind, Choice):
            return f"{self.help}; may be a formula" if self.kind.formula else self.help
        choices = ", ".join(f"`{name}`" for name in self.kind.names)
        if isinstance(self.kind, GoalKind):
            choices += ", a target such as `{covered: 1}`"
        if self.kind.function:
            choices += f", or your file with `{self.kind.function}`"
        if self.kind.or_function:
            choices += f" or `{self.kind.or_function}`"
        return f"{self.help}: {choices}"

    def describe_default(self) -> str:
        """Return the default in words, in Markdown."""
        if self.default_text:
            return self.default_text
        if self.default is None:
            return "required" if self.required else "none"
        return f"`{self.default}`" if isinstance(self.default, str) else f"{self.default:g}"
