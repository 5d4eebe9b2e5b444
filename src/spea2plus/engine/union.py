"""Parents and offspring as a survival rule sees them, and the ways it can name the losers."""

import numpy as np

from spea2plus.engine.vocabulary import Vocabulary, forget_unused, make_vocabulary, sort
from spea2plus.jit.bits import ONE, highest_bit, popcount
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, within
from spea2plus.jit.rng import Rng, below, shuffle_tail
from spea2plus.jit.sorting import float_key, sort_by_keys
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats, zeros


class Union(Struct):
    """Parents and offspring. Each has a place, 0..size-1; those with one vector form a group."""

    m: int
    size: int
    parents: int  # The first so many places hold parents.
    reobserved: int  # So many of those have a new vector in this generation, under noise.
    keep: int  # How many individuals are to survive.
    generation: int
    oldest: bool  # Ties go to the older individual, and places are in order of age.
    scored: bool  # Tournaments need `tier` and `merit`.
    rng: Rng
    vocabulary: Vocabulary
    vector: Ints  # Each place's id in the vocabulary.
    origin: Ints  # For an offspring, the place of a parent that it is likely to resemble.
    twin: Ints  # For an offspring that is an unchanged copy, its parent's place; else -1.
    place_of: Ints  # By id: where an individual with that vector was last moved.

    is_ranked: bool  # Whether `known_rank` has each place's front already.
    known_rank: Ints

    # What the rule answers.
    lost: int
    losers: Ints
    tier: Floats  # In a tournament the lower tier wins, then the higher merit.
    merit: Floats

    # Filled by `group`, in lexicographic order, greatest first: dominators come earlier.
    groups: int
    group_of: Ints  # By id in the vocabulary.
    ids: Ints
    points: FloatRows  # A row for each objective, so that loops over groups vectorize.
    copies: Ints
    quota: Ints  # How many of the copies stay.
    members: Ints  # With `oldest`: the places of each group in turn, from `members_start`.
    members_start: Ints

    # Scratch space.
    queue: Ints
    tied: Ints
    values: Floats
    weights: Ints


def make_union(
    capacity: int, m: int, *, oldest: bool, scored: bool, rng: Rng | None = None
) -> Union:
    vocabulary = make_vocabulary(capacity, m)
    length = padded(capacity) + WIDTH  # Lanes and lists without branches reach past the end.
    return Union(
        m=m,
        oldest=oldest,
        scored=scored,
        rng=rng or Rng(),
        vocabulary=vocabulary,
        group_of=zeros(vocabulary.capacity),
        place_of=zeros(vocabulary.capacity),
        points=floats(m, length),
        vector=zeros(length),
        origin=zeros(length),
        twin=zeros(length),
        known_rank=zeros(length),
        losers=zeros(length),
        ids=zeros(length),
        copies=zeros(length),
        quota=zeros(length),
        members=zeros(length),
        members_start=zeros(length),
        queue=zeros(length),
        tied=zeros(length),
        weights=zeros(length),
        tier=floats(length),
        merit=floats(length),
        values=floats(length),
    )


@inlined
def group_at(union: Union, place: int) -> int:
    """Return the group of the individual at that place."""
    return union.group_of[union.vector[place]]


@kernel
def _list_members(union: Union) -> None:
    """Fill `members` and `members_start` with the places of each group, oldest first."""
    end = 0
    for g in range(union.groups):
        end += union.copies[g]
        union.members_start[g] = end
    for place in range(union.size - 1, -1, -1):
        g = group_at(union, place)
        union.members_start[g] -= 1
        union.members[union.members_start[g]] = place


@kernel
def group(union: Union) -> None:
    """List the distinct vectors, sorted, with their copies. O(groups) unless many are new."""
    vocabulary = union.vocabulary
    if vocabulary.size > 2 * union.groups + 8:
        forget_unused(vocabulary)
    if vocabulary.ordered < vocabulary.size:
        sort(vocabulary)
    groups = 0
    for i in range(vocabulary.size):
        entry = vocabulary.order[i]
        copies = vocabulary.copies[entry]
        union.group_of[entry] = groups
        union.ids[groups], union.copies[groups] = entry, copies
        groups += copies > 0
    for j in range(union.m):
        for g in range(groups):
            union.points[j][g] = vocabulary.values[union.ids[g]][j]
    union.groups = groups
    vocabulary.changed = False
    if union.oldest:
        _list_members(union)


