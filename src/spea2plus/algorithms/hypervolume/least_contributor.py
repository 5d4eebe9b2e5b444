"""The group of a front whose hypervolume contribution is least."""

from math import inf

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.hypervolume.contributions import make_measurer
from spea2plus.algorithms.ranking.fronts import Fronts, make_fronts
from spea2plus.algorithms.ranking.incremental_fronts import (
    IncrementalFronts,
    make_incremental_fronts,
)
from spea2plus.algorithms.settings import NORMALIZE
from spea2plus.engine.part import Part, apply
from spea2plus.engine.union import Union, lower_one_quota
from spea2plus.jit.bits import lowest_bit, scale_to, without_lowest
from spea2plus.jit.compiling import kernel
from spea2plus.jit.lanes import WIDTH, lanes, padded, store, within
from spea2plus.jit.order_statistics import least_of
from spea2plus.jit.structs import FloatRows, Floats, Struct, floats


class Volumes(Struct):
    """The fronts of a union, and the hypervolume contributions on the listed one."""

    fronts: Fronts
    tracked: IncrementalFronts
    share: Floats  # The contribution of each listed group.
    corners: FloatRows  # The listed groups side by side, for two objectives.
    measurer: Part  # Fills `share` for any other number of objectives.


def make_volumes(setup: Setup) -> Volumes:
    capacity, m = setup.capacity, setup.m
    normalizes = bool(setup.value(NORMALIZE))
    fronts = make_fronts(capacity, m)
    share = floats(padded(capacity) + WIDTH)
    return Volumes(
        fronts=fronts,
        tracked=make_incremental_fronts(capacity, fronts),
        share=share,
        corners=floats(2, len(share)),
        measurer=Part() if m == 2 else make_measurer(capacity, m, fronts, share, normalizes),
    )


@kernel
def _rectangles(state: Volumes, union: Union) -> None:
    """Fill `share` with the contributions for two objectives. O(groups).

    Each is the rectangle up to both neighbors, and infinite at the ends.
    """
    listed, last = state.fronts.listed, state.fronts.count - 1
    x, y = union.points[0], union.points[1]
    x_unit = scale_to(x[listed[0]] - x[listed[last]], 500)
    y_unit = scale_to(y[listed[last]] - y[listed[0]], 500)
    if last + 1 < union.groups:
        for i in range(last + 1):
            state.corners[0][i], state.corners[1][i] = x[listed[i]], y[listed[i]]
        x, y = state.corners[0], state.corners[1]
    for i in range(1, last, WIDTH):
        widths = lanes(x, i) * x_unit - lanes(x, i + 1) * x_unit
        heights = lanes(y, i) * y_unit - lanes(y, i - 1) * y_unit
        store(state.share, i, widths * heights)
    state.share[0] = state.share[last] = inf


@kernel
def least_contributor(state: Volumes, union: Union) -> int:
    """Return the listed group that contributes least. The listed groups must have no copies."""
    fronts = state.fronts
    if fronts.count == 1:
        state.share[0] = 0.0
    elif union.m == 2:
        _rectangles(state, union)
    else:
        apply(state.measurer, union)
    least, tied = least_of(state.share, fronts.count), 0
    for start in range(0, fronts.count, WIDTH):
        word = (lanes(state.share, start) == least) & within(start, fronts.count)
        while word:
            union.tied[tied] = fronts.listed[start + lowest_bit(word)]
            union.quota[union.tied[tied]] = 1
            tied, word = tied + 1, without_lowest(word)
    return union.tied[lower_one_quota(union, union.tied, 0, tied)]
