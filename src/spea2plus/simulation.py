"""Running a block of seeds of one cell."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from spea2plus import limits
from spea2plus.custom.compiling import seed_generators
from spea2plus.custom.problem import CustomProblem, final_front
from spea2plus.custom.survival import CustomAlgorithm
from spea2plus.engine import loop, trace
from spea2plus.engine.jit import compiled
from spea2plus.engine.part import Part
from spea2plus.engine.population import make_population
from spea2plus.engine.structs import floats, zeros
from spea2plus.engine.union import make_union
from spea2plus.engine.variation import make_variation
from spea2plus.errors import InputError
from spea2plus.rows import make_rows
from spea2plus.study.cells import Cell
from spea2plus.survival.base import Setup

_FIRST_ARCHIVE = 128  # Room for GSEMO's population, doubled whenever a run outgrows it.


class StoppedError(Exception):
    """The simulation was told to stop."""


def patience(cell: Cell, attempts: int) -> int:
    """So many generations in a row without a new genotype end a run.

    Short of the whole cube, an attempt under uniform selection succeeds with a chance of about
    1/(e*mu) or more, so a run that can go on is given up with a chance below 1e-15.
    """
    if cell.mu == 2 ** min(cell.n, 63):
        return 1
    return 100 + 100 * (cell.mu or 1000) // (cell.offspring * attempts)


def make_run(cell: Cell, members: int, outcomes: NDArray[np.int64], problem: Part) -> loop.Run:
    capacity = members + cell.offspring
    if capacity * cell.n > limits.POPULATION_BITS or capacity * cell.m > limits.POPULATION_VALUES:
        raise InputError(f"the population of {cell.algorithm.name} has outgrown the memory limits")
    variation = make_variation(
        cell.n,
        parents=cell.parents,
        crossover=cell.crossover,
        mutation=cell.mutation,
        duplicates=cell.duplicates,
    )
    setup = Setup(capacity, cell.m, cell.neighbor, cell.divisions, cell.normalization)
    oldest, scored = cell.ties == "oldest", cell.parents == "tournament"
    return loop.Run(
        mu=cell.mu or 1,
        offspring=cell.offspring,
        budget=cell.budget,
        front_size=cell.front_size or -1,
        patience=patience(cell, variation.attempts),
        outcomes=outcomes,
        objectives=floats(capacity, cell.m),
        optimal=zeros(capacity),
        problem=problem,
        survival=cell.algorithm.build(setup),
        variation=variation,
        population=make_population(cell.n, capacity, distinct=cell.duplicates != "allow"),
        union=make_union(capacity, cell.m, oldest=oldest, scored=scored),
        trace=trace.make_trace(cell.trace or 0, capacity),
    )


def _history(record: trace.Trace) -> list[dict[str, Any]]:
    return [
        dict(zip(trace.FIELDS, row.tolist(), strict=False))
        | {"ones": np.sort(row[trace.POSITIONS :][: row[trace.SIZE]]).astype(np.int32)}
        for row in record.snapshots[: record.count]
    ]


class Simulation:
    """Another thread may read `finished` and call `stop` while `table` computes."""

    def __init__(self, cell: Cell, seeds: range) -> None:
        self.cell, self.seeds = cell, seeds
        self._stopped = False
        self._outcomes = zeros(len(seeds), 3)
        self._extras: dict[str, list[Any]] = defaultdict(list)
        self._shape = cell.n, cell.m, cell.k or 0
        self._problem = cell.problem.build(*self._shape)
        self._members = cell.mu or _FIRST_ARCHIVE
        self._run = make_run(cell, self._members, self._outcomes, self._problem)
        self._run_seeds = compiled(loop.run_seeds)

    @property
    def finished(self) -> int:
        return self._run.finished

    def stop(self) -> None:
        self._stopped = self._run.stop = True

    def table(self) -> pa.Table:
        try:
            if self.cell.engine == "pymoo":
                self._on_pymoo()
            elif self.cell.trace or self.cell.sources:
                self._seed_by_seed()
            else:
                self._advance(len(self.seeds))
        except Exception as error:
            raise self._explained(error) from None
        return make_rows(self.cell, self.seeds, self._outcomes, self._extras)

    def _explained(self, error: Exception) -> Exception:
        parts = ((self.cell.problem, self._problem), (self.cell.algorithm, self._run.survival))
        for code, part in parts:
            if isinstance(code, CustomProblem | CustomAlgorithm):
                error = code.explain(part, error) or error
        return error

    def _advance(self, stop: int) -> None:
        """A run does not depend on its room, so one that needs more starts over."""
        while (status := self._run_seeds(self._run, self.seeds.start, stop)) != loop.DONE:
            if status == loop.STOPPED or self._stopped:
                raise StoppedError
            self._members *= 2
            larger = make_run(self.cell, self._members, self._outcomes, self._problem)
            larger.finished = self.finished
            self._run = larger
            self._run.stop = self._stopped
            self._seed_own_code()

    def _seed_own_code(self) -> None:
        if self.cell.sources:
            seed_generators(self.seeds[self.finished])

    def _seed_by_seed(self) -> None:
        for i in range(len(self.seeds)):
            self._seed_own_code()
            self._advance(i + 1)
            if self.cell.trace:
                self._extras["history"].append(_history(self._run.trace))
            union = self._run.union
            self._note_front(union.vocabulary.values[union.vector[: union.size]])

    def _on_pymoo(self) -> None:
        from spea2plus.pymoo_engine import make_algorithm, run_on_pymoo

        def check_stop() -> None:
            if self._stopped:
                raise StoppedError

        for i, seed in enumerate(self.seeds):
            self._seed_own_code()
            self._outcomes[i], vectors = run_on_pymoo(
                make_algorithm(self.cell),
                self.cell,
                self._problem,
                seed,
                self._run.patience,
                check_stop,
            )
            self._note_front(vectors)
            self._run.finished += 1

    def _note_front(self, vectors: NDArray[np.float64]) -> None:
        problem = self.cell.problem
        if not isinstance(problem, CustomProblem):
            return
        if self.cell.front_size is None:
            distinct = np.unique(vectors + 0.0, axis=0)
            front, volume = final_front(distinct, problem.reference(*self._shape))
            self._extras["final_front"].append(front)
            self._extras["hypervolume"].append(volume)
        else:
            problem.check_against_front(self._problem, vectors)
