"""Goals, as `stop` and `milestones` take them: a word, a user's function, or a target."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import ceil
from typing import Any

from spea2plus.declaration import arithmetic
from spea2plus.declaration.kinds import number
from spea2plus.declaration.setting import reading
from spea2plus.declaration.spelling import fold
from spea2plus.engine.settings import STOP
from spea2plus.measures import NUMERIC
from spea2plus.support.errors import InputError, unknown


@dataclass(frozen=True)
class Target:
    """A value that a measure is to reach. A cell works out the `value` of a formula."""

    measure: str
    written: str
    value: float | None = None

    @property
    def name(self) -> str:
        return f"{self.measure}: {self.written}"


def as_target(written: Any) -> Target | None:
    """Return the target that `{covered: 1}` or the text "covered: 1" means, or else None."""
    if isinstance(written, str) and ":" in written and not written.strip().lower().endswith(".py"):
        name, amount = written.strip().removeprefix("{").removesuffix("}").split(":", 1)
        written = {name: amount}
    if not isinstance(written, Mapping):
        return written if isinstance(written, Target) else None
    if len(written) != 1:
        raise InputError("a target is one measure with its value, such as {covered: 1}")
    ((measure, value),) = written.items()
    measure = str(measure).strip()
    if isinstance(value, str) and arithmetic.variables(value):
        return Target(measure, value.strip())
    exact = number(value)
    return Target(measure, str(exact if exact.denominator == 1 else float(exact)), float(exact))


def parse_milestones(written: Any, read_goal: Callable[[Any], Any]) -> dict[str, Any]:
    """Return the goal of each milestone, by name."""
    if not isinstance(written, Mapping):
        raise InputError("expected names with their goals, such as {first_optimum: {covered: 1}}")
    goals = {}
    for name, goal in written.items():
        with reading("milestones", str(name)):
            if goal is None or isinstance(goal, list | tuple | int | float):
                raise InputError(f"expected one goal, such as {{covered: 1}}, not {goal!r}")
            goals[str(name)] = read_goal(goal)
            if goals[str(name)] == "budget":
                raise unknown("goal", goal, [n for n in STOP.kind.names if n != "budget"])  # type: ignore[attr-defined]
    return goals


def settle(goal: Any, own: list[str], front: int | None, calculate: Callable[[str], Any]) -> Any:
    """Return the goal as it is in one cell, with a target's measure and value worked out.

    `own` names the user's measures and notes, and `front` is the size of the front, if known.
    """
    if isinstance(goal, Target):
        known = {fold(name): name for name in ("covered", *NUMERIC)}
        measure = goal.measure if goal.measure in own else known.get(fold(goal.measure))
        if measure is None:
            error = unknown("measure", goal.measure, [*known.values(), *own])
            cause = "one of your own must be in `record`, or noted by every algorithm of the grid"
            raise InputError(f"{error}; {cause}")
        goal = replace(goal, measure=measure)
    word = goal.measure if isinstance(goal, Target) else goal
    if word in ("covered", "front", "extremes") and not front:
        raise InputError(f"`{word}` needs a known front, and the problem defines no `front`")
    if not isinstance(goal, Target):
        return goal
    value = calculate(goal.written) if goal.value is None else goal.value
    if word == "covered" and not 0 <= ceil(value) <= (front or 0):
        raise InputError(f"{goal.name} cannot be reached, since the front has {front} vectors")
    return replace(goal, value=float(value))


def needs(goal: Any, front: int | None) -> tuple[int, bool]:
    """Return how many vectors of the front the goal needs, and whether it needs the extremes."""
    if isinstance(goal, Target) and goal.measure == "covered":
        return ceil(goal.value or 0), False
    if goal in ("front", "budget"):
        return front or 0, False
    return 0, goal == "extremes"
