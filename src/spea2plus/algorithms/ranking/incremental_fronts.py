"""Groups and fronts that are updated, not rebuilt, when one individual comes and one goes."""

import numpy as np

from spea2plus.algorithms.ranking.dominance import dominated, rank_of
from spea2plus.algorithms.ranking.fronts import Fronts, rank_groups, score_by_front
from spea2plus.engine.regrouping import delete_group, insert_group, position, renumber
from spea2plus.engine.union import Union, group, group_at
from spea2plus.jit.bits import lowest_bit, popcount, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, move, padded, within
from spea2plus.jit.rng import below
from spea2plus.jit.structs import Ints, Struct, zeros


class IncrementalFronts(Struct):
    """The fronts of a union, kept up to date from one steady-state step to the next."""

    fronts: Fronts
    in_step: bool  # Whether the groups and ranks are those of the parents.
    first_unscored: int  # The places before it have their rank as their tier.
    worst: int  # The greatest rank.
    # The crowd: the individuals of the worst front that have a copy.
    counted: bool
    crowded_groups: int
    crowd: Ints  # The size of the crowd in each word of 64 groups.


def make_incremental_fronts(capacity: int, fronts: Fronts) -> IncrementalFronts:
    return IncrementalFronts(fronts=fronts, crowd=zeros(padded(capacity) // WIDTH))


@inlined
def is_steady(union: Union) -> bool:
    """Return whether the step has one loser, random ties and no parent with a new vector."""
    return (union.size == union.keep + 1) & (union.oldest == 0) & (union.reobserved == 0)


@kernel
def _catch_up(state: IncrementalFronts, union: Union) -> None:
    """Group and rank the whole union from scratch."""
    state.first_unscored = 0
    group(union)
    rank_groups(state.fronts, union)
    state.worst, state.in_step, state.counted = 0, True, False
    for g in range(union.groups):
        state.worst = max(state.worst, state.fronts.rank[g])


@kernel
def _push_down(state: IncrementalFronts, union: Union, arrival: int) -> None:
    """Move what an arrival dominates on its front to the next front, and so on from there."""
    rank, moved = state.fronts.rank, union.tied
    moved[0], count = arrival, 1
    while count:
        count -= 1
        g = moved[count]
        vector = union.vocabulary.values[union.ids[g]]
        state.worst = max(state.worst, rank[g])
        for start in range((g + 1) & -WIDTH, union.groups, WIDTH):
            word = dominated(union, vector, start, g + 1) & (lanes(rank, start) == rank[g])
            while word:
                moved[count] = start + lowest_bit(word)
                rank[moved[count]] += 1
                state.first_unscored = 0
                count, word = count + 1, without_lowest(word)


@kernel
def _insert_new_vector(state: IncrementalFronts, union: Union, entry: int) -> bool:
    """Insert a group for a new vector and return True, unless it is behind the worst front."""
    rank, vector = state.fronts.rank, union.vocabulary.values[entry]
    g = position(union, vector)
    own = rank_of(union, rank, vector, g, state.worst + 1)
    if own > state.worst:
        return False
    move(rank, g, g + 1, union.groups - g)
    insert_group(union, g, entry)
    renumber(union, g)
    rank[g], state.counted = own, False
    _push_down(state, union, g)
    return True


@inlined
def _change_copies(state: IncrementalFronts, union: Union, g: int, change: int) -> None:
    """Add `change`, which is 1 or -1, to a group's copies, and update the counts of the crowd."""
    union.copies[g] += change
    on_worst, pair = state.fronts.rank[g] == state.worst, union.copies[g] + (change < 0) == 2
    state.crowded_groups += change * (on_worst & pair)
    state.crowd[g >> 6] += change * (on_worst & (union.copies[g] > 0)) * (1 + pair)


@inlined
def arrive(state: IncrementalFronts, union: Union) -> bool:
    """Add the offspring and return True, unless it would be a last front of its own.

    This is O(1) for a copy of a member.
    """
    entry, state.first_unscored = union.vector[union.keep], union.keep
    if not state.in_step or union.parents != union.keep:
        _catch_up(state, union)
    elif union.vocabulary.copies[entry] > 1:
        _change_copies(state, union, union.group_of[entry], 1)
    elif not _insert_new_vector(state, union, entry):
        return False
    union.vocabulary.changed = False
    if union.scored:
        score_by_front(state.fronts, union, state.first_unscored)
    return True


@inlined
def on_worst_front(state: IncrementalFronts, union: Union, start: int) -> np.uint64:
    """Return a bit for each of the 64 groups from `start`: whether it is on the worst front."""
    return (lanes(state.fronts.rank, start) == state.worst) & within(start, union.groups)


@inlined
def crowded(state: IncrementalFronts, union: Union, start: int) -> np.uint64:
    """Return a bit for each of the 64 groups from `start`: whether it belongs to the crowd."""
    return on_worst_front(state, union, start) & (lanes(union.copies, start) > 1)


@kernel
def _count_crowd(state: IncrementalFronts, union: Union) -> None:
    state.counted, state.crowded_groups = True, 0
    for start in range(0, union.groups, WIDTH):
        word, crowd = crowded(state, union, start), 0
        state.crowded_groups += popcount(word)
        while word:
            crowd, word = crowd + union.copies[start + lowest_bit(word)], without_lowest(word)
        state.crowd[start >> 6] = crowd


@inlined
def draw_from_crowd(state: IncrementalFronts, union: Union) -> int:
    """Draw a uniform individual of the crowd and return its group, or -1 if there is none.

    O(groups / 64).
    """
    if not state.counted:
        _count_crowd(state, union)
    if state.crowded_groups == 0:
        return -1
    words, total = (union.groups + WIDTH - 1) >> 6, 0
    for w in range(words):
        total += state.crowd[w]
    ticket = below(union.rng, total) if state.crowded_groups > 1 else 0
    start = passed = reached = 0
    for w in range(words):
        reached += state.crowd[w]
        start += WIDTH * (reached <= ticket)
        passed = reached if reached <= ticket else passed
    word = crowded(state, union, start)
    while True:
        g = start + lowest_bit(word)
        passed, word = passed + union.copies[g], without_lowest(word)
        if passed > ticket:
            return g


@kernel
def _remove_empty_group(state: IncrementalFronts, union: Union, g: int) -> None:
    """Remove a group whose last individual has gone, and update the worst rank."""
    rank = state.fronts.rank
    # On the worst front it dominated none, so the other ranks stay right.
    state.in_step = rank[g] == state.worst
    state.counted = False
    move(rank, g + 1, g, union.groups - g - 1)
    delete_group(union, g)
    renumber(union, g)
    for start in range(0, union.groups, WIDTH):
        if on_worst_front(state, union, start):
            return
    state.worst -= 1


@inlined
def depart(state: IncrementalFronts, union: Union) -> None:
    """Take the loser out of its group and its front."""
    g = group_at(union, union.losers[0])
    _change_copies(state, union, g, -1)
    if union.copies[g] == 0:
        _remove_empty_group(state, union, g)
