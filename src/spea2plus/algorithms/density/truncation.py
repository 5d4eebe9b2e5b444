"""Truncation: remove, one at a time, the point whose sorted distances are lexicographically least.

Sorted distances are read shell by shell: a distance, and how many individuals lie at it. Nearer is
less, and so is fuller. The candidates that agree with the least one on their first d shells form
level d, and the levels nest. A removal makes every list greater, so the candidates that it leaves
alone up to their level's radius keep that level, and the search resumes where it was.

Each removal costs O(groups), vectorized, plus the shells it reads: O(1) each on a chain, else
O(groups * m). Memory is O(groups).
"""

from math import inf

from spea2plus.algorithms.density.distances import EXACT_CHAIN, gather, in_plane
from spea2plus.algorithms.density.evenly_spaced import crowd_at, is_even, pass_steps, steps_to
from spea2plus.algorithms.density.shells import (
    UNREAD,
    Shells,
    make_shells,
    read,
    remove_one,
    start_reading,
)
from spea2plus.engine.union import Union, lower_one_quota
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.order_statistics import kth_smallest
from spea2plus.jit.structs import Floats, Ints, Struct, floats, zeros

_SHORTLIST = 128


class Truncation(Struct):
    """The state of a truncation: the candidates for removal, in nested levels."""

    shells: Shells  # Each candidate's first shell beyond its level's radius.
    # Level d is candidates[start[d]:remaining].
    candidates: Ints
    remaining: int
    depth: int
    start: Ints
    radius: Floats
    even: bool
    cutoff: float  # Candidates below level 0 have no neighbor this near.


def make_truncation(capacity: int, m: int, normalizes: bool = False) -> Truncation:
    return Truncation(
        shells=make_shells(capacity, m, normalizes),
        candidates=zeros(capacity + 2),
        start=zeros(capacity + 2),
        radius=floats(capacity + 2),
    )


@inlined
def _lift(state: Truncation, start: int, i: int, chosen: bool) -> int:
    """Move candidate i to just before `start`, and return the new start: one less if `chosen`.

    Called while walking down the candidates, it gathers the chosen ones without a branch.
    """
    candidates = state.candidates
    candidates[i], candidates[start - 1] = candidates[start - 1], candidates[i]
    return start - chosen


@kernel
def _descend(state: Truncation) -> None:
    """Shrink the deepest level to the candidates that no removal has touched.

    A level that becomes empty is dropped, and the one before it is shrunk in turn.
    """
    while state.depth:
        start, radius = state.remaining, state.radius[state.depth]
        for i in range(state.remaining - 1, state.start[state.depth] - 1, -1):
            start = _lift(state, start, i, state.shells.loss[state.candidates[i]] > radius)
        state.start[state.depth] = start
        if start < state.remaining:
            return
        state.depth -= 1


@inlined
def _read_level(state: Truncation, union: Union, shape: int) -> tuple[float, int]:
    """Read the deepest level's next shells, and return the least one's distance and crowd."""
    shells, radius, shell, crowd = state.shells, state.radius[state.depth], inf, 0
    for i in range(state.start[state.depth], state.remaining):
        point = state.candidates[i]
        read(shells, union, point, radius, shape)
        own = shells.shell[point]
        crowd = max(crowd & -(shell <= own), shells.crowd[point] & -(own <= shell))
        shell = min(shell, own)
    return shell, crowd


@kernel
def _read_shells(state: Truncation, union: Union) -> tuple[float, int]:
    """Bring the next shells on the deepest level up to date, and return the least."""
    if state.shells.near.shape == EXACT_CHAIN:  # A constant argument compiles to a loop of its own.
        return _read_level(state, union, EXACT_CHAIN)
    return _read_level(state, union, state.shells.near.shape)


@kernel
def _deepen(state: Truncation, union: Union) -> bool:
    """Make the candidates with the least next shell a new level. Return False if none is left."""
    shells, start = state.shells, state.remaining
    shell, crowd = _read_shells(state, union)
    if shell == inf:
        return False
    for i in range(state.remaining - 1, state.start[state.depth] - 1, -1):
        point = state.candidates[i]
        least = (shells.shell[point] == shell) & (shells.crowd[point] == crowd)
        shells.crowd[point] |= UNREAD * least
        start = _lift(state, start, i, least)
    state.depth += 1
    state.start[state.depth], state.radius[state.depth] = start, shell
    return True


