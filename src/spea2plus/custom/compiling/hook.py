"""The hook through which a kernel calls a user's function: compiled, as Python, or both."""

from spea2plus.jit.callback import call_back
from spea2plus.jit.compiling import call, inlined, kernel
from spea2plus.jit.structs import Floats, Ints, Struct, Words

NEVER = 2**63 - 1  # As `watched_from`, it means that no call is watched.
RUN_COMPILED = (
    -1
)  # A watcher returns this to let the compiled function run, or else its result's length.


class Hook(Struct):
    """What a kernel needs to call a user's function, and the buffer for the answer."""

    adapter: int  # The address of the compiled caller.
    table: Ints  # The arguments, as `arguments.words` encodes them.
    rows: int  # What `arguments.ROWS` stands for in this call.
    length: int  # The length of a right answer.
    answer: Floats  # Floats, so that an index such as 1.5 is noticed and not rounded.
    large_integers: Words  # For `check_exact`.
    running: bool  # Still set after an exception, which tells whose it was.
    calls: int  # The number of calls in this run.
    watched_from: int  # From that call on, the `Callback` at `watcher` comes first.
    watcher: int
    # A function that seeds `np.random` has a state of its own, which stands in during its calls.
    state_length: int  # 0 for any other function.
    usual_state: Words
    own_state: Words


@kernel
def _exchange_states(hook: Hook) -> None:
    for i in range(hook.state_length):
        hook.usual_state[i], hook.own_state[i] = hook.own_state[i], hook.usual_state[i]


@inlined
def invoke(hook: Hook) -> int:
    """Call the user's function, and return the length of its answer.

    The caller checks that length, and then clears `running`.
    """
    hook.running = True
    hook.calls += 1
    if hook.state_length:
        _exchange_states(hook)
    length = call_back(hook.watcher) if hook.calls >= hook.watched_from else RUN_COMPILED
    if length == RUN_COMPILED:
        length = call(hook.adapter, (hook,))
    if hook.state_length:
        _exchange_states(hook)
    return length
