"""Truncation: remove, one at a time, the point whose sorted distances are lexicographically least.

Sorted distances are read shell by shell: a distance, and how many individuals lie at it. Nearer is
less, and so is fuller. The candidates that agree with the least one on their first d shells form
level d, and the levels nest. A removal makes every list greater, so the candidates that it leaves
alone up to their level's radius keep that level, and the search resumes where it was.

Each removal costs O(groups), vectorized, plus the shells it reads: O(1) each on a chain, else
O(groups * m). Memory is O(groups).
"""

from math import inf

from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.ordering import kth_smallest, least_of
from spea2plus.engine.structs import Floats, Ints, Struct, floats, zeros
from spea2plus.engine.union import Union, lower_one_quota
from spea2plus.survival.neighbors import Neighbors, gather, in_plane, make_neighbors, measure

_UNREAD = -1
_SHORTLIST = 128


class Truncation(Struct):
    near: Neighbors
    # Level d is candidates[start[d]:remaining].
    candidates: Ints
    remaining: int
    depth: int
    start: Ints
    radius: Floats
    cutoff: float  # Candidates below level 0 have no neighbor this near.
    # By point: its first shell beyond its level's radius, and on a chain what lies past that.
    shell: Floats
    crowd: Ints
    left: Ints
    right: Ints
    loss: Floats  # The distance to the nearest removal since that shell was read.


def make_truncation(capacity: int, m: int) -> Truncation:
    ints = ("candidates", "start", "crowd", "left", "right")
    return Truncation(
        near=make_neighbors(capacity, m),
        **{name: zeros(capacity + 2) for name in ints},
        **{name: floats(capacity + 2) for name in ("radius", "shell", "loss")},
    )


@inlined
def _read_on_chain(state: Truncation, point: int, radius: float) -> None:
    near = state.near
    left, right = state.left[point], state.right[point]
    to_left, to_right = in_plane(near, point, left), in_plane(near, point, right)
    while True:
        shell, crowd = min(to_left, to_right), 0
        if shell == inf:
            break
        while to_left == shell:
            crowd += near.weight[left]
            left -= 1
            to_left = in_plane(near, point, left)
        while to_right == shell:
            crowd += near.weight[right]
            right += 1
            to_right = in_plane(near, point, right)
        if crowd and shell > radius:
            break
    state.left[point], state.right[point] = left, right
    state.shell[point], state.crowd[point] = shell, crowd


@kernel
def _read_anywhere(state: Truncation, point: int, radius: float) -> None:
    near, distances = state.near, state.near.distances
    stop = near.count + 1
    measure(near.coordinates, near.m, stop, 1.0, point, distances)
    distances[point] = inf
    for i in range(stop):
        distances[i] = distances[i] if (distances[i] > radius) & (near.weight[i] > 0) else inf
    shell, crowd = least_of(distances, stop), 0
    for i in range(stop):
        crowd += near.weight[i] * (distances[i] == shell)
    state.shell[point], state.crowd[point] = shell, crowd * (shell < inf)


@inlined
def _lift(state: Truncation, start: int, i: int, chosen: bool) -> int:
    """Walking down the candidates, gather the chosen ones from `start` on, without a branch."""
    candidates = state.candidates
    candidates[i], candidates[start - 1] = candidates[start - 1], candidates[i]
    return start - chosen


@kernel
def _descend(state: Truncation) -> None:
    """Leave the deepest level with only those candidates that no removal has touched."""
    while state.depth:
        start, radius = state.remaining, state.radius[state.depth]
        for i in range(state.remaining - 1, state.start[state.depth] - 1, -1):
            start = _lift(state, start, i, state.loss[state.candidates[i]] > radius)
        state.start[state.depth] = start
        if start < state.remaining:
            return
        state.depth -= 1


@inlined
def _read_shells(state: Truncation) -> None:
    """Bring the next shell of each candidate on the deepest level up to date."""
    radius = state.radius[state.depth]
    for i in range(state.start[state.depth], state.remaining):
        point = state.candidates[i]
        if state.loss[point] <= state.shell[point]:
            state.left[point], state.right[point] = point - 1, point + 1
        elif state.crowd[point] != _UNREAD:
            continue
        if state.near.chain:
            _read_on_chain(state, point, radius)
        else:
            _read_anywhere(state, point, radius)
        state.loss[point] = inf


