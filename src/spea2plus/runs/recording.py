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
    """Gathers the `columns`, run by run."""

    def __init__(self, cell: Cell) -> None:
        self._cell, self.columns = cell, defaultdict[str, list[Any]](list)
        self._wants_bits = "solutions" in cell.record or any(
            bound.asks_for("bits") for bound in cell.own_measures.values()
        )

    @property
    def is_idle(self) -> bool:
        return not (self._cell.trace or self._cell.stored_measures or self._cell.milestones)

    def final_population(self, referee: Referee) -> tuple[NDArray[np.float64], Any]:
        """The problem's own values, and the individuals if they are needed."""
        held, instance = referee.held, self._cell.instance
        genes = genes_of(held.population, held.union.size) if self._wants_bits else None
        individuals = None if genes is None else instance.domain.variables(genes)
        return instance.sign * true_vectors(held), individuals

    def add_run(self, referee: Referee, vectors: NDArray[np.float64], bits: Any, seed: int) -> None:
        cell = self._cell
        found: dict[str, Any] = (
            {"history": self._history(referee.trace, seed)} if cell.trace else {}
        )
        found |= self._measured(cell.stored_measures, vectors, bits, seed) | self._noted(
            referee.trace.notes
        )
        for name, time in zip(cell.milestones, referee.milestones[:, TIME].tolist(), strict=True):
            found[name] = time if time >= 0 else None
        for name, value in found.items():
            self.columns[name].append(value)

    def _noted(self, values: NDArray[np.float64]) -> dict[str, Any]:
        pairs = zip(self._cell.notes, values.tolist(), strict=True)
        return {name: None if isnan(value) else value for name, value in pairs}

    def _measured(
        self, names: Collection[str], vectors: Any, bits: Any, seed: int
    ) -> dict[str, Any]:
        own = self._cell.own_measures
        built_in = [
            name for name in names if name in MEASURES and name not in self._cell.own_columns
        ]
        yardstick, are_bits = self._cell.yardstick_in_runs, self._cell.domain.is_packed
        found = measure(built_in, vectors, yardstick, bits, are_bits=are_bits)
        return found | {name: apply_measure(own[name], vectors, bits, seed) for name in own}

    def _history(self, record: trace.Trace, seed: int) -> list[dict[str, Any]]:
        m, words, snapshots, domain = record.m, record.words, [], self._cell.domain
        for i, row in enumerate(record.snapshots[: record.count]):
            size, held = row[trace.SIZE], row[trace.HELD]
            vectors = self._cell.instance.sign * record.vectors[i, : held * m].reshape(held, m)
            genes = record.genes[i, : held * words].reshape(held, words)
            bits = domain.variables(genes) if words else None
            snapshots.append(
                dict(zip(FIELDS, row.tolist(), strict=False))
                | {"ones": np.sort(row[trace.POSITIONS :][:size]).astype(np.int32)}
                | dict.fromkeys(() if domain.is_packed else ("ones", *FIELDS_OF_BITS))
                | self._measured(self._cell.numeric, vectors, bits, seed)
                | self._noted(record.noted[i])
            )
        return snapshots
