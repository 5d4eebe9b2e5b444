"""Dominance between groups, and non-dominated sorting."""

from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.structs import Ints, Struct, zeros
from spea2plus.engine.union import Union, group, group_at


class Fronts(Struct):
    rank: Ints  # Each group's front, from 0.
    last: int  # The front that holds the last survivor.
    excess: int  # How many individuals of that front must go.
    count: int
    listed: Ints  # The `count` groups of one front, in order.


def make_fronts(capacity: int) -> Fronts:
    return Fronts(rank=zeros(capacity), listed=zeros(capacity + 1))


@inlined
def mark_dominated(union: Union, g: int, marks: Ints) -> None:
    """Set marks[h] to whether g dominates h, for the later groups h: no earlier one can be.

    The order already says that the first objective is no worse. O(groups * m), vectorized.
    """
    row = union.points[union.m - 1]
    for h in range(g + 1, union.groups):
        marks[h] = row[g] >= row[h]
    for j in range(1, union.m - 1):
        row = union.points[j]
        for h in range(g + 1, union.groups):
            marks[h] &= row[g] >= row[h]


@kernel
def _rank_two_objectives(union: Union, rank: Ints) -> None:
    """Each group joins the first front whose latest member is worse in the second objective.

    O(groups * log(fronts)).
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
def _rank_any(union: Union, rank: Ints) -> None:
    """A group's rank is one more than its dominators' greatest. O(groups**2 * m)."""
    marks = union.weights
    for g in range(union.groups):
        rank[g] = 0
    for g in range(union.groups):
        mark_dominated(union, g, marks)
        beneath = rank[g] + 1
        for h in range(g + 1, union.groups):
            rank[h] = max(rank[h], beneath & -marks[h])


@inlined
def list_front(fronts: Fronts, union: Union, rank: int) -> None:
    count = 0
    for g in range(union.groups):
        fronts.listed[count] = g
        count += fronts.rank[g] == rank
    fronts.count = count


@kernel
def sort_into_fronts(fronts: Fronts, union: Union) -> None:
    """Group the union, rank the groups, and list the last front that has a survivor."""
    changed = union.vocabulary.changed
    group(union)
    if changed and union.m == 2:
        _rank_two_objectives(union, fronts.rank)
    elif changed:
        _rank_any(union, fronts.rank)
    last, kept = -1, 0
    while kept < union.keep:
        last += 1
        for g in range(union.groups):
            kept += union.copies[g] * (fronts.rank[g] == last)
    fronts.last, fronts.excess = last, kept - union.keep
    list_front(fronts, union, last)
    if union.scored:
        for place in range(union.size):
            union.tier[place], union.merit[place] = fronts.rank[group_at(union, place)], 0.0
