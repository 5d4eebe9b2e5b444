"""SMS-EMOA (Beume, Naujoks and Emmerich, 2007): fronts, then hypervolume contributions."""

from math import inf

from spea2plus.engine.bits import lowest_bit, scale_to, without_lowest
from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.lanes import WIDTH, lanes, padded, store, within
from spea2plus.engine.ordering import least_of
from spea2plus.engine.part import Part, apply
from spea2plus.engine.rng import below
from spea2plus.engine.structs import FloatRows, Floats, Struct, floats
from spea2plus.engine.union import Union, drop_one_of, drop_over_quota, lower_one_quota
from spea2plus.survival.base import Algorithm, Setup
from spea2plus.survival.contributions import make_measurer
from spea2plus.survival.fronts import Fronts, make_fronts, sort_into_fronts
from spea2plus.survival.steady import Steady, arrive, depart, draw_from_crowd, is_steady, make_steady, on_worst_front

_GUESSES = 8


class Volumes(Struct):
    fronts: Fronts
    steady: Steady
    share: Floats  # The contribution of each listed group.
    corners: FloatRows  # The listed groups side by side, for two objectives.
    measurer: Part  # Unless there are two objectives.


def prepare(setup: Setup) -> Volumes:
    capacity, m = setup.capacity, setup.m
    fronts, share = make_fronts(capacity, m), floats(padded(capacity) + WIDTH)
    measurer = Part() if m == 2 else make_measurer(capacity, m, fronts, share)
    return Volumes(fronts=fronts, steady=make_steady(capacity, fronts), share=share, corners=floats(2, len(share)), measurer=measurer)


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
def _least_contributor(state: Volumes, union: Union) -> int:
    """One of the listed groups, which have no copies."""
    fronts = state.fronts
    if union.m == 2:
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


@inlined
def _guess_a_copy(steady: Steady, union: Union) -> bool:
    """Try for a uniform copy on the worst front by rejection. That makes the usual step O(1)."""
    for _ in range(_GUESSES):
        place = below(union.rng, union.size)
        entry = union.vector[place]
        on_worst = steady.fronts.rank[union.group_of[entry]] == steady.worst
        if on_worst & (union.vocabulary.copies[entry] > 1):
            union.losers[0], union.lost = place, 1
            return True
    return False


@kernel
def _least_of_worst_front(state: Volumes, union: Union) -> int:
    fronts, count = state.fronts, 0
    if state.steady.worst == 0:
        count = union.groups
        for g in range(count):
            fronts.listed[g] = g
    for start in range(count, union.groups, WIDTH):
        word = on_worst_front(state.steady, union, start)
        while word:
            fronts.listed[count] = start + lowest_bit(word)
            count, word = count + 1, without_lowest(word)
    fronts.count = count
    return _least_contributor(state, union) if count > 1 else fronts.listed[0]


@kernel
def _remove_many(state: Volumes, union: Union) -> None:
    fronts, listed = state.fronts, state.fronts.listed
    sort_into_fronts(fronts, union, False)
    for g in range(union.groups):
        union.quota[g] = union.copies[g] * (fronts.rank[g] <= fronts.last)
    _remove_copies(fronts, union)
    for _ in range(fronts.excess):
        loser = _least_contributor(state, union)
        fronts.count -= 1
        for i in range(fronts.count):
            listed[i] = listed[i + (listed[i] >= loser)]
    drop_over_quota(union)


@kernel
def survive(state: Volumes, union: Union) -> int:
    steady, changed = state.steady, union.vocabulary.changed
    if not is_steady(union):
        steady.in_step = False
        _remove_many(state, union)
    elif arrive(steady, union):
        if changed or not _guess_a_copy(steady, union):
            g = draw_from_crowd(steady, union)
            drop_one_of(union, g if g >= 0 else _least_of_worst_front(state, union))
        depart(steady, union)
    else:
        below(union.rng, 1)  # Like any loser, it is drawn from its group.
        union.losers[0], union.lost = union.keep, 1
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
