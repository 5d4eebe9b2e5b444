"""The referee's side of a `search`, an algorithm that owns its loop and its population.

A search shows its population after every generation, but reading it takes far longer than an
evaluation. So it is read only when that can matter: to a trace, to a goal once all that it needs
has been evaluated, or near the end of the budget. If a run then ends on a population that was not
read, it is repeated, and that population is read.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from spea2plus.engine import trace
from spea2plus.engine.held import Held
from spea2plus.engine.operators import Operators
from spea2plus.engine.part import Part
from spea2plus.engine.population import empty, note_vectors
from spea2plus.engine.referee import (
    DONE,
    EXTREMES,
    GOES_ON,
    OUT_OF_CAPACITY,
    STOPPED,
    VECTORS,
    Referee,
    count_newcomers,
    end_generation,
    end_run,
    evaluate,
    may_hold,
    observe_noisily,
    start_run,
)
from spea2plus.engine.vocabulary import Vocabulary, add_copy, clear, make_vocabulary, remove_copy
from spea2plus.jit.bookmark import Bookmark, go_back, remember
from spea2plus.jit.compiling import address_of, compiled, inlined, kernel
from spea2plus.jit.hash_chains import mix
from spea2plus.jit.rng import reseed
from spea2plus.jit.structs import Floats, Ints, Struct, WordRows, Words, floats, zeros
from spea2plus.support import limits

# Statuses beside the referee's: show all rows, show the two rows of `pair`, or repeat the run.
NEEDS_ROWS, NEEDS_PAIR, AGAIN = -1, -2, -3
# A search is taken for endless after so many evaluations beyond the end of its run, or beyond the
# budget in its first population.
GRACE = limits.POPULATION
_LAST_GENERATION = 10**8  # A later generation may pass the budget by so many evaluations.
# Rows are also read to find faulty ones early: so many at first, then one for every 16 evaluations.
_ROWS_AT_FIRST = 1000
_FAILED = -limits.FAILED


class Search(Struct):
    """The state that the referee keeps for a `search`, and the kernels that the search calls."""

    referee: Referee
    operators: Operators
    find_selection: Part  # These two serve `run.survivors`, `rank` and `crowding`.
    select: Part
    _selections: Any  # Keeps those two parts alive.
    evaluate: int  # The addresses of these kernels.
    end_generation: int
    last_generation: int  # The evaluations by which the last generation may pass the budget.

    # The state of the present run.
    status: int
    spent: int  # All evaluations, including those outside the generations that were judged.
    spent_at_end: int  # `spent` when the run ended. Later evaluations do not count.
    most_spent: int  # The limit on `spent`, beyond which the search is taken for endless.
    failures: int  # The evaluations that have failed.
    generations: int  # The generations that were judged, the first population included.
    digest: np.uint64  # A digest of all genotypes that were evaluated.
    observed: Floats
    newcomers: Held  # The individuals that wait to be offered to the archive.

    # What has been evaluated of the front, and of its greatest value in each objective.
    seen: Vocabulary
    most_seen: int  # The most vectors that a goal needs, of the goals that fit the capacity.
    notes_extremes: bool
    greatest: Floats
    extreme_seen: Ints
    needs_vectors: int  # How many vectors of the front success needs.
    needs_extremes: bool  # Whether it needs the greatest values.

    rows: WordRows  # The population, as the search has just shown it.
    shown: Held  # The population, as it was last read.
    was_read: bool  # Whether the rows were read in the last generation that was judged.
    rows_read: int
    # Two rows that held less than two vectors of the front. While they do, a population of the
    # front's size cannot cover it, and the others need not be read.
    pair: Ints
    must_read: int  # The generation that a repeated run ends with; else -1.
    draws: bool  # Whether the problem draws random numbers, so that a row's vector may change.
    generators: Bookmark  # Reading must not use up the run's random numbers.


@kernel
def start(search: Search, seed: int) -> None:
    """Reset the search's state and the referee's for the run of `seed`."""
    referee = search.referee
    reseed(search.operators.rng, seed)
    start_run(referee, seed)
    empty(search.newcomers.population, search.newcomers.union)
    empty(search.shown.population, search.shown.union)
    empty(referee.held.population, referee.held.union)
    clear(search.seen)
    for j in range(search.seen.m):
        search.extreme_seen[j] = 0
    referee.evaluated_vectors, referee.lacks_extremes = 0, search.seen.m * search.notes_extremes
    for i in range(referee.trace.note_count):
        referee.trace.notes[i] = np.nan
    search.status, search.spent, search.most_spent = GOES_ON, 0, referee.budget + GRACE
    search.failures = search.generations = search.rows_read = search.pair[0] = search.pair[1] = 0
    search.digest, search.was_read, referee.may_succeed = np.uint64(0), True, False


@inlined
def _note_optimal(search: Search, true: Floats) -> None:
    """Note that a vector of the front was evaluated, and which greatest values it has."""
    referee = search.referee
    if referee.evaluated_vectors < search.most_seen:
        add_copy(search.seen, true, 1)
        referee.evaluated_vectors = search.seen.covered
    for j in range(search.seen.m if referee.lacks_extremes else 0):
        if true[j] == search.greatest[j] and not search.extreme_seen[j]:
            search.extreme_seen[j], referee.lacks_extremes = 1, referee.lacks_extremes - 1


@inlined
def _may_succeed(search: Search) -> bool:
    """Return whether the search has evaluated all that success needs."""
    lacks_extremes = search.needs_extremes * search.referee.lacks_extremes
    return search.referee.evaluated_vectors >= search.needs_vectors and not lacks_extremes


@inlined
def _keep_for_archive(search: Search, genes: Words, true: Floats, optimal: int) -> None:
    """Add an evaluated individual to `newcomers`, or set OUT_OF_CAPACITY if they are full."""
    population, union = search.newcomers.population, search.newcomers.union
    if union.size == population.capacity:
        search.status = OUT_OF_CAPACITY
        return
    for w in range(population.words):
        population.genes[union.size][w] = genes[w]
    note_vectors(population, union, union.size, search.observed, true, optimal)
    union.size += 1


@inlined
def _end_with(search: Search, status: int) -> int:
    """Mark the run as ended with `status`, and return that status."""
    if search.status == GOES_ON:
        search.spent_at_end = search.spent
    search.status, search.most_spent = status, min(search.most_spent, search.spent + GRACE)
    return status


@kernel
def _evaluate(search: Search) -> int:
    """Count an evaluation of the operators' `x`, and put what is observed into `observed`."""
    referee, genes, true = search.referee, search.operators.x, search.referee.objectives[0]
    search.spent += 1
    if search.spent > search.most_spent:
        raise ValueError(
            "it goes on evaluating long after the run's end or budget; call `run.goes_on` in every "
            "generation, and leave the loop when that gives False"
        )
    evaluate(referee, genes, 0)
    if true[0] == _FAILED and search.status == GOES_ON and search.spent <= referee.budget:
        search.failures += 1
    for w in range(search.operators.words):
        search.digest = mix(search.digest, genes[w])
    if referee.noise.code:
        observe_noisily(referee, genes, true, search.observed)
    else:
        for j in range(search.seen.m):
            search.observed[j] = true[j]
    if referee.optimal[0]:
        _note_optimal(search, true)
    if referee.archive.code and search.status == GOES_ON and search.spent <= referee.budget:
        _keep_for_archive(search, genes, true, referee.optimal[0])
    return 0


