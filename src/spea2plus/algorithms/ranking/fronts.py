"""Non-dominated sorting of a union's groups into fronts."""

from math import inf

from spea2plus.algorithms.ranking.dominance import make_ranker
from spea2plus.engine.part import Part
from spea2plus.engine.union import Union, group, group_at
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.lanes import padded
from spea2plus.jit.structs import Ints, Struct, zeros


class Fronts(Struct):
    """The fronts of a union, and a list of the groups on one of them."""

    rank: Ints  # Each group's front, from 0.
    last: int  # The front that holds the last survivor.
    excess: int  # How many individuals of that front must go.
    count: int
    listed: Ints  # The `count` groups of one front, in order.
    ranker: Part  # Ranks the groups. Empty for two objectives, which have a quicker method.


def make_fronts(capacity: int, m: int) -> Fronts:
    rank = zeros(padded(capacity + 1))
    ranker = Part() if m == 2 else make_ranker(capacity, rank)
    return Fronts(rank=rank, listed=zeros(capacity + 1), ranker=ranker)


@kernel
def _rank_two_objectives(union: Union, rank: Ints) -> None:
    """Give each group its front, for two objectives. O(groups * log(fronts)).

    Each group joins the first front whose latest member is worse in the second objective.
    """
    latest, second = union.values, union.points[1]
    fronts = 0
    for g in range(union.groups):
        low, high = 0, fronts
        while low < high:
            middle = (low + high) >> 1
            if latest[middle] >= second[g]:
                low = middle + 1
            else:
                high = middle
        rank[g], latest[low] = low, second[g]
        fronts += low == fronts


@kernel
def mark_best(fronts: Fronts, union: Union) -> int:
    """Give the dominated groups the rank 1, and return the number of non-dominated individuals."""
    if union.m == 2:
        greatest = -inf
        for g in range(union.groups):
            fronts.rank[g] = union.points[1][g] <= greatest
            greatest = max(greatest, union.points[1][g])
    else:
        call(fronts.ranker.code, (fronts.ranker.state, union, 1))
    best = 0
    for g in range(union.groups):
        best += union.copies[g] * (fronts.rank[g] == 0)
    return best


@kernel
def rank_groups(fronts: Fronts, union: Union) -> None:
    """Write each group's front into `fronts.rank`."""
    if union.m == 2:
        _rank_two_objectives(union, fronts.rank)
    else:
        call(fronts.ranker.code, (fronts.ranker.state, union, union.groups))


@inlined
def list_front(fronts: Fronts, union: Union, rank: int) -> None:
    """Put the groups of that rank into `fronts.listed`."""
    count = 0
    for g in range(union.groups):
        fronts.listed[count] = g
        count += fronts.rank[g] == rank
    fronts.count = count


@inlined
def score_by_front(fronts: Fronts, union: Union, first: int) -> None:
    """Give the places from `first` on their front as their tier in tournaments, and no merit."""
    for place in range(first, union.size):
        union.tier[place], union.merit[place] = fronts.rank[group_at(union, place)], 0.0


@kernel
def sort_into_fronts(fronts: Fronts, union: Union, all_ranks: bool) -> None:
    """Group the union, rank the groups, and list the last front that has a survivor.

    Without `all_ranks`, the fronts after that one may be merged. If it was the first front last
    time, it mostly is again, so that case is tried first.
    """
    group(union)
    last, kept = 0, 0 if all_ranks or fronts.last else mark_best(fronts, union)
    if kept < union.keep:
        rank_groups(fronts, union)
        last, kept = -1, 0
    while kept < union.keep:
        last += 1
        for g in range(union.groups):
            kept += union.copies[g] * (fronts.rank[g] == last)
    fronts.last, fronts.excess = last, kept - union.keep
    list_front(fronts, union, last)
    if union.scored:
        score_by_front(fronts, union, 0)
