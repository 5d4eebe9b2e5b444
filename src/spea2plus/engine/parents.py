"""Parent selection: uniform, in turn, or by binary tournaments."""

from spea2plus.engine.settings import SCHEMES
from spea2plus.engine.union import Union
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.rng import below
from spea2plus.jit.structs import Ints, Struct, zeros

_UNIFORM, FAIR, _TOURNAMENT, PAIRED = range(4)


class Entrants(Struct):
    """The entrants of paired tournaments: a permutation of the parents.

    It is shuffled as it is read from its end.
    """

    order: Ints
    size: int
    unread: int


def scheme_of(name: str) -> int:
    """Return the number by which kernels know a scheme of parent selection."""
    return SCHEMES.index(name)


def make_entrants(capacity: int) -> Entrants:
    return Entrants(order=zeros(capacity))


@inlined
def _winner(union: Union, first: int, second: int) -> int:
    """Return the better of two entrants. They come in random order, so the first may win a tie."""
    if union.tier[first] != union.tier[second]:
        return first if union.tier[first] < union.tier[second] else second
    return first if union.merit[first] >= union.merit[second] else second


@inlined
def draw_parent(scheme: int, union: Union) -> int:
    """Draw a parent's place with replacement: uniformly, or by a tournament."""
    first = below(union.rng, union.parents)
    return (
        _winner(union, first, below(union.rng, union.parents)) if scheme == _TOURNAMENT else first
    )


@inlined
def start_generation(entrants: Entrants, union: Union) -> None:
    """Begin a new permutation. Its starting order must not come from an earlier run."""
    if union.generation == 1 or entrants.size != union.parents:
        for place in range(union.parents):
            entrants.order[place] = place
    entrants.size, entrants.unread = union.parents, 0


@inlined
def _next_entrant(entrants: Entrants, union: Union) -> int:
    """Draw a parent's place without replacement, and start over when all have been drawn."""
    order, unread = entrants.order, entrants.unread or entrants.size
    i, last = below(union.rng, unread), unread - 1
    order[i], order[last], entrants.unread = order[last], order[i], last
    return order[last]


@kernel
def draw_paired(entrants: Entrants, union: Union) -> int:
    """Draw a parent's place by a tournament between the next two entrants."""
    straddles = entrants.unread == 1 or entrants.size == 1
    first, second = _next_entrant(entrants, union), _next_entrant(entrants, union)
    # Entrants from two different permutations are not in random order, so a coin orders them.
    if straddles and below(union.rng, 2):
        first, second = second, first
    return _winner(union, first, second)
