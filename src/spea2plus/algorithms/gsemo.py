"""GSEMO (Giel, 2003): one individual for each non-dominated vector found so far.

`spea2plus.reference.gsemo` is the plain version.
"""

from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.ranking.dominance import dominated, dominators
from spea2plus.algorithms.settings import EQUAL
from spea2plus.engine.regrouping import delete_group, insert_group, position
from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import capacity_for
from spea2plus.jit.bits import ONE, highest_bit
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.lanes import WIDTH
from spea2plus.jit.structs import Floats, Ints, Struct, zeros


class Members(Struct):
    """GSEMO's record of each vector that it has judged: held by a member, or dominated for good."""

    keeps_equal: bool
    judged: Ints  # By id: the vocabulary's `learned` time of the vector that `held` describes.
    held: Ints


def prepare(setup: Setup) -> Members:
    ids = capacity_for(setup.capacity)
    return Members(keeps_equal=setup.value(EQUAL) == "keep", judged=zeros(ids), held=zeros(ids))


@inlined
def _weakly_dominates(a: Floats, b: Floats, m: int) -> bool:
    holds = True
    for j in range(m):
        holds &= a[j] >= b[j]
    return holds


@inlined
def _insert_loser(union: Union, place: int, first: int) -> None:
    """Insert the place among the losers, which stay in ascending order from index `first` on."""
    i = union.lost
    while i > first and union.losers[i - 1] > place:
        union.losers[i] = union.losers[i - 1]
        i -= 1
    union.losers[i] = place
    union.lost += 1


@kernel
def _admit(state: Members, union: Union, entry: int) -> bool:
    """Add a new vector unless a member dominates it, and return whether it was added.

    The members that it dominates become losers. O(size * m).
    """
    vector, first = union.vocabulary.values[entry], union.lost
    own = position(union, vector)
    for start in range((own - 1) & -WIDTH, -1, -WIDTH):
        if dominators(union, vector, start, own):
            return False
    insert_group(union, own, entry)
    for start in range((union.groups - 1) & -WIDTH, (own + 1 & -WIDTH) - 1, -WIDTH):
        word = dominated(union, vector, start, own + 1)
        while word:
            g = start + highest_bit(word)
            state.held[union.ids[g]] = 0
            _insert_loser(union, union.place_of[union.ids[g]], first)
            delete_group(union, g)
            word ^= ONE << (g - start)
    return True


@kernel
def survive(state: Members, union: Union) -> int:
    """Offer the offspring to the population one after another. Tournaments are all ties.

    A known vector costs O(1), and so does a new one that its parent dominates.
    """
    values, learned = union.vocabulary.values, union.vocabulary.learned
    if union.parents == 0:
        union.groups = 0
    for child in range(union.parents, union.size):
        entry, loser = union.vector[child], child
        if state.judged[entry] == learned[entry]:
            replaces = state.held[entry] > state.keeps_equal
            member = union.place_of[entry]
            loser, union.place_of[entry] = (member, child) if replaces else (child, member)
        else:
            parent = values[union.vector[union.origin[child]]]
            beaten = union.parents > 0 and _weakly_dominates(parent, values[entry], union.m)
            state.judged[entry], union.place_of[entry] = learned[entry], child
            state.held[entry] = not beaten and _admit(state, union, entry)
            if state.held[entry]:
                continue
        union.losers[union.lost] = loser
        union.lost += 1
    return 0


@kernel
def survive_reobserved(state: Members, union: Union) -> int:
    """Offer the offspring in turn to members whose vectors change, and may dominate each other.

    Nothing can be remembered then, so each offspring costs O(size * m).
    """
    values, is_gone = union.vocabulary.values, union.weights
    for place in range(union.size):
        is_gone[place] = 0
    for child in range(union.parents, union.size):
        entry = union.vector[child]
        for place in range(child):
            other = union.vector[place]
            if not is_gone[place] and (other != entry or state.keeps_equal):
                is_gone[child] |= _weakly_dominates(values[other], values[entry], union.m)
        for place in range(0 if is_gone[child] else child):
            is_gone[place] |= _weakly_dominates(values[entry], values[union.vector[place]], union.m)
    for place in range(union.size):
        union.losers[union.lost] = place
        union.lost += is_gone[place]
    return 0
