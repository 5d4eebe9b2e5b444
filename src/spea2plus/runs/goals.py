"""A cell's goals, built into the parts by which the referee tests whether they are reached."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spea2plus.custom.calling.call import Call
from spea2plus.custom.roles.goal import build_goal
from spea2plus.custom.roles.measure import apply_measure
from spea2plus.engine import goals
from spea2plus.engine.held import Held, true_vectors
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.population import genes_of
from spea2plus.jit.callback import Callback
from spea2plus.measures import MEASURES, measure, without_failures
from spea2plus.settings.cells import MILESTONE, Cell
from spea2plus.settings.goals import Target, needs


class Goals:
    """The goals of a cell as parts.

    `stop` is the goal that ends a run, and `milestones` is the referee's table of the others.
    """

    def __init__(self, cell: Cell, calls: dict[str, Call], held: Held) -> None:
        self._cell = cell
        self._calls = calls
        self._held = held
        self.seed = 0  # The seed of the present run, for a measure that draws.
        self._callbacks: list[Callback] = []
        # The referee itself sees whether the front is covered.
        self.stop = (
            Part() if cell.stop in (None, "front", "budget") else self._build_goal_part("stop")
        )
        self._parts = [self._build_goal_part(MILESTONE + name) for name in cell.milestones]
        rows = [
            (part.code, part.state, *needs(goal, cell.front_size), -1)
            for part, goal in zip(self._parts, cell.milestones.values(), strict=True)
        ]
        self.milestones = np.array(rows, np.int64).reshape(-1, 5)

    @property
    def raised(self) -> BaseException | None:
        """The exception that a measure has raised while a goal was tested, if any."""
        return next((callback.raised for callback in self._callbacks if callback.raised), None)

    def _build_goal_part(self, name: str) -> Part:
        cell = self._cell
        goal = cell.goals[name]
        if name in self._calls:
            return build_goal(self._calls[name], self._held.population.capacity, cell.instance.sign)
        if goal == "extremes":
            state = goals.Extremes(greatest=cell.instance.greatest, clears_flag=name == "stop")
            return make_part(goals.holds_extremes, state)
        if goal == "front" or goal.measure == "covered":
            return make_part(
                goals.covers, goals.CoverageGoal(vectors=needs(goal, cell.front_size)[0])
            )
        if goal.measure in cell.notes:
            noting = goals.NoteGoal(note=cell.notes.index(goal.measure), least=goal.value)
            return make_part(goals.has_noted, noting)
        own_measure = cell.own_measures.get(goal.measure)
        callback = Callback(self._target_test(goal, own_measure))
        self._callbacks.append(callback)
        measuring = goals.MeasureGoal(
            ask=callback.address,
            counts_copies=bool(own_measure),
            words=self._held.population.words
            if own_measure and own_measure.asks_for("bits")
            else 0,
        )
        return make_part(goals.meets_target, measuring)

    def _target_test(self, target: Target, own_measure: Any) -> Callable[[], int]:
        """Return a function that gives 1 if the held individuals meet the target, and else 0."""
        held = self._held
        name = target.measure
        instance = self._cell.instance
        better = own_measure.code.better if own_measure else MEASURES[name].better
        sign = -1 if better == "lower" else 1

        def is_met() -> int:
            vectors = instance.sign * true_vectors(held)
            if not len(without_failures(vectors)[0]):
                return 0
            if own_measure:
                bits = None
                if own_measure.asks_for("bits"):
                    bits = instance.domain.variables(genes_of(held.population, held.union.size))
                value: Any = apply_measure(own_measure, vectors, bits, self.seed)
            else:
                value = measure([name], vectors, self._cell.yardstick_in_runs)[name]
            return int(sign * value >= sign * (target.value or 0))

        return is_met
