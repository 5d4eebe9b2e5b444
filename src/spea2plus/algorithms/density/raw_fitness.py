"""SPEA2's raw fitness: the sum of the strengths of the individuals that dominate one."""

from math import inf

from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union, sort_groups
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.structs import Floats, Ints, Struct, zeros

_MANY = 512  # With fewer groups than this, vector instructions quickly compare all pairs.


class Counter(Struct):
    """The state for finding raw fitness by counting, for two objectives.

    The groups' order compares the first objective, and a Fenwick tree the second.
    """

    level: Ints  # By group: how many distinct values of the second are at least as great.
    tree: Ints  # Its prefix sums are over those levels.
    strength: Ints


@inlined
def _add(tree: Ints, levels: int, level: int, amount: int) -> None:
    """Add an amount at one level of the Fenwick tree."""
    while level <= levels:
        tree[level] += amount
        level += level & -level


@inlined
def _sum_up_to(tree: Ints, level: int) -> int:
    """Return the Fenwick tree's sum over the levels from 1 to `level`."""
    total = 0
    while level:
        total += tree[level]
        level &= level - 1
    return total


@kernel
def _find_levels(state: Counter, union: Union) -> int:
    """Give each group its level in the second objective, and return the number of levels."""
    order, second, levels = union.tied, union.points[1], 0
    for g in range(union.groups):
        order[g] = g
    sort_groups(union, order, union.groups, 1)
    for i in range(union.groups):
        levels += i == 0 or second[order[i]] != second[order[i - 1]]
        state.level[order[i]] = levels
    return levels


@kernel
def _by_counting(state: Counter, union: Union, raw: Floats) -> int:
    """Write each group's raw fitness, using a Fenwick tree. O(groups * log(groups)).

    A group dominates the later groups whose level is no less than its own.
    """
    levels, tree, later = _find_levels(state, union), state.tree, 0
    for level in range(levels + 1):
        tree[level] = 0
    for g in range(union.groups - 1, -1, -1):
        state.strength[g] = later - _sum_up_to(tree, state.level[g] - 1)
        _add(tree, levels, state.level[g], union.copies[g])
        later += union.copies[g]
    for level in range(levels + 1):
        tree[level] = 0
    for g in range(union.groups):
        raw[g] = _sum_up_to(tree, state.level[g])
        _add(tree, levels, state.level[g], state.strength[g] * union.copies[g])
    return 0


def make_counter(capacity: int, m: int) -> Part:
    """Return the part that finds raw fitness by counting, or an empty one where pairs are used."""
    if m != 2 or capacity < _MANY:
        return Part()
    length = capacity + 1
    state = Counter(level=zeros(length), tree=zeros(length), strength=zeros(length))
    return make_part(_by_counting, state)


@inlined
def _mark_dominated(union: Union, g: int, marks: Ints) -> None:
    """Set marks[h] to whether g dominates h, for the later groups h. O(groups * m), vectorized."""
    row = union.points[union.m - 1]
    for h in range(g + 1, union.groups):
        marks[h] = row[g] >= row[h]
    for j in range(1, union.m - 1):
        row = union.points[j]
        for h in range(g + 1, union.groups):
            marks[h] &= row[g] >= row[h]


@kernel
def _by_pairs(union: Union, raw: Floats) -> None:
    """Write each group's raw fitness, by comparing pairs of groups.

    Each group adds its copies' strengths to the groups that it dominates. That is O(groups * m) for
    each, but with two objectives O(1) for one that dominates none.
    """
    marks, last = union.weights, union.points[union.m - 1]
    least_later = inf
    for g in range(union.groups - 1, -1, -1):
        raw[g] = 0.0
        if last[g] >= least_later:
            _mark_dominated(union, g, marks)
            strength = 0
            for h in range(g + 1, union.groups):
                strength += union.copies[h] & -marks[h]
            total = float(strength * union.copies[g])
            for h in range(g + 1, union.groups):
                raw[h] += total if marks[h] else 0.0
        least_later = min(least_later, last[g])


@inlined
def find_raw_fitness(counter: Part, union: Union, raw: Floats) -> None:
    """Write each group's raw fitness into `raw`, by the method that is quicker for this union."""
    if counter.code and union.groups >= _MANY:
        call(counter.code, (counter.state, union, raw))
    else:
        _by_pairs(union, raw)
