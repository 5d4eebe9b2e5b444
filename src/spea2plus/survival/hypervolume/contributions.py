"""The least hypervolume contributions on a front of any number of objectives.

A point's contribution changes only when a neighbor comes or goes, so a lower bound on it is kept
from removal to removal. Few points have a bound that lets them be the least. On integers the bounds
are the contributions. Otherwise they only choose the points to measure, so that the rounding does
not depend on the past. A removal costs O(front * m), and some contributions.
"""

from math import inf

import numpy as np

from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import capacity_for, tick
from spea2plus.jit.bits import lowest_bit, scale_to, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, smallest, where, within
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats, zeros
from spea2plus.survival.hypervolume.boxes import Boxes, contribution, make_boxes, uncovered
from spea2plus.survival.ranking.fronts import Fronts

_FEW = 8  # So small a front is measured whole, and leaves the bounds of a larger one alone.
_MARGIN = 2.0**-34  # Of the box's side: far more than rounding can move a face.
_UNDERFLOW = 2.0**-900
_SMALL = 2.0**-8  # Of the worst value. Subtracting that from a larger value costs few digits.
_BLUR = 2.0**-30  # Of a difference between two values: the most that rounding may change it.


class Contributions(Struct):
    fronts: Fronts
    boxes: Boxes
    share: Floats  # The answer, for each listed group. All but the least may be lower bounds.
    worst: Floats  # Of the front, in each objective.
    origin: Floats  # What is subtracted from each objective: its worst value, or 0.
    unit: Floats
    whole: bool  # Whether volumes are integers that a float holds.
    # The front that the bounds belong to.
    time: int
    count: int
    ids: Ints
    values: FloatRows  # A row for each objective.
    bounded_worst: Floats
    bounded_unit: Floats
    bounded_whole: bool
    # By id.
    listed_at: Ints
    bound: Floats
    complete: Ints  # Whether the bound counts all of the contribution.
    floor: FloatRows  # The lower corner of a box around the contribution; -inf at the reference.
    # Scratch space.
    corner: Floats
    small: Floats


@kernel
def _would_blur(state: Contributions, union: Union, values: Floats, worst: float) -> bool:
    """Whether subtracting `worst` spoils the difference of two values, as a penalty would."""
    small, count, rounded = state.small, 0, False
    for i in range(state.fronts.count):
        value = small[count] = values[state.fronts.listed[i]]
        if abs(value) < _SMALL * abs(worst):
            rounded |= value - worst + worst != value
            count += 1
    for i in range(count if rounded else 0):
        for other in range(i):
            gap = small[i] - small[other]
            if abs((small[i] - worst) - (small[other] - worst) - gap) > _BLUR * abs(gap):
                return True
    return False


@kernel
def _place_front(state: Contributions, union: Union, exponent: int) -> None:
    """Scale the front and its reference, the worst values less 1, to a box of side 2**exponent."""
    boxes, listed, count = state.boxes, state.fronts.listed, state.fronts.count
    whole, volume = True, 1.0
    for j in range(union.m):
        values, worst, best = union.points[j], inf, -inf
        for i in range(count):
            value = values[listed[i]]
            worst, best = min(worst, value), max(best, value)
            whole &= value == np.floor(value)
        unit = scale_to(max(best - worst, 1.0), exponent)
        # Only a negative worst value can be far larger in size than the others.
        origin = 0.0 if worst < 0 and _would_blur(state, union, values, worst) else worst
        state.worst[j], state.origin[j], state.unit[j] = worst, origin, unit
        boxes.worst[j], boxes.unit[j] = (worst - origin) * unit, unit
        volume *= best - worst + 1
        for i in range(count):
            boxes.points[i][j] = values[listed[i]] * unit - origin * unit if best > worst else 0.0
    state.whole = whole and volume < 2.0**53


@kernel
def _disturb(state: Contributions, union: Union, vector: Floats, arrives: bool) -> None:
    """Weaken the bounds near a vector: its arrival may take volume away, its departure add it."""
    for i in range(state.fronts.count):
        entry, touches = union.ids[state.fronts.listed[i]], True
        for j in range(union.m):
            touches &= vector[j] >= state.floor[entry][j]
        state.complete[entry] &= not touches
        state.bound[entry] = 0.0 if touches & (arrives != 0) else state.bound[entry]


@kernel
def _compare_fronts(state: Contributions, union: Union) -> bool:
    """Weaken the bounds for the points that came or went. False if none is worth keeping."""
    vocabulary, listed, count = union.vocabulary, state.fronts.listed, state.fronts.count
    before, state.time, arrivals = state.time, tick(vocabulary), 0
    for i in range(count):
        entry = union.ids[listed[i]]
        union.tied[arrivals] = entry
        arrivals += not state.listed_at[entry] == before >= vocabulary.learned[entry]
        state.listed_at[entry] = state.time
    if 2 * arrivals + state.count - count > count // 4:
        return False
    for i in range(arrivals):
        state.bound[union.tied[i]], state.complete[union.tied[i]] = 0.0, 0
        _disturb(state, union, vocabulary.values[union.tied[i]], True)
    for i in range(state.count):
        if state.listed_at[state.ids[i]] != state.time or vocabulary.learned[state.ids[i]] > before:
            for j in range(union.m):
                state.corner[j] = state.values[j][i]
            _disturb(state, union, state.corner, False)
    return True