@kernel
def _read_rows(search: Search, count: int) -> None:
    """Make `shown` the population in `rows`. Only the rows that have changed are evaluated."""
    referee, population, union = search.referee, search.shown.population, search.shown.union
    remember(search.generators)
    for place in range(count, union.size):
        remove_copy(union.vocabulary, union.vector[place])
    for place in range(count):
        genes, given = population.genes[place], search.rows[place]
        is_known = place < union.size and not search.draws
        for w in range(population.words):
            is_known &= genes[w] == given[w]
            genes[w] = given[w]
        if not is_known:
            if place < union.size:
                remove_copy(union.vocabulary, union.vector[place])
            evaluate(referee, genes, 0)
            true, optimal = referee.objectives[0], referee.optimal[0]
            union.vector[place] = add_copy(union.vocabulary, true, optimal)
    union.size, search.rows_read = count, search.rows_read + count
    go_back(search.generators)


@kernel
def _find_pair(search: Search) -> None:
    """Set `pair` to two rows that hold fewer than two vectors of the front, if there are any."""
    union = search.shown.union
    for place in range(union.size):
        union.place_of[union.vector[place]] = place
    for place in range(union.size):
        entry = union.vector[place]
        if not union.vocabulary.optimal[entry]:
            search.pair[0], search.pair[1] = place, 0 if place else union.size - 1
        elif union.place_of[entry] != place:
            search.pair[0], search.pair[1] = place, union.place_of[entry]


@inlined
def _pair_falls_short(search: Search) -> bool:
    """Return whether the two rows of `pair` still hold fewer than two vectors of the front."""
    referee, are_equal = search.referee, True
    for i in range(2):
        evaluate(referee, search.rows[search.pair[i]], i)
    for j in range(search.seen.m):
        are_equal &= referee.objectives[0][j] == referee.objectives[1][j]
    return are_equal or not (referee.optimal[0] and referee.optimal[1])


