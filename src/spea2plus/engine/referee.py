"""The referee of a run: it evaluates and counts, and says when the run has ended.

Its clients are the built-in loop and a `search`. In each generation a client has its newcomers
evaluated and shows its population; the budget, success, milestones, the archive and the trace
are the referee's affair alone.
"""

from typing import Any

from spea2plus.engine.held import Held
from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population
from spea2plus.engine.trace import Trace, finish, observe
from spea2plus.engine.union import Union
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.rng import Rng, reseed
from spea2plus.jit.structs import FloatRows, Floats, IntRows, Ints, Struct, Words

DONE, STOPPED, OUT_OF_CAPACITY, GOES_ON = range(4)
# The columns of a milestone's row. CODE and STATE are its goal's part. VECTORS and EXTREMES say
# what a `search` must have evaluated before the goal can hold: how many vectors of the front, and
# whether its extremes. TIME is the number of evaluations when the goal first held, or -1.
CODE, STATE, VECTORS, EXTREMES, TIME = range(5)
_NOISE_STREAM = 2**62  # Added to the seed. No run has so great a seed of its own.


class Referee(Struct):
    """The state of the referee: the problem, the goals, the present run and the outcomes so far."""

    problem: Part
    noise: Part  # `observe(state, genes, true, observed)`, if there is noise.
    noise_rng: Rng  # A stream of its own, so that noise of level 0 changes no run.
    budget: int
    front_size: int  # -1 if it is not known.
    enough: int  # So many covered vectors end a run; -1 for none.
    goal: Part  # Any other goal that ends a run: `reached(state, referee)`.
    milestone_count: int
    milestones: IntRows
    _goals: Any  # Keeps the parts of the milestones and of `goal` alive.
    stop: bool  # Set by another thread.

    # The state of the present run.
    evaluations: int
    may_succeed: bool  # False for a `search` until it has evaluated all that success needs.
    # The vectors of the front that a `search` has evaluated, counted only as far as a goal needs.
    evaluated_vectors: int
    lacks_extremes: int  # The objectives whose greatest value a `search` has yet to evaluate.
    has_reached: bool  # Whether `goal` holds.
    unreached: int  # The number of milestones that are yet to be reached.
    computed: int  # The newcomers of this generation whose vectors were computed; -1 if unknown.
    objectives: FloatRows  # Their true vectors.
    optimal: Ints  # Whether each is on the front.
    archive: Part
    held: Held  # What success is judged on: the archive, or else the population.
    trace: Trace

    finished: int  # Rows of `outcomes` that are filled.
    outcomes: IntRows  # Evaluations, generations, covered vectors and success, by seed.


@inlined
def start_run(referee: Referee, seed: int) -> None:
    referee.evaluations, referee.may_succeed, referee.has_reached = 0, True, False
    reseed(referee.noise_rng, seed + _NOISE_STREAM)
    referee.evaluated_vectors, referee.unreached = (
        max(referee.front_size, 0),
        referee.milestone_count,
    )
    for i in range(referee.milestone_count):
        referee.milestones[i][TIME] = -1


@inlined
def evaluate(referee: Referee, genes: Words, i: int) -> None:
    """Compute the generation's i-th true vector, into `objectives` and `optimal`."""
    problem = referee.problem
    referee.optimal[i] = call(problem.code, (problem.state, genes, referee.objectives[i]))


@inlined
def observe_noisily(referee: Referee, genes: Words, true: Floats, observed: Floats) -> None:
    """Write into `observed` what the noise makes of the vector `true` of `genes`."""
    call(referee.noise.code, (referee.noise.state, genes, true, observed))


@inlined
def count_newcomers(referee: Referee, union: Union, computed: int) -> None:
    """Count the evaluations of the union's newcomers and parents, and offer them to the archive.

    Only `computed` of them are in `objectives`. The others are copies with a known vector.
    """
    referee.evaluations += union.size - union.parents + union.reobserved
    referee.computed = computed
    if referee.archive.code:
        apply(referee.archive, union)


@inlined
def evaluations_left(referee: Referee) -> int:
    return referee.budget - referee.evaluations


@inlined
def may_hold(referee: Referee, milestone: Ints) -> bool:
    """Return whether a milestone is yet to be reached, and all that it needs has been evaluated."""
    is_ready = referee.evaluated_vectors >= milestone[VECTORS]
    return milestone[TIME] < 0 and is_ready and referee.lacks_extremes * milestone[EXTREMES] == 0


@kernel
def _note_milestones(referee: Referee) -> None:
    """Record the time of each milestone that holds for the first time."""
    for i in range(referee.milestone_count):
        milestone = referee.milestones[i]
        if may_hold(referee, milestone) and call(milestone[CODE], (milestone[STATE], referee)):
            milestone[TIME], referee.unreached = referee.evaluations, referee.unreached - 1


@inlined
def end_generation(referee: Referee, population: Population, union: Union) -> int:
    """Look at the new population, and say whether the run is DONE, is STOPPED or GOES_ON."""
    if referee.trace.limit:
        observe(referee.trace, population, union, referee.held, referee.evaluations)
    if referee.unreached:
        _note_milestones(referee)
    if referee.goal.code and referee.may_succeed:
        referee.has_reached = call(referee.goal.code, (referee.goal.state, referee)) != 0
        if referee.has_reached:
            return DONE
    if referee.held.vocabulary.covered == referee.enough and referee.may_succeed:
        return DONE
    if evaluations_left(referee) == 0:
        return DONE
    return STOPPED if referee.stop else GOES_ON


@inlined
def end_run(referee: Referee, generations: int) -> None:
    """Write the next row of `outcomes`."""
    if referee.trace.limit:
        finish(referee.trace, referee.held)
    covered, outcome = referee.held.vocabulary.covered, referee.outcomes[referee.finished]
    covers = referee.may_succeed * (covered == referee.front_size)
    outcome[0], outcome[1], outcome[2] = referee.evaluations, generations, covered
    outcome[3] = referee.has_reached if referee.goal.code else covers
    referee.finished += 1
