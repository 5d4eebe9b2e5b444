"""From a cell's goals to the parts that the referee asks."""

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
    """`stop` is that of the runs, and `milestones` the referee's table of the others."""

    def __init__(self, cell: Cell, calls: dict[str, Call], held: Held) -> None:
        self._cell, self._calls, self._held = cell, calls, held
        self.seed = 0  # Of the present run, for a measure that draws.
        self._callbacks: list[Callback] = []
        # The referee itself sees whether the front is covered.
        self.stop = Part() if cell.stop in (None, "front", "budget") else self._part("stop")
        self._parts = [self._part(MILESTONE + name) for name in cell.milestones]
        rows = [
            (part.code, part.state, *needs(goal, cell.front_size), -1)
            for part, goal in zip(self._parts, cell.milestones.values(), strict=True)
        ]
        self.milestones = np.array(rows, np.int64).reshape(-1, 5)

    @property
    def raised(self) -> BaseException | None:
        """What a measure has raised when it was asked."""
        return next((callback.raised for callback in self._callbacks if callback.raised), None)

    def _part(self, name: str) -> Part:
        cell, goal = self._cell, self._cell.goals[name]
        if name in self._calls:
            return build_goal(self._calls[name], self._held.population.capacity, cell.instance.sign)
        if goal == "extremes":
            state = goals.Extremes(greatest=cell.instance.greatest, clears_flag=name == "stop")
            return make_part(goals.holds_extremes, state)
        if goal == "front" or goal.measure == "covered":
            return make_part(goals.covers, goals.Covering(vectors=needs(goal, cell.front_size)[0]))
        if goal.measure in cell.notes:
            noting = goals.Noting(note=cell.notes.index(goal.measure), least=goal.value)
            return make_part(goals.has_noted, noting)
        own = cell.own_measures.get(goal.measure)
        self._callbacks.append(Callback(self._asking(goal, own)))
        measuring = goals.Measuring(
            ask=self._callbacks[-1].address,
            counts_copies=bool(own),
            words=self._held.population.words * bool(own and own.asks_for("bits")),
        )
        return make_part(goals.meets_target, measuring)

    def _asking(self, target: Target, own: Any) -> Callable[[], int]:
        held, name, instance = self._held, target.measure, self._cell.instance
        sign = -1 if (own.code if own else MEASURES[name]).better == "lower" else 1

        def is_met() -> int:
            vectors = instance.sign * true_vectors(held)
            if not len(without_failures(vectors)[0]):
                return 0
            if own:
                bits = None
                if own.asks_for("bits"):
                    bits = instance.domain.variables(genes_of(held.population, held.union.size))
                value: Any = apply_measure(own, vectors, bits, self.seed)
            else:
                value = measure([name], vectors, self._cell.yardstick_in_runs)[name]
            return int(sign * value >= sign * (target.value or 0))

        return is_met