@kernel
def _update_bounds(state: Contributions, union: Union) -> None:
    listed, count = state.fronts.listed, state.fronts.count
    valid = _compare_fronts(state, union) and state.whole == state.bounded_whole
    state.count, state.bounded_whole = count, state.whole
    for i in range(count):
        state.ids[i] = union.ids[listed[i]]
    for j in range(union.m):
        for i in range(count):
            state.values[j][i] = union.points[j][listed[i]]
        valid &= state.unit[j] == state.bounded_unit[j]
        reach = max(state.worst[j], state.bounded_worst[j])
        for i in range(count * (state.worst[j] != state.bounded_worst[j])):
            if state.floor[state.ids[i]][j] < reach:  # The reference has moved under it.
                state.bound[state.ids[i]], state.complete[state.ids[i]] = 0.0, 0
        state.bounded_worst[j], state.bounded_unit[j] = state.worst[j], state.unit[j]
    for i in range(count * (not valid)):
        state.bound[state.ids[i]], state.complete[state.ids[i]] = 0.0, 0


@inlined
def _find_floor(state: Contributions, own: int, floor: Floats) -> None:
    """Find the lower corner of a contribution, from the points that are worse in one objective."""
    values, m = state.values, state.boxes.m
    for j in range(m):
        floor[j] = -inf
    for start in range(0, state.count, WIDTH):
        never, once = within(start, state.count), np.uint64(0)
        for j in range(m):
            no_worse = lanes(values[j], start) >= values[j][own]
            never, once = never & no_worse, (once & no_worse) | (never & ~no_worse)
        for j in range(m * (once != 0)):
            row = lanes(values[j], start)
            depths = where(once & ~(row >= values[j][own]), row * -1.0, inf)
            floor[j] = max(floor[j], -smallest(depths))


@kernel
def _measure_bound(state: Contributions, own: int, enough: float, margin: float) -> None:
    boxes, entry, candidates = state.boxes, state.ids[own], 0
    floor = state.floor[entry]
    _find_floor(state, own, floor)
    for start in range(0, state.count, WIDTH):
        word = within(start, state.count)
        for j in range(boxes.m):
            word &= lanes(state.values[j], start) > floor[j]
        while word:
            boxes.others[candidates] = start + lowest_bit(word)
            candidates += boxes.others[candidates] != own
            word = without_lowest(word)
    for j in range(boxes.m):
        placed = floor[j] * state.unit[j] - state.origin[j] * state.unit[j]
        boxes.lower[0][j] = placed if floor[j] > -inf else boxes.worst[j]
        boxes.beneath[0][j] = 0.0 if floor[j] > -inf else boxes.unit[j]
        boxes.upper[0][j] = boxes.points[own][j]
    state.bound[entry] = uncovered(boxes, candidates, enough, margin)
    state.complete[entry] = state.bound[entry] <= enough


@kernel
def _least_bound(state: Contributions, union: Union, margin: float) -> int:
    """Complete the bounds that may be least, put all into `share`, and return the least's place."""
    _update_bounds(state, union)
    best, least = 0, inf
    for i in range(state.count):
        entry = state.ids[i]
        if state.complete[entry] and state.bound[entry] < least:
            best, least = i, state.bound[entry]
    for i in range(state.count):
        entry = state.ids[i]
        if state.bound[entry] <= least and not state.complete[entry]:
            _measure_bound(state, i, 2 * least, margin)
            if state.bound[entry] < least:
                best, least = i, state.bound[entry]
        state.share[i] = state.bound[entry]
    return best


@kernel
def _measure(state: Contributions, union: Union) -> int:
    """Fill `share`. If the least contribution underflows, scale the front up and try again."""
    count, step, share = state.fronts.count, 900 // max(union.m, 2), state.share
    for exponent in range(step, 901, step):
        _place_front(state, union, exponent)
        first = 0
        if count > _FEW and exponent == step:
            first = _least_bound(
                state, union, 0.0 if state.whole else scale_to(1.0, step) * _MARGIN
            )
            if state.whole:
                break
        else:
            for i in range(count):
                share[i] = 0.0
        least = share[first] = contribution(state.boxes, count, first, inf)
        for i in range(count):
            if share[i] <= least and i != first:
                share[i] = contribution(state.boxes, count, i, least)
                least = min(least, share[i])
        if least > _UNDERFLOW:
            break
    return 0


def make_measurer(capacity: int, m: int, fronts: Fronts, share: Floats) -> Part:
    """It fills `share` for the listed front, which has no copies."""
    ids = capacity_for(capacity)
    state = Contributions(
        fronts=fronts,
        boxes=make_boxes(capacity, m),
        share=share,
        ids=zeros(capacity),
        values=floats(m, padded(capacity)),
        listed_at=zeros(ids),
        bound=floats(ids),
        complete=zeros(ids),
        floor=floats(ids, m),
        small=floats(capacity + 1),
        **{name: floats(m) for name in ("worst", "origin", "unit", "corner")},
        **{name: floats(m) for name in ("bounded_worst", "bounded_unit")},
    )
    return make_part(_measure, state)
