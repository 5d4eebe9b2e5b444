"""A user's `start()`, which returns one individual for the first population."""

import numpy as np

from spea2plus.custom.binding import Bound, OwnCode, ask
from spea2plus.custom.calling.call import Call, CallMode, OutsideError
from spea2plus.custom.calling.probing import probe
from spea2plus.custom.calling.trials import trying
from spea2plus.custom.compiling.hook import invoke
from spea2plus.custom.roles.operators import Operands, hand_over, operands
from spea2plus.declaration.setting import Values
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.bits import float_bits
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Words, zeros

_EXACT = 2.0**53  # Answers come as floats, which hold integers exactly up to here.
_TOO_LARGE = "returned an integer beyond 2^53"


class Sampling(Operands):
    """The state of the kernel that calls a user's `start`."""

    is_real: bool


@kernel
def sample(state: Sampling, genes: Words) -> int:
    """Write an individual from the user's `start` into `genes`."""
    if invoke(state.hook) != state.n:
        raise ValueError("returned another number of variables than n")
    for i in range(state.n):
        value = state.hook.answer[i]
        if state.is_real:
            state.x[i] = float_bits(value)
        elif value != np.floor(value):
            raise OutsideError
        elif abs(value) >= _EXACT:
            raise ValueError(_TOO_LARGE)
        else:
            state.x[i] = int(value)
    return hand_over(state, genes)


class CustomStart(OwnCode):
    """A user's code that defines `start`."""

    role = "start"
    what = "a start"

    def bind(self, values: Values) -> Bound:
        domain = values["domain"]
        return self._bind(values, lambda bound: _checked(bound, domain), domain.key)


def _checked(bound: Bound, domain: Domain) -> Bound:
    """Return `bound`, or raise if a trial call of `start` gives no individual of the domain.

    This one call shows most faults before any run.
    """
    source = bound.source
    with trying(bound, 0):
        answer = ask(source, "start", bound.asked["start"], bound.for_python())
    try:
        x = np.array(list(answer), float)
    except (TypeError, ValueError, OverflowError):
        x = np.empty(0)
    if x.shape != (domain.n,):
        cause = f"must return n = {domain.n} numbers, not {answer!r:.60}"
    elif not domain.holds(x):
        cause = f"returned {domain.fault}{domain.first_fault(x)}"
    elif domain.space.dtype is int and abs(x).max() >= _EXACT:
        cause = _TOO_LARGE
    else:
        return bound
    raise source.error(f"`start` {cause}", source.place_of("start"))


def start_call(bound: Bound, domain: Domain, mode: CallMode) -> Call:
    """Return the probed call of a user's `start`."""
    call = Call(bound, {}, domain.n, mode, domain)
    probe(call, lambda number: None)
    return call


def build_start(call: Call) -> Part:
    """Return the part that samples individuals by the user's `start`."""
    is_real = call.domain.space.dtype is float
    state = Sampling(**operands(call), x=zeros(call.domain.n), y=zeros(0), is_real=is_real)
    return make_part(sample, state)
