"""The distributions of mutation, crossover, parent selection and the duplicate rules."""

from collections import Counter
from itertools import islice

import definitions
import numpy as np
import pytest
from definitions import flip_chances
from sampling import LEVEL, assert_frequencies
from scipy import stats

from spea2plus.engine.archive import make_archive
from spea2plus.engine.held import make_held
from spea2plus.engine.part import Part
from spea2plus.engine.population import make_population
from spea2plus.engine.spaces import BITS
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.spaces.moves import make_moves
from spea2plus.engine.union import make_union
from spea2plus.engine.variation import breed, draw_first_population, make_variation
from spea2plus.jit.compiling import compiled
from spea2plus.jit.rng import Rng, random_word, reseed

LENGTHS = [1, 63, 64, 65, 80, 1000]
DRAWS = 20_000


class Breeder:
    def __init__(self, members, room=DRAWS, recombination="uniform", **settings):
        self.count, self.n = np.shape(members)
        defaults = {"parents": "uniform", "crossover": 0, "mutation": "standard"}
        domain = Domain(BITS, self.n)
        moves = make_moves(domain, {"start": None, "recombination": recombination}, Rng(), {})
        self.population = make_population(self.n, domain.words, self.count + room, distinct=False)
        self.variation = make_variation(
            self.population, moves, **defaults | {"duplicates": "allow"} | settings
        )
        self.union = make_union(self.count + room, 2, oldest=False, scored=True)
        self.union.parents = self.count
        packed = np.packbits(members, axis=1, bitorder="little")
        self.population.genes.view(np.uint8)[: self.count, : packed.shape[1]] = packed
        compiled(reseed)(self.union.rng, 0)

    def bits(self, start, count):
        genes = self.population.genes[start : start + count]
        bits = np.unpackbits(genes.view(np.uint8), axis=1, bitorder="little")
        assert not bits[:, self.n :].any()
        return bits[:, : self.n]

    def offspring(self, tries=DRAWS):
        born = compiled(breed)(self.variation, self.population, self.union, tries, tries)
        return self.bits(self.count, born)


def assert_even_over_positions(bits):
    counts = bits.sum(axis=0)
    assert counts.min() > 0
    assert len(counts) == 1 or stats.chisquare(counts).pvalue > LEVEL


def test_generator_is_numpys_sfc64():
    stock = np.random.SFC64(1)
    rng = Rng(**dict(zip(("a", "b", "c", "counter"), stock.state["state"]["state"], strict=True)))
    assert [compiled(random_word)(rng) for _ in range(100)] == stock.random_raw(100).tolist()


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("mutation", ["standard", "nonzero", "one-bit", "heavy-tailed"])
def test_mutation(n, mutation):
    parent = np.arange(n) % 3 == 0
    flipped = Breeder([parent], mutation=mutation).offspring() ^ parent
    assert_frequencies(Counter(flipped.sum(axis=1)), dict(enumerate(flip_chances(mutation, n))))
    assert_even_over_positions(flipped)


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("rate", [0.3, 1])
def test_crossover(n, rate):
    bits = Breeder([[0] * n, [1] * n], crossover=rate).offspring()
    ones = np.arange(n + 1)
    near_parent = (stats.binom.pmf(ones, n, 1 / n) + stats.binom.pmf(ones, n, 1 - 1 / n)) / 2
    chances = rate / 2 * stats.binom.pmf(ones, n, 0.5) + (1 - rate / 2) * near_parent
    assert_frequencies(Counter(bits.sum(axis=1)), dict(enumerate(chances)))
    assert_even_over_positions(bits)


@pytest.mark.parametrize("n", LENGTHS)
def test_first_population_is_uniform(n):
    breeder = Breeder([[0] * n])
    compiled(draw_first_population)(breeder.variation, breeder.population, breeder.union, DRAWS)
    bits = breeder.bits(0, DRAWS)
    chances = stats.binom.pmf(np.arange(n + 1), n, 0.5)
    assert_frequencies(Counter(bits.sum(axis=1)), dict(enumerate(chances)))
    assert_even_over_positions(bits)


