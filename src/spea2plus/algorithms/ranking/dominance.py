"""Dominance between a vector and the sorted groups, 64 groups to a word.

Only earlier groups can dominate a vector and only later ones be dominated, and their order has
compared the first objective already. Each word costs O(m).
"""

import numpy as np

from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union, group_at
from spea2plus.engine.vocabulary import capacity_for, tick
from spea2plus.jit.bits import ALL, highest_bit
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, within
from spea2plus.jit.structs import Floats, Ints, Struct, Words, zeros


@inlined
def dominators(union: Union, vector: Floats, start: int, stop: int) -> np.uint64:
    """Return a bit for each of the 64 groups from `start`: whether it dominates the vector.

    `stop` is the vector's position among the groups.
    """
    word = within(start, stop)
    for j in range(1, union.m):
        word &= lanes(union.points[j], start) >= vector[j]
    return word


@inlined
def dominated(union: Union, vector: Floats, start: int, first: int) -> np.uint64:
    """Return a bit for each of the 64 groups from `start`: whether the vector dominates it.

    `first` is the first group that comes after the vector.
    """
    word = within(start, union.groups) & (ALL << max(first - start, 0))
    for j in range(1, union.m):
        word &= lanes(union.points[j], start) <= vector[j]
    return word


@kernel
def rank_of(union: Union, rank: Ints, vector: Floats, stop: int, enough: int) -> int:
    """Return the vector's rank, which is one more than the greatest rank of a dominator.

    The search ends early, with any rank from `enough` on, once the rank is known to be that great.
    """
    own = 0
    # The nearest groups come first, since they are likeliest to dominate it.
    for start in range((stop - 1) & -WIDTH, -1, -WIDTH):
        word = dominators(union, vector, start, stop)
        while word:
            own = max(own, rank[start + highest_bit(word)] + 1)
            if own >= enough:
                return own
            word &= lanes(rank, start) >= own
    return own


class Ranking(Struct):
    """What non-dominated sorting remembers from one generation to the next."""

    previous: int  # The vocabulary's time at the last ranking.
    best_at: Ints  # By id: the last ranking that found it non-dominated.
    beaten: Words
    rank: Ints


@kernel
def _rank(state: Ranking, union: Union, deepest: int) -> int:
    """Give each group its front, using what the last generation found.

    The vectors that were non-dominated then stay so, unless a new one beats them.
    Only the others are compared with the groups: O(groups * m) each. Ranks from `deepest` on are
    not told apart.
    """
    vocabulary, now = union.vocabulary, tick(union.vocabulary)
    if union.is_ranked:
        for place in range(union.size):
            state.rank[group_at(union, place)] = union.known_rank[place]
        return 0
    for start in range(0, union.groups, WIDTH):
        state.beaten[start >> 6] = 0
    for g in range(union.groups):
        entry = union.ids[g]
        known = state.best_at[entry] == state.previous >= vocabulary.learned[entry]
        rank, vector = 0, vocabulary.values[entry]
        if not known or (state.beaten[g >> 6] >> (g & 63)) & 1:
            rank = rank_of(union, state.rank, vector, g, deepest)
        if rank == 0 and not known:
            for start in range((g + 1) & -WIDTH, union.groups, WIDTH):
                state.beaten[start >> 6] |= dominated(union, vector, start, g + 1)
        state.rank[g], state.best_at[entry] = rank, now * (rank == 0)
    state.previous = now
    return 0


def make_ranker(capacity: int, rank: Ints) -> Part:
    """Return a part that writes each group's front into `rank`, for any number of objectives.

    `rank` must be padded.
    """
    beaten = zeros(padded(capacity) // WIDTH, dtype=np.uint64)
    best_at = zeros(capacity_for(capacity))
    return make_part(_rank, Ranking(best_at=best_at, beaten=beaten, rank=rank))
