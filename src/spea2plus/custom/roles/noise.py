"""A user's noise: `observe(f)`, which changes a true vector in place."""

import numpy as np

from spea2plus.custom.binding import Bound, OwnCode
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.probing import probe
from spea2plus.custom.compiling.arguments import View
from spea2plus.custom.compiling.hook import Hook, invoke
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Floats, Struct, Words, floats
from spea2plus.support.limits import FAILED


class Observation(Struct):
    """The state of the kernel that applies a user's noise."""

    m: int
    sign: float  # The function sees the problem's own values.
    hook: Hook
    f: Floats


@kernel
def observe(state: Observation, genes: Words, true: Floats, observed: Floats) -> int:
    """Write into `observed` what the user's function makes of the true vector."""
    if true[0] == -FAILED:  # A failed evaluation gets no noise.
        for j in range(state.m):
            observed[j] = true[j]
        return 0
    for j in range(state.m):
        state.f[j] = state.sign * true[j]
    invoke(state.hook)
    for j in range(state.m):
        observed[j] = state.sign * state.f[j]
        if observed[j] - observed[j] != 0:
            raise ValueError("wrote NaN or an infinity into f")
    state.hook.running = False
    return 0


class CustomNoise(OwnCode):
    """A user's code that defines `observe`."""

    role = "observe"
    what = "noise"


def noise_call(bound: Bound, domain: Domain, m: int, mode: CallMode) -> Call:
    """Return the probed call of a user's noise."""
    f = floats(m)
    call = Call(bound, {"f": View(f, (m,))}, 0, mode, domain)

    def fill(number: int) -> None:
        f[:] = np.random.default_rng(number).integers(1, 10, m)

    probe(call, fill)
    return call


def build_noise(call: Call, sign: int) -> Part:
    """Return the part that applies the user's noise."""
    f = call.offered["f"].buffer
    return make_part(observe, Observation(m=len(f), sign=sign, hook=call.hook, f=f))
