"""The generation loop that all built-in algorithms share: breed, evaluate, select."""

from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population, empty, evict, note_vectors
from spea2plus.engine.referee import (
    DONE,
    GOES_ON,
    OUT_OF_CAPACITY,
    Referee,
    count_newcomers,
    end_generation,
    end_run,
    evaluate,
    evaluations_left,
    observe_noisily,
    start_run,
)
from spea2plus.engine.union import Union
from spea2plus.engine.variation import Variation, breed, draw_first_population
from spea2plus.engine.vocabulary import add_copy, remove_copy
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.rng import reseed
from spea2plus.jit.structs import Floats, Ints, Struct


class Loop(Struct):
    """The algorithm's side of a run."""

    mu: int
    offspring: int
    patience: int  # So many generations in a row without an offspring end a run.
    skips_twins: bool  # An unchanged copy counts as an evaluation, but its vector is known.
    pending: Ints  # The newcomers that are not such copies.
    may_grow: bool  # Whether it has an archive, or a population of no fixed size.
    reevaluates: bool
    observed: Floats
    evaluates_ahead: Part  # For a problem that takes all newcomers in one call.
    survival: Part
    variation: Variation
    population: Population
    union: Union
    referee: Referee


@inlined
def _set_twins_aside(run: Loop, newcomers: int) -> int:
    """Give unchanged copies their parent's vector, list the others, and return their number."""
    union, pending = run.union, 0
    for i in range(newcomers):
        twin = union.twin[union.parents + i]
        entry = union.vector[union.parents + i] = union.vector[max(twin, 0)]
        union.vocabulary.copies[entry] += twin >= 0
        run.pending[pending] = i
        pending += twin < 0
    return pending


@inlined
def _evaluate_all(run: Loop, referee: Referee, newcomers: int) -> int:
    """Give the newcomers their vectors. Returns how many of those had to be computed."""
    union, population = run.union, run.population
    count = _set_twins_aside(run, newcomers) if run.skips_twins else newcomers
    for i in range(count):
        evaluate(referee, population.genes[population.row[union.parents + run.pending[i]]], i)
    for i in range(count):  # A loop of its own, in which the lookups overlap.
        entry = add_copy(union.vocabulary, referee.objectives[i], referee.optimal[i])
        union.vector[union.parents + run.pending[i]] = entry
    return count


@kernel
def _observe_all(run: Loop, newcomers: int) -> int:
    """Give the newcomers their vectors under noise, and observe the parents anew if asked to.

    Returns -1, which tells the referee that `objectives` does not list the newcomers' vectors.
    """
    union, population, referee, observed = run.union, run.population, run.referee, run.observed
    for place in range(union.parents, union.parents + newcomers):
        genes, true = population.genes[population.row[place]], referee.objectives[0]
        evaluate(referee, genes, 0)
        observe_noisily(referee, genes, true, observed)
        note_vectors(population, union, place, observed, true, referee.optimal[0])
    union.reobserved = min(union.parents * run.reevaluates, evaluations_left(referee) - newcomers)
    for place in range(union.reobserved):
        row = population.row[place]
        true = population.truth.values[population.true_vector[row]]
        observe_noisily(referee, population.genes[row], true, observed)
        remove_copy(union.vocabulary, union.vector[place])
        union.vector[place] = add_copy(union.vocabulary, observed, 0)
    return -1


@inlined
def _evaluate_and_select(run: Loop, referee: Referee, newcomers: int, is_noisy: bool) -> None:
    """Evaluate the newcomers, apply the survival rule, and remove the losers."""
    union, population = run.union, run.population
    if newcomers > 1 and run.evaluates_ahead.code:
        ahead = run.evaluates_ahead
        call(ahead.code, (ahead.state, population, union.parents, newcomers))
    computed = _observe_all(run, newcomers) if is_noisy else _evaluate_all(run, referee, newcomers)
    union.size, union.keep, union.lost = union.parents + newcomers, run.mu, 0
    count_newcomers(referee, union, computed)
    # Even a union that fits passes through the rule, which may score it or note its range.
    apply(run.survival, union)
    evict(population, union)


@inlined
def _lacks_capacity(run: Loop) -> bool:
    """Return whether the next generation might outgrow GSEMO's population or the archive."""
    referee, size = run.referee, run.union.size
    free = run.population.capacity - size
    if referee.archive.code:
        in_archive = referee.held.population.capacity - referee.held.union.size
        free = min(free, in_archive - size * run.reevaluates)
    return free < run.offspring


@inlined
def _one_run(run: Loop, seed: int, is_noisy: bool) -> int:
    """Do the run of one seed, and return its status: DONE, STOPPED or OUT_OF_CAPACITY."""
    union, population, referee = run.union, run.population, run.referee
    reseed(union.rng, seed)
    empty(population, union)
    start_run(referee, seed)
    draw_first_population(run.variation, population, union, run.mu)
    run.variation.turn = idle_generations = 0
    newcomers = run.mu
    while True:
        if newcomers == 1:  # A constant, so that the steady state has no loops.
            _evaluate_and_select(run, referee, 1, is_noisy)
        elif newcomers or union.scored or (is_noisy and run.reevaluates):
            _evaluate_and_select(run, referee, newcomers, is_noisy)
        status = end_generation(referee, population, union)
        if status != GOES_ON:
            return status
        idle_generations = 0 if newcomers else idle_generations + 1
        if idle_generations == run.patience:
            return DONE
        if run.may_grow and _lacks_capacity(run):
            return OUT_OF_CAPACITY
        union.generation += 1
        max_born = evaluations_left(referee)
        newcomers = breed(run.variation, population, union, run.offspring, max_born)


@inlined
def _run_seeds(run: Loop, first_seed: int, stop: int, is_noisy: bool) -> int:
    while run.referee.finished < stop:
        status = _one_run(run, first_seed + run.referee.finished, is_noisy)
        if status != DONE:
            return status
        end_run(run.referee, run.union.generation)
    return DONE


@kernel
def run_seeds(run: Loop, first_seed: int, stop: int) -> int:
    """Do runs until the referee has `stop` outcomes. Outcome i is that of seed `first_seed + i`."""
    return _run_seeds(run, first_seed, stop, False)


@kernel
def run_seeds_with_noise(run: Loop, first_seed: int, stop: int) -> int:
    """Do runs with noise, as `run_seeds` does without.

    It is compiled apart so that runs without noise do not pay for it.
    """
    return _run_seeds(run, first_seed, stop, True)
