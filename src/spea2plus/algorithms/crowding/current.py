"""The current crowding distance (Zheng and Doerr, 2022): each removal sees the ones before it.

The front is a linked list for each objective, so a removal updates its 2m neighbors. Distances only
grow until an end of a list is removed. So a lower bound for each word of 64 distances is enough to
find the least.
"""

from math import inf

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.crowding.classic import Crowding, order_by
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union, drop_tied, group_at
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, smallest
from spea2plus.jit.order_statistics import least_of
from spea2plus.jit.rng import below
from spea2plus.jit.scaling import fit, scaled
from spea2plus.jit.structs import FloatRows, Floats, IntRows, Ints, Struct, floats, zeros


class Current(Struct):
    """Doubly linked lists of the individuals, one for each objective, indexed by turn.

    Two sentinels mark the ends. They are the turns after the union's last, infinitely far away.
    """

    crowding: Crowding
    order: Ints
    values: FloatRows
    lesser: IntRows
    greater: IntRows
    distance: Floats  # Infinite for those not in the lists.
    bound: Floats  # A lower bound for each word of distances.


@kernel
def _link(state: Current, union: Union, j: int, count: int) -> None:
    """Build objective j's linked list from the first `count` turns of `order`.

    The turns with one value are chained in ascending order, and then the chains are joined.
    """
    crowding, head, end = state.crowding, union.size, union.size + 1
    values, lesser, greater = state.values[j], state.lesser[j], state.greater[j]
    order_by(crowding, union, j)
    level, first, last, levels, value = union.quota, union.tied, union.weights, 0, inf
    for i in range(crowding.fronts.count):
        g = crowding.order[i]
        first[levels] = end
        levels += union.points[j][g] != value
        level[g], value = levels - 1, union.points[j][g]
    for i in range(count - 1, -1, -1):
        turn = state.order[i]
        g = group_at(union, union.queue[turn])
        values[turn], following = union.points[j][g], first[level[g]]
        greater[turn], lesser[following], first[level[g]] = following, turn, turn
        last[level[g]] = turn if following == end else last[level[g]]
    values[head], values[end], following = -inf, inf, end
    for i in range(levels):
        if first[i] != end:  # A gap that underflows can leave a value with no one.
            greater[last[i]], lesser[following], following = following, last[i], first[i]
    greater[head], lesser[following] = following, head


@kernel
def _build_lists(state: Current, union: Union) -> None:
    """Link the individuals of the last front whose distance is positive, and set the bounds."""
    crowding, count = state.crowding, 0
    for turn in range(union.size):
        stays = (crowding.rank[turn] == crowding.fronts.last) & (crowding.distance[turn] > 0)
        state.order[count], state.distance[turn] = turn, crowding.distance[turn] if stays else inf
        count += stays
    for turn in range(union.size, (union.size + WIDTH - 1) & -WIDTH):
        state.distance[turn] = inf
    for start in range(0, union.size, WIDTH):
        state.bound[start >> 6] = smallest(lanes(state.distance, start))
    for j in range(union.m):
        _link(state, union, j, count)


@inlined
def _measure(state: Current, m: int, turn: int) -> None:
    """Compute one individual's crowding distance from its neighbors in the lists."""
    scaling, distance = state.crowding.scaling, 0.0
    for j in range(m):
        if scaling.span[j] > 0:
            values = state.values[j]
            above, beneath = values[state.greater[j][turn]], values[state.lesser[j][turn]]
            distance += scaled(scaling, j, above, beneath)
    state.distance[turn] = state.crowding.distance[turn] = distance


@kernel
def _measure_all(state: Current, union: Union) -> None:
    """Fit the scaling to the individuals that remain, and compute all their distances anew."""
    scaling, head, end = state.crowding.scaling, union.size, union.size + 1
    for j in range(union.m):
        scaling.low[j] = state.values[j][state.greater[j][head]]
        scaling.high[j] = state.values[j][state.lesser[j][end]]
    fit(scaling, union.m)
    turn = state.greater[0][head]
    while turn != end:
        _measure(state, union.m, turn)
        state.bound[turn >> 6] = 0.0
        turn = state.greater[0][turn]


@kernel
def _list_least(state: Current, union: Union) -> tuple[int, float]:
    """Put the turns with the least distance into `tied`. Return their number and that distance."""
    words, tied, least = (union.size + WIDTH - 1) >> 6, 0, 0.0
    while tied == 0 and least < inf:
        least = least_of(state.bound, words)
        for w in range(words * (least < inf)):
            if state.bound[w] == least:
                distances = lanes(state.distance, w * WIDTH)
                state.bound[w], word = smallest(distances), distances == least
                while word:
                    union.tied[tied] = w * WIDTH + lowest_bit(word)
                    tied, word = tied + 1, without_lowest(word)
    turn = state.greater[0][union.size]
    while least == inf and turn < union.size:
        i = tied
        while i and union.tied[i - 1] > turn:
            union.tied[i], i = union.tied[i - 1], i - 1
        union.tied[i], tied, turn = turn, tied + 1, state.greater[0][turn]
    return tied, least


@inlined
def _remove(state: Current, union: Union, turn: int, m: int) -> None:
    """Make an individual a loser, unlink it, and update the distances of its neighbors."""
    union.losers[union.lost], state.distance[turn] = union.queue[turn], inf
    union.lost += 1
    for j in range(m):
        lesser, greater = state.lesser[j][turn], state.greater[j][turn]
        state.greater[j][lesser], state.lesser[j][greater] = greater, lesser
    for j in range(m):
        if state.lesser[j][turn] < union.size:
            _measure(state, m, state.lesser[j][turn])
        if state.greater[j][turn] < union.size:
            _measure(state, m, state.greater[j][turn])


@kernel
def _thin_out(state: Current, union: Union, tied: int) -> int:
    """Remove the most crowded one at a time. The `tied` have the distance 0, and go first."""
    must_go = union.size - union.keep
    if union.lost + tied >= must_go:
        drop_tied(union, tied, not union.oldest)
        return 0
    for i in range(tied):
        union.losers[union.lost + i] = union.tied[i]
    union.lost += tied
    _build_lists(state, union)
    while union.lost < must_go:
        tied, least = _list_least(state, union)
        while tied and union.lost < must_go:
            i = tied - 1 if union.oldest else below(union.rng, tied)
            turn, tied = union.tied[i], tied - 1
            union.tied[i] = union.tied[tied]
            if state.distance[turn] == least:
                if union.m == 2:  # A constant unrolls the loops.
                    _remove(state, union, turn, 2)
                else:
                    _remove(state, union, turn, union.m)
                if least == inf:  # The ranges have changed.
                    _measure_all(state, union)
                    break
    return 0


def make_current(setup: Setup, crowding: Crowding) -> Part:
    """Return the part that completes NSGA-II's losers by the current crowding distance."""
    length = padded(setup.capacity + 2)
    m = setup.m
    state = Current(
        crowding=crowding,
        order=zeros(length),
        values=floats(m, length),
        lesser=zeros(m, length),
        greater=zeros(m, length),
        distance=floats(length),
        bound=floats(length // WIDTH),
    )
    return make_part(_thin_out, state)
