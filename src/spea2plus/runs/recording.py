"""What is kept of a run beyond its outcome: measures, notes, milestones and its trace."""

from collections import defaultdict
from collections.abc import Collection
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spea2plus.custom.roles.measure import apply_measure
from spea2plus.engine import trace
from spea2plus.engine.held import true_vectors
from spea2plus.engine.population import genes_of
from spea2plus.engine.referee import TIME, Referee
from spea2plus.engine.settings import FIELDS, FIELDS_OF_BITS
from spea2plus.measures import MEASURES, measure
from spea2plus.settings.cells import Cell


class Recorder:
    """The collector of what a cell records of its runs. `columns` gets a value for each run."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self.columns: defaultdict[str, list[Any]] = defaultdict(list)
        self._wants_bits = "solutions" in cell.record or any(
            bound.asks_for("bits") for bound in cell.own_measures.values()
        )

    @property
    def is_idle(self) -> bool:
        """Whether the cell records nothing beyond the outcomes."""
        return not (self._cell.trace or self._cell.stored_measures or self._cell.milestones)

    def final_population(self, referee: Referee) -> tuple[NDArray[np.float64], Any]:
        """Return the last vectors in the problem's own sense, and the individuals if needed."""
        held = referee.held
        instance = self._cell.instance
        individuals = None
        if self._wants_bits:
            individuals = instance.domain.variables(genes_of(held.population, held.union.size))
        return instance.sign * true_vectors(held), individuals

    def add_run(self, referee: Referee, vectors: NDArray[np.float64], bits: Any, seed: int) -> None:
        """Append the history, measures, notes and milestones of a finished run to `columns`."""
        cell = self._cell
        row: dict[str, Any] = {}
        if cell.trace:
            row["history"] = self._history(referee.trace, seed)
        row |= self._measured(cell.stored_measures, vectors, bits, seed)
        row |= self._noted(referee.trace.notes)
        for name, time in zip(cell.milestones, referee.milestones[:, TIME].tolist(), strict=True):
            row[name] = time if time >= 0 else None
        for name, value in row.items():
            self.columns[name].append(value)

    def _noted(self, values: NDArray[np.float64]) -> dict[str, Any]:
        """Return the values of the cell's notes by name, with None for NaN."""
        pairs = zip(self._cell.notes, values.tolist(), strict=True)
        return {name: None if isnan(value) else value for name, value in pairs}

    def _measured(
        self, names: Collection[str], vectors: Any, bits: Any, seed: int
    ) -> dict[str, Any]:
        """Return the values of the built-in measures among `names`, and of all the user's."""
        own = self._cell.own_measures
        built_in = [
            name for name in names if name in MEASURES and name not in self._cell.own_columns
        ]
        yardstick = self._cell.yardstick_in_runs
        values = measure(built_in, vectors, yardstick, bits, are_bits=self._cell.domain.is_packed)
        return values | {name: apply_measure(own[name], vectors, bits, seed) for name in own}

    def _history(self, record: trace.Trace, seed: int) -> list[dict[str, Any]]:
        """Return the snapshots of a run's trace, each as a dict with its measures and notes."""
        m, words = record.m, record.words
        domain = self._cell.domain
        snapshots = []
        for i, row in enumerate(record.snapshots[: record.count]):
            size, held = row[trace.SIZE], row[trace.HELD]
            vectors = self._cell.instance.sign * record.vectors[i, : held * m].reshape(held, m)
            genes = record.genes[i, : held * words].reshape(held, words)
            bits = domain.variables(genes) if words else None
            snapshot: dict[str, Any] = dict(zip(FIELDS, row.tolist(), strict=False))
            snapshot["ones"] = np.sort(row[trace.POSITIONS :][:size]).astype(np.int32)
            if not domain.is_packed:  # These fields have a meaning only on bits.
                snapshot |= dict.fromkeys(("ones", *FIELDS_OF_BITS))
            snapshot |= self._measured(self._cell.numeric, vectors, bits, seed)
            snapshot |= self._noted(record.noted[i])
            snapshots.append(snapshot)
        return snapshots
