"""How a kernel calls a user's function: compiled, or watched by Python."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from spea2plus.jit.compiling import call, inlined
from spea2plus.jit.structs import Floats, Ints, Struct, Words

NEVER = 2**63 - 1
GO_ON, FAILED = -1, -2  # A watcher's other answers are the length of a result.


class Hook(Struct):
    adapter: int
    table: Ints
    rows: int
    length: int  # Of a right answer.
    answer: Floats  # Floats, so that an index such as 1.5 is noticed and not rounded.
    large_integers: Words  # For `check_exact`.
    running: bool  # Still set after an exception, which tells whose it was.
    calls: int  # In this run.
    watched_from: int  # From that call on, the C function at `watcher` comes first.
    watcher: int


@intrinsic
def call_c(typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = ir.FunctionType(ir.IntType(64), []).as_pointer()
        return builder.call(builder.inttoptr(args[0], pointer), [])

    return types.int64(types.int64), generate


@inlined
def invoke(hook: Hook) -> int:
    """The length of the answer. The caller checks it, and then clears `running`."""
    hook.running = True
    hook.calls += 1
    if hook.calls >= hook.watched_from:
        verdict = call_c(hook.watcher)
        if verdict == FAILED:
            raise RuntimeError("failed in Python")
        if verdict != GO_ON:
            return verdict
    return call(hook.adapter, (hook,))