@kernel
def _deepen_evenly(state: Truncation, union: Union) -> None:
    """Do on an evenly spaced chain what many calls of `_deepen` would, without distances."""
    near, candidates, crowds = state.shells.near, state.candidates, union.weights
    first, stop = state.start[state.depth], state.remaining
    passed = steps = steps_to(near, state.radius[state.depth])
    while stop - first > 1 and steps < near.count:
        steps, most, total = steps + 1, 0, 0
        for i in range(first, stop):
            crowds[i] = crowd_at(near, candidates[i], steps)
            most, total = max(most, crowds[i]), total + crowds[i]
        if total < most * (stop - first):
            start = stop
            for i in range(stop - 1, first - 1, -1):
                start = _lift(state, start, i, crowds[i] == most)
            for i in range(first, start):
                pass_steps(state.shells, candidates[i], passed)
            first = start
        if most:
            state.depth, passed = state.depth + 1, steps
            state.start[state.depth] = first
            state.radius[state.depth] = steps * steps * in_plane(near, 1, 2)
    for i in range(first, stop):
        pass_steps(state.shells, candidates[i], passed)


@kernel
def _shortlist(state: Truncation, union: Union) -> None:
    """Narrow level 0 to the candidates with the nearest neighbors, if none within `cutoff` is left.

    The others only move apart, so they can wait below level 0. This pays when there are many
    distinct distances.
    """
    _read_shells(state, union)
    for i in range(state.start[0], state.remaining):
        if state.shells.shell[state.candidates[i]] <= state.cutoff:
            return
    state.start[0] = 0
    _read_shells(state, union)
    for i in range(state.remaining):
        union.values[i], union.weights[i] = state.shells.shell[state.candidates[i]], 1
    wanted = min(_SHORTLIST, state.remaining)
    state.cutoff = kth_smallest(union.values, union.weights, state.remaining, wanted)
    start = state.remaining
    for i in range(state.remaining - 1, -1, -1):
        start = _lift(state, start, i, state.shells.shell[state.candidates[i]] <= state.cutoff)
    state.start[0] = start


@kernel
def _remove_least(state: Truncation, union: Union) -> None:
    """Remove one individual of the candidate whose sorted distances are lexicographically least."""
    near, candidates = state.shells.near, state.candidates
    _descend(state)
    if state.depth == 0 and state.cutoff < inf:
        _shortlist(state, union)
    while state.remaining - state.start[state.depth] > 1 and _deepen(state, union):
        if state.even:
            _deepen_evenly(state, union)
    first = state.start[state.depth]
    for i in range(first, state.remaining):
        union.tied[i] = near.group[candidates[i]]
    i = lower_one_quota(union, union.tied, first, state.remaining)
    point = candidates[i]
    state.remaining -= 1
    candidates[i] = candidates[state.remaining]
    remove_one(state.shells, point)


@kernel
def _cap_quotas(union: Union, key: Floats, worst: float, excess: int) -> tuple[int, int]:
    """Cap the candidates' quotas as low as `excess` allows.

    More copies mean more zero distances, so the fullest groups shrink first, in whatever order.
    Return the cap, and how many must still go: fewer than the groups at the cap.
    """
    low, high = 1, 1
    for g in range(union.groups):
        union.weights[g] = union.quota[g] * (key[g] == worst)
        high = max(high, union.weights[g])
    while low < high:
        cap, over = (low + high) >> 1, 0
        for g in range(union.groups):
            over += max(union.weights[g] - cap, 0)
        low, high = (low, cap) if over <= excess else (cap + 1, high)
    for g in range(union.groups):
        over = max(union.weights[g] - low, 0)
        union.quota[g] -= over
        excess -= over
    return low, excess


@kernel
def truncate(
    state: Truncation, union: Union, key: Floats, least: float, worst: float, excess: int
) -> None:
    """Lower by `excess` the quotas of the groups whose key is `worst`.

    Their neighbors are the groups with a key from `least` to `worst`.
    """
    cap, excess = _cap_quotas(union, key, worst, excess)
    if excess == 0:
        return
    near = state.shells.near
    gather(near, union, key, least, worst)
    remaining = 0
    for point in range(1, near.count + 1):
        state.candidates[remaining] = point
        remaining += (key[near.group[point]] == worst) & (near.weight[point] == cap)
    start_reading(state.shells, union)
    state.remaining, state.depth, state.even = remaining, 0, is_even(near)
    state.start[0], state.radius[0] = 0, -1.0
    state.cutoff = -1.0 if remaining > 2 * _SHORTLIST else inf
    for _ in range(excess):
        _remove_least(state, union)
