"""The assembly of a run: the structs that the compiled loop works on, built from a cell."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spea2plus.algorithms import ALGORITHMS, exemption
from spea2plus.algorithms.base import Setup, build_survival
from spea2plus.algorithms.settings import EQUAL
from spea2plus.custom.calling.call import Call
from spea2plus.custom.compiling.randomness import make_bookmark
from spea2plus.custom.roles.evaluation import evaluating_ahead
from spea2plus.custom.roles.noise import build_noise
from spea2plus.custom.roles.operators import build_operator
from spea2plus.custom.roles.start import build_start
from spea2plus.custom.roles.survival import build_rule
from spea2plus.custom.searching.selections import Selections
from spea2plus.engine import failures, loop, trace
from spea2plus.engine.archive import Archive, make_archive, offer
from spea2plus.engine.held import Held, make_held
from spea2plus.engine.noise import make_noise
from spea2plus.engine.operators import make_operators
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.population import Population, make_population
from spea2plus.engine.referee import Referee
from spea2plus.engine.search import Search, make_search
from spea2plus.engine.settings import PARENTS, REEVALUATE, TOURNAMENTS
from spea2plus.engine.spaces.moves import Moves, make_moves
from spea2plus.engine.union import Union, make_union
from spea2plus.engine.variation import make_variation, max_attempts
from spea2plus.jit.rng import Rng
from spea2plus.jit.structs import floats, zeros
from spea2plus.runs.goals import Goals
from spea2plus.settings.catalog import ALGORITHM_SETTINGS
from spea2plus.settings.cells import Cell
from spea2plus.settings.goals import needs
from spea2plus.support import limits
from spea2plus.support.errors import InputError

Outcomes = NDArray[np.int64]


def patience(cell: Cell, attempts: int) -> int:
    """Return how many generations in a row without a new genotype end a run.

    Short of the whole space, an attempt under uniform selection succeeds with a chance of about
    1/(e*mu) or more, so a run that can go on is given up with a chance below 1e-15. A rate within
    1/n of 0 or 1 lowers that chance in proportion.
    """
    if cell.mu == cell.domain.size and cell.start == "uniform":
        return 1
    usual = 100 + 100 * (cell.mu or 1000) // (cell.offspring * attempts)
    if "rate" not in cell.added or cell.rate == 1:
        return usual
    return int(min(usual / min(cell.n * min(cell.rate, 1 - cell.rate), 1), limits.BUDGET))


def initial_capacity(cell: Cell) -> int:
    """Return the initial capacity of an archive, or of a population of no fixed size.

    The capacity doubles whenever a run outgrows it.
    """
    likely = min(2 * (cell.front_size or 1024), 2**14, 2**24 // cell.n, cell.budget)
    capacity = 128 if cell.trace else max(likely, 128)
    if cell.algorithm.owns_loop:
        return max(capacity, cell.members or min(cell.mu or 0, 2**24 // cell.n))
    return capacity


def _check_capacity(cell: Cell, capacity: int, what: str) -> int:
    """Return the capacity, or raise `InputError` if it exceeds the memory limits."""
    bits = cell.n * (1 if cell.domain.is_packed else 64)
    if capacity * bits > limits.POPULATION_BITS or capacity * cell.m > limits.POPULATION_VALUES:
        raise InputError(f"the {what} of {cell.algorithm.name} has outgrown the memory limits")
    return capacity


def _build_survival_part(
    cell: Cell, rule: Call | None, population: Population, union: Union
) -> Part:
    """Build the survival rule, a user's `rule` or a built-in one, with the cell's exemption."""
    settings = tuple(
        (s.name, cell.values[s.name]) for s in (*ALGORITHM_SETTINGS, PARENTS, REEVALUATE)
    )
    setup = Setup(population.capacity, cell.m, settings)

    def build(seen: Population) -> Part:
        return build_rule(rule, setup, seen) if rule else build_survival(cell.algorithm, setup)

    if not cell.exempt:
        return build(population)
    state = exemption.make_exemption(cell.exempt, build, population, union)
    # A built-in algorithm may have a quicker rule of its own for exempt individuals.
    build_quicker = None if rule else getattr(cell.algorithm.module, "build_exempting", None)
    if build_quicker:
        return build_quicker(setup, state)
    return make_part(exemption.survive, state)


def _build_population(cell: Cell, capacity: int, *, is_noisy: bool) -> Held:
    """Build an empty population together with its union."""
    _check_capacity(cell, capacity, "population")
    distinct = cell.duplicates not in ("allow", None)
    noisy_objectives = cell.m if is_noisy else 0
    population = make_population(
        cell.n, cell.domain.words, capacity, distinct=distinct, noisy_objectives=noisy_objectives
    )
    oldest = cell.ties == "oldest" and not cell.algorithm.owns_loop
    union = make_union(capacity, cell.m, oldest=oldest, scored=cell.parents in TOURNAMENTS)
    return make_held(population, union)


def _build_archive(cell: Cell, capacity: int, source: Held) -> Archive | None:
    """Build the archive to which `source` offers individuals, or return None if there is none."""
    if cell.archive == "none":
        return None
    _check_capacity(cell, capacity, "archive")
    rule = build_survival(ALGORITHMS["gsemo"], Setup(capacity, cell.m, ((EQUAL.name, "keep"),)))
    # A rejected offer among several moves the members, whose order matters once they are reused.
    # Which vectors GSEMO still knows depends on its capacity, and a run must not.
    has_several_offers = cell.reevaluate == "always" or (cell.offspring or 0) > 1
    order_follows_capacity = cell.archive == "reuse" and cell.mu is None and has_several_offers
    return make_archive(capacity, rule, source, skips_known=not order_follows_capacity)


def _build_moves(cell: Cell, calls: dict[str, Call], rng: Rng) -> Moves:
    """Build the cell's start, mutation and recombination, be they built in or the user's."""
    builders = {"start": build_start, "mutation": build_operator, "recombination": build_operator}
    own = {name: build(calls[name]) for name, build in builders.items() if name in calls}
    return make_moves(cell.domain, cell.values, rng, own)


def _build_noise_part(cell: Cell, calls: dict[str, Call], problem: Part, rng: Rng) -> Part:
    if "noise" in calls:
        return build_noise(calls["noise"], cell.instance.sign)
    if cell.noise == "none":
        return Part()
    return make_noise(cell.noise, cell.noise_level, problem, cell.n, cell.m, rng)


def _build_problem(cell: Cell, calls: dict[str, Call], **options: Any) -> Part:
    if "problem" in calls:
        return cell.instance.build(calls["problem"], **options)
    return cell.instance.build()


def _build_referee(
    cell: Cell,
    calls: dict[str, Call],
    problem: Part,
    members: Held,
    archive: Archive | None,
    outcomes: Outcomes,
) -> Referee:
    """Build the referee, which judges the archive if there is one, and otherwise `members`."""
    held = make_held(archive.population, archive.union) if archive else members
    capacity = members.population.capacity
    wants_bits = any(bound.asks_for("bits") for bound in cell.own_measures.values())
    rng = Rng()
    # A trace keeps the vectors and the individuals only if a measure needs them.
    traced_objectives = cell.m if cell.numeric else 0
    traced_words = members.population.words if wants_bits else 0
    goals = Goals(cell, calls, held)
    return Referee(
        problem=problem,
        noise=_build_noise_part(cell, calls, problem, rng),
        noise_rng=rng,
        budget=cell.budget,
        front_size=cell.front_size or -1,
        enough=cell.front_size if cell.stop == "front" else -1,
        goal=goals.stop,
        milestone_count=len(cell.milestones),
        milestones=goals.milestones,
        _goals=goals,
        objectives=floats(capacity, cell.m),
        optimal=zeros(capacity),
        archive=make_part(offer, archive) if archive else Part(),
        held=held,
        trace=trace.make_trace(
            cell.trace or 0,
            capacity,
            held.population.capacity,
            traced_objectives,
            traced_words,
            cell.notes,
        ),
        outcomes=outcomes,
    )


def make_run(
    cell: Cell,
    growing_capacity: int,
    outcomes: Outcomes,
    calls: dict[str, Call],
    *,
    with_failures: bool = False,
) -> loop.Loop:
    """Build the run of an algorithm that is a survival rule in the built-in loop.

    `growing_capacity` is that of an archive, or of a population of no fixed size. Only
    `with_failures` does the run go on after a failed evaluation, which makes it slower.
    """
    capacity = (cell.mu or growing_capacity) + cell.offspring
    members = _build_population(cell, capacity, is_noisy=cell.noise != "none")
    reevaluates = cell.reevaluate == "always"
    population, union = members.population, members.union
    offered = capacity if reevaluates else max(cell.mu or 1, cell.offspring)
    archive = _build_archive(cell, growing_capacity + offered, members)
    variation = make_variation(
        population,
        _build_moves(cell, calls, union.rng),
        parents=cell.parents,
        crossover=cell.crossover,
        mutation=cell.mutation,
        rate=cell.rate,
        duplicates=cell.duplicates,
        reused=archive if cell.archive == "reuse" else None,
        # GSEMO with `equal: keep` holds the very individuals of its archive.
        parents_are_members=cell.archive != "reuse" or (cell.equal == "keep" and not reevaluates),
    )
    newcomers = max(cell.mu or 1, cell.offspring)
    problem = _build_problem(cell, calls, takes_failures=with_failures, rows=newcomers)
    is_pure = "problem" not in calls or calls["problem"].is_pure
    make_rule = partial(_build_survival_part, cell, calls.get("algorithm"))
    if with_failures and cell.mu:  # GSEMO goes by dominance alone.
        survival = failures.skipping_failures(make_rule, population, union)
    else:
        survival = make_rule(population, union)
    return loop.Loop(
        mu=cell.mu or 1,
        offspring=cell.offspring,
        patience=patience(cell, variation.attempts),
        skips_twins=cell.duplicates == "allow" and is_pure and not with_failures,
        pending=np.arange(capacity),
        may_grow=bool(archive) or cell.mu is None,
        reevaluates=reevaluates,
        observed=floats(cell.m),
        evaluates_ahead=evaluating_ahead(problem),
        survival=survival,
        variation=variation,
        population=population,
        union=union,
        referee=_build_referee(cell, calls, problem, members, archive, outcomes),
    )


class PymooRun(NamedTuple):
    """What a run on pymoo's loop needs from the engine."""

    referee: Referee
    patience: int


