"""SMS-EMOA (Beume, Naujoks and Emmerich, 2007): fronts, then hypervolume contributions.

`spea2plus.reference.sms_emoa` is the plain version.
"""

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.hypervolume import exempting
from spea2plus.algorithms.hypervolume.least_contributor import (
    Volumes,
    least_contributor,
    make_volumes,
)
from spea2plus.algorithms.ranking.fronts import Fronts, sort_into_fronts
from spea2plus.algorithms.ranking.incremental_fronts import (
    IncrementalFronts,
    arrive,
    depart,
    draw_from_crowd,
    is_steady,
    on_worst_front,
)
from spea2plus.engine.settings import PARENTS
from spea2plus.engine.union import Union, drop_one_of, drop_over_quota, lower_one_quota
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH
from spea2plus.jit.rng import below
from spea2plus.jit.structs import Struct

_GUESSES = 8


class SmsEmoa(Struct):
    """The state of SMS-EMOA's survival rule."""

    volumes: Volumes
    # Whether `_guess_a_copy` may be used. With `tournament` it may not, since the same seeds would
    # then give other runs.
    may_guess: bool


def prepare(setup: Setup) -> SmsEmoa:
    return SmsEmoa(volumes=make_volumes(setup), may_guess=setup.value(PARENTS) != "tournament")


@kernel
def _remove_copies(fronts: Fronts, union: Union) -> None:
    """Remove copies until each vector has one left. They contribute nothing, so they go first."""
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


@inlined
def _guess_a_copy(tracked: IncrementalFronts, union: Union) -> bool:
    """Try to draw the loser by rejection sampling, and return whether that succeeded.

    The loser is uniform among the individuals of the worst front that have a copy. This makes the
    usual step O(1).
    """
    for _ in range(_GUESSES):
        place = below(union.rng, union.size)
        entry = union.vector[place]
        on_worst = tracked.fronts.rank[union.group_of[entry]] == tracked.worst
        if on_worst & (union.vocabulary.copies[entry] > 1):
            union.losers[0], union.lost = place, 1
            return True
    return False


@kernel
def _least_of_worst_front(state: Volumes, union: Union) -> int:
    """List the groups of the worst front, and return the one that contributes least."""
    fronts, count = state.fronts, 0
    if state.tracked.worst == 0:
        count = union.groups
        for g in range(count):
            fronts.listed[g] = g
    for start in range(count, union.groups, WIDTH):
        word = on_worst_front(state.tracked, union, start)
        while word:
            fronts.listed[count] = start + lowest_bit(word)
            count, word = count + 1, without_lowest(word)
    fronts.count = count
    return least_contributor(state, union)


@kernel
def _remove_many(state: Volumes, union: Union) -> None:
    """Sort the union into fronts anew, and remove least contributors until it fits."""
    fronts, listed = state.fronts, state.fronts.listed
    sort_into_fronts(fronts, union, False)
    for g in range(union.groups):
        union.quota[g] = union.copies[g] * (fronts.rank[g] <= fronts.last)
    _remove_copies(fronts, union)
    for _ in range(fronts.excess):
        loser = least_contributor(state, union)
        fronts.count -= 1
        for i in range(fronts.count):
            listed[i] = listed[i + (listed[i] >= loser)]
    drop_over_quota(union)


@kernel
def survive(state: SmsEmoa, union: Union) -> int:
    """Remove the least contributors of the worst front. One offspring takes a quicker way."""
    tracked, changed = state.volumes.tracked, union.vocabulary.changed
    if not is_steady(union):
        tracked.in_step = False
        _remove_many(state.volumes, union)
    elif arrive(tracked, union):
        if changed or not state.may_guess or not _guess_a_copy(tracked, union):
            g = draw_from_crowd(tracked, union)
            drop_one_of(union, g if g >= 0 else _least_of_worst_front(state.volumes, union))
        depart(tracked, union)
    else:
        below(union.rng, 1)  # Like any loser, it is drawn from its group.
        union.losers[0], union.lost = union.keep, 1
    return 0


build_exempting = exempting.build
