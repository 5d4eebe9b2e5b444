"""A bounded record of a run: evenly spaced snapshots, and counts over every generation."""

from collections.abc import Sequence

import numpy as np

from spea2plus.engine.held import Held, true_entry
from spea2plus.engine.population import Population
from spea2plus.engine.union import Union
from spea2plus.jit.bits import count_ones
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import FloatRows, Floats, IntRows, Ints, Struct, WordRows, floats, zeros
from spea2plus.support.digests import digest

# The columns of a snapshot. The first eight are the `FIELDS` of `engine/settings.py`.
_GENERATION, _EVALUATIONS, _COVERED, _ONES, _ZEROS, _LOSSES, _EXPOSED, _WIPEOUTS = range(8)
HELD, SIZE, POSITIONS = range(8, 11)


class Trace(Struct):
    """The snapshots of a run.

    A snapshot is a row with the `FIELDS`, the number of individuals held, the population's size,
    and each member's number of ones.
    """

    limit: int  # The most snapshots; 0 if the run is not traced.
    count: int
    stride: int  # The generations from one snapshot to the next.
    now: Ints  # The snapshot of the latest generation.
    snapshots: IntRows
    m: int  # 0 unless each snapshot has the vectors held.
    vectors: FloatRows
    words: int  # 0 unless it also has their bits.
    genes: WordRows
    # What a search notes by `run.record`, with or without snapshots. NaN stands for nothing yet.
    note_count: int
    note_keys: Ints
    notes: Floats
    notes_now: Floats  # The notes as they were at the end of the last generation.
    noted: FloatRows  # The notes of each snapshot.


def key_of_note(name: str) -> int:
    """Return a number that stands for a note's name, since kernels have no strings."""
    return int(digest(name)[:15], 16)


def make_trace(
    limit: int, members: int, held: int, m: int, words: int, notes: Sequence[str] = ()
) -> Trace:
    """Return an empty trace for at most `limit` snapshots.

    `members` is the capacity of the population, and `held` that of what the run is judged on. `m`
    and `words` are 0 unless snapshots include the vectors and the genotypes that are held.
    """
    width = POSITIONS + (members if limit else 0)
    return Trace(
        limit=limit,
        now=zeros(width),
        snapshots=zeros(limit, width),
        m=m,
        vectors=floats(limit, held * m),
        words=words,
        genes=zeros(limit, held * words, dtype=np.uint64),
        note_count=len(notes),
        note_keys=[key_of_note(name) for name in notes],
        notes=floats(len(notes)),
        notes_now=floats(len(notes)),
        noted=floats(limit, len(notes)),
    )


@kernel
def _count_events(now: Ints, n: int, ones: int, zeros: int) -> None:
    """Count losses, exposures and wipeouts, from the new and the last most ones and most zeros.

    A population is exposed when it holds one end of the cube, not the other, and a member at
    least halfway to the other. A wipeout leaves it without such a member.
    """
    now[_LOSSES] += ones < now[_ONES] or zeros < now[_ZEROS]
    if max(now[_ONES], now[_ZEROS]) == n and n <= 2 * min(now[_ONES], now[_ZEROS]) < 2 * n:
        now[_EXPOSED] += 1
        now[_WIPEOUTS] += 2 * (zeros if now[_ONES] == n else ones) < n


@kernel
def _copy_snapshot(source: Ints, target: Ints) -> None:
    for i in range(POSITIONS + source[SIZE]):
        target[i] = source[i]


@kernel
def _append(trace: Trace, held: Held) -> None:
    """Add `now` to the snapshots, with the notes and what is recorded of the individuals held."""
    _copy_snapshot(trace.now, trace.snapshots[trace.count])
    for j in range(trace.note_count):
        trace.noted[trace.count][j] = trace.notes_now[j]
    for place in range(held.union.size if trace.m else 0):
        vector = held.vocabulary.values[true_entry(held, place)]
        for j in range(trace.m):
            trace.vectors[trace.count][place * trace.m + j] = vector[j]
        genes = held.population.genes[held.population.row[place]]
        for w in range(trace.words):
            trace.genes[trace.count][place * trace.words + w] = genes[w]
    trace.count += 1


@kernel
def _snapshot(trace: Trace, held: Held) -> None:
    """Take a snapshot if one is due.

    When the trace is full, it keeps every other snapshot and takes half as many from then on.
    """
    if trace.count == trace.limit - 1:  # The last one is kept for the run's end.
        trace.count = (trace.count + 1) // 2
        trace.stride *= 2
        for i in range(trace.count):
            _copy_snapshot(trace.snapshots[2 * i], trace.snapshots[i])
            for j in range(trace.note_count):
                trace.noted[i][j] = trace.noted[2 * i][j]
            for j in range(trace.snapshots[i][HELD] * trace.m):
                trace.vectors[i][j] = trace.vectors[2 * i][j]
            for w in range(trace.snapshots[i][HELD] * trace.words):
                trace.genes[i][w] = trace.genes[2 * i][w]
    if trace.now[_GENERATION] % trace.stride == 0:
        _append(trace, held)


@kernel
def observe(
    trace: Trace, population: Population, union: Union, held: Held, evaluations: int
) -> None:
    """Update `now` and the counts after a generation, and take a snapshot if one is due."""
    now, n = trace.now, population.n
    most, fewest = 0, n
    for place in range(union.size):
        ones = count_ones(population.genes[population.row[place]], 0, n)
        now[POSITIONS + place] = ones
        most, fewest = max(most, ones), min(fewest, ones)
    if union.generation == 0:
        trace.count, trace.stride = 0, 1
        now[_LOSSES] = now[_EXPOSED] = now[_WIPEOUTS] = 0
    else:
        _count_events(now, n, most, n - fewest)
    now[_GENERATION], now[_EVALUATIONS] = union.generation, evaluations
    now[_COVERED], now[HELD], now[SIZE] = held.vocabulary.covered, held.union.size, union.size
    now[_ONES], now[_ZEROS] = most, n - fewest
    for j in range(trace.note_count):
        trace.notes_now[j] = trace.notes[j]
    if union.generation % trace.stride == 0:
        _snapshot(trace, held)


@kernel
def finish(trace: Trace, held: Held) -> None:
    """Take a snapshot of the run's last generation, unless there is one already."""
    if trace.snapshots[trace.count - 1][_GENERATION] != trace.now[_GENERATION]:
        _append(trace, held)
