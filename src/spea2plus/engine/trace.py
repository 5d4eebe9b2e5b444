"""A bounded record of a run: evenly spaced snapshots, and counts over every generation."""

from spea2plus.engine.bits import count_ones
from spea2plus.engine.jit import kernel
from spea2plus.engine.population import Population
from spea2plus.engine.structs import IntRows, Ints, Struct, zeros
from spea2plus.engine.union import Union

FIELDS = (
    "generation",
    "evaluations",
    "covered",
    "most_ones",
    "most_zeros",
    "extreme_losses",
    "exposed",
    "wipeouts",
)
_GENERATION, _EVALUATIONS, _COVERED, _ONES, _ZEROS, _LOSSES, _EXPOSED, _WIPEOUTS, SIZE = range(9)
POSITIONS = SIZE + 1


class Trace(Struct):
    """A snapshot is `FIELDS`, the population's size, and each member's number of ones."""

    limit: int
    count: int
    stride: int
    now: Ints
    snapshots: IntRows


def make_trace(limit: int, members: int) -> Trace:
    width = POSITIONS + (members if limit else 0)
    return Trace(limit=limit, now=zeros(width), snapshots=zeros(limit, width))


@kernel
def _count_events(now: Ints, n: int, ones: int, zeros: int) -> None:
    """Compare the new extremes with the last generation's.

    A population is exposed when it holds one end of the cube, not the other, and a member at
    least halfway to the other. A wipeout leaves it without such a member.
    """
    now[_LOSSES] += ones < now[_ONES] or zeros < now[_ZEROS]
    if max(now[_ONES], now[_ZEROS]) == n and n <= 2 * min(now[_ONES], now[_ZEROS]) < 2 * n:
        now[_EXPOSED] += 1
        now[_WIPEOUTS] += 2 * (zeros if now[_ONES] == n else ones) < n


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for i in range(POSITIONS + source[SIZE]):
        target[i] = source[i]


@kernel
def _snapshot(trace: Trace) -> None:
    """When full, keep every other snapshot and take half as many from then on."""
    if trace.count == trace.limit - 1:  # The last one is kept for the run's end.
        trace.count = (trace.count + 1) // 2
        trace.stride *= 2
        for i in range(trace.count):
            _copy(trace.snapshots[2 * i], trace.snapshots[i])
    if trace.now[_GENERATION] % trace.stride == 0:
        _copy(trace.now, trace.snapshots[trace.count])
        trace.count += 1


@kernel
def observe(trace: Trace, population: Population, union: Union, evaluations: int) -> None:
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
    now[_COVERED], now[SIZE] = union.vocabulary.covered, union.size
    now[_ONES], now[_ZEROS] = most, n - fewest
    if union.generation % trace.stride == 0:
        _snapshot(trace)


@kernel
def finish(trace: Trace) -> None:
    if trace.snapshots[trace.count - 1][_GENERATION] != trace.now[_GENERATION]:
        _copy(trace.now, trace.snapshots[trace.count])
        trace.count += 1