@kernel
def sort_groups(union: Union, groups: Ints, count: int, j: int) -> None:
    """Sort the first `count` of `groups` by objective j, greatest first.

    Equal ones come in no particular order.
    """
    sorter = union.vocabulary.sorter
    for i in range(count):
        sorter.keys[i] = float_key(union.points[j][groups[i]])
    sort_by_keys(sorter, groups, 0, count, 0, 0)


@kernel
def fill_tie_order(union: Union) -> None:
    """Fill `queue` with all places in the order in which they win ties."""
    for place in range(union.size):
        union.queue[place] = place
    if not union.oldest:
        shuffle_tail(union.rng, union.queue, union.size, union.size)


@inlined
def drop_tied(union: Union, tied: int, at_random: bool) -> None:
    """Complete the losers from the first `tied` places of `union.tied`: at random, or the last."""
    missing = union.size - union.keep - union.lost
    if at_random and missing < tied:
        shuffle_tail(union.rng, union.tied, tied, missing)
    for i in range(missing):
        union.losers[union.lost + i] = union.tied[tied - 1 - i]
    union.lost += missing


@inlined
def add_loser_or_tied(union: Union, place: int, loses: bool, ties: bool, tied: int) -> int:
    """Add the place to the losers or the tied, without a branch. Returns the number tied."""
    union.losers[union.lost] = place
    union.lost += loses
    union.tied[tied] = place
    return tied + ties


@kernel
def lower_one_quota(union: Union, tied: Ints, start: int, stop: int) -> int:
    """Remove one individual of the groups tied[start:stop]: a uniform one, or the youngest.

    Returns its group's index in `tied`.
    """
    quota, chosen = union.quota, start
    if union.oldest:
        youngest = -1
        for i in range(start, stop):
            place = union.members[union.members_start[tied[i]] + quota[tied[i]] - 1]
            if place > youngest:
                youngest, chosen = place, i
    elif stop - start > 1:
        total = 0
        for i in range(start, stop):
            total += quota[tied[i]]
        ticket = below(union.rng, total)
        while ticket >= quota[tied[chosen]]:
            ticket -= quota[tied[chosen]]
            chosen += 1
    quota[tied[chosen]] -= 1
    return chosen


@inlined
def places_with(union: Union, entry: int, start: int) -> np.uint64:
    """Return a word with a bit for each of the 64 places from `start` that has the id `entry`."""
    return (lanes(union.vector, start) == entry) & within(start, union.size)


@kernel
def drop_one_of(union: Union, g: int) -> None:
    """Make a uniform individual of group g, or its youngest, the only loser.

    O(size), vectorized.
    """
    younger = 0 if union.oldest else below(union.rng, union.copies[g])
    start = (union.size - 1) & -WIDTH
    word = places_with(union, union.ids[g], start)
    while popcount(word) <= younger:
        younger, start = younger - popcount(word), start - WIDTH
        word = places_with(union, union.ids[g], start)
    for _ in range(younger):
        word ^= ONE << highest_bit(word)
    union.losers[0], union.lost = start + highest_bit(word), 1


@kernel
def drop_over_quota(union: Union) -> None:
    """Keep `quota` of each group: a uniform subset, or the oldest. Uses up `quota` and `copies`."""
    if union.size - union.keep == 1:
        g = 0
        while union.quota[g] == union.copies[g]:
            g += 1
        drop_one_of(union, g)
        return
    quota, unseen, lost = union.quota, union.copies, 0
    for place in range(union.size):
        g = group_at(union, place)
        stays = (0 if union.oldest else below(union.rng, unseen[g])) < quota[g]
        quota[g] -= stays
        unseen[g] -= 1
        union.losers[lost] = place
        lost += not stays
    union.lost = lost
