"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002): fronts, then crowding distance."""

from spea2plus.engine.jit import kernel
from spea2plus.engine.ordering import kth_smallest
from spea2plus.engine.union import Union, drop_tied, line_up, sort_out
from spea2plus.survival.base import Algorithm
from spea2plus.survival.crowding import Crowding, crowd, make_crowding, note_turns
from spea2plus.survival.fronts import list_front, sort_into_fronts


@kernel
def _threshold(state: Crowding, union: Union) -> float:
    """The greatest distance that a loser on the last front has. Most distances are 0."""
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
def survive(state: Crowding, union: Union) -> int:
    fronts = state.fronts
    sort_into_fronts(fronts, union, False)
    line_up(union)
    note_turns(state, union)
    crowd(state, union)
    if union.scored:
        for rank in range(fronts.last):
            list_front(fronts, union, rank)
            crowd(state, union)
        for turn in range(union.size):
            union.merit[union.queue[turn]] = state.distance[turn]
    threshold, last, tied = _threshold(state, union), fronts.last, 0
    for turn in range(union.size):
        rank, distance = state.rank[turn], state.distance[turn]
        loses = (rank > last) | ((rank == last) & (distance < threshold))
        ties = (rank == last) & (distance == threshold)
        tied = sort_out(union, union.queue[turn], loses, ties, tied)
    drop_tied(union, tied, False)
    return 0


NSGA2 = Algorithm("nsga2", "NSGA-II", survive, make_crowding, on_pymoo={"ties": None})
