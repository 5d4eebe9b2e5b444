"""The kernels through which a run evaluates a user's problem."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spea2plus.custom.calling.call import Call
from spea2plus.custom.compiling.arguments import words_of
from spea2plus.custom.compiling.hook import Hook, invoke
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.population import Population
from spea2plus.engine.vocabulary import Vocabulary, add_copy, find, make_vocabulary
from spea2plus.jit.bits import spell_out
from spea2plus.jit.callback import Callback, call_back
from spea2plus.jit.compiling import compiled, inlined, kernel
from spea2plus.jit.hash_chains import END
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, WordRows, Words, floats, zeros
from spea2plus.support.limits import FAILED

NOT_FINITE = (
    "returned NaN, or an infinity that is better than every number; a failed evaluation is -inf, "
    "or inf with `sense: min`"
)


class Evaluation(Struct):
    """The state of the kernel that evaluates a user's problem."""

    n: int
    words: int
    m: int
    sign: float
    hook: Hook
    bits: Ints
    front_rows: FloatRows
    front: Vocabulary
    takes_failures: bool  # Whether the run is set up for failed evaluations.
    failures: int  # In this run.
    # The generation's newcomers and their vectors, if these were computed together.
    ahead: int
    taken: int
    genes_ahead: WordRows
    vectors_ahead: FloatRows
    ask_ahead: int  # A callback that computes them, and returns how many it has.
    _callback: Any


class FailedError(Exception):
    """The error of a failed evaluation in a run that is not set up for failures."""


@kernel
def _index_front(state: Evaluation, size: int) -> None:
    """Enter the vectors of the problem's front into the vocabulary `front`."""
    for i in range(size):
        add_copy(state.front, state.front_rows[i], 1)


@kernel
def _fail(state: Evaluation, objectives: Floats) -> None:
    """Turn a non-finite vector into that of a failed evaluation, or raise if it is an error."""
    for j in range(state.m):
        if not objectives[j] < np.inf:
            raise ValueError(NOT_FINITE)
    if not state.takes_failures:
        raise FailedError
    for j in range(state.m):
        objectives[j] = -FAILED
    state.failures += 1


@inlined
def _is_next_ahead(state: Evaluation, genes: Words) -> bool:
    """Return whether these genes are the next of those that were evaluated ahead."""
    is_next = state.taken < state.ahead
    for w in range(state.words if is_next else 0):
        is_next &= genes[w] == state.genes_ahead[state.taken][w]
    return is_next


@kernel
def evaluate(state: Evaluation, genes: Words, objectives: Floats) -> int:
    """Write the vector of the genes, signed for maximizing, and return 1 if it is on the front."""
    spell_out(genes, state.bits, 0, state.n, state.words)
    if _is_next_ahead(state, genes):
        for j in range(state.m):
            state.hook.answer[j] = state.vectors_ahead[state.taken][j]
        state.taken, state.hook.running = state.taken + 1, True
    elif invoke(state.hook) != state.m:
        raise ValueError("returned another number of objectives than for other strings")
    is_finite = True
    for j in range(state.m):
        objectives[j] = state.sign * state.hook.answer[j]
        is_finite &= objectives[j] - objectives[j] == 0
    if not is_finite:
        _fail(state, objectives)
    state.hook.running = False
    return int(find(state.front, objectives) != END)


@kernel
def _evaluate_ahead(state: Evaluation, population: Population, first: int, count: int) -> int:
    """Have the vectors of these places computed in one call, for `evaluate` to take in turn."""
    for i in range(count):
        for w in range(state.words):
            state.genes_ahead[i][w] = population.genes[population.row[first + i]][w]
    state.ahead, state.taken = count, 0
    state.ahead = call_back(state.ask_ahead)
    return 0


def build_evaluation(
    call: Call,
    sign: int,
    front: Any,
    takes_failures: bool,
    together: Callable[[Any], Any] | None,
    rows: int,
) -> Part:
    """Return the part that evaluates the user's problem.

    `together`, unless it is None, computes the vectors of up to `rows` individuals in one call.
    """
    domain = call.domain
    m = call.hook.length
    capacity = rows if together else 0

    def compute_ahead() -> int:
        assert together
        individuals = domain.variables(state.genes_ahead[: state.ahead]).copy()
        try:
            state.vectors_ahead[: state.ahead] = together(individuals)
        except Exception:  # They are then evaluated one at a time, which shows the faulty one.
            return 0
        return state.ahead

    callback = Callback(compute_ahead) if together else None
    state = Evaluation(
        n=domain.n,
        words=domain.words,
        sign=sign,
        m=m,
        hook=call.hook,
        bits=words_of(call.offered["x"]),
        front_rows=front,
        front=make_vocabulary(len(front), m),
        takes_failures=takes_failures,
        genes_ahead=zeros(capacity, domain.words, dtype=np.uint64),
        vectors_ahead=floats(capacity, m),
        ask_ahead=callback.address if callback else 0,
        _callback=callback,
    )
    compiled(_index_front)(state, len(front))
    return make_part(evaluate, state)


def evaluation_of(problem: Part) -> Evaluation | None:
    """Return the state of a user's problem, or None for a built-in one."""
    return problem._owned if isinstance(problem._owned, Evaluation) else None


def evaluating_ahead(problem: Part) -> Part:
    """Return the part that evaluates a generation in one call, or an empty part if none can."""
    state = evaluation_of(problem)
    return make_part(_evaluate_ahead, state) if state and state.ask_ahead else Part()
