"""The exchangeable parts of a run: kernels with their state, called through pointers.

A part that is not in use is not compiled.
"""

from collections.abc import Callable
from typing import Any

from spea2plus.engine.union import Union
from spea2plus.jit.compiling import address_of, call, compiled, inlined
from spea2plus.jit.structs import Struct


class Part(Struct):
    """The addresses of a kernel and of the struct that it takes first. Both are 0 for none."""

    code: int
    state: int
    _owned: Any  # That struct, which must outlive its address.


def make_part(function: Callable[..., int], state: Struct) -> Part:
    """Compile the kernel `function`, and return it as a part with `state` as its first argument."""
    return Part(code=address_of(compiled(function)), state=state.address, _owned=state)


@inlined
def apply(part: Part, union: Union) -> int:
    """Call a part that takes a union, such as a survival rule."""
    return call(part.code, (part.state, union))
