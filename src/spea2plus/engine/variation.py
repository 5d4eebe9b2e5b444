"""New genotypes: the first population, parent selection, crossover and the duplicate rules."""

from spea2plus.declaration.kinds import Choice, Probability
from spea2plus.declaration.setting import Setting
from spea2plus.engine.bits import ALL
from spea2plus.engine.jit import address_of, call, compiled, inlined, kernel
from spea2plus.engine.mutation import Mutation, draw_flips, flip, make_mutation
from spea2plus.engine.part import Part
from spea2plus.engine.population import Population, admit
from spea2plus.engine.rng import below, random_word, uniform
from spea2plus.engine.structs import Floats, Struct
from spea2plus.engine.union import Union

PARENTS = Setting(
    "parents",
    Choice(("uniform", "fair", "tournament")),
    "Parent selection",
    "parent selection",
    default="uniform",
)
CROSSOVER = Setting(
    "crossover",
    Probability(),
    "Probability of uniform crossover",
    "the probability of recombination",
    default=0.0,
    aliases=("p_c",),
)
RECOMBINATION = Setting(
    "recombination",
    Choice(("uniform",), function="recombine"),
    "Recombination",
    "the operator of crossover",
    default="uniform",
    applies=lambda values: values["crossover"] > 0,
)
DUPLICATES = Setting(
    "duplicates",
    Choice(("resample", "drop", "allow")),
    "Duplicates",
    "what becomes of a duplicate genotype",
    default="resample",
)

RESAMPLE_ATTEMPTS = 100
_UNIFORM, _FAIR, _TOURNAMENT = range(3)


class Variation(Struct):
    parents: int
    turn: int  # The place of the next parent under fair selection.
    attempts: int
    crossover: float
    flips_alone: Floats  # The distribution of flips when there was no crossover.
    mutation: Mutation
    mutate: Part  # A user's operators, which write their last genotype.
    recombine: Part
    breed_with_own: int  # The address of that kernel, which is compiled only if there are any.


def make_variation(
    n: int,
    *,
    parents: str,
    crossover: float,
    mutation: str | Part,
    duplicates: str,
    rate: float | None = None,
    recombination: str | Part | None = None,
) -> Variation:
    """Resampling would reject every attempt with no crossover and no flip, so none is drawn."""
    # Like one-bit mutation, a user's has no idle attempts that could be skipped.
    tables = make_mutation(mutation if isinstance(mutation, str) else "one-bit", n, rate)
    resample = duplicates == "resample"
    if resample and crossover:
        crossover /= crossover + (1 - crossover) * (1 - tables.any_flips[0])
    mutate, recombine = (p if isinstance(p, Part) else Part() for p in (mutation, recombination))
    return Variation(
        parents={"uniform": _UNIFORM, "fair": _FAIR, "tournament": _TOURNAMENT}[parents],
        attempts=RESAMPLE_ATTEMPTS if resample else 1,
        crossover=crossover,
        flips_alone=tables.some_flips if resample else tables.any_flips,
        mutation=tables,
        mutate=mutate,
        recombine=recombine,
        breed_with_own=address_of(compiled(_breed_with_own))
        if mutate.code or recombine.code
        else 0,
    )


@kernel
def draw_uniform(population: Population, union: Union, count: int) -> None:
    """Fill the first `count` places with uniform bit strings."""
    place, words = 0, population.words
    while place < count:
        genes = population.genes[population.row[place]]
        for w in range(words):
            genes[w] = random_word(union.rng)
        genes[words - 1] &= ALL >> (-population.n & 63)
        place += admit(population, population.row[place], words)


@inlined
def _draw_parent(variation: Variation, union: Union) -> int:
    """The two entrants of a tournament are exchangeable, so the first may win their ties."""
    first = below(union.rng, union.parents)
    if variation.parents != _TOURNAMENT:
        return first
    second = below(union.rng, union.parents)
    if union.tier[first] != union.tier[second]:
        return first if union.tier[first] < union.tier[second] else second
    return first if union.merit[first] >= union.merit[second] else second


@inlined
def _attempt(
    variation: Variation, population: Population, union: Union, place: int, words: int, own: bool
) -> bool:
    """Write one offspring into that place. Returns whether the duplicate rule lets it in."""
    rng, mutation, row = union.rng, variation.mutation, population.row[place]
    parent = variation.turn if variation.parents == _FAIR else _draw_parent(variation, union)
    original, table = population.genes[population.row[parent]], variation.flips_alone
    union.origin[place] = parent
    if variation.crossover > 0 and uniform(rng) < variation.crossover:
        mate = population.genes[population.row[_draw_parent(variation, union)]]
        mixed = population.genes[population.capacity]
        if own and variation.recombine.code:
            call(variation.recombine.code, (variation.recombine.state, original, mate, mixed))
        else:
            for w in range(words):
                mixed[w] = original[w] ^ ((original[w] ^ mate[w]) & random_word(rng))
        original, table = mixed, mutation.any_flips
    child = population.genes[row]
    if own and variation.mutate.code:
        call(variation.mutate.code, (variation.mutate.state, original, child))
    else:
        for w in range(words):
            child[w] = original[w]
        flip(rng, original, child, population.n, draw_flips(mutation, rng, table))
    return admit(population, row, words)


@inlined
def _breed(
    variation: Variation,
    population: Population,
    union: Union,
    tries: int,
    room: int,
    words: int,
    own: bool,
) -> int:
    born = 0
    while tries > 0 and born < room:
        if variation.turn >= union.parents:
            variation.turn = 0
        for _ in range(variation.attempts):
            if _attempt(variation, population, union, union.parents + born, words, own):
                born += 1
                break
        variation.turn += 1
        tries -= 1
    return born


@kernel
def _breed_with_own(
    variation: Variation, population: Population, union: Union, tries: int, room: int
) -> int:
    return _breed(variation, population, union, tries, room, population.words, True)


@kernel
def breed(variation: Variation, population: Population, union: Union, tries: int, room: int) -> int:
    """Try for so many offspring, until `room` are born after the parents. Returns their number.

    A constant number of words lets the compiler unroll the loops for n <= 128.
    """
    if variation.breed_with_own:
        return call(variation.breed_with_own, (variation, population, union, tries, room))
    if population.words == 1:
        return _breed(variation, population, union, tries, room, 1, False)
    if population.words == 2:
        return _breed(variation, population, union, tries, room, 2, False)
    return _breed(variation, population, union, tries, room, population.words, False)
