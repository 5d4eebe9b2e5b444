"""A population with its true vectors, which is how a run is judged and measured."""

import numpy as np
from numpy.typing import NDArray

from spea2plus.engine.population import Population
from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import Vocabulary
from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import Struct


class Held(Struct):
    population: Population
    union: Union
    vocabulary: Vocabulary  # Of the true vectors. Without noise it is the union's.


def make_held(population: Population, union: Union) -> Held:
    truth = population.truth if population.is_noisy else union.vocabulary
    return Held(population=population, union=union, vocabulary=truth)


@inlined
def true_entry(held: Held, place: int) -> int:
    population = held.population
    if population.is_noisy:
        return population.true_vector[population.row[place]]
    return held.union.vector[place]


def true_vectors(held: Held) -> NDArray[np.float64]:
    """A row for each place."""
    population, size = held.population, held.union.size
    if population.is_noisy:
        return held.vocabulary.values[population.true_vector[population.row[:size]]]
    return held.vocabulary.values[held.union.vector[:size]]
