"""Lower bounds on the contributions of a front, kept from removal to removal.

A departure can only add to the other contributions, so their bounds stay. An arrival takes from
each just what the two alone cover, which is far less work to measure than a whole contribution. If
it is then the one to go, as it mostly is, the bounds return to what they were. Only the few points
whose bound lets them be the least are measured anew.
"""

from math import inf

import numpy as np

from spea2plus.algorithms.hypervolume.boxes import uncovered
from spea2plus.algorithms.hypervolume.placing import Placed
from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import capacity_for, tick
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, within
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats, zeros

_NONE = -1
_ROUNDING = 1 - 2.0**-40


class Bounds(Struct):
    """A lower bound on each vector's contribution, and the front that the bounds belong to."""

    placed: Placed
    margin: float  # Taken off each side of each box, so that a bound holds despite rounding.
    # The front that the bounds belong to, and how it was placed.
    time: int
    count: int
    ids: Ints
    values: FloatRows  # A row for each objective.
    worst: Floats
    offset: Floats
    unit: Floats
    whole: bool
    # By id.
    listed_at: Ints
    bound: Floats
    complete: Ints  # Whether the bound counts all of the contribution.
    floor: FloatRows  # The lower corner of a box around what it counts; -inf at the reference.
    base: FloatRows  # The front's worst values that it was measured with.
    base_offset: FloatRows  # How far the reference lay beyond those.
    # The last arrival, and the bounds that it has lowered as they were before.
    arrival: int
    lowered: int
    former_id: Ints
    former_bound: Floats
    former_complete: Ints
    former_floor: FloatRows
    # Scratch space.
    corner: Floats
    shared_floor: Floats
    screening: int
    screens: Ints


def make_bounds(capacity: int, m: int, placed: Placed) -> Bounds:
    ids = capacity_for(capacity)
    return Bounds(
        placed=placed,
        values=floats(m, padded(capacity)),
        listed_at=zeros(ids),
        bound=floats(ids),
        complete=zeros(ids),
        floor=floats(ids, m),
        base=floats(ids, m),
        base_offset=floats(ids, m),
        arrival=_NONE,
        former_bound=floats(capacity),
        former_floor=floats(capacity, m),
        ids=zeros(capacity),
        former_id=zeros(capacity),
        former_complete=zeros(capacity),
        screens=zeros(capacity),
        worst=floats(m),
        offset=floats(m),
        unit=floats(m),
        corner=floats(m),
        shared_floor=floats(m),
    )


@inlined
def _set_corner(state: Bounds, own: int, other: int) -> None:
    """Set `corner` to the upper corner of the box that both points cover."""
    for j in range(state.placed.boxes.m):
        state.corner[j] = min(state.values[j][own], state.values[j][other])


@kernel
def _third_above_corner(state: Bounds, own: int, other: int) -> int:
    """Return a point other than these two that covers all that `corner` does, or _NONE."""
    for start in range(0, state.count, WIDTH):
        word = within(start, state.count)
        for j in range(state.placed.boxes.m):
            word &= lanes(state.values[j], start) >= state.corner[j]
        while word:
            third, word = start + lowest_bit(word), without_lowest(word)
            if third != own and third != other:
                return third
    return _NONE


@kernel
def _find_floor(state: Bounds, floor: Floats) -> None:
    """Write into `floor` the lower corner of a box around what `corner` alone covers.

    It is given by the points that are below `corner` in exactly one objective.
    """
    values, corner, m = state.values, state.corner, state.placed.boxes.m
    for j in range(m):
        floor[j] = -inf
    for start in range(0, state.count, WIDTH):
        never, once = within(start, state.count), np.uint64(0)
        for j in range(m):
            no_worse = lanes(values[j], start) >= corner[j]
            never, once = never & no_worse, (once & no_worse) | (never & ~no_worse)
        while once:
            for j in range(m):
                value = values[j][start + lowest_bit(once)]
                floor[j] = max(floor[j], value if value < corner[j] else -inf)
            once = without_lowest(once)


