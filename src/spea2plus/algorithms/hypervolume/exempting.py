"""A quicker steady-state step for SMS-EMOA with `exempt`.

Mostly it needs to know of only a few individuals whether they are drawn to face selection. If the
union is one front, the loser is uniform among those that are drawn along with a copy. Where there
are many copies, rejection sampling finds it. Otherwise the groups with copies are decided, and the
rest only if none of those is drawn twice.
"""

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.exemption import (
    Exemption,
    decide_one,
    drawn_copies,
    is_drawn_with_a_copy,
    select_among_drawn,
    start_draw,
    survive,
)
from spea2plus.algorithms.hypervolume.least_contributor import (
    Volumes,
    least_contributor,
    make_volumes,
)
from spea2plus.algorithms.ranking.incremental_fronts import arrive, crowded, depart, is_steady
from spea2plus.algorithms.settings import NORMALIZE
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union, drop_one_of, lower_one_quota
from spea2plus.jit.bits import lowest_bit, without_lowest
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH
from spea2plus.jit.rng import below
from spea2plus.jit.structs import Struct

_GUESSES = 32


class Exempting(Struct):
    """The state of SMS-EMOA's survival rule with `exempt`."""

    volumes: Volumes
    exemption: Exemption


@inlined
def _guess_a_drawn_copy(state: Exemption, union: Union) -> bool:
    """Try to find the loser by rejection sampling, and return whether that succeeded.

    It tries only if the union has many copies.
    """
    for _ in range(_GUESSES * (8 * (union.size - union.groups) > union.size)):
        place = below(union.rng, union.size)
        entry = union.vector[place]
        if union.vocabulary.copies[entry] > 1 and is_drawn_with_a_copy(state, union, entry):
            union.losers[0], union.lost = place, 1
            return True
    return False


@kernel
def _losing_group(state: Exempting, union: Union) -> int:
    """Return the group of the loser among the drawn individuals, in a union that is one front."""
    exemption, fronts, tied = state.exemption, state.volumes.fronts, 0
    for start in range(0, union.groups, WIDTH):
        word = crowded(state.volumes.tracked, union, start)
        while word:
            g = union.tied[tied] = start + lowest_bit(word)
            union.quota[g] = drawn_copies(exemption, union, union.ids[g])
            tied, word = tied + (union.quota[g] > 1), without_lowest(word)
    if tied:
        return union.tied[lower_one_quota(union, union.tied, 0, tied)]
    count = 0
    for g in range(union.groups):
        fronts.listed[count] = g
        count += union.quota[g] if union.copies[g] > 1 else decide_one(exemption, union)
    fronts.count = count
    return least_contributor(state.volumes, union)


@kernel
def _survive(state: Exempting, union: Union) -> int:
    """List the losers, by the quicker method if the step is steady and the union is one front."""
    tracked = state.volumes.tracked
    start_draw(state.exemption, union)
    arrived = is_steady(union) and arrive(tracked, union)
    if not arrived or tracked.worst > 0:
        select_among_drawn(state.exemption, union)
        if union.scored:  # Scoring has used up the groups.
            arrived = tracked.in_step = False
    elif not _guess_a_drawn_copy(state.exemption, union):
        drop_one_of(union, _losing_group(state, union))
    if arrived:
        depart(tracked, union)
    else:
        tracked.in_step &= is_steady(union) and union.losers[0] == union.keep
    return 0


def build(setup: Setup, exemption: Exemption) -> Part:
    """Return SMS-EMOA's survival rule with `exempt`: the quicker one, where it applies."""
    # The ranges depend on all drawn individuals, so the whole draw is needed.
    if setup.value(NORMALIZE) and setup.m > 2:
        return make_part(survive, exemption)
    return make_part(_survive, Exempting(volumes=make_volumes(setup), exemption=exemption))
