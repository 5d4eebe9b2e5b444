"""The generation loop that every algorithm shares."""

from spea2plus.declaration.kinds import Choice, Whole
from spea2plus.declaration.setting import Setting, Values
from spea2plus.engine.jit import call, inlined, kernel
from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population, empty, evict
from spea2plus.engine.rng import reseed
from spea2plus.engine.structs import FloatRows, Floats, IntRows, Ints, Struct
from spea2plus.engine.trace import Trace, finish, observe
from spea2plus.engine.union import Union
from spea2plus.engine.variation import Variation, breed, draw_uniform
from spea2plus.engine.vocabulary import add_copy
from spea2plus.support import limits
from spea2plus.support.errors import InputError

DONE, STOPPED, OUT_OF_ROOM = range(3)


def _check_budget(values: Values) -> None:
    if values["budget"] < (mu := values["mu"] or 1):
        raise InputError(f"{values['budget']} is less than the first population, mu = {mu}")


BUDGET = Setting(
    "budget",
    Whole(1, limits.BUDGET, formula=True),
    "Budget of evaluations",
    "evaluations",
    default="n^3",
    check=_check_budget,
)


def _check_stop(values: Values) -> None:
    if not values["front"]:
        raise InputError("`extremes` needs a known front, and the problem defines no `front`")


STOP = Setting(
    "stop",
    Choice(("front", "extremes", "budget")),
    "Stop",
    "what ends a run before its budget",
    default="front",
    # Without a known front, every run uses its budget.
    applies=lambda values: bool(values["front"]) or values["stop"] == "extremes",
    check=_check_stop,
    on_pymoo=True,
)


class Run(Struct):
    mu: int
    offspring: int
    budget: int
    goal: int  # So many covered vectors end a run; -1 for none.
    to_extremes: bool
    holds_extremes: bool
    greatest: Floats  # The front's, in each objective.
    patience: int  # So many generations in a row without an offspring end a run.
    evaluations: int
    stop: bool  # Set by another thread.
    finished: int  # Rows of `outcomes` that are filled.
    outcomes: IntRows  # Evaluations, generations, covered vectors and `holds_extremes`, by seed.
    skips_twins: bool  # An unchanged copy counts as an evaluation, but its vector is known.
    computed: int  # So many newcomers of this generation were not skipped.
    pending: Ints  # Which ones.
    objectives: FloatRows  # Theirs.
    optimal: Ints
    problem: Part
    survival: Part
    variation: Variation
    population: Population
    union: Union
    archive: Part
    held: Union  # What success is judged on: the archive's, or `union`.
    holders: Population
    trace: Trace


@inlined
def _set_twins_aside(run: Run, newcomers: int) -> int:
    """They get their parent's vector. Returns how many newcomers are left in `pending`."""
    union, pending = run.union, 0
    for i in range(newcomers):
        twin = union.twin[union.parents + i]
        entry = union.vector[union.parents + i] = union.vector[max(twin, 0)]
        union.vocabulary.copies[entry] += twin >= 0
        run.pending[pending] = i
        pending += twin < 0
    return pending


@inlined
def _evaluate_and_select(run: Run, newcomers: int) -> None:
    union, population, problem = run.union, run.population, run.problem
    count = run.computed = _set_twins_aside(run, newcomers) if run.skips_twins else newcomers
    for i in range(count):
        genes = population.genes[population.row[union.parents + run.pending[i]]]
        run.optimal[i] = call(problem.code, (problem.state, genes, run.objectives[i]))
    for i in range(count):  # A loop of its own, in which the lookups overlap.
        entry = add_copy(union.vocabulary, run.objectives[i], run.optimal[i])
        union.vector[union.parents + run.pending[i]] = entry
    run.evaluations += newcomers
    union.size, union.keep, union.lost = union.parents + newcomers, run.mu, 0
    if run.archive.code:
        apply(run.archive, union)
    # Even a union that fits passes through the rule, which may score it or note its range.
    apply(run.survival, union)
    evict(population, union)


@kernel
def _holds_extremes(run: Run) -> bool:
    """Only the arrival of an extreme can make it so. O(newcomers * m) without one."""
    union, arrived = run.held, False
    for i in range(run.computed):
        for j in range(union.m):
            arrived |= (run.optimal[i] != 0) & (run.objectives[i][j] == run.greatest[j])
    if not arrived:
        return False
    for j in range(union.m):
        held = False
        for place in range(union.size):
            entry = union.vector[place]
            greatest = union.vocabulary.values[entry][j] == run.greatest[j]
            held |= greatest & (union.vocabulary.optimal[entry] != 0)
        if not held:
            return False
    return True


@kernel
def _one_run(run: Run, seed: int) -> int:
    union, population = run.union, run.population
    reseed(union.rng, seed)
    empty(population, union)
    draw_uniform(population, union, run.mu)
    run.evaluations = run.variation.turn = barren = 0
    newcomers, run.holds_extremes = run.mu, False
    while True:
        if newcomers == 1:  # A constant, so that the steady state has no loops.
            _evaluate_and_select(run, 1)
        elif newcomers or union.scored:
            _evaluate_and_select(run, newcomers)
        if run.trace.limit:
            observe(run.trace, population, union, run.held, run.evaluations)
        if run.to_extremes and _holds_extremes(run):
            run.holds_extremes = True
            return DONE
        barren = 0 if newcomers else barren + 1
        room = run.budget - run.evaluations
        if run.held.vocabulary.covered == run.goal or room == 0 or barren == run.patience:
            return DONE
        if run.stop:
            return STOPPED
        free = min(population.capacity - union.size, run.holders.capacity - run.held.size)
        if free < run.offspring:
            return OUT_OF_ROOM
        union.generation += 1
        newcomers = breed(run.variation, population, union, run.offspring, room)


@kernel
def run_seeds(run: Run, first_seed: int, stop: int) -> int:
    """Fill the rows of `outcomes` from `finished` up to `stop`; row 0 is `first_seed`."""
    while run.finished < stop:
        status = _one_run(run, first_seed + run.finished)
        if status != DONE:
            return status
        if run.trace.limit:
            finish(run.trace, run.held)
        outcome = run.outcomes[run.finished]
        outcome[0], outcome[1] = run.evaluations, run.union.generation
        outcome[2], outcome[3] = run.held.vocabulary.covered, run.holds_extremes
        run.finished += 1
    return DONE