def make_pymoo_run(cell: Cell, outcomes: Outcomes, calls: dict[str, Call]) -> PymooRun:
    """Build a run for pymoo's loop, which needs only the problem and the goal compiled."""
    members = _build_population(cell, cell.mu + cell.offspring, is_noisy=False)
    referee = _build_referee(cell, calls, _build_problem(cell, calls), members, None, outcomes)
    return PymooRun(referee, patience(cell, max_attempts(cell.duplicates)))


def make_search_run(
    cell: Cell, capacity: int, outcomes: Outcomes, calls: dict[str, Call]
) -> Search:
    """Build the run of an algorithm that has a loop of its own."""
    shown = _build_population(cell, capacity, is_noisy=False)
    has_archive = cell.archive != "none"
    newcomers = _build_population(
        cell, capacity if has_archive else 1, is_noisy=cell.noise != "none"
    )
    archive = _build_archive(cell, 2 * capacity, newcomers)
    referee = _build_referee(cell, calls, _build_problem(cell, calls), shown, archive, outcomes)
    rng = Rng()
    moves = _build_moves(cell, calls, rng)
    operators = make_operators(moves, rng, cell.mutation or "standard", cell.rate)
    selections = Selections(cell.values, operators.rng)
    problem = calls.get("problem")
    return make_search(
        referee,
        shown,
        lambda: cell.instance.greatest,
        needs(cell.stop, cell.front_size),
        operators=operators,
        newcomers=newcomers,
        find_selection=selections.find,
        select=selections.select,
        _selections=selections,
        draws=bool(problem and problem.draws),
        generators=problem.bookmark() if problem else make_bookmark(is_needed=False),
    )
