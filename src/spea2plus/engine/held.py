"""A population with its true vectors, which is how a run is judged and measured."""

import numpy as np
from numpy.typing import NDArray

from spea2plus.engine.population import Population
from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import Vocabulary
from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import Struct


class Held(Struct):
    """A population, its union, and the vocabulary of its true vectors."""

    population: Population
    union: Union
    vocabulary: Vocabulary  # Without noise it is the union's own.


def make_held(population: Population, union: Union) -> Held:
    truth = population.truth if population.is_noisy else union.vocabulary
    return Held(population=population, union=union, vocabulary=truth)


@inlined
def true_entry(held: Held, place: int) -> int:
    """Return the id, in `held.vocabulary`, of the true vector at that place."""
    population = held.population
    if population.is_noisy:
        return population.true_vector[population.row[place]]
    return held.union.vector[place]


def true_vectors(held: Held) -> NDArray[np.float64]:
    """Return the true vectors, with a row for each place."""
    population = held.population
    size = held.union.size
    if population.is_noisy:
        return held.vocabulary.values[population.true_vector[population.row[:size]]]
    return held.vocabulary.values[held.union.vector[:size]]
