"""A user's goal: `reached(objectives)`, which is asked after every generation."""

from typing import Any

import numpy as np

from spea2plus.custom.binding import Bound, OwnCode
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.probing import probe
from spea2plus.custom.compiling.arguments import ROWS, View, view_of_variables, words_of
from spea2plus.custom.compiling.hook import Hook, invoke
from spea2plus.engine.held import true_entry
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.referee import Referee
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.bits import spell_out
from spea2plus.jit.bookmark import Bookmark, go_back, remember
from spea2plus.jit.compiling import compiled, kernel
from spea2plus.jit.structs import Floats, Ints, Struct, floats
from spea2plus.measures import without_failures
from spea2plus.support.limits import FAILED

_PROBED_ROWS = 6


class Goal(Struct):
    """The state of the kernel that asks a user's goal."""

    hook: Hook
    generators: Bookmark  # A goal must not use up the run's random numbers.
    sign: float  # Undoes maximizing: the goal sees the problem's own values.
    wants_bits: bool
    objectives: Floats  # Row after row.
    bits: Ints


@kernel
def _ask(state: Goal, rows: int) -> int:
    """Return the goal's answer, 0 or 1, for the first `rows` rows of its arrays."""
    state.hook.rows = rows
    remember(state.generators)
    invoke(state.hook)
    go_back(state.generators)
    if state.hook.answer[0] != 0 and state.hook.answer[0] != 1:
        raise ValueError("returned a number in place of True or False")
    state.hook.running = False
    return int(state.hook.answer[0])


@kernel
def reached(state: Goal, referee: Referee) -> int:
    """Return the goal's answer for the individuals held, without those whose evaluation failed."""
    held, population = referee.held, referee.held.population
    rows, m = 0, held.union.m
    for place in range(held.union.size):
        vector = held.vocabulary.values[true_entry(held, place)]
        if vector[0] != -FAILED:
            for j in range(m):
                state.objectives[rows * m + j] = state.sign * vector[j]
            if state.wants_bits:
                genes = population.genes[population.row[place]]
                spell_out(genes, state.bits, rows * population.n, population.n, population.words)
            rows += 1
    return _ask(state, rows) if rows else 0


class CustomGoal(OwnCode):
    """A user's code that defines `reached`."""

    role = "reached"
    what = "a goal"


def _views(bound: Bound, domain: Domain, m: int, rows: int) -> dict[str, View]:
    """Return the arrays that a goal may ask for, with a capacity of `rows` individuals."""
    bits_capacity = rows if bound.asks_for("bits") else 0
    return {
        "objectives": View(floats(rows * m), (ROWS, m)),
        "bits": view_of_variables(domain, ROWS, capacity=bits_capacity),
    }


def goal_call(bound: Bound, domain: Domain, m: int, mode: CallMode) -> Call:
    """Return the probed call of a user's goal."""
    views = _views(bound, domain, m, _PROBED_ROWS)
    call = Call(bound, views, 1, mode, domain)

    def fill(number: int) -> None:
        rng = np.random.default_rng(number)
        call.hook.rows = _PROBED_ROWS
        views["objectives"].buffer[:] = rng.integers(domain.n + 1, size=_PROBED_ROWS * m)
        if bound.asks_for("bits"):
            views["bits"].buffer[:] = domain.random(rng, _PROBED_ROWS).ravel()

    probe(call, fill)
    return call


def build_goal(call: Call, capacity: int, sign: int) -> Part:
    """Return the part that asks the goal, for a run that holds at most `capacity` individuals."""
    m = call.offered["objectives"].shape[1]
    call.offer(_views(call.bound, call.domain, m, capacity))
    state = Goal(
        hook=call.hook,
        generators=call.bookmark(),
        sign=sign,
        wants_bits=call.bound.asks_for("bits"),
        objectives=call.offered["objectives"].buffer,
        bits=words_of(call.offered["bits"]),
    )
    return make_part(reached, state)


def is_reached(goal: Part, vectors: Any, bits: Any) -> bool:
    """Return whether a population from outside the compiled loop has reached the goal."""
    state = goal._owned
    vectors, bits = without_failures(vectors, bits)
    state.objectives[: vectors.size] = vectors.ravel()
    if state.wants_bits:
        state.bits[: bits.size] = bits.ravel()
    return bool(len(vectors) and compiled(_ask)(state, len(vectors)))
