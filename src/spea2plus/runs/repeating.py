"""The check that a run with Python code depends on its settings and seed alone."""

import threading
import time
from collections.abc import Iterable
from dataclasses import replace
from weakref import WeakSet

from spea2plus.runs.call_modes import own_calls, python_parts, set_python_parts
from spea2plus.runs.calls import with_made_up_problem
from spea2plus.runs.simulation import Simulation
from spea2plus.runs.trying import has_slow_problem, trials_of
from spea2plus.settings.cells import Cell
from spea2plus.support.errors import InputError

_SHORT_RUN_EVALUATIONS = 100  # The budget of a short run, beyond two generations.
_SECONDS_PER_STUDY = 5  # For all short runs of a study.
_SECONDS_PER_CELL = 2  # For the short runs of one cell.
_checked: WeakSet[Cell] = WeakSet()


class OwnCodeCheck:
    """A check of a user's code, to be called on cells before their runs.

    It raises what the first run of a cell would, as far as that can be known in a few seconds.
    """

    def __init__(self, *, spares_slow_problems: bool = False) -> None:
        self._spares_slow_problems = spares_slow_problems
        self._seconds_left = float(_SECONDS_PER_STUDY)

    def __call__(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            try:
                own_calls(cell)
                if python_parts(cell) and cell not in _checked:
                    self._check_repeatable(cell)
                    _checked.add(cell)
            except InputError as error:
                raise InputError(f"{error} (in the cell {cell.describe()})") from None

    def _shortened(self, cell: Cell) -> Cell | None:
        """Return the cell with a small budget and, if that is too slow, a made-up problem.

        Return None if the slow problem is its only Python code, since nothing is left to check.
        """
        budget = min(
            cell.budget, _SHORT_RUN_EVALUATIONS + cell.nominal_size + (cell.offspring or 0)
        )
        short = replace(cell, values=cell.values | {"budget": budget, "trace": None})
        parts = set(python_parts(cell))
        if has_slow_problem(cell):
            seconds = 3 * budget * cell.instance.trial().seconds
            if self._spares_slow_problems or seconds > min(self._seconds_left, _SECONDS_PER_CELL):
                if parts == {"problem"}:
                    return None
                short = with_made_up_problem(short)
        return set_python_parts(short, parts)

    def _check_repeatable(self, cell: Cell) -> None:
        """Raise `InputError` if the cell's Python code answers differently when it is repeated.

        This does one short run, then one with another seed, and then the first again.
        """
        in_python = python_parts(cell)
        repeats = all(trial.repeats for n, trial in trials_of(cell).items() if n in in_python)
        if repeats and self._seconds_left > 0 and (short := self._shortened(cell)):
            simulations = [Simulation(short, range(seed, seed + 1)) for seed in (0, 1, 0)]
            started = time.monotonic()
            timer = threading.Timer(_SECONDS_PER_CELL, _stop_all, [simulations])
            timer.start()
            try:
                first, _, again = [simulation.transcript() for simulation in simulations]
            finally:
                timer.cancel()
            self._seconds_left -= time.monotonic() - started
            repeats = first == again or simulations[-1].is_stopped
        if not repeats:
            files = dict.fromkeys(cell.own[name].source.name for name in in_python)
            raise InputError(
                f"{', '.join(files)}: a run must depend on its settings and seed alone, but a "
                "short one came out differently when it was repeated. Likely causes are a "
                "generator that the run does not seed, such as np.random.default_rng() (ask for "
                "the argument `rng` instead, without a default), and a global or `data` that "
                "carries over from one run to the next"
            )


def _stop_all(simulations: list[Simulation]) -> None:
    for simulation in simulations:
        simulation.stop()
