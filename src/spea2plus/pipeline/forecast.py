"""An estimate of the time that the remaining runs take, from their costs and the runs so far.

A cell's cost assumes that each run uses its whole budget, and most use a small part. That part is
measured in the cells that have begun, and carried over to similar cells that have not.
"""

from collections import defaultdict
from pathlib import Path

import numpy as np

from spea2plus.settings.cells import Cell
from spea2plus.store import costs
from spea2plus.store.blocks import Block


def _kind(cell: Cell) -> tuple[object, ...]:
    """Return the settings that cells must share for one's time to predict another's."""
    return tuple(cell.settings[name] for name in ("problem", "m", "algorithm", "engine"))


def _size(cell: Cell) -> tuple[int, ...]:
    """Return the settings by which the cells of one kind are ordered."""
    return cell.n, cell.budget, cell.mu or 0, cell.offspring or 0


class Forecast:
    """The progress of a call's blocks, and the estimate of the time left."""

    def __init__(self) -> None:
        self._blocks: dict[Path, Block] = {}
        self._begun: dict[Path, tuple[int, float]] = {}  # The runs done, and their seconds.
        self._costs: dict[str, float] = {}
        self.total = 0

    def add(self, block: Block) -> None:
        self._costs.setdefault(block.cell.name, costs.run_seconds(block.cell))
        self._blocks[block.path] = block
        self.total += len(block.seeds)

    def note(self, block: Path, runs: int, seconds: float) -> None:
        """Record that so many runs of a block are done, in so many seconds."""
        if block in self._blocks and runs >= self._begun.get(block, (1, 0))[0]:
            self._begun[block] = runs, seconds

    @property
    def done(self) -> int:
        return sum(runs for runs, _ in self._begun.values())

    @property
    def seconds_spent(self) -> float:
        return sum(seconds for _, seconds in self._begun.values())

    @property
    def blocks_left(self) -> int:
        blocks = self._blocks.copy().items()
        return sum(self._begun.get(path, (0, 0))[0] < len(block.seeds) for path, block in blocks)

    def left(self) -> tuple[float, int]:
        """Return the seconds that one core still needs, and the number of runs that those omit.

        They omit the runs of kinds that have not been timed yet.
        """
        # By kind and size: the seconds spent, their cost, the cost left, and the runs left.
        sums: dict[object, dict[object, np.ndarray]] = defaultdict(
            lambda: defaultdict(lambda: np.zeros(4))
        )
        for path, block in self._blocks.copy().items():
            runs, spent = self._begun.get(path, (0, 0))
            cost = self._costs[block.cell.name]
            rest = len(block.seeds) - runs
            timed = runs * cost if spent > 0 else 0.0
            sums[_kind(block.cell)][_size(block.cell)] += spent, timed, rest * cost, rest
        seconds = 0.0
        unknown = 0
        for sizes in sums.values():
            spent, timed, costs_left, rests = np.array([sizes[s] for s in sorted(sizes)]).T  # type: ignore[type-var]
            known = np.flatnonzero(timed)
            if len(known):
                # Sizes that have not begun get a share between those of their neighbors.
                shares = np.log(spent[known] / timed[known])
                seconds += np.exp(np.interp(np.arange(len(sizes)), known, shares)) @ costs_left
            else:
                unknown += int(rests.sum())
        return seconds, unknown
