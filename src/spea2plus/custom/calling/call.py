"""A user's function with its arguments in place, ready to be called compiled or as Python."""

import warnings
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from spea2plus.custom.binding import Bound
from spea2plus.custom.calling import python_calls
from spea2plus.custom.calling.frozen import FrozenValues
from spea2plus.custom.calling.interpreting import Tracer, interpreted
from spea2plus.custom.calling.python_calls import NotInPlaceError
from spea2plus.custom.compiling import arguments
from spea2plus.custom.compiling.arguments import Length, View
from spea2plus.custom.compiling.compiler import Compiled, compile_function
from spea2plus.custom.compiling.hook import NEVER, RUN_COMPILED, Hook
from spea2plus.custom.compiling.integers import check_exact
from spea2plus.custom.compiling.randomness import (
    compiled_numpy_state,
    make_bookmark,
    own_generator,
    rewound,
    separate_numpy_state,
)
from spea2plus.custom.identity.source import Place, describe
from spea2plus.custom.signatures import ANSWERS
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.bookmark import Bookmark
from spea2plus.jit.callback import FAILED, Callback
from spea2plus.jit.compiling import address_of
from spea2plus.jit.structs import floats, zeros
from spea2plus.support.errors import InputError

_MOST_LINES = 10**7  # The limit for a call that is repeated in Python to find its fault.
_TRIAL_LINES = 50_000  # A trial input may be one that no run meets, on which the code loops.


class OutsideError(ValueError):
    """The error of a function that has made an individual outside the search space."""


class CallMode(Enum):
    """The form in which a function is called: compiled, as Python, or both."""

    COMPILED = auto()
    PYTHON = auto()
    # For `debug`: as Python first, with the compiled form's random numbers. The run goes on with
    # the compiled result, so it is the same run.
    BOTH = auto()


