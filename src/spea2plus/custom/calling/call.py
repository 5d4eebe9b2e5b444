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
from spea2plus.custom.compiling.hook import GO_ON, NEVER, Hook
from spea2plus.custom.compiling.integers import check_exact
from spea2plus.custom.compiling.randomness import (
    compiled_numpy_state,
    make_bookmark,
    own_generator,
    rewound,
    state_apart,
)
from spea2plus.custom.identity.source import Place, describe
from spea2plus.custom.signatures import ANSWERS
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.bookmark import Bookmark
from spea2plus.jit.callback import FAILED, Callback
from spea2plus.jit.compiling import address_of
from spea2plus.jit.structs import floats, zeros
from spea2plus.support.errors import InputError

_MOST_LINES = 10**7  # Of a call that is repeated in Python to find its fault.
_TRIAL_LINES = 50_000  # A trial input may be one that no run meets, on which the code loops.


class OutsideError(ValueError):
    """A function has made an individual that is not in the search space."""


class CallMode(Enum):
    """How a function is called."""

    COMPILED = auto()
    PYTHON = auto()
    # For `debug`: as Python first, with the compiled form's random numbers. The run goes on with
    # the compiled result, so it is the same run.
    BOTH = auto()


class Call:
    """`offered` are the engine's arguments, and `length` is that of the function's answer."""

    probes = 8

    def __init__(
        self, bound: Bound, offered: dict[str, Any], length: int, way: CallMode, domain: Domain
    ) -> None:
        self.bound, self.offered, self.way, self.domain = bound, offered, way, domain
        self.in_place = ANSWERS[bound.role] == "in place"
        self.changes_x = self.in_place and "x" in offered
        self.function = bound.source.function(bound.role)
        bound.restore_globals()
        self.files = bound.code.files
        self._asked = bound.asked[bound.role]
        self._given = bound.for_python() if way is CallMode.PYTHON else bound.given
        self.rng = self._given["rng"] if bound.wants_rng and way is CallMode.PYTHON else None
        if way is not CallMode.PYTHON and bound.obstacle:
            raise bound.obstacle
        self._values: Any = tuple((offered | self._given)[name] for name, _ in self._asked)
        self.shapes = [getattr(value, "shape", value) for value in offered.values()]
        self.compiled: Compiled | None = None
        if way is not CallMode.PYTHON:
            self.compiled = compile_function(bound, arguments.type_of(self._values))
        self.is_pure = way is CallMode.COMPILED and bool(self.compiled and self.compiled.is_pure)
        self.hook = Hook(
            adapter=address_of(self.compiled.adapter) if self.compiled else 0,
            table=self._words(),
            length=length,
            answer=floats(length),
            large_integers=zeros(2 * length, dtype=np.uint64),
            watched_from=NEVER,
            usual_state=(state := compiled_numpy_state()),
            own_state=state.copy(),
        )
        self.fill: Callable[[int], None] | None = None  # Writes the trial input of that number.
        self._frozen: FrozenValues | None = None
        self.spares_zero_division = False
        # Whether Python has made the last call of a compiled function.
        self.has_fallen_back = False
        self._callback: Callback | None = None
        self._raised: BaseException | None = None
        self._large: dict[Any, int] = {}  # The integers beyond 2^53 that Python has returned.
        self.transcript: list[bytes] | None = None  # Of Python's answers, if someone listens.
        self.place: Place | None = bound.source.place_of(bound.role)  # Of a fault.
        self._input, self._has_differed = "", False
        self._child: Any = None  # What an operator has made of x in the call that was examined.
        if way is CallMode.BOTH:
            self.heed_breakpoints(True)
            self._watch(self._step, 0)
        self.offer(offered)

    @property
    def raised(self) -> BaseException | None:
        """What Python has raised in a call."""
        return self._raised or (self._callback.raised if self._callback else None)

    @property
    def draws(self) -> bool:
        """Whether it may draw random numbers."""
        code = self.bound.code
        return bool(code.compiled_generators if self.compiled else code.generators or self.rng)

    def bookmark(self) -> Bookmark:
        """What lets a kernel take back the random numbers that its calls draw."""
        return make_bookmark(is_needed=self.draws, in_python=not self.compiled, rng=self.rng)

    def _words(self) -> list[int]:
        """Python needs only the arguments that a kernel may write."""
        values = self._values if self.compiled else self._values[:2]
        kept = tuple(v for v in values if self.compiled or isinstance(v, View | Length))
        return list(arguments.words(kept))

    def offer(self, offered: dict[str, Any]) -> None:
        """Use these arguments from now on, which have the types of the former."""
        self.offered = offered
        self._values = tuple((offered | self._given)[name] for name, _ in self._asked)
        self.hook.table[:] = self._words()
        if not self.compiled and self.bound.role != "search":
            self._answer_in_python = self._answering()
            self._watch(self._answer_in_python if self.transcript is None else self._noting, 0)
        elif self._frozen or self.spares_zero_division:
            self._answer_in_python = self._answering()
            self._watch(self._guarded, 0)

    def follow(self, frozen: FrozenValues, *, shares_data: bool) -> None:
        """Let a compiled function see what Python does to these values, and to the data."""
        if shares_data and self.bound.prepared:
            self._given = self._given | {"data": self.bound.prepared.following_python}
        self._frozen = frozen
        self.is_pure &= not (frozen or shares_data)
        self.offer(self.offered)

    def spare_zero_division(self) -> None:
        """From now on, ask Python where compiled code divides by 0: numpy makes an infinity."""
        self.spares_zero_division = True
        self.offer(self.offered)

    def _guarded(self) -> int:
        assert self.compiled
        self.has_fallen_back = bool(changed := self._frozen and self._frozen.changed())
        if changed:
            if not self._has_differed:
                self._has_differed = True
                cause = f"`{self.bound.role}` runs as Python while `{changed}` is not as it was"
                warnings.warn(f"{self.bound.source.name}: {cause} when compiled", stacklevel=1)
            return self._answer_in_python()
        if not self.spares_zero_division:
            return GO_ON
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

    def draw_apart(self) -> None:
        """Keep its draws, and its seeding, away from the `np.random` of other compiled code."""
        self.hook.state_length = len(self.hook.own_state)

    def start(self, seed: int, purpose: str) -> None:
        """Get ready for a run. `purpose` tells its `rng` from those of the other functions."""
        self.hook.calls, self.hook.running = 0, False
        self._large.clear()
        if isinstance(self.raised, KeyboardInterrupt):
            raise self.raised
        if self.hook.state_length:
            self.hook.own_state[:] = state_apart(seed)
        if self.raised and not self.compiled:  # In a trial, which is no run.
            self._raised = None
            self.offer(self.offered)
        if self.rng:
            self.rng.bit_generator.state = own_generator(seed, purpose).bit_generator.state

    def _answering(self) -> python_calls.Answer:
        """What calls the function as Python, on new arrays, and passes its result on."""
        values, hook, role = list(self._values), self.hook, self.bound.role
        by_keyword = any(asked.by_keyword for asked in self._asked)
        function = (lambda *all: self.apply(self.function, all)) if by_keyword else self.function
        views = [(i, view) for i, view in enumerate(values) if isinstance(view, View)]
        rows = [(i, view.buffer.copy) for i, view in views]

        def with_rows() -> Any:
            for i, copy in rows:
                values[i] = copy()
            return function(*values)

        def with_tables() -> Any:
            return function(*self.copies())

        if role in ("objectives", "start"):
            return python_calls.of_objectives(with_rows, hook, self._large)
        if self.in_place:
            return python_calls.in_place(with_rows, values, views[0][1].buffer)
        return (python_calls.of_truth if role == "reached" else python_calls.of_indices)(
            with_tables, hook
        )

    def transcribe(self, answers: list[bytes]) -> None:
        """If it runs as Python, add each of its answers to the list from now on."""
        self.transcript = answers
        self.offer(self.offered)

    def _noting(self) -> int:
        length = self._answer_in_python()
        assert self.transcript is not None
        result = self._values[0].buffer if self.in_place else self.hook.answer[:length]
        self.transcript.append(result.tobytes())
        return length

    def copies(self) -> list[Any]:
        """The present arguments, for Python to change as it likes."""
        values = (self.hook.length if isinstance(v, Length) else v for v in self._values)
        return [v.array(self.hook.rows).copy() if isinstance(v, View) else v for v in values]

    def word_of(self, name: str) -> int:
        """Where that argument starts in the hook's table."""
        position = [asked.name for asked in self._asked].index(name)
        return len(list(arguments.words(self._values[:position])))

    def apply(self, function: Callable[..., Any], values: Sequence[Any]) -> Any:
        pairs = list(zip(self._asked, values, strict=True))
        return function(
            *(value for asked, value in pairs if not asked.by_keyword),
            **{asked.name: value for asked, value in pairs if asked.by_keyword},
        )

    def in_python(self, function: Callable[..., Any], values: list[Any]) -> Any:
        """The answer of a Python version of the function, as an array."""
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
            raise self._not_in_place() from None
        return values[0]

    def try_input(self, number: int, after_line: Any = None) -> Any:
        """Python's answer to the trial input of that number. `after_line` is for its `Tracer`."""
        if self.fill:
            self.fill(number)
        self.start(number, "trial")
        tracer = Tracer(self.files, _TRIAL_LINES, after_line)
        return tracer.run(lambda: self.in_python(self.function, self.copies()))

    def _not_in_place(self) -> InputError:
        name, role = self._asked[0].name, self.bound.role
        cause = f"must change {name} in place; what it returns is not used, so write"
        return self.bound.source.error(
            f"`{role}` {cause} `{name}[:] = ...`", self.bound.source.place_of(role)
        )

    def when_compiled(self) -> Any:
        """The compiled result, leaving the arguments as they are. Empty if its length is wrong."""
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
        self._callback = Callback(watcher)
        self.hook.watcher, self.hook.watched_from = self._callback.address, first_call

    def _step(self) -> int:
        with rewound():
            result = self.in_python(self._python, self.copies())
        if not self._has_differed and (other := self._differing(result)) is not None:
            self._has_differed = True
            warnings.warn(
                f"{self.bound.source.name}: in call {self.hook.calls}, `{self.bound.role}` gives "
                f"{result} as Python and {other} compiled; the run goes on with the latter",
                stacklevel=1,
            )
        return GO_ON

    def _differing(self, result: Any) -> Any:
        try:
            with rewound():
                other = self.when_compiled()
        except Exception:  # The kernel's own call raises it again.
            return None
        return (
            None if other.shape == result.shape and np.allclose(other, result, 1e-9, 0) else other
        )

    def heed_breakpoints(self, heeded: bool) -> None:
        self._python = interpreted(self.function, breakpoints=heeded)

    def difference(self, python: str, compiled: str) -> str:
        """In words, that the present arguments give these two answers."""
        given = self._for_x() or " on a trial input"
        return f"`{self.bound.role}` gives {python} as Python but {compiled} compiled,{given}"

    def _for_x(self) -> str:
        return f" for x = {self.domain.spelled(self.copies()[0])}" if "x" in self.offered else ""

    def examine(self, number: int) -> None:
        """Make that call of a run in Python, which knows its lines, and end the run there."""
        self._watch(self._locate, number)

    def _locate(self) -> int:
        values, spoiled = self.copies(), list[Place]()
        self._child = values[0] if self.changes_x else None
        self._input = self._for_x()

        def note(place: Place, _: list[Any]) -> None:
            spoiled[:] = [] if self.domain.holds(values[0]) else spoiled or [place]

        function, tracer = (
            interpreted(self.function),
            Tracer(self.files, _MOST_LINES, note if self.changes_x else None),
        )
        try:
            with np.errstate(divide="raise", invalid="raise"):  # Compiled, dividing by 0 raises.
                tracer.run(lambda: self.in_python(function, values))
            self.place = spoiled[0] if spoiled else tracer.place or self.place
        except Exception as error:
            self.place = self.bound.source.innermost(error, self.files) or self.place
            self._raised = error
        return FAILED

    def explain_now(self, error: Exception) -> InputError:
        """The message for an `error` that the present arguments cause."""
        self._locate()
        return self.explain(error)

    def _how_it_left(self) -> str:
        """In words, what an operator or a `start` has made in place of an individual."""
        if not self.in_place:
            return f"returned {self.domain.fault}{self.domain.first_fault(self.hook.answer)}"
        child = self.copies()[0] if self._child is None else self._child
        return f"wrote {self.domain.fault} into x{self.domain.first_fault(child)}"

    def explain(self, error: Exception, where: str = "") -> InputError:
        """The message for a kernel's `error`. A compiled call must have been examined."""
        if self.spares_zero_division and isinstance(self.raised, Exception):
            error = self.raised
        if type(error) is OutsideError:
            error = ValueError(self._how_it_left())
        # Python says more of an error than compiled code does.
        told: BaseException | None = self.raised if type(self.raised) is type(error) else error
        if not self.compiled or self.has_fallen_back:
            told = self.raised or error
            if isinstance(told, NotInPlaceError):
                return self._not_in_place()
            self.place = self.bound.source.innermost(told, self.files) or self.place
            if self.raised or not self.in_place:
                self._input = self._for_x()
        cause = f"`{self.bound.role}` failed{self._input}: {describe(told or error)}"
        return self.bound.source.error(cause + f" ({where})" * bool(where), self.place)