@kernel
def _deepen(state: Truncation) -> bool:
    """Make the candidates with the least next shell a new level. False if no shell is left."""
    _read_shells(state)
    first = state.start[state.depth]
    shell, crowd = inf, 0
    for i in range(first, state.remaining):
        shell = min(shell, state.shell[state.candidates[i]])
    for i in range(first, state.remaining):
        point = state.candidates[i]
        crowd = max(crowd, state.crowd[point] & -(state.shell[point] == shell))
    if shell == inf:
        return False
    start = state.remaining
    for i in range(state.remaining - 1, first - 1, -1):
        point = state.candidates[i]
        start = _lift(
            state, start, i, (state.shell[point] == shell) & (state.crowd[point] == crowd)
        )
    for i in range(start, state.remaining):
        state.crowd[state.candidates[i]] = _UNREAD
    state.depth += 1
    state.start[state.depth], state.radius[state.depth] = start, shell
    return True


@kernel
def _shortlist(state: Truncation, union: Union) -> None:
    """Narrow level 0 to the candidates with the nearest neighbors, once it has no such one left.

    The others only move apart, so they can wait below it. Worthwhile for many distinct distances.
    """
    _read_shells(state)
    for i in range(state.start[0], state.remaining):
        if state.shell[state.candidates[i]] <= state.cutoff:
            return
    state.start[0] = 0
    _read_shells(state)
    for i in range(state.remaining):
        union.values[i], union.weights[i] = state.shell[state.candidates[i]], 1
    wanted = min(_SHORTLIST, state.remaining)
    state.cutoff = kth_smallest(union.values, union.weights, state.remaining, wanted)
    start = state.remaining
    for i in range(state.remaining - 1, -1, -1):
        start = _lift(state, start, i, state.shell[state.candidates[i]] <= state.cutoff)
    state.start[0] = start


@kernel
def _remove_least(state: Truncation, union: Union) -> None:
    near, candidates = state.near, state.candidates
    _descend(state)
    if state.depth == 0 and state.cutoff < inf:
        _shortlist(state, union)
    while state.remaining - state.start[state.depth] > 1 and _deepen(state):
        pass
    first = state.start[state.depth]
    for i in range(first, state.remaining):
        union.tied[i] = near.group[candidates[i]]
    i = lower_one_quota(union, union.tied, first, state.remaining)
    point = candidates[i]
    state.remaining -= 1
    candidates[i] = candidates[state.remaining]
    near.weight[point] -= 1
    if near.m == 2:
        for other in range(1, near.count + 1):
            state.loss[other] = min(state.loss[other], in_plane(near, point, other))
    else:
        measure(near.coordinates, near.m, near.count + 1, 1.0, point, near.distances)
        for other in range(1, near.count + 1):
            state.loss[other] = min(state.loss[other], near.distances[other])


@kernel
def _level_copies(union: Union, key: Floats, worst: float, excess: int) -> tuple[int, int]:
    """Cap the candidates' quotas as low as `excess` allows.

    More copies mean more zero distances, so the fullest groups shrink first, in whatever order.
    Returns the cap, and how many must still go: fewer than the groups at the cap.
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
    cap, excess = _level_copies(union, key, worst, excess)
    if excess == 0:
        return
    near = state.near
    gather(near, union, key, least, worst)
    remaining = 0
    for point in range(1, near.count + 1):
        state.candidates[remaining] = point
        remaining += (key[near.group[point]] == worst) & (near.weight[point] == cap)
        state.left[point], state.right[point] = point - 1, point + 1
        state.shell[point], state.crowd[point], state.loss[point] = 0.0, _UNREAD, inf
    state.remaining, state.depth = remaining, 0
    state.start[0], state.radius[0] = 0, -1.0
    state.cutoff = -1.0 if remaining > 2 * _SHORTLIST else inf
    for _ in range(excess):
        _remove_least(state, union)
