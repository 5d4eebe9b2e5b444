"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002): fronts, then crowding distance.

`spea2plus.reference.nsga2` is the plain version.
"""

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.crowding.classic import Crowding, crowd, make_crowding, note_turns
from spea2plus.algorithms.crowding.current import make_current
from spea2plus.algorithms.ranking.fronts import list_front, sort_into_fronts
from spea2plus.algorithms.settings import CROWDING
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union, add_loser_or_tied, drop_tied, fill_tie_order, group_at
from spea2plus.jit.compiling import call, kernel
from spea2plus.jit.order_statistics import kth_smallest
from spea2plus.jit.rng import shuffle_tail
from spea2plus.jit.structs import Struct


class Nsga2(Struct):
    """The state of NSGA-II's survival rule."""

    crowding: Crowding
    current: bool
    finish: Part  # Completes the losers, given how many are tied. Empty for classic crowding.


@kernel
def _balance(state: Crowding, union: Union, tied: int) -> int:
    """Complete the losers so that each vector among the tied gets an equal share of survivors.

    This is the balanced NSGA-II of Doerr, Ivan and Krejca (2025).
    """
    taken, vectors, rest = union.quota, 0, 0
    for g in range(union.groups):
        taken[g] = 0
    for i in range(tied):
        g = group_at(union, union.tied[i])
        vectors, taken[g] = vectors + 1 - taken[g], 1
    share = (tied - (union.size - union.keep - union.lost)) // max(vectors, 1)
    shuffle_tail(union.rng, union.tied, tied, 0 if union.oldest else tied)
    for i in range(tied):
        place = union.tied[rest] = union.tied[i]
        g = group_at(union, place)
        rest += taken[g] > share
        taken[g] += 1
    drop_tied(union, rest, not union.oldest)
    return 0


def prepare(setup: Setup) -> Nsga2:
    crowding = make_crowding(setup)
    variant = setup.value(CROWDING)
    if variant == "current":
        finish = make_current(setup, crowding)
    elif variant == "balanced":
        finish = make_part(_balance, crowding)
    else:
        finish = Part()
    return Nsga2(crowding=crowding, current=variant == "current", finish=finish)


@kernel
def _threshold(state: Crowding, union: Union) -> float:
    """Return the greatest crowding distance of a loser on the last front.

    Most distances are 0, so only the positive ones are searched.
    """
    fronts = state.fronts
    positive = zero = 0
    for turn in range(union.size):
        distance, on_front = state.distance[turn], state.rank[turn] == fronts.last
        union.values[positive], union.weights[positive] = distance, 1
        positive += on_front & (distance > 0)
        zero += on_front & (distance == 0)
    if fronts.excess <= zero:
        return 0.0
    return kth_smallest(union.values, union.weights, positive, fronts.excess - zero)


@kernel
def _score(state: Crowding, union: Union) -> None:
    """Give each individual its crowding distance as its merit in tournaments."""
    for rank in range(state.fronts.last):
        list_front(state.fronts, union, rank)
        crowd(state, union)
    for turn in range(union.size):
        union.merit[union.queue[turn]] = state.distance[turn]


@kernel
def survive(state: Nsga2, union: Union) -> int:
    """Keep whole fronts, and of the one that does not fit the greatest crowding distances."""
    crowding = state.crowding
    sort_into_fronts(crowding.fronts, union, False)
    fill_tie_order(union)
    note_turns(crowding, union)
    crowd(crowding, union)
    threshold = 0.0 if state.current else _threshold(crowding, union)
    last, tied = crowding.fronts.last, 0
    for turn in range(union.size):
        rank, distance = crowding.rank[turn], crowding.distance[turn]
        loses = (rank > last) | ((rank == last) & (distance < threshold))
        ties = (rank == last) & (distance == threshold)
        tied = add_loser_or_tied(union, union.queue[turn], loses, ties, tied)
    if state.finish.code:
        call(state.finish.code, (state.finish.state, union, tied))
    else:
        drop_tied(union, tied, False)
    if union.scored:
        _score(crowding, union)
    return 0
