"""Keeping a union's groups up to date vector by vector, for rules that meet few new ones."""

from spea2plus.engine.union import Union
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import move
from spea2plus.jit.structs import Floats


@inlined
def position(union: Union, vector: Floats) -> int:
    """Return how many groups come before a vector that no group has.

    It takes O(log(groups)) comparisons.
    """
    low, size = 0, union.groups
    while size:
        half, j = size >> 1, 0
        while union.points[j][low + half] == vector[j] and j < union.m - 1:
            j += 1
        before = union.points[j][low + half] > vector[j]
        low += (size - half) * before
        size = half
    return low


@kernel
def _shift(union: Union, source: int, target: int) -> None:
    """Move the groups from `source` on to `target`. O(groups * m), vectorized."""
    count = union.groups - source
    for j in range(union.m):
        move(union.points[j], source, target, count)
    move(union.ids, source, target, count)
    move(union.copies, source, target, count)
    union.groups = target + count


@inlined
def renumber(union: Union, first: int) -> None:
    """Bring `group_of` up to date for the groups from `first` on."""
    for g in range(first, union.groups):
        union.group_of[union.ids[g]] = g


@inlined
def insert_group(union: Union, g: int, entry: int) -> None:
    """Insert, as group g, one copy of the vector with the id `entry`."""
    _shift(union, g, g + 1)
    for j in range(union.m):
        union.points[j][g] = union.vocabulary.values[entry][j]
    union.ids[g], union.copies[g] = entry, 1


@inlined
def delete_group(union: Union, g: int) -> None:
    _shift(union, g + 1, g)
