"""The genotypes of parents and offspring, and the table that finds duplicates among them."""

import numpy as np
from numpy.typing import NDArray

from spea2plus.engine.union import Union
from spea2plus.engine.vocabulary import Vocabulary, add_copy, clear, make_vocabulary, remove_copy
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.hash_chains import END, Chains, bucket, link, make_chains, mix, unlink
from spea2plus.jit.structs import Floats, Ints, Struct, WordRows, zeros


class Population(Struct):
    """The genotypes. Each place of the union owns a row of `genes`, and rows are never copied."""

    n: int
    words: int
    capacity: int
    distinct: bool  # Whether duplicate genotypes are barred.
    genes: WordRows  # The last row holds the result of a crossover.
    resting: int  # A spare row that no place owns.
    row: Ints  # Each place's row of `genes`.
    born: Ints  # The generation of birth, by row, which an individual keeps for life.
    chains: Chains  # The hash table of the rows in use, if `distinct`.
    gone: Ints  # During an eviction: whether each place has lost.
    movers: Ints  # During an eviction: the places of the survivors that must move.
    # Under noise the union has the observed vectors, and these are the true ones.
    is_noisy: bool
    truth: Vocabulary
    true_vector: Ints  # By row: the id in `truth`.


def make_population(
    n: int, words: int, capacity: int, *, distinct: bool, noisy_objectives: int = 0
) -> Population:
    """Return an empty population. `noisy_objectives` is m under noise, and otherwise 0."""
    row = zeros(capacity)
    row[:] = np.arange(capacity)
    return Population(
        n=n,
        words=words,
        capacity=capacity,
        distinct=distinct,
        genes=zeros(capacity + 2, words, dtype=np.uint64),
        resting=capacity,
        row=row,
        born=zeros(capacity + 1),
        chains=make_chains(capacity + 1),
        gone=zeros(capacity),
        movers=zeros(capacity + 1),
        is_noisy=noisy_objectives > 0,
        truth=make_vocabulary(capacity, noisy_objectives) if noisy_objectives else None,
        true_vector=zeros(capacity + 1),
    )


def view_of(population: Population) -> Population:
    """Return a population that shares this one's genes and births, but has places of its own.

    It serves a rule that sees only some of the individuals.
    """
    return Population(
        row=zeros(population.capacity),
        n=population.n,
        words=population.words,
        genes=population.genes,
        born=population.born,
        # A rule never reads these.
        chains=None,
        gone=[],
        movers=[],
        truth=None,
        true_vector=[],
    )


@inlined
def note_vectors(
    population: Population, union: Union, place: int, observed: Floats, true: Floats, optimal: int
) -> None:
    """Give the individual at that place its vector: without noise, `observed` is `true`."""
    if population.is_noisy:
        population.true_vector[population.row[place]] = add_copy(population.truth, true, optimal)
    union.vector[place] = add_copy(union.vocabulary, observed, optimal * (not population.is_noisy))


@inlined
def note_births(population: Population, union: Union) -> None:
    """Record the generation of each newcomer. The first population counts as born in the first."""
    for place in range(union.parents, union.size):
        population.born[population.row[place]] = max(union.generation, 1)


@inlined
def admit(population: Population, row: int, words: int, may_repeat: bool) -> bool:
    """Enter the genotype in `row` unless it is a barred duplicate, and return whether it got in."""
    if not population.distinct:
        return True
    chains, genes = population.chains, population.genes[row]
    code = np.uint64(0)
    for w in range(words):
        code = mix(code, genes[w])
    head = bucket(chains, code)
    other = chains.following[head]
    while other != END and not may_repeat:
        known, w = population.genes[other], 0
        while w < words and known[w] == genes[w]:
            w += 1
        if w == words:
            return False
        other = chains.following[other]
    link(chains, head, row)
    return True


@kernel
def empty(population: Population, union: Union) -> None:
    """Remove all individuals, and go back to generation 0."""
    if population.distinct:
        for place in range(union.size):
            unlink(population.chains, population.row[place])
    if population.is_noisy:
        clear(population.truth)
    clear(union.vocabulary)
    union.size = union.parents = union.generation = union.reobserved = 0


@inlined
def _move(population: Population, union: Union, source: int, target: int) -> None:
    """Move the individual at the place `source` to the place `target`."""
    row = population.row
    row[source], row[target] = row[target], row[source]
    union.vector[target] = union.vector[source]
    union.place_of[union.vector[target]] = target
    if union.scored:
        union.tier[target], union.merit[target] = union.tier[source], union.merit[source]


@kernel
def _compact_in_order(population: Population, union: Union) -> None:
    """Move the survivors to the front in their order, which is that of age. O(size)."""
    target = 0
    for place in range(union.size):
        if population.gone[place]:
            population.gone[place] = 0
        else:
            _move(population, union, place, target)
            target += 1


@inlined
def _fill_holes(population: Population, union: Union, survivors: int) -> None:
    """Give the losers' places to the survivors beyond the new size. O(losers)."""
    movers = holes = 0
    for i in range(union.lost):
        population.movers[movers] = survivors + i
        movers += 1 - population.gone[survivors + i]
    for i in range(union.lost):
        place = union.losers[i]
        population.gone[place] = 0
        union.losers[holes] = place
        holes += place < survivors
    for i in range(holes):
        _move(population, union, population.movers[i], union.losers[i])


@inlined
def _release(population: Population, union: Union, place: int) -> None:
    """Take the individual at that place out of the vocabularies and the table of duplicates."""
    remove_copy(union.vocabulary, union.vector[place])
    if population.is_noisy:
        remove_copy(population.truth, population.true_vector[population.row[place]])
    if population.distinct:
        unlink(population.chains, population.row[place])


@kernel
def _evict_any(population: Population, union: Union, survivors: int) -> None:
    """Remove any number of losers, and move the survivors into the first places."""
    for i in range(union.lost):
        population.gone[union.losers[i]] = 1
        _release(population, union, union.losers[i])
    if union.oldest:
        _compact_in_order(population, union)
    else:
        _fill_holes(population, union, survivors)


@inlined
def evict(population: Population, union: Union) -> None:
    """Remove the losers; the survivors become the parents."""
    survivors = union.size - union.lost
    if union.lost == 1 and not union.oldest:
        _release(population, union, union.losers[0])
        if union.losers[0] != survivors:
            _move(population, union, survivors, union.losers[0])
        # The next offspring gets another row, so the processor can start on it before this is done.
        population.row[survivors], population.resting = (
            population.resting,
            population.row[survivors],
        )
    else:
        _evict_any(population, union, survivors)
    union.size = union.parents = survivors


def genes_of(population: Population, size: int) -> NDArray[np.uint64]:
    """Return the genotypes at the first `size` places, with a row for each."""
    return population.genes[population.row[:size]]
