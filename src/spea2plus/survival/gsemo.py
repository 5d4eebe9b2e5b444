"""GSEMO (Giel, 2003): one individual for each non-dominated vector found so far."""

from spea2plus.declaration.kinds import Choice
from spea2plus.declaration.setting import Setting
from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.structs import Floats, Ints, Struct, zeros
from spea2plus.engine.union import Union
from spea2plus.survival.base import Algorithm, Setup

EQUAL = Setting(
    "equal",
    Choice(("replace", "keep")),
    "GSEMO on equal vectors",
    "what GSEMO does with a member whose vector an offspring has",
    default="replace",
)


class Archive(Struct):
    keeps_equal: bool
    removed: Ints


def prepare(setup: Setup) -> Archive:
    return Archive(keeps_equal=setup.value(EQUAL) == "keep", removed=zeros(setup.capacity))


@inlined
def _weakly_dominates(a: Floats, b: Floats, m: int) -> bool:
    holds = True
    for j in range(m):
        holds &= a[j] >= b[j]
    return holds


@kernel
def _offer(state: Archive, union: Union, child: int) -> None:
    """Members are mutually non-dominated, so a child that beats one is beaten by none."""
    values, entry = union.vocabulary.values, union.vector[child]
    for place in range(child):
        if state.removed[place]:
            continue
        other = union.vector[place]
        if _weakly_dominates(values[entry], values[other], union.m):
            loser = child if state.keeps_equal and other == entry else place
        elif _weakly_dominates(values[other], values[entry], union.m):
            loser = child
        else:
            continue
        state.removed[loser], union.losers[union.lost] = 1, loser
        union.lost += 1
        if loser == child or other == entry:
            return


@kernel
def survive(state: Archive, union: Union) -> int:
    """Offer the offspring one after another, each in O(size * m). Tournaments are all ties."""
    for child in range(union.parents, union.size):
        _offer(state, union, child)
    for i in range(union.lost):
        state.removed[union.losers[i]] = 0
    return 0


GSEMO = Algorithm("gsemo", "GSEMO", survive, prepare, settings=(EQUAL,), steady_state=True)