def chosen_parents(selection, tiers=(0, 0, 0, 0), merits=(0, 0, 0, 0)):
    breeder = Breeder(np.eye(4, dtype=int).repeat(5, axis=1), mutation="one-bit", parents=selection)
    breeder.union.tier[:4], breeder.union.merit[:4] = tiers, merits
    return breeder.offspring().reshape(-1, 4, 5).sum(axis=2).argmax(axis=1)


def test_uniform_parents_are_independent():
    pairs = map(tuple, chosen_parents("uniform").reshape(-1, 2))
    assert_frequencies(Counter(pairs), {(a, b): 1 / 16 for a in range(4) for b in range(4)})


def test_fair_parents_take_turns():
    assert (chosen_parents("fair") == np.arange(DRAWS) % 4).all()


def test_tournament_prefers_low_tier_then_high_merit():
    chosen = chosen_parents("tournament", tiers=(1, 0, 0, 0), merits=(9, 1, 1, 2))
    assert_frequencies(Counter(chosen), {0: 1 / 16, 1: 4 / 16, 2: 4 / 16, 3: 7 / 16})


@pytest.mark.parametrize("mutation", ["standard", "nonzero"])
@pytest.mark.parametrize(
    ("n", "rate"), [(1, 0.5), (20, 0.001), (65, 2 / 65), (80, 0.5), (70, 0.99), (1000, 0.3), (9, 1)]
)
def test_rate(mutation, n, rate):
    children = Breeder(np.zeros((1, n), bool), mutation=mutation, rate=rate).offspring()
    chances = stats.binom.pmf(np.arange(n + 1), n, rate)
    chances[0] *= mutation == "standard"
    assert_frequencies(
        Counter(children.sum(axis=1).tolist()), dict(enumerate(chances / chances.sum()))
    )
    assert_even_over_positions(children)


NO_FLIPS = 1e-300


@pytest.mark.parametrize("n", [1, 5, 64, 65, 130])
def test_one_point_crossover(n):
    members = [(0,) * n, (1,) * n]
    breeder = Breeder(members, crossover=1, recombination="one-point", rate=NO_FLIPS)
    chances = definitions.chances_of(
        lambda pick: definitions.one_point(pick(members), pick(members), pick)
    )
    assert_frequencies(Counter(map(tuple, breeder.offspring().tolist())), chances)


@pytest.mark.parametrize("tiers", [(0,), (1, 0), (0, 0, 0), (0, 1, 1), (2, 0, 1, 1)])
def test_paired_tournaments_of_a_generation(tiers):
    size, counts = len(tiers), Counter()
    breeder = Breeder(np.eye(size, dtype=int), room=3, parents="paired-tournament", rate=NO_FLIPS)
    breeder.union.tier[:size] = tiers
    for _ in range(6000):
        counts[tuple(breeder.offspring(3).argmax(axis=1))] += 1
    chances = definitions.chances_of(
        lambda pick: tuple(islice(definitions.paired_tournaments(tiers, pick), 3))
    )
    assert_frequencies(counts, chances)


def test_each_parent_is_from_a_reused_archive_half_the_time():
    own, archived = [(0, 0)], [(1, 1), (0, 1)]
    donor = Breeder(archived)
    archive = make_archive(2, Part(), make_held(donor.population, donor.union), skips_known=False)
    archive.population.genes[:2], archive.union.size = donor.population.genes[:2], 2
    breeder = Breeder(own, crossover=0.5, recombination="one-point", rate=NO_FLIPS, reused=archive)

    def child(pick):
        first, second = (pick(pick([own, archived])) for _ in range(2))
        return pick([first, definitions.one_point(first, second, pick)])

    counts = Counter(map(tuple, breeder.offspring().tolist()))
    assert_frequencies(counts, definitions.chances_of(child))
