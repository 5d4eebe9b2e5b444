"""An unbounded archive: a population of its own, to which every evaluated individual is offered."""

from spea2plus.declaration.kinds import Choice
from spea2plus.declaration.setting import Setting
from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population, empty, evict, make_population
from spea2plus.engine.union import Union, make_union
from spea2plus.engine.vocabulary import add_copy
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Ints, Struct, zeros

ARCHIVE = Setting(
    "archive",
    Choice(("none", "keep", "reuse")),
    "Archive",
    "of all non-dominated vectors found; `reuse` also draws parents from it",
    default="none",
)


class Archive(Struct):
    rule: Part  # It keeps the first individual of each non-dominated vector.
    population: Population
    union: Union
    source: Population
    skips_known: bool  # Whether a vector that has been offered is spared a second offer.
    offered: Ints  # By the source's id: when the vector was learned that has been offered.


def make_archive(
    capacity: int, rule: Part, source: Population, union: Union, *, skips_known: bool
) -> Archive:
    return Archive(
        skips_known=skips_known,
        rule=rule,
        population=make_population(source.n, capacity, distinct=False),
        union=make_union(capacity, union.m, oldest=False, scored=False),
        source=source,
        offered=zeros(union.vocabulary.capacity),
    )


@kernel
def offer(archive: Archive, union: Union) -> int:
    """Offer the union's newcomers to the archive. A vector that it has seen cannot enter."""
    own, population, vocabulary = archive.union, archive.population, union.vocabulary
    if union.generation == 0:
        empty(population, own)
    for place in range(union.parents, union.size):
        entry = union.vector[place]
        if archive.offered[entry] != vocabulary.learned[entry] or not archive.skips_known:
            archive.offered[entry] = vocabulary.learned[entry]
            genes = archive.source.genes[archive.source.row[place]]
            for w in range(population.words):
                population.genes[population.row[own.size]][w] = genes[w]
            vector, optimal = vocabulary.values[entry], vocabulary.optimal[entry]
            own.vector[own.size] = add_copy(own.vocabulary, vector, optimal)
            own.size += 1
    if own.size > own.parents:
        own.lost = 0
        apply(archive.rule, own)
        evict(population, own)
    return 0
