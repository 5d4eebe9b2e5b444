"""New genotypes: the first population, the offspring and the duplicate rules."""

from spea2plus.engine.archive import Archive
from spea2plus.engine.mutation import Mutation, draw_flips, flip, make_mutation
from spea2plus.engine.parents import (
    FAIR,
    PAIRED,
    Entrants,
    draw_paired,
    draw_parent,
    make_entrants,
    scheme_of,
    start_generation,
)
from spea2plus.engine.population import Population, admit
from spea2plus.engine.recombination import cut_once, mix_uniformly
from spea2plus.engine.spaces.moves import Moves, draw_start
from spea2plus.engine.union import Union
from spea2plus.jit.compiling import address_of, call, compiled, inlined, kernel
from spea2plus.jit.rng import below, uniform
from spea2plus.jit.structs import Floats, Struct, Words

RESAMPLE_ATTEMPTS = 100


class Variation(Struct):
    """The state that makes offspring: parent selection, the operators and the duplicate rule."""

    parents: int  # The scheme of parent selection; see `scheme_of`.
    turn: int  # The place of the next parent under fair selection.
    attempts: int
    crossover: float
    flips_alone: Floats  # The distribution of flips when there was no crossover.
    mutation: Mutation
    moves: Moves
    entrants: Entrants
    reuses: bool  # Whether parents also come from the archive.
    archive: Archive
    breed_generally: int  # The address of that kernel, which is compiled only if it is needed.


def max_attempts(duplicates: str) -> int:
    """Return how often an offspring is made before it is given up, under that duplicate rule."""
    return RESAMPLE_ATTEMPTS if duplicates == "resample" else 1


def make_variation(
    population: Population,
    moves: Moves,
    *,
    parents: str,
    crossover: float,
    mutation: str,
    duplicates: str,
    rate: float | None = None,
    reused: Archive | None = None,
    parents_are_members: bool = True,
) -> Variation:
    """Set up the operators and the duplicate rule.

    An attempt with no crossover and no flip copies its parent. If that is a member of the
    population, resampling is certain to reject the copy, so such an attempt is not drawn.
    """
    # Like one-bit mutation, a user's has no idle attempts that could be skipped.
    tables = make_mutation("one-bit" if moves.mutate.code else mutation, population.n, rate)
    resample = duplicates == "resample"
    skips_idle = resample and parents_are_members
    if skips_idle and crossover:
        # This is the chance of crossover, given that the attempt has crossover or a flip.
        crossover /= crossover + (1 - crossover) * (1 - tables.any_flips[0])
    is_paired = scheme_of(parents) == PAIRED
    has_parts = any(part.code for part in (moves.step, moves.mutate, moves.recombine))
    is_general = has_parts or moves.one_point or is_paired or reused is not None
    return Variation(
        parents=scheme_of(parents),
        attempts=max_attempts(duplicates),
        crossover=crossover,
        flips_alone=tables.some_flips if skips_idle else tables.any_flips,
        mutation=tables,
        moves=moves,
        entrants=make_entrants(population.capacity if is_paired else 0),
        reuses=bool(reused),
        archive=reused,
        breed_generally=address_of(compiled(_breed_generally)) if is_general else 0,
    )


@kernel
def draw_first_population(
    variation: Variation, population: Population, union: Union, count: int
) -> None:
    """Fill the first `count` places, as the setting `start` says."""
    place, moves = 0, variation.moves
    while place < count:
        draw_start(moves, union.rng, population.genes[population.row[place]])
        union.twin[place] = -1
        place += admit(population, population.row[place], moves.words, moves.may_repeat)


@inlined
def _choose_parent(
    variation: Variation, population: Population, union: Union, first: bool, general: bool
) -> tuple[Words, int]:
    """Choose a parent, and return its genes and its place, which is -1 for one from the archive."""
    if general and variation.reuses and below(union.rng, 2):
        archive = variation.archive
        member = below(union.rng, archive.union.size)
        return archive.population.genes[archive.population.row[member]], -1
    if general and variation.parents == PAIRED:
        place = draw_paired(variation.entrants, union)
    elif first and variation.parents == FAIR:
        place = variation.turn
    else:
        place = draw_parent(variation.parents, union)
    return population.genes[population.row[place]], place


@inlined
def _attempt(
    variation: Variation,
    population: Population,
    union: Union,
    place: int,
    words: int,
    general: bool,
) -> bool:
    """Write one offspring into that place. Returns whether the duplicate rule lets it in."""
    rng, mutation, moves = union.rng, variation.mutation, variation.moves
    row = population.row[place]
    original, twin = _choose_parent(variation, population, union, True, general)
    table = variation.flips_alone
    union.origin[place] = max(twin, 0)
    if variation.crossover > 0 and uniform(rng) < variation.crossover:
        mate = _choose_parent(variation, population, union, False, general)[0]
        mixed = population.genes[population.capacity + 1]  # A spare row.
        if general and moves.recombine.code:
            call(moves.recombine.code, (moves.recombine.state, original, mate, mixed))
        elif general and moves.one_point:
            cut_once(rng, original, mate, mixed, population.n, words)
        else:
            mix_uniformly(rng, original, mate, mixed, words)
        original, table, twin = mixed, mutation.any_flips, -1
    child = population.genes[row]
    if general and moves.mutate.code:
        call(moves.mutate.code, (moves.mutate.state, original, child))
        union.twin[place] = -1
    else:
        for w in range(words):
            child[w] = original[w]
        flips = draw_flips(mutation, rng, table)
        # This is -1 if a bit flips, and else `twin`, without a branch in the hot loop.
        union.twin[place] = twin | -(flips > 0)
        if general and moves.step.code:
            call(moves.step.code, (moves.step.state, child, flips))
        else:
            flip(rng, original, child, population.n, flips)
    return admit(population, row, words, False)


@inlined
def _breed(
    variation: Variation,
    population: Population,
    union: Union,
    tries: int,
    max_born: int,
    words: int,
    general: bool,
) -> int:
    """Try for `tries` offspring, stop once `max_born` are born, and return their number.

    `general` is a constant. Without it, the branches for the less common settings are compiled out.
    """
    born = 0
    while tries > 0 and born < max_born:
        if variation.turn >= union.parents:
            variation.turn = 0
        for _ in range(variation.attempts):
            if _attempt(variation, population, union, union.parents + born, words, general):
                born += 1
                break
        variation.turn += 1
        tries -= 1
    return born


@kernel
def _breed_generally(
    variation: Variation, population: Population, union: Union, tries: int, max_born: int
) -> int:
    """Breed under any settings, including those that `breed` leaves out for speed."""
    if variation.parents == PAIRED:
        start_generation(variation.entrants, union)
    return _breed(variation, population, union, tries, max_born, population.words, True)


@kernel
def breed(
    variation: Variation, population: Population, union: Union, tries: int, max_born: int
) -> int:
    """Try for `tries` offspring, stop once `max_born` are born, and return their number.

    They take the places after the parents. A constant number of words lets the compiler unroll the
    loops for n <= 128.
    """
    if variation.breed_generally:
        return call(variation.breed_generally, (variation, population, union, tries, max_born))
    if population.words == 1:
        return _breed(variation, population, union, tries, max_born, 1, False)
    if population.words == 2:
        return _breed(variation, population, union, tries, max_born, 2, False)
    return _breed(variation, population, union, tries, max_born, population.words, False)
