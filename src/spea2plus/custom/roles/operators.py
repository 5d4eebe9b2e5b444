"""A user's variation: `mutate(x)` and `recombine(x, y)`, which change x in place."""

from typing import Any

import numpy as np

from spea2plus.custom.binding import Bound, OwnCode
from spea2plus.custom.calling.call import Call, CallMode, OutsideError
from spea2plus.custom.calling.probing import probe
from spea2plus.custom.compiling.arguments import view_of_variables, words_of
from spea2plus.custom.compiling.hook import Hook, invoke
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.spaces.moves import membership
from spea2plus.jit.bits import pack, spell_out
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.structs import Ints, Struct, Words


class Operands(Struct):
    """The state of a kernel that calls a user's operator."""

    n: int
    words: int
    contains: Part
    hook: Hook
    x: Ints
    y: Ints


@inlined
def hand_over(state: Operands, child: Words) -> int:
    """Copy x into `child`, and raise `OutsideError` if it is not in the search space."""
    if state.contains.code:
        is_inside = call(state.contains.code, (state.contains.state, state.x)) != 0
        for i in range(state.n):
            child[i] = state.x[i]
    else:
        is_inside = pack(state.x, child, state.n)
    if not is_inside:
        raise OutsideError
    state.hook.running = False
    return 0


@inlined
def _apply(state: Operands, parent: Words, child: Words) -> int:
    """Call the operator with the parent as x, and make the result the child."""
    spell_out(parent, state.x, 0, state.n, state.words)
    invoke(state.hook)
    return hand_over(state, child)


@kernel
def mutate(state: Operands, parent: Words, child: Words) -> int:
    return _apply(state, parent, child)


@kernel
def recombine(state: Operands, parent: Words, mate: Words, child: Words) -> int:
    spell_out(mate, state.y, 0, state.n, state.words)
    return _apply(state, parent, child)


class CustomMutation(OwnCode):
    """A user's code that defines `mutate`."""

    role = "mutate"
    what = "a mutation"


class CustomRecombination(OwnCode):
    """A user's code that defines `recombine`."""

    role = "recombine"
    what = "a recombination"


def operator_call(bound: Bound, domain: Domain, mode: CallMode) -> Call:
    """Return the probed call of a user's mutation or recombination."""
    x = view_of_variables(domain)
    y = view_of_variables(domain)
    operator = Call(bound, {"x": x, "y": y}, 0, mode, domain)

    def fill(number: int) -> None:
        x.buffer[:], y.buffer[:] = domain.random(np.random.default_rng(number), 2)

    probe(operator, fill)
    return operator


def operands(operator: Call) -> dict[str, Any]:
    """Return the fields of `Operands` other than x and y."""
    domain = operator.domain
    return {
        "n": domain.n,
        "words": domain.words,
        "contains": membership(domain),
        "hook": operator.hook,
    }


def build_operator(operator: Call) -> Part:
    """Return the part that applies the user's mutation or recombination."""
    state = Operands(
        **operands(operator), x=words_of(operator.offered["x"]), y=words_of(operator.offered["y"])
    )
    return make_part(mutate if operator.bound.role == "mutate" else recombine, state)
