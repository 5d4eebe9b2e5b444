"""The stochastic population update (Bian, Zhou, Li and Qian, 2023) around any survival rule.

A random share of the union is exempt and survives. The others are "drawn", and face the rule.
"""

from collections.abc import Callable

from spea2plus.algorithms.settings import exact_share
from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population, note_births, view_of
from spea2plus.engine.union import Union, make_union
from spea2plus.engine.vocabulary import add_copy, clear, remove_copy
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.rng import below
from spea2plus.jit.structs import Ints, Struct, zeros


class Exemption(Struct):
    """The state of the random draw of the individuals that face the survival rule.

    Each individual is decided as late as possible, so a rule may look at only a few.
    """

    numerator: int
    denominator: int
    rule: Part  # The survival rule, which sees only the drawn individuals.
    scorer: Part  # For tournaments: the same rule again, which sees the whole union.
    population: Population
    drawn_population: Population
    drawn: Union
    place: Ints  # Each drawn individual's place in the whole union.
    number: int  # The serial number of the present draw.
    undecided: int
    wanted: int  # How many of the undecided individuals are still to be drawn.
    # For a rule that looks at groups, by id: how many copies have been decided, and are drawn.
    seen_in: Ints
    decided: Ints
    hits: Ints


def make_exemption(
    share: float, build: Callable[[Population], Part], population: Population, union: Union
) -> Exemption:
    """Allocate the state for exempting that share. `build` makes the rule for a population."""
    exact = exact_share(share)
    view = view_of(population)
    ids = union.vocabulary.capacity
    capacity = population.capacity
    oldest = bool(union.oldest)
    return Exemption(
        numerator=exact.numerator,
        denominator=exact.denominator,
        rule=build(view),
        scorer=build(population) if union.scored else Part(),
        population=population,
        drawn_population=view,
        drawn=make_union(capacity, union.m, oldest=oldest, scored=False, rng=union.rng),
        place=zeros(capacity + 1),
        seen_in=zeros(ids),
        decided=zeros(ids),
        hits=zeros(ids),
    )


@inlined
def start_draw(state: Exemption, union: Union) -> None:
    """Start a draw by fixing how many individuals are to be drawn.

    A union that needs no loser, like the first of a run, is drawn whole.
    """
    spared = max(-(-union.size * state.numerator // state.denominator), 1)
    state.wanted = union.size - min(spared, union.keep) * (union.size > union.keep)
    state.number, state.undecided = state.number + 1, union.size
    note_births(state.population, union)


@inlined
def decide_one(state: Exemption, union: Union) -> bool:
    """Decide at random whether one more individual is drawn, and return that."""
    hit = below(union.rng, state.undecided) < state.wanted
    state.undecided, state.wanted = state.undecided - 1, state.wanted - hit
    return hit


@inlined
def _decide_a_copy(state: Exemption, union: Union, entry: int) -> bool:
    """Decide whether one more copy of the vector is drawn, record that, and return it."""
    hit = decide_one(state, union)
    state.decided[entry] += 1
    state.hits[entry] += hit
    return hit


@inlined
def drawn_copies(state: Exemption, union: Union, entry: int) -> int:
    """Return how many copies of the vector are drawn.

    Nothing more can be asked about that vector in this draw.
    """
    seen = state.seen_in[entry] == state.number
    hits = state.hits[entry] * seen
    for _ in range(state.decided[entry] * seen, union.vocabulary.copies[entry]):
        hits += decide_one(state, union)
    return hits


@inlined
def is_drawn_with_a_copy(state: Exemption, union: Union, entry: int) -> bool:
    """Return whether a uniformly chosen copy of the vector is drawn, and another copy too.

    The copies are exchangeable, so it is enough to count them, and to decide no more than needed.
    """
    copies = union.vocabulary.copies[entry]
    if state.seen_in[entry] != state.number:
        state.seen_in[entry], state.decided[entry], state.hits[entry] = state.number, 0, 0
    own = below(union.rng, copies) if state.decided[entry] else 0
    known = own < state.decided[entry]
    if not (own < state.hits[entry] if known else _decide_a_copy(state, union, entry)):
        return False
    while state.hits[entry] < 2 and state.decided[entry] < copies:
        _decide_a_copy(state, union, entry)
    return state.hits[entry] > 1


@inlined
def _draw_places(state: Exemption, union: Union) -> int:
    """List the drawn places in ascending order, which is that of age, and return their number."""
    count = 0
    for place in range(union.size):
        state.place[count] = place
        count += decide_one(state, union)
    return count


@kernel
def select_among_drawn(state: Exemption, union: Union) -> None:
    """Draw individuals into a union of their own, and let the rule choose the losers there."""
    drawn, vocabulary, must_go = state.drawn, union.vocabulary, union.size - union.keep
    for i in range(drawn.size):
        remove_copy(drawn.vocabulary, drawn.vector[i])
    if union.generation == 0:
        clear(drawn.vocabulary)
    drawn.size = drawn.parents = _draw_places(state, union)
    drawn.keep, drawn.lost, drawn.generation = drawn.size - must_go, 0, union.generation
    for i in range(drawn.size):
        place = state.place[i]
        drawn.vector[i] = add_copy(drawn.vocabulary, vocabulary.values[union.vector[place]], 0)
        state.drawn_population.row[i] = state.population.row[place]
    if drawn.keep:
        apply(state.rule, drawn)
    if union.scored:
        keep, union.keep = union.keep, union.size
        apply(state.scorer, union)
        union.keep = keep
    for i in range(must_go):
        union.losers[i] = state.place[drawn.losers[i] if drawn.keep else i]
    union.lost = must_go


@kernel
def survive(state: Exemption, union: Union) -> int:
    """List the union's losers, which the rule chooses among a new draw."""
    start_draw(state, union)
    select_among_drawn(state, union)
    return 0
