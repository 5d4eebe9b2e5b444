"""An unbounded archive: a population of its own, to which every evaluated individual is offered."""

from spea2plus.engine.held import Held, true_entry
from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population, empty, evict, make_population, note_vectors
from spea2plus.engine.union import Union, make_union
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.structs import Floats, Ints, Struct, zeros


class Archive(Struct):
    """The non-dominated individuals of a run so far, and the source that offers new ones."""

    rule: Part  # The survival rule. It keeps the first individual of each non-dominated vector.
    population: Population
    union: Union
    source: Held
    skips_known: bool  # Whether a vector that has been offered is spared a second offer.
    offered: Ints  # By id in the source: the `learned` stamp of the vector that was last offered.


def make_archive(capacity: int, rule: Part, source: Held, *, skips_known: bool) -> Archive:
    n, words = source.population.n, source.population.words
    m = source.union.m
    noisy_objectives = m if source.population.is_noisy else 0
    return Archive(
        skips_known=skips_known,
        rule=rule,
        population=make_population(
            n, words, capacity, distinct=False, noisy_objectives=noisy_objectives
        ),
        union=make_union(capacity, m, oldest=False, scored=False),
        source=source,
        offered=zeros(source.union.vocabulary.capacity),
    )


@inlined
def _add_candidate(archive: Archive, observed: Floats, place: int) -> None:
    """Copy the source's individual at `place` to the end of the archive's union."""
    own, population, source = archive.union, archive.population, archive.source
    genes = source.population.genes[source.population.row[place]]
    for w in range(population.words):
        population.genes[population.row[own.size]][w] = genes[w]
    entry = true_entry(source, place)
    true, optimal = source.vocabulary.values[entry], source.vocabulary.optimal[entry]
    note_vectors(population, own, own.size, observed, true, optimal)
    own.size += 1


@kernel
def offer(archive: Archive, union: Union) -> int:
    """Offer the union's newcomers to the archive, and then its parents that were observed anew.

    A vector that the archive has seen before cannot enter.
    """
    own, population, vocabulary = archive.union, archive.population, union.vocabulary
    if union.generation == 0:
        empty(population, own)
    for turn in range(union.parents, union.size + union.reobserved):
        place = turn if turn < union.size else turn - union.size
        entry = union.vector[place]
        if archive.offered[entry] != vocabulary.learned[entry] or not archive.skips_known:
            archive.offered[entry] = vocabulary.learned[entry]
            _add_candidate(archive, vocabulary.values[entry], place)
    if own.size > own.parents:
        own.lost = 0
        apply(archive.rule, own)
        evict(population, own)
    return 0