class Call:
    """A user's function with its arguments, which kernels call through `hook`.

    `offered` are the engine's arguments, and `length` is the length of the function's answer.
    """

    probes = 8  # The number of inputs on which the compiled form is compared with Python.

    def __init__(
        self, bound: Bound, offered: dict[str, Any], length: int, mode: CallMode, domain: Domain
    ) -> None:
        self.bound = bound
        self.offered = offered
        self.mode = mode
        self.domain = domain
        self.in_place = ANSWERS[bound.role] == "in place"
        self.changes_x = self.in_place and "x" in offered
        self.function = bound.source.function(bound.role)
        bound.restore_globals()
        self.files = bound.code.files
        self._asked = bound.asked[bound.role]
        self._given = bound.for_python() if mode is CallMode.PYTHON else bound.given
        self.rng = self._given["rng"] if bound.wants_rng and mode is CallMode.PYTHON else None
        if mode is not CallMode.PYTHON and bound.obstacle:
            raise bound.obstacle
        self._values: Any = tuple((offered | self._given)[name] for name, _ in self._asked)
        self.shapes = [getattr(value, "shape", value) for value in offered.values()]
        self.compiled: Compiled | None = None
        if mode is not CallMode.PYTHON:
            self.compiled = compile_function(bound, arguments.type_of(self._values))
        self.is_pure = mode is CallMode.COMPILED and bool(self.compiled and self.compiled.is_pure)
        numpy_state = compiled_numpy_state()
        self.hook = Hook(
            adapter=address_of(self.compiled.adapter) if self.compiled else 0,
            table=self._table_words(),
            length=length,
            answer=floats(length),
            large_integers=zeros(2 * length, dtype=np.uint64),
            watched_from=NEVER,
            usual_state=numpy_state,
            own_state=numpy_state.copy(),
        )
        self.fill: Callable[[int], None] | None = None  # Writes the trial input of that number.
        self._frozen: FrozenValues | None = None
        self.spares_zero_division = False
        # Whether Python has made the last call of a compiled function.
        self.has_fallen_back = False
        self._callback: Callback | None = None
        self._raised: BaseException | None = None
        self._large_integers: dict[
            Any, int
        ] = {}  # The integers beyond 2^53 that Python has returned.
        self.transcript: list[bytes] | None = None  # Python's answers, after `transcribe`.
        self.place: Place | None = bound.source.place_of(bound.role)  # Where a fault is reported.
        self._input_text = ""  # The input of the failed call, as an error message gives it.
        self._has_warned = False  # Whether a difference from Python has been warned of.
        self._child: Any = None  # What an operator has made of x in the call that was examined.
        if mode is CallMode.BOTH:
            self.heed_breakpoints(True)
            self._watch(self._compare_with_python, 0)
        self.offer(offered)

    @property
    def raised(self) -> BaseException | None:
        """The exception that Python has raised in a call, if any."""
        return self._raised or (self._callback.raised if self._callback else None)

    @property
    def draws(self) -> bool:
        """Whether the function may draw random numbers."""
        code = self.bound.code
        if self.compiled:
            return bool(code.compiled_generators)
        return bool(code.generators or self.rng)

    def bookmark(self) -> Bookmark:
        """Return a bookmark by which a kernel takes back the random numbers of its calls."""
        return make_bookmark(is_needed=self.draws, in_python=not self.compiled, rng=self.rng)

    def _table_words(self) -> list[int]:
        """Return the arguments as words for the hook's table.

        A function that runs as Python needs only the arguments that a kernel may write.
        """
        if self.compiled:
            return list(arguments.words(self._values))
        writable = tuple(value for value in self._values[:2] if isinstance(value, View | Length))
        return list(arguments.words(writable))

    def offer(self, offered: dict[str, Any]) -> None:
        """Use these arguments from now on. They must have the types of the earlier ones."""
        self.offered = offered
        self._values = tuple((offered | self._given)[name] for name, _ in self._asked)
        self.hook.table[:] = self._table_words()
        if not self.compiled and self.bound.role != "search":
            self._answer_in_python = self._make_python_answer()
            self._watch(
                self._answer_in_python if self.transcript is None else self._answer_and_transcribe,
                0,
            )
        elif self._frozen or self.spares_zero_division:
            self._answer_in_python = self._make_python_answer()
            self._watch(self._guard_compiled_call, 0)

    def follow(self, frozen: FrozenValues, *, shares_data: bool) -> None:
        """Let a compiled function see what Python does to these values, and to the data."""
        if shares_data and self.bound.prepared:
            self._given = self._given | {"data": self.bound.prepared.view_of_python_data}
        self._frozen = frozen
        if frozen or shares_data:
            self.is_pure = False
        self.offer(self.offered)

    def retry_zero_division_in_python(self) -> None:
        """From now on, ask Python where compiled code divides by 0: numpy makes an infinity."""
        self.spares_zero_division = True
        self.offer(self.offered)

    def _guard_compiled_call(self) -> int:
        """Make a kernel's call in Python if the compiled form would get it wrong.

        That is so while a frozen value is changed, and for a division by 0 that numpy makes an
        infinity. Return the answer's length, or `RUN_COMPILED` to leave the call to the kernel.
        """
        assert self.compiled
        changed = self._frozen.changed() if self._frozen else ""
        self.has_fallen_back = bool(changed)
        if changed:
            if not self._has_warned:
                self._has_warned = True
                cause = f"`{self.bound.role}` runs as Python while `{changed}` is not as it was"
                warnings.warn(f"{self.bound.source.name}: {cause} when compiled", stacklevel=1)
            return self._answer_in_python()
        if not self.spares_zero_division:
            return RUN_COMPILED
        x = self._values[0].buffer.copy()
        try:
            return self.compiled.adapter(self.hook)
        except ZeroDivisionError:
            self._values[0].buffer[:] = x
            with np.errstate(all="ignore"):
                length = self._answer_in_python()
            if not np.isinf(self.hook.answer).any():
                raise
            return length

    def use_own_numpy_state(self) -> None:
        """Keep the function's draws and seeding away from other compiled code's `np.random`."""
        self.hook.state_length = len(self.hook.own_state)

    def start(self, seed: int, purpose: str) -> None:
        """Get ready for a run. `purpose` makes its `rng` differ from other functions'."""
        self.hook.calls = 0
        self.hook.running = False
        self._large_integers.clear()
        if isinstance(self.raised, KeyboardInterrupt):
            raise self.raised
        if self.hook.state_length:
            self.hook.own_state[:] = separate_numpy_state(seed)
        if self.raised and not self.compiled:  # A trial raised it, so the run ignores it.
            self._raised = None
            self.offer(self.offered)
        if self.rng:
            self.rng.bit_generator.state = own_generator(seed, purpose).bit_generator.state

    def _make_python_answer(self) -> python_calls.Answer:
        """Return a callback that runs the function as Python, on copies of the arrays.

        The callback passes the result on to the kernel.
        """
        values = list(self._values)
        hook = self.hook
        role = self.bound.role
        by_keyword = any(asked.by_keyword for asked in self._asked)
        function = (lambda *args: self.apply(self.function, args)) if by_keyword else self.function
        views = [(i, view) for i, view in enumerate(values) if isinstance(view, View)]
        copiers = [(i, view.buffer.copy) for i, view in views]

        def call_with_buffers() -> Any:
            for i, copy in copiers:
                values[i] = copy()
            return function(*values)

        def call_with_copies() -> Any:
            return function(*self.copies())

        if role in ("objectives", "start"):
            return python_calls.answer_with_objectives(
                call_with_buffers, hook, self._large_integers
            )
        if self.in_place:
            return python_calls.answer_in_place(call_with_buffers, values, views[0][1].buffer)
        if role == "reached":
            return python_calls.answer_with_truth(call_with_copies, hook)
        return python_calls.answer_with_indices(call_with_copies, hook)

    def transcribe(self, answers: list[bytes]) -> None:
        """If the function runs as Python, add each of its answers to the list from now on."""
        self.transcript = answers
        self.offer(self.offered)

    def _answer_and_transcribe(self) -> int:
        length = self._answer_in_python()
        assert self.transcript is not None
        result = self._values[0].buffer if self.in_place else self.hook.answer[:length]
        self.transcript.append(result.tobytes())
        return length

    def copies(self) -> list[Any]:
        """Return the present arguments, with copied arrays that Python is free to change."""
        values: list[Any] = []
        for value in self._values:
            if isinstance(value, Length):
                values.append(self.hook.length)
            elif isinstance(value, View):
                values.append(value.array(self.hook.rows).copy())
            else:
                values.append(value)
        return values

    def word_of(self, name: str) -> int:
        """Return the index at which that argument starts in the hook's table."""
        position = [asked.name for asked in self._asked].index(name)
        return len(list(arguments.words(self._values[:position])))

    def apply(self, function: Callable[..., Any], values: Sequence[Any]) -> Any:
        """Call `function` with the values, each by position or by keyword as it asks for it."""
        pairs = list(zip(self._asked, values, strict=True))
        return function(
            *(value for asked, value in pairs if not asked.by_keyword),
            **{asked.name: value for asked, value in pairs if asked.by_keyword},
        )

    def in_python(self, function: Callable[..., Any], values: list[Any]) -> Any:
        """Return the answer of a Python version of the function, as an array."""
        result = self.apply(function, values)
        if ANSWERS[self.bound.role] == "truth":
            return np.array([python_calls.as_truth(result)], float)
        if not self.in_place:
            answer = list(result)
            for j, value in enumerate(answer[: self.hook.length]):
                check_exact(value, self.hook.large_integers, j)
            return np.array(answer, float)
        try:
            python_calls.check_in_place(result, values[0])
        except NotInPlaceError:
            raise self._not_in_place_error() from None
        return values[0]

    def try_input(self, number: int, after_line: Any = None) -> Any:
        """Return Python's answer to the trial input of that number.

        The `Tracer` calls `after_line` after each line.
        """
        if self.fill:
            self.fill(number)
        self.start(number, "trial")
        tracer = Tracer(self.files, _TRIAL_LINES, after_line)
        return tracer.run(lambda: self.in_python(self.function, self.copies()))

    def _not_in_place_error(self) -> InputError:
        name = self._asked[0].name
        role = self.bound.role
        cause = f"must change {name} in place; what it returns is not used, so write"
        return self.bound.source.error(
            f"`{role}` {cause} `{name}[:] = ...`", self.bound.source.place_of(role)
        )

    def when_compiled(self) -> Any:
        """Return the compiled result, and leave the arguments as they are.

        The result is empty if the answer has the wrong length.
        """
        assert self.compiled
        before = self.copies()
        try:
            length = self.compiled.adapter(self.hook)
            if self.in_place:
                return self.copies()[0]
            return self.hook.answer[:length].copy() if length == self.hook.length else np.empty(0)
        finally:
            for view, array in zip(self._values, before, strict=True):
                if isinstance(view, View):
                    view.array(self.hook.rows)[...] = array

    def _watch(self, watcher: Callable[[], int], first_call: int) -> None:
        """Have kernels call `watcher` before the function, from call number `first_call` on."""
        self._callback = Callback(watcher)
        self.hook.watcher = self._callback.address
        self.hook.watched_from = first_call

    def _compare_with_python(self) -> int:
        """Make the present call as Python, and warn once if the compiled result differs."""
        with rewound():
            result = self.in_python(self._python, self.copies())
        other = None if self._has_warned else self._compiled_result_if_different(result)
        if other is not None:
            self._has_warned = True
            warnings.warn(
                f"{self.bound.source.name}: in call {self.hook.calls}, `{self.bound.role}` gives "
                f"{result} as Python and {other} compiled; the run goes on with the latter",
                stacklevel=1,
            )
        return RUN_COMPILED

    def _compiled_result_if_different(self, result: Any) -> Any:
        """Return the compiled result, or None if it is close to `result` or the call fails."""
        try:
            with rewound():
                other = self.when_compiled()
        except Exception:  # The kernel's own call raises it again.
            return None
        if other.shape == result.shape and np.allclose(other, result, rtol=1e-9, atol=0):
            return None
        return other

    def heed_breakpoints(self, heeded: bool) -> None:
        """Choose whether the Python form that `debug` runs stops at `breakpoint()`."""
        self._python = interpreted(self.function, breakpoints=heeded)

    def difference(self, python: str, compiled: str) -> str:
        """Return a message that the present arguments give these two different answers."""
        given = self._describe_x() or " on a trial input"
        return f"`{self.bound.role}` gives {python} as Python but {compiled} compiled,{given}"

    def _describe_x(self) -> str:
        """Return " for x = ..." for a message, or "" if the function is offered no x."""
        return f" for x = {self.domain.spelled(self.copies()[0])}" if "x" in self.offered else ""

    def examine(self, number: int) -> None:
        """Have the next run make the call of that number in Python, and end there.

        Unlike compiled code, Python can tell the line of a fault.
        """
        self._watch(self._locate_fault, number)

    def _locate_fault(self) -> int:
        """Make the present call in Python, note the line of its fault, and return `FAILED`."""
        values = self.copies()
        spoiled: list[Place] = []  # The line since which x has been outside the space, if any.
        self._child = values[0] if self.changes_x else None
        self._input_text = self._describe_x()

        def note(place: Place, _: list[Any]) -> None:
            if self.domain.holds(values[0]):
                spoiled.clear()
            elif not spoiled:
                spoiled.append(place)

        function = interpreted(self.function)
        tracer = Tracer(self.files, _MOST_LINES, note if self.changes_x else None)
        try:
            with np.errstate(divide="raise", invalid="raise"):  # Compiled, dividing by 0 raises.
                tracer.run(lambda: self.in_python(function, values))
            if spoiled:
                self.place = spoiled[0]
            elif tracer.place:
                self.place = tracer.place
        except Exception as error:
            self.place = self.bound.source.innermost(error, self.files) or self.place
            self._raised = error
        return FAILED

    def explain_now(self, error: Exception) -> InputError:
        """Return the error to report for an `error` that the present arguments cause."""
        self._locate_fault()
        return self.explain(error)

    def _describe_outside_space(self) -> str:
        """Return, in words, what an operator or a `start` has made in place of an individual."""
        if not self.in_place:
            return f"returned {self.domain.fault}{self.domain.first_fault(self.hook.answer)}"
        child = self.copies()[0] if self._child is None else self._child
        return f"wrote {self.domain.fault} into x{self.domain.first_fault(child)}"

    def explain(self, error: Exception, where: str = "") -> InputError:
        """Return the error to report for a kernel's `error`.

        A compiled call must have been examined first.
        """
        if self.spares_zero_division and isinstance(self.raised, Exception):
            error = self.raised
        if type(error) is OutsideError:
            error = ValueError(self._describe_outside_space())
        # Python says more of an error than compiled code does.
        reported: BaseException | None = self.raised if type(self.raised) is type(error) else error
        if not self.compiled or self.has_fallen_back:
            reported = self.raised or error
            if isinstance(reported, NotInPlaceError):
                return self._not_in_place_error()
            self.place = self.bound.source.innermost(reported, self.files) or self.place
            if self.raised or not self.in_place:
                self._input_text = self._describe_x()
        cause = f"`{self.bound.role}` failed{self._input_text}: {describe(reported or error)}"
        if where:
            cause += f" ({where})"
        return self.bound.source.error(cause, self.place)
