"""Running a block of seeds of one cell."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from spea2plus.custom.compiling.randomness import seed_generators
from spea2plus.engine import loop, trace
from spea2plus.engine.population import bits_of
from spea2plus.engine.referee import DONE, STOPPED
from spea2plus.jit.compiling import compiled
from spea2plus.jit.structs import zeros
from spea2plus.measures import NUMERIC, measure
from spea2plus.runs.assembly import first_room, make_run, own_calls
from spea2plus.runs.rows import make_rows
from spea2plus.settings.cells import Cell


class StoppedError(Exception):
    """The simulation was told to stop."""


class Simulation:
    """The runs of one block. While `table` computes, another thread may watch or stop it."""

    def __init__(self, cell: Cell, seeds: range, *, debug: bool = False) -> None:
        self.cell, self.seeds, self._debug = cell, seeds, debug
        self._stopped = False
        self._outcomes = zeros(len(seeds), 4)
        self._extras: dict[str, list[Any]] = defaultdict(list)
        self._calls = own_calls(cell, debug=debug)
        self._room = first_room(cell)
        self._run = make_run(cell, self._room, self._outcomes, self._calls)
        self._run_seeds = compiled(loop.run_seeds)

    @property
    def finished(self) -> int:
        return self._run.referee.finished

    def stop(self) -> None:
        self._stopped = self._run.referee.stop = True

    def table(self) -> pa.Table:
        try:
            self._simulate()
        except Exception as error:
            failed = [name for name, call in self._calls.items() if call.hook.running]
            if not failed:
                raise
            raise self._explained(failed[0], error) from None
        return make_rows(self.cell, self.seeds, self._outcomes, self._extras)

    def _simulate(self) -> None:
        if self.cell.engine == "pymoo":
            self._on_pymoo()
        elif self.cell.trace or self.cell.own or self.cell.record:
            self._seed_by_seed()
        else:
            self._advance(len(self.seeds))

    def _explained(self, setting: str, error: Exception) -> BaseException:
        """Find the line of an error: repeat the run, and make the call that failed in Python."""
        call, seed = self._calls[setting], self.seeds[self.finished]
        where = f"seed {seed} of the cell {self.cell.describe()}"
        if self._debug and call.raised:
            call.raised.add_note(f"In {where}.")
            return call.raised
        again = Simulation(self.cell, range(seed, seed + 1), debug=self._debug)
        for other in again._calls.values():
            other.ignore_breakpoints()
        again._calls[setting].examine(call.hook.calls)
        with suppress(Exception):
            again._simulate()
        return again._calls[setting].explain(error, where)

    def _advance(self, stop: int) -> None:
        """Run until `stop` seeds are finished. A run that outgrows its room starts over in more."""
        while (status := self._run_seeds(self._run, self.seeds.start, stop)) != DONE:
            if status == STOPPED or self._stopped:
                raise StoppedError
            self._room *= 2
            larger = make_run(self.cell, self._room, self._outcomes, self._calls)
            larger.referee.finished = self.finished
            self._run = larger
            self._run.referee.stop = self._stopped
            self._start_own_code()

    def _start_own_code(self) -> None:
        if self._calls:
            seed_generators(self.seeds[self.finished], both=len(self.cell.generators) > 1)
        for call in self._calls.values():
            call.hook.calls = 0

    def _seed_by_seed(self) -> None:
        for i in range(len(self.seeds)):
            self._start_own_code()
            self._advance(i + 1)
            if self.cell.trace:
                self._extras["history"].append(self._history())
            union, wanted = self._run.referee.held, "solutions" in self.cell.record
            bits = bits_of(self._run.referee.holders, union.size) if wanted else None
            self._note_end(union.vocabulary.values[union.vector[: union.size]], bits)

    def _history(self) -> list[dict[str, Any]]:
        record, snapshots = self._run.referee.trace, []
        names = [name for name in NUMERIC if name in self.cell.record]
        reference = self.cell.instance.reference
        for row, values in zip(record.snapshots[: record.count], record.vectors, strict=False):
            size, held = row[trace.SIZE], row[trace.HELD]
            snapshots.append(
                dict(zip(trace.FIELDS, row.tolist(), strict=False))
                | {"ones": np.sort(row[trace.POSITIONS :][:size]).astype(np.int32)}
                | measure(names, values[: held * record.m].reshape(held, record.m), reference)
            )
        return snapshots

    def _on_pymoo(self) -> None:
        from spea2plus.runs.pymoo_engine import make_algorithm, run_on_pymoo

        def check_stop() -> None:
            if self._stopped:
                raise StoppedError

        for i, seed in enumerate(self.seeds):
            self._start_own_code()
            self._outcomes[i], vectors, bits = run_on_pymoo(
                make_algorithm(self.cell),
                self.cell,
                self._run.referee.problem,
                seed,
                self._run.patience,
                check_stop,
            )
            self._note_end(vectors, bits)
            self._run.referee.finished += 1

    def _note_end(self, vectors: NDArray[np.float64], bits: Any) -> None:
        instance = self.cell.instance
        if "problem" in self.cell.own:
            instance.check_against_front(vectors)
        for name, value in measure(self.cell.measures, vectors, instance.reference, bits).items():
            self._extras[name].append(value)
