"""A user's function as Python, drawing the random numbers that its compiled form would draw."""

import dis
import sys
from collections.abc import Callable, Collection
from functools import cache, partial
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.errors import NumbaError

from spea2plus.custom.compiling import draws
from spea2plus.custom.compiling.caching import through_numba
from spea2plus.custom.compiling.copying import Copier, list_as_array
from spea2plus.custom.identity.generators import generator_of
from spea2plus.custom.identity.source import Place


def _through_numba(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """Call a library function as compiled code would: by its stand-in, or in numba's version."""
    if stand_in := draws.stand_in(function, len(arguments), set(keywords)):
        return _drawing_directly(stand_in)(*arguments, **keywords)
    return _call_numba_version(function, *arguments, **keywords)


def _drawing_directly(stand_in: FunctionType) -> FunctionType:
    """Return a copy of the stand-in whose own draws go straight to numba.

    A stand-in calls numba's own functions, some under the very name that it stands in for.
    """
    return Copier(partial(_replaced, through=_call_numba_version)).copy(stand_in, {})


def _call_numba_version(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """Call numba's version of the function, or the original if numba cannot compile the call."""
    prefixes = [""] * len(arguments) + [f"{name}=" for name in keywords]
    passed = ", ".join(f"{prefix}a{i}" for i, prefix in enumerate(prefixes))
    call = through_numba(f"f({passed})", function)
    try:
        return call(*arguments, *keywords.values())
    except NumbaError:
        return function(*arguments, **keywords)


class _Library:
    """A proxy for a module, whose attributes are passed through `_replaced`."""

    def __init__(self, module: ModuleType, through: Any) -> None:
        self._module = module
        self._through = through

    def __getattr__(self, name: str) -> Any:
        return _replaced(getattr(self._module, name), self._through)


def _replaced(value: Any, through: Any = _through_numba) -> Any:
    """Return the value, or a substitute that goes through numba.

    Substitutes are made for what draws random numbers, and for the sorts that leave the order of
    ties open.
    """
    if isinstance(value, ModuleType):
        return _Library(value, through) if value is np or generator_of(value) else value
    if generator_of(value) or value is np.argsort or value is np.argpartition:
        return partial(through, value)
    return value


def interpreted(
    function: FunctionType, *, breakpoints: bool = False, lists_as_arrays: bool = False
) -> FunctionType:
    """Return a Python copy of the function that draws and sorts as its compiled form does."""
    replace = (lambda value: _replaced(list_as_array(value))) if lists_as_arrays else _replaced
    return Copier(replace, breakpoints=breakpoints).copy(function, {})


class TooLongError(Exception):
    """The error by which a `Tracer` stops a function that has reached its limit of lines."""


@cache
def _jumps_to_itself(code: CodeType) -> bool:
    """Return whether the code has an instruction that jumps to itself.

    Python 3.11 reports no lines while it goes round such a loop, as in `while True: pass`.
    """
    steps = dis.get_instructions(code)
    return any(step.opcode in dis.hasjrel and step.argval == step.offset for step in steps)


class Tracer:
    """A runner that stops Python code after `lines` lines of these files.

    It calls `after` for each line that has run, with its place and the local values.
    """

    def __init__(
        self,
        files: Collection[str],
        lines: int,
        after: Callable[[Place, list[Any]], None] | None = None,
    ) -> None:
        self._files = files
        self._lines_left = lines
        self._after = after
        self.place: Place | None = None

    def _trace(self, frame: FrameType, event: str, result: Any) -> Any:
        if frame.f_code.co_filename not in self._files:
            return None
        if event == "call":
            frame.f_trace_opcodes = _jumps_to_itself(frame.f_code)
        if self._after and self.place:
            self._after(self.place, [*frame.f_locals.values(), result])
        self.place = frame.f_code.co_filename, frame.f_lineno
        self._lines_left -= 1
        if self._lines_left < 0:
            raise TooLongError
        return self._trace

    def run(self, function: Callable[[], Any]) -> Any:
        debugger = sys.gettrace()
        sys.settrace(self._trace)
        try:
            return function()
        finally:
            sys.settrace(debugger)
