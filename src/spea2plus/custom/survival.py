"""A user's survival rule: `survivors(objectives, keep)`, which may also take `rank` and `order`."""

from collections.abc import Callable
from math import inf
from typing import Any

from numba import carray

from spea2plus.custom.compiling import compile_adapter
from spea2plus.custom.source import Source, describe, parameters
from spea2plus.engine.jit import address_of, call, kernel
from spea2plus.engine.ordering import sort_descending
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.structs import Floats, Ints, Struct, first_element, floats, numba_type, zeros
from spea2plus.engine.union import Union, group_at, line_up
from spea2plus.errors import InputError
from spea2plus.survival.base import Setup
from spea2plus.survival.fronts import Fronts, make_fronts, sort_into_fronts

_PARAMETERS = ["objectives", "keep", "rank", "order"]


class Choice(Struct):
    adapter: int
    arguments: int  # How many of `_PARAMETERS` the function takes.
    running: bool  # Still set after an exception, which tells whose it was.
    fronts: Fronts
    objectives: Floats  # Row after row, in the order of the union's queue.
    rank: Ints
    order: Ints  # For each objective in turn.
    answer: Floats  # Floats, so that an index such as 1.5 is noticed and not rounded.
    chosen: Ints


@kernel
def _order_rows(state: Choice, union: Union, j: int) -> None:
    """A stable ascending sort by objective j: sort the groups, then count the rows into place."""
    ids, level, end = union.tied, union.quota, union.weights
    for g in range(union.groups):
        ids[g] = union.ids[g]
    if j > 0:
        sort_descending(ids, end, 0, union.groups, union.vocabulary.values, j, j + 1)
    levels, position, previous = 0, (j + 1) * union.size, inf
    for i in range(union.groups):
        g = union.group_of[ids[i]]
        end[levels] = position
        levels += union.points[j][g] != previous
        level[g], previous = levels - 1, union.points[j][g]
        position -= union.copies[g]
    for turn in range(union.size - 1, -1, -1):
        own = level[group_at(union, union.queue[turn])]
        end[own] -= 1
        state.order[end[own]] = turn


@kernel
def _present(state: Choice, union: Union) -> None:
    line_up(union)
    ranked = state.arguments > 2
    if ranked:
        sort_into_fronts(state.fronts, union)
    for j in range(union.m * (state.arguments > 3)):
        _order_rows(state, union, j)
    for turn in range(union.size):
        place = union.queue[turn]
        vector = union.vocabulary.values[union.vector[place]]
        for j in range(union.m):
            state.objectives[turn * union.m + j] = vector[j]
        state.rank[turn] = state.fronts.rank[group_at(union, place)] if ranked else 0
        state.chosen[turn] = 0


@kernel
def survive(state: Choice, union: Union) -> int:
    """In a tournament, the survivor that the rule lists earlier wins."""
    if union.size == union.keep and not union.scored:
        return 0
    _present(state, union)
    state.running = True
    if call(state.adapter, (state, union)) != union.keep:
        raise ValueError("returned another number of survivors than `keep`")
    for i in range(union.keep):
        index = state.answer[i]
        if not 0 <= index < union.size or index != int(index):
            raise ValueError("returned something that is not the index of a row")
        if state.chosen[int(index)]:
            raise ValueError("returned an index twice")
        state.chosen[int(index)] = 1
        place = union.queue[int(index)]
        union.tier[place], union.merit[place] = i, 0.0
    state.running = False
    for turn in range(union.size):
        union.losers[union.lost] = union.queue[turn]
        union.lost += 1 - state.chosen[turn]
    return 0


def _adapter(function: Any, count: int) -> Callable[[Choice, Union], int]:
    def adapter(state: Choice, union: Union) -> int:
        objectives = carray(first_element(state.objectives), (union.size, union.m))
        rank = carray(first_element(state.rank), union.size)
        order = carray(first_element(state.order), (union.m, union.size))
        indices = function(*(objectives, union.keep, rank, order)[:count])
        if len(indices) == union.keep:
            for i in range(union.keep):
                state.answer[i] = indices[i]
        return len(indices)

    return adapter


class CustomAlgorithm:
    settings = ("mu", "ties")
    tournament_settings = ()
    steady_state = False

    def __init__(self, source: Source) -> None:
        self.source, self.name, self.title = source, source.name, source.name
        function = source.function("survivors")
        if function is None or len(parameters(function)) < 2:
            raise source.error(
                "an algorithm must define the function `survivors(objectives, keep)`"
            )
        names = parameters(function)
        self._arguments = 2 + sum(name in _PARAMETERS[2:] for name in names[2:])
        if names[2 : self._arguments] != _PARAMETERS[2 : self._arguments]:
            raise source.error("after `keep`, `survivors` takes `rank`, or `rank` and `order`")

    def identity(self, n: int, m: int, k: int) -> str:
        return self.source.digest

    def build(self, setup: Setup) -> Part:
        signature = (numba_type(Choice), numba_type(Union))
        adapter = compile_adapter(self.source, "survivors", _adapter, signature, self._arguments)
        state = Choice(
            adapter=address_of(adapter),
            arguments=self._arguments,
            fronts=make_fronts(setup.capacity),
            objectives=floats(setup.capacity * setup.m),
            rank=zeros(setup.capacity),
            order=zeros(setup.capacity * setup.m),
            answer=floats(setup.capacity),
            chosen=zeros(setup.capacity),
        )
        return make_part(survive, state)

    def explain(self, part: Part, error: Exception) -> InputError | None:
        """The message for an exception of a run, if this rule raised it."""
        cause = f"`survivors` failed: {describe(error)}"
        return self.source.error(cause) if part._owned.running else None
