"""A user's survival rule: `survivors(objectives, keep)`, and the views that it may ask for."""

from math import inf

import moocore
import numpy as np

from spea2plus.algorithms import Algorithm
from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.crowding.classic import Crowding, crowd_every_front, make_crowding
from spea2plus.algorithms.ranking.fronts import sort_into_fronts
from spea2plus.custom.binding import Bound, OwnCode
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.probing import probe
from spea2plus.custom.compiling.arguments import ROWS, Length, View, view_of_variables, words_of
from spea2plus.custom.compiling.hook import Hook, invoke
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.population import Population, note_births
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.union import Union, fill_tie_order, group_at, sort_groups
from spea2plus.jit.bits import spell_out
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Floats, Ints, Struct, floats, zeros

_OPTIONAL = ("rank", "order", "crowding", "bits", "age")


class RuleViews(Struct):
    """The arrays that a user's rule sees, in the order of the union's queue."""

    hook: Hook
    keep_at: int  # The index of `keep` in the hook's table. With `exempt`, `keep` varies by call.
    population: Population
    distances: Crowding
    wants_rank: bool
    wants_order: bool
    wants_crowding: bool
    wants_bits: bool
    wants_age: bool
    objectives: Floats  # Row after row.
    rank: Ints
    order: Ints  # For each objective in turn.
    crowding: Floats
    bits: Ints  # Row after row.
    age: Ints
    chosen: Ints


@kernel
def _sort_turns(union: Union, j: int, order: Ints, offset: int) -> None:
    """Write the turns into `order` from `offset` on, in stable ascending order of objective j.

    It sorts the groups, and then counts the turns into place.
    """
    groups, level, end = union.tied, union.quota, union.weights
    for g in range(union.groups):
        groups[g] = g
    if j > 0:
        sort_groups(union, groups, union.groups, j)
    levels, position, previous = 0, offset + union.size, inf
    for i in range(union.groups):
        g = groups[i]
        end[levels] = position
        levels += union.points[j][g] != previous
        level[g], previous = levels - 1, union.points[j][g]
        position -= union.copies[g]
    for turn in range(union.size - 1, -1, -1):
        own = level[group_at(union, union.queue[turn])]
        end[own] -= 1
        order[end[own]] = turn


@kernel
def _fill_views(state: RuleViews, union: Union) -> None:
    """Fill the arrays that the rule asks for from the union."""
    population, fronts, size = state.population, state.distances.fronts, union.size
    state.hook.rows = size
    state.hook.length = state.hook.table[state.keep_at] = union.keep
    fill_tie_order(union)
    if state.wants_rank | state.wants_order | state.wants_crowding:
        sort_into_fronts(fronts, union, state.wants_rank | state.wants_crowding)
    for j in range(union.m * state.wants_order):
        _sort_turns(union, j, state.order, j * size)
    if state.wants_crowding:
        crowd_every_front(state.distances, union, state.crowding)
    for turn in range(size):
        vector = union.vocabulary.values[union.vector[union.queue[turn]]]
        for j in range(union.m):
            state.objectives[turn * union.m + j] = vector[j]
        state.chosen[turn] = 0
    for turn in range(size * state.wants_rank):
        state.rank[turn] = fronts.rank[group_at(union, union.queue[turn])]
    for turn in range(size * state.wants_bits):
        genes = population.genes[population.row[union.queue[turn]]]
        spell_out(genes, state.bits, turn * population.n, population.n, population.words)
    for turn in range(size * state.wants_age):
        state.age[turn] = max(
            union.generation - population.born[population.row[union.queue[turn]]], 0
        )


@kernel
def survive(state: RuleViews, union: Union) -> int:
    """Call the user's rule and check its answer. Survivors listed earlier win tournaments."""
    if state.wants_age:
        note_births(state.population, union)
    if union.size == union.keep and not union.scored:
        return 0
    _fill_views(state, union)
    if invoke(state.hook) != union.keep:
        raise ValueError("returned another number of survivors than `keep`")
    for i in range(union.keep):
        index = state.hook.answer[i]
        if not 0 <= index < union.size or index != int(index):
            raise ValueError("returned something that is not the index of a row")
        if state.chosen[int(index)]:
            raise ValueError("returned an index twice")
        state.chosen[int(index)] = 1
        place = union.queue[int(index)]
        union.tier[place], union.merit[place] = i, 0.0
    state.hook.running = False
    for turn in range(union.size):
        union.losers[union.lost] = union.queue[turn]
        union.lost += 1 - state.chosen[turn]
    return 0


class CustomRule(OwnCode):
    """A user's code that defines `survivors`."""

    role = "survivors"
    what = "an algorithm"

    @property
    def algorithm(self) -> Algorithm:
        return Algorithm(self.name, self.name, is_built_in=False)


def rule_call(bound: Bound, setup: Setup, keep: int, domain: Domain, mode: CallMode) -> Call:
    """Return the probed call of a user's survival rule."""
    capacity = setup.capacity
    m = setup.m
    wants_bits = bound.asks_for("bits")
    views = {
        "objectives": View(floats(capacity * m), (ROWS, m)),
        "rank": View(zeros(capacity), (ROWS,)),
        "order": View(zeros(capacity * m), (m, ROWS)),
        "crowding": View(floats(capacity), (ROWS,)),
        "bits": view_of_variables(domain, ROWS, capacity=capacity if wants_bits else 0),
        "age": View(zeros(capacity), (ROWS,)),
    }
    call = Call(bound, views | {"keep": Length(keep)}, capacity, mode, domain)
    call.hook.length = keep

    def fill(number: int) -> None:
        """Write a trial union: a cloud of points for an even number, a front for an odd one.

        Only a few rows must go, which keeps Python quick.
        """
        rng = np.random.default_rng(number)
        size = min(capacity, keep + 4)
        points = rng.integers(1, 1000, (size, m)) + rng.random((size, m))
        if number % 2 and m > 1:
            points[:, -1] = 1000 * m - points[:, :-1].sum(axis=1)
        rank = moocore.pareto_rank(np.c_[points, np.zeros(size)], maximise=True)
        values = {
            "objectives": points,
            "rank": rank - rank.min(),
            "order": np.argsort(points, axis=0, kind="stable").T,
            "crowding": rng.random(size),
            "bits": domain.random(rng, size if wants_bits else 0),
            "age": rng.integers(2 * size, size=size),
        }
        call.hook.rows = size
        for name, view in views.items():
            view.buffer[: values[name].size] = values[name].ravel()

    probe(call, fill)
    return call


def build_rule(call: Call, setup: Setup, population: Population | None = None) -> Part:
    """Return the part that selects survivors by the user's rule."""
    buffers = {
        name: call.offered[name].buffer
        for name in ("objectives", "rank", "order", "crowding", "age")
    }
    wants = {f"wants_{name}": call.bound.asks_for(name) for name in _OPTIONAL}
    state = RuleViews(
        hook=call.hook,
        keep_at=call.word_of("keep"),
        population=population,
        distances=make_crowding(setup),
        chosen=zeros(setup.capacity),
        **buffers,
        bits=words_of(call.offered["bits"]),
        **wants,
    )
    return make_part(survive, state)
