"""What the engine and the planner need to know of an algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from spea2plus.engine.part import Part, make_part
from spea2plus.engine.structs import Struct
from spea2plus.engine.union import Union


class Setup(NamedTuple):
    """The most individuals in a union, their objectives, and the algorithms' own settings."""

    capacity: int
    m: int
    neighbor: int | None = None
    divisions: int | None = None
    normalization: str | None = None


@dataclass(frozen=True)
class Algorithm:
    """A built-in survival rule.

    `survive(state, union)` lists the losers in the union and returns 0. `prepare` allocates its
    state. `settings` names those that it takes and not every algorithm does.
    """

    name: str
    title: str
    survive: Callable[[Any, Union], int]
    prepare: Callable[[Setup], Struct]
    settings: tuple[str, ...] = ("mu", "ties")
    tournament_settings: tuple[str, ...] = ()
    steady_state: bool = False
    aliases: tuple[str, ...] = ()

    def build(self, setup: Setup) -> Part:
        return make_part(self.survive, self.prepare(setup))