@inlined
def _rows_needed(search: Search, count: int, given: int) -> int:
    """Return NEEDS_ROWS, NEEDS_PAIR, or 0 if the generation can be judged with what is `given`."""
    referee = search.referee
    is_cheap = search.rows_read <= _ROWS_AT_FIRST + (search.spent >> 4)
    if is_cheap or referee.trace.limit or search.generations == search.must_read:
        return NEEDS_ROWS
    if referee.archive.code:
        return 0
    if referee.budget - search.spent <= 2 * (search.spent - referee.evaluations):
        return NEEDS_ROWS  # The next generation may pass the budget.
    for i in range(referee.milestone_count if referee.unreached else 0):
        if may_hold(referee, referee.milestones[i]):
            return NEEDS_ROWS
    if not _may_succeed(search) or not (referee.goal.code or 0 <= referee.enough <= count):
        return 0
    if count != referee.enough or search.pair[0] == search.pair[1] or search.draws:
        return NEEDS_ROWS
    if given != NEEDS_PAIR:
        return NEEDS_PAIR
    return 0 if _pair_falls_short(search) else NEEDS_ROWS


@inlined
def _offer_newcomers(search: Search) -> None:
    """Offer the waiting newcomers to the archive, and then forget them."""
    population, union = search.newcomers.population, search.newcomers.union
    union.generation = search.generations
    count_newcomers(search.referee, union, -1)
    for place in range(union.size):
        remove_copy(union.vocabulary, union.vector[place])
        if population.is_noisy:
            remove_copy(population.truth, population.true_vector[place])
    union.size = 0


@kernel
def _end_generation(search: Search, count: int, given: int) -> int:
    """Judge a population of `count` individuals, or ask for some of them in `rows`.

    Returns the run's status, or else NEEDS_ROWS or NEEDS_PAIR. The caller then fills those rows and
    calls again, with that answer as `given`. In a generation's first call `given` is 0.
    """
    referee, shown, held = search.referee, search.shown, search.referee.held
    if search.status != GOES_ON:
        return _end_with(search, search.status)
    if search.spent > referee.budget:
        return _end_with(search, DONE)
    free = held.population.capacity - held.union.size
    if count > shown.population.capacity or search.newcomers.union.size > free:
        return _end_with(search, OUT_OF_CAPACITY)
    has_rows = given == NEEDS_ROWS
    needed = 0 if has_rows else _rows_needed(search, count, given)
    if needed:
        return needed
    if has_rows:
        _read_rows(search, count)
    if has_rows and count == referee.enough:
        _find_pair(search)
    if referee.archive.code:
        _offer_newcomers(search)
    shown.union.generation, search.was_read = search.generations, has_rows
    search.generations += 1
    referee.evaluations, referee.computed = search.spent, -1
    search.most_spent = referee.budget + search.last_generation
    referee.may_succeed = _may_succeed(search)
    if has_rows or referee.archive.code:
        status = end_generation(referee, shown.population, shown.union)
    else:
        status = STOPPED if referee.stop else GOES_ON
    return status if status == GOES_ON else _end_with(search, status)


@kernel
def finish(search: Search) -> int:
    """Write the outcome of a search that has returned, or say why that cannot be done yet."""
    referee, shown = search.referee, search.shown
    if search.status in (STOPPED, OUT_OF_CAPACITY):
        return search.status
    if not search.was_read and not referee.archive.code:
        search.must_read = search.generations - 1
        return AGAIN
    if search.generations == 0 and referee.trace.limit:
        trace.observe(referee.trace, shown.population, shown.union, referee.held, 0)
    if search.status != DONE:  # It has returned early.
        referee.may_succeed, search.spent_at_end = False, search.spent
    referee.evaluations, search.must_read = min(search.spent_at_end, referee.budget), -1
    end_run(referee, max(search.generations - 1, 0))
    return DONE


def make_search(
    referee: Referee,
    shown: Held,
    greatest: Callable[[], Any],
    needs: tuple[int, bool],
    **parts: Any,
) -> Search:
    """Return the referee's state for a `search`.

    `needs` says what success needs, as a milestone does for itself: how many vectors of the front,
    and whether its extremes. `greatest` returns each objective's greatest value on the front.
    `parts` are the remaining fields of `Search`.
    """
    population = shown.population
    m = shown.union.m
    needs_vectors, needs_extremes = needs
    counts = [needs_vectors, *referee.milestones[:, VECTORS].tolist()]
    capacity = referee.held.population.capacity
    most_seen = max((count for count in counts if count <= capacity), default=0)
    notes_extremes = bool(needs_extremes or referee.milestones[:, EXTREMES].any())
    return Search(
        referee=referee,
        evaluate=address_of(compiled(_evaluate)),
        end_generation=address_of(compiled(_end_generation)),
        last_generation=_LAST_GENERATION,
        observed=floats(m),
        seen=make_vocabulary(most_seen, m),
        most_seen=most_seen,
        notes_extremes=notes_extremes,
        greatest=greatest() if notes_extremes else floats(m),
        extreme_seen=zeros(m),
        needs_vectors=needs_vectors,
        needs_extremes=needs_extremes,
        rows=zeros(population.capacity, population.words, dtype=np.uint64),
        shown=shown,
        must_read=-1,
        pair=zeros(2),
        **parts,
    )
