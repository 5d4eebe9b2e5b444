"""Letting a kernel call Python."""

import ctypes
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from spea2plus.jit.compiling import inlined

FAILED = -2


def _answers(function: Callable[[], int], raised: list[BaseException]) -> Iterator[int]:
    """Yield a result of `function` for each call, and FAILED for ever once it has raised.

    The exception goes into `raised`. The first value only starts the generator. This is a generator
    because one is resumed inside its `try`, whereas a function could get a Ctrl-C before it has
    entered its own.
    """
    try:
        yield 0
        while True:
            yield function()
    except GeneratorExit:
        raise
    except BaseException as error:
        raised.append(error)
    while True:
        yield FAILED


class Callback:
    """A Python function that returns an int, at an `address` for `call_back`.

    An exception cannot pass through compiled code, so it is kept, and the kernel raises another.
    """

    def __init__(self, function: Callable[[], int]) -> None:
        self._raised: list[BaseException] = []
        answers = _answers(function, self._raised)
        next(answers)
        self._pointer = ctypes.CFUNCTYPE(ctypes.c_int64)(answers.__next__)
        self.address = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0

    @property
    def raised(self) -> BaseException | None:
        """The exception that the function has raised, if any."""
        return self._raised[0] if self._raised else None


@intrinsic
def _call_c(typing: Any, address: Any) -> Any:
    """Call the C function at `address`, which takes nothing and returns a 64-bit integer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = ir.FunctionType(ir.IntType(64), []).as_pointer()
        return builder.call(builder.inttoptr(args[0], pointer), [])

    return types.int64(types.int64), generate


@inlined
def call_back(address: int) -> int:
    """Call the `Callback` at `address` and return its result. Raise `RuntimeError` if it failed."""
    answer = _call_c(address)
    if answer == FAILED:
        raise RuntimeError("failed in Python")
    return answer
