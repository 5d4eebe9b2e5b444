"""What the engine and the planner need to know of an algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from spea2plus.declaration.kinds import Choice, Whole
from spea2plus.declaration.setting import Setting, Values
from spea2plus.engine.noise import REEVALUATE
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union
from spea2plus.jit.structs import Struct
from spea2plus.support import limits

MU = Setting(
    "mu",
    Whole(1, limits.POPULATION, formula=True),
    "Parents μ",
    "μ, the parents kept",
    required=True,
    default_text="required, if the algorithm has one",
    symbol="μ",
    aliases=("μ",),
)
OFFSPRING = Setting(
    "offspring",
    Whole(1, limits.POPULATION, formula=True),
    "Offspring λ",
    "λ, the offspring of a generation",
    derive=lambda values: 1 if values["algorithm"].steady_state else values["mu"],
    default_text="`mu`; 1 for `sms-emoa` and `gsemo`",
    symbol="λ",
    aliases=("λ", "lambda"),
)
TIES = Setting("ties", Choice(("random", "oldest")), "Ties", "who survives a tie", default="random")


class Setup(NamedTuple):
    """The most individuals in a union, their objectives, and the settings that a rule may read."""

    capacity: int
    m: int
    settings: tuple[tuple[str, Any], ...] = ()

    def value(self, setting: Setting) -> Any:
        return dict(self.settings).get(setting.name)


@dataclass(frozen=True, eq=False)
class Algorithm:
    """A built-in survival rule.

    `survive(state, union)` lists the losers in the union and returns 0. `prepare` allocates its
    state. `settings` are those that it takes and not every algorithm does. `on_pymoo` has the
    values of those that pymoo's version fixes, or is None if `engine: pymoo` cannot run it.
    `exempting` builds a quicker way through `exempt` than the general one. `survive_reobserved`
    is for a rule whose `survive` relies on the parents keeping their vectors.
    """

    name: str
    title: str
    survive: Callable[[Any, Union], int]
    prepare: Callable[[Setup], Struct]
    settings: tuple[Setting, ...] = (MU, TIES)
    tournament_settings: tuple[Setting, ...] = ()
    steady_state: bool = False
    aliases: tuple[str, ...] = ()
    on_pymoo: Values | None = None
    exempting: Callable[[Setup, Any], Part] | None = None
    survive_reobserved: Callable[[Any, Union], int] | None = None
    owns_loop: ClassVar[bool] = False
    check: ClassVar[None] = None
    ignores: ClassVar[frozenset[str]] = frozenset()

    def build(self, setup: Setup) -> Part:
        other = self.survive_reobserved if setup.value(REEVALUATE) == "always" else None
        return make_part(other or self.survive, self.prepare(setup))


# The settings of the built-in loop that mean nothing to an algorithm with a loop of its own.
OF_THE_LOOP = frozenset({"duplicates", "exempt", "reevaluate"})


@dataclass(frozen=True, eq=False)
class WholeAlgorithm:
    """A built-in algorithm with a loop of its own: a `search`, as a user would write it.

    `prepare(settings, instance)` returns its `data`, and `population(settings)` says how many
    individuals it holds. It `ignores` some settings that apply to all other algorithms.
    """

    name: str
    title: str
    search: Callable[..., None]
    prepare: Callable[[Values, Any], tuple[Any, ...]]
    population: Callable[[Values], int]
    settings: tuple[Setting, ...]
    ignores: frozenset[str]
    check: Callable[[Values], None]
    aliases: tuple[str, ...] = ()
    owns_loop: ClassVar[bool] = True
    tournament_settings: ClassVar[tuple[Setting, ...]] = ()
    steady_state: ClassVar[bool] = True
    on_pymoo: ClassVar[None] = None