@kernel
def _volume(
    state: Bounds, own: int, other: int, floor: Floats, enough: float, margin: float
) -> float:
    """Return the volume above the floor that `own` and `other` both cover, and no third point.

    The two may be the same point. The result may be only a part of the volume, if that part is more
    than `enough`.
    """
    placed, boxes, candidates = state.placed, state.placed.boxes, 0
    for start in range(0, state.count, WIDTH):
        word = within(start, state.count)
        for j in range(boxes.m):
            word &= lanes(state.values[j], start) > floor[j]
        while word:
            boxes.others[candidates] = point = start + lowest_bit(word)
            candidates += (point != own) & (point != other)
            word = without_lowest(word)
    for j in range(boxes.m):
        lower = floor[j] * placed.unit[j] - placed.origin[j] * placed.unit[j]
        boxes.lower[0][j] = lower if floor[j] > -inf else boxes.worst[j]
        boxes.beneath[0][j] = 0.0 if floor[j] > -inf else boxes.unit[j]
        boxes.upper[0][j] = min(boxes.points[own][j], boxes.points[other][j])
    return uncovered(boxes, candidates, enough, margin)


@inlined
def _forget(state: Bounds, entry: int) -> None:
    """Reset a vector's bound to 0, and mark it as incomplete."""
    state.bound[entry], state.complete[entry] = 0.0, 0


@inlined
def _touches(state: Bounds, vector: Floats, entry: int) -> bool:
    """Return whether the vector reaches the floor of that entry's box in every objective."""
    touches = True
    for j in range(state.placed.boxes.m):
        touches &= vector[j] >= state.floor[entry][j]
    return touches


@kernel
def _note_departures(state: Bounds, union: Union, before: int) -> None:
    """Mark the bounds near each point that has left the front as incomplete.

    If the last arrival has left, the bounds that it lowered are restored.
    """
    vocabulary, fronts, undoes = union.vocabulary, state.placed.fronts, False
    departures = 0
    for i in range(state.count):
        entry = state.ids[i]
        if state.listed_at[entry] != state.time or vocabulary.learned[entry] > before:
            departures, undoes = departures + 1, undoes | (entry == state.arrival)
            for j in range(union.m):
                state.corner[j] = state.values[j][i]
            for k in range(fronts.count):
                other = union.ids[fronts.listed[k]]
                state.complete[other] &= not _touches(state, state.corner, other)
    for i in range(state.lowered * undoes):
        entry = state.former_id[i]
        if state.former_complete[i] or state.former_bound[i] > state.bound[entry]:
            state.bound[entry] = state.former_bound[i]
            state.complete[entry] = state.former_complete[i] & (departures == 1)
            for j in range(union.m):
                state.floor[entry][j] = state.former_floor[i][j]


@inlined
def _move_reference(state: Bounds, entry: int, j: int, value: float) -> None:
    """Adapt a bound that reaches the reference in objective j, after the reference has moved.

    `value` is the point's value in that objective.

    A contribution only gets wider from the bottom up, since fewer others reach so high. So a rising
    reference takes no greater share of its volume than of its height.
    """
    worst, base = state.placed.worst[j], state.base[entry][j]
    offset, base_offset = state.placed.offset[j], state.base_offset[entry][j]
    state.complete[entry] = 0
    if base < worst or base_offset > offset:
        # The values are halved so that their differences cannot overflow.
        share = (value / 2 - worst / 2 + offset / 2) / (value / 2 - base / 2 + base_offset / 2)
        if share <= 1:
            state.bound[entry] *= share * _ROUNDING
            state.base[entry][j], state.base_offset[entry][j] = worst, offset


@kernel
def _take_front(state: Bounds, union: Union) -> bool:
    """Record the present front, and adapt the bounds that a move of the reference affects.

    Return whether volumes are in the same units as before.
    """
    placed, listed, count = state.placed, state.placed.fronts.listed, state.placed.fronts.count
    is_alike, state.count, state.whole = state.whole == placed.whole, count, placed.whole
    for i in range(count):
        state.ids[i] = union.ids[listed[i]]
    for j in range(union.m):
        for i in range(count):
            state.values[j][i] = union.points[j][listed[i]]
        is_alike &= placed.unit[j] == state.unit[j]
        reach = max(placed.worst[j], state.worst[j])
        has_moved = placed.worst[j] != state.worst[j] or placed.offset[j] != state.offset[j]
        for i in range(count if has_moved else 0):
            if state.floor[state.ids[i]][j] < reach:
                _move_reference(state, state.ids[i], j, state.values[j][i])
        state.worst[j], state.unit[j] = placed.worst[j], placed.unit[j]
        state.offset[j] = placed.offset[j]
    return is_alike


