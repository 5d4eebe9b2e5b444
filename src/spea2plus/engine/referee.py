"""The referee of a run: it evaluates and counts, and says when the run has ended.

An algorithm's loop is its client. In each generation the loop has its newcomers evaluated and shows
its population; the budget, success, the archive and the trace are the referee's affair alone.
"""

from spea2plus.declaration.kinds import Choice, Whole
from spea2plus.declaration.setting import Setting, Values
from spea2plus.engine.part import Part, apply
from spea2plus.engine.population import Population
from spea2plus.engine.trace import Trace, finish, observe
from spea2plus.engine.union import Union
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.structs import FloatRows, Floats, IntRows, Ints, Struct, Words
from spea2plus.support import limits
from spea2plus.support.errors import InputError

DONE, STOPPED, OUT_OF_ROOM, GOES_ON = range(4)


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


class Referee(Struct):
    problem: Part
    budget: int
    goal: int  # So many covered vectors end a run; -1 for none.
    to_extremes: bool
    greatest: Floats  # The front's, in each objective.
    stop: bool  # Set by another thread.

    # Of the present run.
    evaluations: int
    holds_extremes: bool
    computed: int  # The newcomers of this generation whose vectors were computed.
    objectives: FloatRows  # Their true vectors.
    optimal: Ints  # Whether each is on the front.
    archive: Part
    held: Union  # What success is judged on: the archive, or else the population.
    holders: Population  # The bits of `held`.
    trace: Trace

    finished: int  # Rows of `outcomes` that are filled.
    outcomes: IntRows  # Evaluations, generations, covered vectors and `holds_extremes`, by seed.


@inlined
def start_run(referee: Referee) -> None:
    referee.evaluations, referee.holds_extremes = 0, False


@inlined
def evaluate(referee: Referee, genes: Words, i: int) -> None:
    """Compute the generation's i-th vector, into `objectives` and `optimal`."""
    problem = referee.problem
    referee.optimal[i] = call(problem.code, (problem.state, genes, referee.objectives[i]))


@inlined
def count_newcomers(referee: Referee, union: Union, computed: int) -> None:
    """Count an evaluation for each newcomer in the union, and offer them to the archive.

    Only `computed` of them went through `evaluate`. The others are copies with a known vector.
    """
    referee.evaluations += union.size - union.parents
    referee.computed = computed
    if referee.archive.code:
        apply(referee.archive, union)


@inlined
def evaluations_left(referee: Referee) -> int:
    return referee.budget - referee.evaluations


@kernel
def _holds_extremes(referee: Referee) -> bool:
    """Whether each objective's greatest value on the front is held by a vector of the front.

    Only the arrival of such a vector can make it so, which spares most generations the search.
    """
    union, arrived = referee.held, False
    for i in range(referee.computed):
        for j in range(union.m):
            arrived |= (referee.optimal[i] != 0) & (referee.objectives[i][j] == referee.greatest[j])
    if not arrived:
        return False
    for j in range(union.m):
        held = False
        for place in range(union.size):
            entry = union.vector[place]
            greatest = union.vocabulary.values[entry][j] == referee.greatest[j]
            held |= greatest & (union.vocabulary.optimal[entry] != 0)
        if not held:
            return False
    return True


@inlined
def end_generation(referee: Referee, population: Population, union: Union) -> int:
    """Look at the new population, and say whether the run is DONE, is STOPPED or GOES_ON."""
    if referee.trace.limit:
        observe(referee.trace, population, union, referee.held, referee.evaluations)
    if referee.to_extremes and _holds_extremes(referee):
        referee.holds_extremes = True
        return DONE
    if referee.held.vocabulary.covered == referee.goal or evaluations_left(referee) == 0:
        return DONE
    return STOPPED if referee.stop else GOES_ON


@inlined
def end_run(referee: Referee, generations: int) -> None:
    """Write the next row of `outcomes`."""
    if referee.trace.limit:
        finish(referee.trace, referee.held)
    outcome = referee.outcomes[referee.finished]
    outcome[0], outcome[1] = referee.evaluations, generations
    outcome[2], outcome[3] = referee.held.vocabulary.covered, referee.holds_extremes
    referee.finished += 1
