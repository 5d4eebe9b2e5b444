"""The generation loop that all built-in algorithms share: breed, evaluate, select."""

from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population, empty, evict
from spea2plus.engine.referee import (
    DONE,
    GOES_ON,
    OUT_OF_ROOM,
    Referee,
    count_newcomers,
    end_generation,
    end_run,
    evaluate,
    evaluations_left,
    start_run,
)
from spea2plus.engine.union import Union
from spea2plus.engine.variation import Variation, breed, draw_uniform
from spea2plus.engine.vocabulary import add_copy
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.rng import reseed
from spea2plus.jit.structs import Ints, Struct


class Run(Struct):
    """The algorithm's side of a run."""

    mu: int
    offspring: int
    patience: int  # So many generations in a row without an offspring end a run.
    skips_twins: bool  # An unchanged copy counts as an evaluation, but its vector is known.
    pending: Ints  # The newcomers that are no such copies.
    survival: Part
    variation: Variation
    population: Population
    union: Union
    referee: Referee


@inlined
def _set_twins_aside(run: Run, newcomers: int) -> int:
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
def _evaluate_and_select(run: Run, referee: Referee, newcomers: int) -> None:
    union, population = run.union, run.population
    count = _set_twins_aside(run, newcomers) if run.skips_twins else newcomers
    for i in range(count):
        evaluate(referee, population.genes[population.row[union.parents + run.pending[i]]], i)
    for i in range(count):  # A loop of its own, in which the lookups overlap.
        entry = add_copy(union.vocabulary, referee.objectives[i], referee.optimal[i])
        union.vector[union.parents + run.pending[i]] = entry
    union.size, union.keep, union.lost = union.parents + newcomers, run.mu, 0
    count_newcomers(referee, union, count)
    # Even a union that fits passes through the rule, which may score it or note its range.
    apply(run.survival, union)
    evict(population, union)


@kernel
def _one_run(run: Run, seed: int) -> int:
    union, population, referee = run.union, run.population, run.referee
    reseed(union.rng, seed)
    empty(population, union)
    start_run(referee)
    draw_uniform(population, union, run.mu)
    run.variation.turn = barren = 0
    newcomers = run.mu
    while True:
        if newcomers == 1:  # A constant, so that the steady state has no loops.
            _evaluate_and_select(run, referee, 1)
        elif newcomers or union.scored:
            _evaluate_and_select(run, referee, newcomers)
        status = end_generation(referee, population, union)
        if status != GOES_ON:
            return status
        barren = 0 if newcomers else barren + 1
        if barren == run.patience:
            return DONE
        free = min(population.capacity - union.size, referee.holders.capacity - referee.held.size)
        if free < run.offspring:
            return OUT_OF_ROOM
        union.generation += 1
        room = evaluations_left(referee)
        newcomers = breed(run.variation, population, union, run.offspring, room)


@kernel
def run_seeds(run: Run, first_seed: int, stop: int) -> int:
    """Do runs until the referee has `stop` outcomes. The first of all is that of `first_seed`."""
    while run.referee.finished < stop:
        status = _one_run(run, first_seed + run.referee.finished)
        if status != DONE:
            return status
        end_run(run.referee, run.union.generation)
    return DONE
