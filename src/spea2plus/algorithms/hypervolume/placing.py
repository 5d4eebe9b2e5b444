"""A front and its reference point, moved and scaled so that volumes keep their digits."""

from math import inf

import numpy as np

from spea2plus.algorithms.hypervolume.boxes import Boxes, make_boxes
from spea2plus.algorithms.ranges import best_and_half_range
from spea2plus.algorithms.ranking.fronts import Fronts
from spea2plus.engine.union import Union
from spea2plus.jit.bits import scale_to
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Floats, Struct, floats

_LARGEST = float(np.finfo(float).max)
# As a share of the worst value. Subtracting the worst value from a value larger than this costs few
# digits.
_SMALL = 2.0**-8
_BLUR = 2.0**-30  # The greatest share by which rounding may change a difference of two values.


class Placed(Struct):
    """The shift and the scale of each objective under which a front's volumes are measured."""

    fronts: Fronts  # Lists the front.
    boxes: Boxes  # Receives the shifted and scaled points.
    worst: Floats  # The front's worst value in each objective.
    normalizes: bool
    offset: Floats  # How far the reference lies beyond that: 1, or with `normalize` a range.
    origin: Floats  # What is subtracted from each objective: its worst value, or 0.
    unit: Floats  # The power of two by which each objective is multiplied.
    whole: bool  # Whether volumes are integers that a float holds.
    small: Floats  # Scratch space.


def make_placed(capacity: int, m: int, fronts: Fronts, normalizes: bool) -> Placed:
    return Placed(
        fronts=fronts,
        boxes=make_boxes(capacity, m),
        normalizes=normalizes,
        small=floats(capacity + 1),
        worst=floats(m),
        offset=floats(m),
        origin=floats(m),
        unit=floats(m),
    )


@kernel
def _would_blur(state: Placed, values: Floats, worst: float) -> bool:
    """Return whether subtracting `worst` would spoil the difference between two of the values.

    That happens if `worst` is huge in size, as a penalty is.
    """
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
def place_front(state: Placed, union: Union, exponent: int) -> None:
    """Shift and scale the front and its reference into a box with sides of about 2**exponent.

    The reference lies beyond the front's worst values.
    """
    boxes, listed, count = state.boxes, state.fronts.listed, state.fronts.count
    whole, volume = True, 1.0
    for j in range(union.m):
        values, worst, best = union.points[j], inf, -inf
        for i in range(count):
            value = values[listed[i]]
            worst, best = min(worst, value), max(best, value)
            whole &= value == np.floor(value)
        offset, unit = 1.0, scale_to(max(best - worst, 1.0), exponent)
        if state.normalizes:
            half = best / 2 - worst / 2
            if half == 0 or count < union.groups:  # Otherwise this front is all that there is.
                half = best_and_half_range(union, j, state.fronts.rank)[1]
            offset = min(2 * half, _LARGEST)
            whole &= offset == np.floor(offset)
            # Ranges often hover around a power of two, and a new unit would void all bounds. The
            # factor 0.75 moves the point at which the unit changes away from there.
            unit = scale_to(0.75 * max(min(best - worst, _LARGEST), offset), exponent - 1)
        # Only a negative worst value can be far larger in size than the others.
        origin = 0.0 if worst < 0 and _would_blur(state, values, worst) else worst
        state.worst[j], state.origin[j], state.unit[j] = worst, origin, unit
        state.offset[j] = offset
        boxes.worst[j], boxes.unit[j] = (worst - origin) * unit, offset * unit
        volume *= best - worst + offset
        for i in range(count):
            boxes.points[i][j] = values[listed[i]] * unit - origin * unit if best > worst else 0.0
    state.whole = whole and volume < 2.0**53
