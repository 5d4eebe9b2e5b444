"""A survival rule driven from step to step, as the loop does, but with given vectors."""

import numpy as np

from spea2plus.engine.loop import Loop
from spea2plus.engine.part import apply
from spea2plus.engine.population import empty, evict
from spea2plus.engine.vocabulary import add_copy
from spea2plus.jit.compiling import compiled, kernel
from spea2plus.jit.rng import reseed
from spea2plus.jit.structs import zeros
from spea2plus.runs.assembly import make_run
from spea2plus.runs.call_modes import own_calls
from spea2plus.runs.running import make_design


@kernel
def _step(run: Loop, newcomers: int, first: bool) -> None:
    union = run.union
    if first:
        empty(run.population, union)
    union.generation += not first
    for i in range(newcomers):
        union.vector[union.parents + i] = add_copy(union.vocabulary, run.referee.objectives[i], 0)
    union.size, union.keep, union.lost = union.parents + newcomers, run.mu, 0
    apply(run.survival, union)
    for i in range(union.lost):
        run.referee.optimal[i] = union.losers[i]
    evict(run.population, union)


class Stepper:
    def __init__(self, m, **settings):
        def objectives(x, m):
            return np.zeros(m)

        problem = {"problem": "omm" if m in (2, 3, 4) else objectives, "n": 24, "m": m}
        (cell,) = make_design(problem | settings).cells.values()
        self.run = make_run(cell, 2000, zeros(1, 4), own_calls(cell))
        compiled(reseed)(self.run.union.rng, 0)

    @property
    def population(self):
        union = self.run.union
        return list(map(tuple, union.vocabulary.values[union.vector[: union.size]].tolist()))

    def step(self, vectors, first=False):
        """The places that lose, in the union of the population and these."""
        self.run.referee.objectives[: len(vectors)] = vectors
        compiled(_step)(self.run, len(vectors), first)
        return set(self.run.referee.optimal[: self.run.union.lost].tolist())
