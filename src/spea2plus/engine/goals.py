"""The built-in goals. Each is a kernel `reached(state, referee)`, asked after a generation."""

import numpy as np

from spea2plus.engine.held import true_entry
from spea2plus.engine.referee import Referee
from spea2plus.jit.callback import call_back
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.hash_chains import mix
from spea2plus.jit.structs import Floats, Struct


class CoverageGoal(Struct):
    """The goal of holding at least `vectors` vectors of the front."""

    vectors: int


@kernel
def covers(state: CoverageGoal, referee: Referee) -> int:
    """Return whether enough vectors of the front are held."""
    return int(referee.held.vocabulary.covered >= state.vectors)


class NoteGoal(Struct):
    """The goal that a value which a `search` notes by `run.record` is at least `least`."""

    note: int  # The value's index in the trace's `notes`.
    least: float


@kernel
def has_noted(state: NoteGoal, referee: Referee) -> int:
    """Return whether the noted value has reached its target."""
    return int(referee.trace.notes[state.note] >= state.least)


class Extremes(Struct):
    """The goal of holding each objective's greatest value on the front."""

    greatest: Floats  # The greatest value on the front, for each objective.
    clears_flag: bool  # Whether it uses the vocabulary's `changed`, as only one goal of a run can.


@kernel
def holds_extremes(state: Extremes, referee: Referee) -> int:
    """Return whether each objective's greatest value on the front is held by an optimal vector.

    Only the arrival of such a vector can make it so, which spares most generations the search.
    """
    held, vocabulary, arrived = referee.held, referee.held.vocabulary, False
    if referee.computed < 0 and state.clears_flag:  # Then no survival rule reads that flag.
        arrived, vocabulary.changed = vocabulary.changed != 0, False
    elif referee.computed < 0:
        arrived = vocabulary.covered > 0
    for i in range(referee.computed):
        for j in range(vocabulary.m):
            arrived |= (referee.optimal[i] != 0) & (referee.objectives[i][j] == state.greatest[j])
    if not arrived:
        return 0
    for j in range(vocabulary.m):
        is_held = False
        for place in range(held.union.size):
            entry = true_entry(held, place)
            greatest = vocabulary.values[entry][j] == state.greatest[j]
            is_held |= greatest & (vocabulary.optimal[entry] != 0)
        if not is_held:
            return 0
    return 1


class MeasureGoal(Struct):
    """The goal that a measure of the population meets a target.

    Python computes the measure, so it is only asked about a population that has changed.
    """

    ask: int  # The address of a callback that says whether the target is met.
    counts_copies: bool  # Whether the measure sees every individual, not only distinct vectors.
    words: int  # The words of a genotype; 0 unless the measure sees genotypes.
    last: np.uint64  # The digest of the last population that missed the target.


@inlined
def _digest(state: MeasureGoal, referee: Referee) -> np.uint64:
    """Return a digest of what the measure sees of the population, whatever its order."""
    held, vocabulary, total = referee.held, referee.held.vocabulary, np.uint64(1)
    for place in range(held.union.size * state.counts_copies):
        entry = true_entry(held, place)
        code = mix(np.uint64(1), np.uint64(vocabulary.learned[entry]))
        for w in range(state.words):
            code = mix(code, held.population.genes[held.population.row[place]][w])
        total += mix(code, code >> 29)
    for i in range(0 if state.counts_copies else vocabulary.size):
        entry = vocabulary.order[i]
        code = mix(np.uint64(1), np.uint64(vocabulary.learned[entry]))
        total += mix(code, code >> 29) * np.uint64(vocabulary.copies[entry] > 0)
    return total


@kernel
def meets_target(state: MeasureGoal, referee: Referee) -> int:
    """Return whether the measure meets its target, asking Python only after a change."""
    digest = _digest(state, referee)
    if digest == state.last:
        return 0
    is_met = call_back(state.ask)
    state.last = np.uint64(0) if is_met else digest
    return is_met
