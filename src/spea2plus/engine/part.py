"""The exchangeable parts of a run. One that is not in use is not compiled."""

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
    return Part(code=address_of(compiled(function)), state=state.address, _owned=state)


@inlined
def apply(part: Part, union: Union) -> int:
    return call(part.code, (part.state, union))
