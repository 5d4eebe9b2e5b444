"""Survival in runs where some evaluations fail.

The failed individuals are removed first, and the survival rule sees only the others, the sound
ones. The made-up vector of a failure would distort the ranges and distances that a rule measures.
"""

from collections.abc import Callable
from math import inf

from spea2plus.engine.part import Part, apply, make_part
from spea2plus.engine.population import Population, note_births, view_of
from spea2plus.engine.union import Union, make_union
from spea2plus.engine.vocabulary import add_copy, clear, remove_copy
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.rng import below
from spea2plus.jit.structs import Ints, Struct, zeros
from spea2plus.support.limits import FAILED


class Failures(Struct):
    """The state of a wrapper that hides the failed individuals from a survival rule."""

    rule: Part
    population: Population
    sound_population: Population
    sound: Union  # The individuals that have not failed.
    place: Ints  # Each sound individual's place in the whole union.
    failed: Ints  # The places of the failed individuals.
    has_begun: bool  # Whether the rule has been applied in this run.


@inlined
def _separate_failed(state: Failures, union: Union) -> int:
    """Fill the union of the sound individuals, list the failed ones, and return their number."""
    sound, failed = state.sound, 0
    for i in range(sound.size):
        remove_copy(sound.vocabulary, sound.vector[i])
    if union.generation == 0:
        clear(sound.vocabulary)
        state.has_begun = False
    sound.size = 0
    for place in range(union.size):
        vector = union.vocabulary.values[union.vector[place]]
        if vector[0] == -FAILED:
            state.failed[failed] = place
            union.tier[place], union.merit[place] = inf, 0.0
            failed += 1
        else:
            state.place[sound.size] = place
            sound.vector[sound.size] = add_copy(sound.vocabulary, vector, 0)
            state.sound_population.row[sound.size] = state.population.row[place]
            sound.size += 1
    return failed


@kernel
def survive(state: Failures, union: Union) -> int:
    """Name the losers: failed individuals first, then those that the wrapped rule chooses."""
    note_births(state.population, union)
    sound, failed = state.sound, _separate_failed(state, union)
    union.lost = min(failed, max(union.size - union.keep, 0))
    for i in range(union.lost):  # They all tie, so the youngest go, or random ones.
        left = failed - i
        chosen = left - 1 if union.oldest else below(union.rng, left)
        union.losers[i], state.failed[chosen] = state.failed[chosen], state.failed[left - 1]
    if sound.size:
        sound.parents, sound.keep, sound.lost = sound.size, min(union.keep, sound.size), 0
        # A rule forgets the last run in generation 0.
        sound.generation = union.generation if state.has_begun else 0
        state.has_begun = True
        apply(state.rule, sound)
        for i in range(sound.size):
            union.tier[state.place[i]], union.merit[state.place[i]] = sound.tier[i], sound.merit[i]
        for i in range(sound.lost):
            union.losers[union.lost] = state.place[sound.losers[i]]
            union.lost += 1
    return 0


def skipping_failures(
    build: Callable[[Population, Union], Part], population: Population, union: Union
) -> Part:
    """Return a survival rule that removes failed individuals first, and wraps a rule for the rest.

    `build` makes the wrapped rule for a population and its union.
    """
    view = view_of(population)
    capacity = population.capacity
    view.capacity = capacity
    sound = make_union(
        capacity, union.m, oldest=bool(union.oldest), scored=bool(union.scored), rng=union.rng
    )
    state = Failures(
        rule=build(view, sound),
        population=population,
        sound_population=view,
        sound=sound,
        place=zeros(capacity),
        failed=zeros(capacity),
    )
    return make_part(survive, state)