@inlined
def _is_screened(state: Bounds, own: int, new: int) -> bool:
    """Return whether a third point covers all that these two share.

    A few points near the arrival mostly do, so those that were found before are tried first.
    """
    _set_corner(state, own, new)
    for k in range(state.screening):
        third, covers = state.screens[k], True
        for j in range(state.placed.boxes.m):
            covers &= state.values[j][third] >= state.corner[j]
        if covers and third != own:
            return True
    state.screens[state.screening] = third = _third_above_corner(state, own, new)
    state.screening += third != _NONE
    return third != _NONE


@kernel
def _lower_for_arrival(state: Bounds, union: Union, new: int) -> None:
    """Lower each bound by what the point shares only with the arrival, and save the old bound."""
    vector, floor = union.vocabulary.values[state.ids[new]], state.shared_floor
    state.arrival, state.screening = state.ids[new], 0
    for i in range(state.count):
        entry, k = state.ids[i], state.lowered
        if not (state.bound[entry] or state.complete[entry]) or not _touches(state, vector, entry):
            continue
        state.former_id[k], state.former_bound[k] = entry, state.bound[entry]
        state.former_complete[k], state.lowered = state.complete[entry], k + 1
        for j in range(union.m):
            state.former_floor[k][j] = state.floor[entry][j]
        if not _is_screened(state, i, new):
            _find_floor(state, floor)
            shared = _volume(state, i, new, floor, inf, -state.margin)
            state.bound[entry] = max(state.bound[entry] - shared, 0.0)


@kernel
def _update(state: Bounds, union: Union) -> None:
    """Update the bounds for the points that have joined or left the front since the last call."""
    vocabulary, listed, count = (
        union.vocabulary,
        state.placed.fronts.listed,
        state.placed.fronts.count,
    )
    before, state.time, arrivals, new = state.time, tick(vocabulary), 0, union.tied
    for i in range(count):
        entry, new[arrivals] = union.ids[listed[i]], i
        arrivals += not state.listed_at[entry] == before >= vocabulary.learned[entry]
        state.listed_at[entry] = state.time
    is_near = 2 * arrivals + state.count - count <= count // 4
    if is_near:
        _note_departures(state, union, before)
    is_valid = _take_front(state, union) and is_near
    state.arrival, state.lowered = _NONE, 0
    for i in range(arrivals if is_valid else count):
        _forget(state, state.ids[new[i] if is_valid else i])
    if is_valid and arrivals == 1:
        _lower_for_arrival(state, union, new[0])
    for k in range(arrivals * (is_valid and arrivals > 1)):
        for i in range(count):
            if _touches(state, vocabulary.values[state.ids[new[k]]], state.ids[i]):
                _forget(state, state.ids[i])


@kernel
def _measure(state: Bounds, i: int, best: int, least: float) -> tuple[int, float]:
    """Measure point i's bound, and return the index and value of the least bound so far.

    MeasureGoal stops early once the bound is far above the least.
    """
    entry, enough = state.ids[i], 2 * least
    _set_corner(state, i, i)
    _find_floor(state, state.floor[entry])
    for j in range(state.placed.boxes.m):
        state.base[entry][j], state.base_offset[entry][j] = state.worst[j], state.offset[j]
    state.bound[entry] = _volume(state, i, i, state.floor[entry], enough, state.margin)
    state.complete[entry] = state.bound[entry] <= enough
    return (i, state.bound[entry]) if state.bound[entry] < least else (best, least)


@kernel
def least_bound(state: Bounds, union: Union, share: Floats) -> int:
    """Complete the bounds that may be least, put all into `share`, and return the least's index."""
    _update(state, union)
    best, least = 0, inf
    for i in range(state.count):
        entry = state.ids[i]
        if state.complete[entry] and state.bound[entry] < least:
            best, least = i, state.bound[entry]
    for i in range(state.count):  # First those without a bound, such as an arrival.
        entry = state.ids[i]
        if state.bound[entry] == 0 and not state.complete[entry]:
            best, least = _measure(state, i, best, least)
    for i in range(state.count):
        entry = state.ids[i]
        if state.bound[entry] <= least and not state.complete[entry]:
            best, least = _measure(state, i, best, least)
        share[i] = state.bound[entry]
    return best
