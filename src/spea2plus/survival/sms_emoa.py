"""SMS-EMOA (Beume, Naujoks and Emmerich, 2007): fronts, then hypervolume contributions."""

from math import inf

from spea2plus.engine.bits import scale_to
from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.ordering import least_of
from spea2plus.engine.rng import below
from spea2plus.engine.structs import Floats, Struct, floats
from spea2plus.engine.union import Union, drop_over_quota, lower_one_quota
from spea2plus.survival.base import Algorithm, Setup
from spea2plus.survival.fronts import Fronts, make_fronts, sort_into_fronts
from spea2plus.survival.hypervolume import Boxes, contribution, make_boxes

_GUESSES = 8


class Volumes(Struct):
    fronts: Fronts
    boxes: Boxes
    share: Floats  # The contribution of each listed group.


def prepare(setup: Setup) -> Volumes:
    return Volumes(
        fronts=make_fronts(setup.capacity),
        boxes=make_boxes(setup.capacity, setup.m),
        share=floats(setup.capacity),
    )


@inlined
def _guess_a_copy(fronts: Fronts, union: Union) -> bool:
    """Try for a uniform copy on the last front by rejection, while the fronts are still valid.

    This makes the usual steady-state step O(1).
    """
    for _ in range(_GUESSES):
        place = below(union.rng, union.size)
        entry = union.vector[place]
        on_last = fronts.rank[union.group_of[entry]] == fronts.last
        if on_last & (union.vocabulary.copies[entry] > 1):
            union.losers[0], union.lost = place, 1
            return True
    return False


@kernel
def _remove_copies(fronts: Fronts, union: Union) -> None:
    """Copies contribute nothing, so they go first, until each vector has one left."""
    crowded = 0
    for i in range(fronts.count):
        union.tied[crowded] = fronts.listed[i]
        crowded += union.quota[fronts.listed[i]] > 1
    while crowded and fronts.excess:
        i = lower_one_quota(union, union.tied, 0, crowded)
        fronts.excess -= 1
        if union.quota[union.tied[i]] == 1:
            crowded -= 1
            union.tied[i] = union.tied[crowded]


@kernel
def _rectangles(state: Volumes, union: Union) -> None:
    """Two objectives: the rectangle up to both neighbors, and infinity at the ends. O(groups)."""
    listed, last = state.fronts.listed, state.fronts.count - 1
    x, y = union.points[0], union.points[1]
    x_unit = scale_to(x[listed[0]] - x[listed[last]], 500)
    y_unit = scale_to(y[listed[last]] - y[listed[0]], 500)
    for i in range(1, last):
        width = x[listed[i]] * x_unit - x[listed[i + 1]] * x_unit
        height = y[listed[i]] * y_unit - y[listed[i - 1]] * y_unit
        state.share[i] = width * height
    state.share[0] = state.share[last] = inf


@kernel
def _place_front(state: Volumes, union: Union, exponent: int) -> None:
    """Scale the front and its reference, the worst values less 1, to a box of side 2**exponent."""
    boxes, listed, count = state.boxes, state.fronts.listed, state.fronts.count
    for j in range(union.m):
        values, worst, best = union.points[j], inf, -inf
        for i in range(count):
            worst, best = min(worst, values[listed[i]]), max(best, values[listed[i]])
        # The origin moves to the worst point, since worst - 1 may round to worst.
        unit = scale_to(max(best - worst, 1.0), exponent)
        boxes.reference[j] = -unit
        for i in range(count):
            boxes.points[i][j] = values[listed[i]] * unit - worst * unit if best > worst else 0.0


@kernel
def _volumes(state: Volumes, union: Union) -> None:
    """Only the least contributions are complete. The box is enlarged while they underflow."""
    count, step = state.fronts.count, 900 // max(union.m, 2)
    for exponent in range(step, 901, step):
        _place_front(state, union, exponent)
        least = inf
        for i in range(count):
            state.share[i] = contribution(state.boxes, count, i, least)
            least = min(least, state.share[i])
        if least > 2.0**-900:
            return


@kernel
def _remove_least(state: Volumes, union: Union) -> None:
    fronts, listed = state.fronts, state.fronts.listed
    if union.m == 2:
        _rectangles(state, union)
    else:
        _volumes(state, union)
    least, tied = least_of(state.share, fronts.count), 0
    for i in range(fronts.count):
        union.tied[tied] = listed[i]
        tied += state.share[i] == least
    loser = union.tied[lower_one_quota(union, union.tied, 0, tied)]
    fronts.count -= 1
    for i in range(fronts.count):
        listed[i] = listed[i + (listed[i] >= loser)]


@kernel
def survive(state: Volumes, union: Union) -> int:
    fronts = state.fronts
    steady = union.size == union.keep + 1 and not (union.oldest or union.scored)
    if steady and not union.vocabulary.changed and _guess_a_copy(fronts, union):
        return 0
    sort_into_fronts(fronts, union)
    for g in range(union.groups):
        union.quota[g] = union.copies[g] * (fronts.rank[g] <= fronts.last)
    _remove_copies(fronts, union)
    for _ in range(fronts.excess):
        _remove_least(state, union)
    drop_over_quota(union)
    return 0


SMS_EMOA = Algorithm(
    "sms-emoa",
    "SMS-EMOA",
    survive,
    prepare,
    steady_state=True,
    aliases=("sms",),
    on_pymoo={"ties": None},
)
