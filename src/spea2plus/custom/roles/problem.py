"""A user's problem: `objectives(x)`, and optionally its bounds, front and yardsticks."""

from collections.abc import Callable
from functools import cached_property
from itertools import count
from numbers import Integral
from types import FunctionType
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from spea2plus.custom.binding import Bound, OwnCode, ask
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.probing import probe
from spea2plus.custom.calling.seeding import lines_that_may_make_generators
from spea2plus.custom.calling.trials import Trial, note_named_files, try_out, trying
from spea2plus.custom.compiling.arguments import view_of_variables
from spea2plus.custom.compiling.randomness import unseeded_generators
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.generators import generators
from spea2plus.custom.identity.reaching import written_functions
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.source import Source
from spea2plus.custom.roles.evaluation import NOT_FINITE, build_evaluation
from spea2plus.declaration.setting import SettingError, Values
from spea2plus.engine.part import Part
from spea2plus.engine.spaces import SPACES
from spea2plus.engine.spaces.domain import Domain, make_domain, shared_domain
from spea2plus.measures import reference_beyond
from spea2plus.support import limits
from spea2plus.support.errors import InputError

Vectors = NDArray[np.float64]
YARDSTICKS = ("front", "reference", "reference_set")


def _pairs_warning(answer: Any) -> str:
    """Return a warning if `bounds` may have meant a pair for each variable, or else "".

    At n = 2, such pairs look like all lower and all upper bounds.
    """
    first, second = (np.asarray(side) for side in answer)
    if (
        first.shape != (2,)
        or second.shape != (2,)
        or first[0] >= first[1]
        or second[0] >= second[1]
    ):
        return ""
    is_list_of_pairs = type(answer) is list and type(answer[0]) is tuple
    if not is_list_of_pairs and (first < second).all():
        return ""
    (a, b) = first.tolist()
    (c, d) = second.tolist()
    return (
        f"`bounds` is read as all lower bounds and all upper ones: x[0] from {a} to {c}, and x[1] "
        f"from {b} to {d}. For x[0] from {a} to {b} and x[1] from {c} to {d}, as scipy would read "
        f"it, return [{a}, {c}], [{b}, {d}]"
    )


class CustomProblem(OwnCode):
    """A user's code that defines `objectives`."""

    role = "objectives"
    what = "a problem"
    sense = "max"
    settings = ()

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        # Cells with other measures or another sense have instances of their own, but share these.
        self.first_calls: dict[str, tuple[Vectors, Reads]] = {}
        self.trials: dict[str, Trial] = {}

    def has_size(self, values: Values) -> bool:
        """Return whether the file's `size` gives n.

        Where n is set, a file may have a helper of that name.
        """
        if "n" in values["stated"]:
            return False
        return callable(getattr(self.source.namespace, "size", None))

    def _size(self, bound: Bound) -> int:
        """Return n as the file's `size` gives it."""
        answer = ask(self.source, "size", bound.asked["size"], bound.given)
        if not isinstance(answer, Integral) or not 1 <= int(answer) <= limits.N:
            cause = f"`size` must return a whole number from 1 to {limits.N:,}, not {answer!r:.60}"
            raise self.source.error(cause, self.source.place_of("size"))
        return int(answer)

    def _bounds_functions(self, values: Values) -> tuple[str, ...]:
        """Return ("bounds",) if the file's `bounds` is to be called, or else ().

        On bits, a file may have a helper of that name.
        """
        has_bounds = SPACES[values["space"] or "bits"].has_bounds
        return ("bounds",) if has_bounds and self.source.function("bounds") else ()

    def domain(self, values: Values) -> Domain:
        """Return the search space with its size and bounds, from the settings or the file.

        `values` are as they were written, and None if they were not.
        """
        space = SPACES[values["space"] or "bits"]
        n = values["n"]
        given = values["lower"], values["upper"]
        if self.has_size(values):
            n = self._bind(values, self._size, functions=("size",))
            cast(dict[str, Any], values)["n"] = n  # `bounds` may ask for it.
        if n is None:
            raise SettingError("n", "is required, unless the problem defines `size()`")
        if not self._bounds_functions(values):
            return shared_domain(space, n, *given)

        def make(bound: Bound) -> Domain:
            place = self.source.place_of("bounds")
            answer = ask(self.source, "bounds", bound.asked["bounds"], bound.given)
            try:
                lower, upper = (np.asarray(side) for side in answer)
            except (TypeError, ValueError):
                cause = "`bounds` must return two arrays: all lower bounds, and all upper ones"
                raise self.source.error(cause, place) from None
            chosen = [
                own if stated is None else stated
                for stated, own in zip(given, (lower, upper), strict=True)
            ]
            warning = _pairs_warning(answer) if n == 2 and given == (None, None) else ""
            try:
                domain = make_domain(space, n, *chosen)
            except SettingError as error:
                cause = f"`bounds`: {error.cause}"
                if warning:
                    cause += f". {warning}"
                raise self.source.error(cause, place) from None
            if warning:
                self.warnings.append(str(self.source.error(warning, place)))
            return domain

        return self._bind(values, make, space.name, n, given, functions=("bounds",))

    def bind(self, values: Values) -> "OwnInstance":
        domain = values["domain"]
        m = values["m"]
        sign = -1 if values["sense"] == "min" else 1
        # A file that was written without the indicators may have a helper `reference_set`.
        yardsticks = YARDSTICKS if values["wants_set"] or sign < 0 else YARDSTICKS[:2]
        sizing = ["size"] if self.has_size(values) else []
        return self._bind(
            values,
            lambda bound: OwnInstance(bound, domain, m, sign),
            domain.key,
            m,
            sign,
            functions=(self.role, *yardsticks, *self._bounds_functions(values), *sizing),
        )


class OwnInstance:
    """A user's problem in one cell. The number of objectives is found by one call.

    Its vectors are the problem's own; `sign` turns them into ones to maximize.
    """

    why_no_set = "the problem defines neither `front()` nor `reference_set()`"
    holders: tuple[Any, ...] = ()  # The objects whose methods its evaluations call.

    def __init__(self, bound: Bound, domain: Domain, m: int | None, sign: int) -> None:
        self.bound = bound
        self.domain = domain
        self.sign = sign
        self._source = bound.source
        code: Any = bound.code
        self._cache_key = repr((bound.used, id(bound.prepared), domain.key))
        if self._cache_key not in code.first_calls:
            note_named_files(bound, *self.holders)
            code.first_calls[self._cache_key] = self._first_call(), bound.reads
        values, bound.reads = code.first_calls[self._cache_key]
        if not (sign * values < np.inf).all():  # An infinity on the other side is a failure.
            raise self._fault(bound.role, NOT_FINITE)
        self.m: int = m or bound.used.get("m") or values.size
        if values.shape != (self.m,) or not self.m:
            raise self._fault(
                bound.role, f"must return {self.m or 'some'} numbers, not {values.shape}"
            )
        self.front = self._vectors("front")
        self.front_size = None if self.front is None else len(self.front)

    def _first_call(self) -> Vectors:
        """Return the objectives of an example individual."""
        try:
            with trying(self.bound, 0):
                given = self.bound.for_python() | {"x": self.domain.example()}
                return self._numbers("objectives", given)
        except InputError as error:
            texts = self.bound.texts
            if texts:  # A parameter that is given as text may be a formula with a typo.
                name, value = next(iter(texts.items()))
                cause = (
                    f"{name} = {value!r} is neither a number nor a formula, so it is given as text"
                )
                raise InputError(f"{error}; {cause}") from error.__cause__
            raise

    def _fault(self, name: str, cause: str) -> Exception:
        """Return an error about the file's function of that name."""
        return self._source.error(f"`{name}` {cause}", self._source.place_of(name))

    def _numbers(self, name: str, given: Values) -> Vectors:
        """Call the file's function of that name, and return its answer as an array."""
        answer = ask(self._source, name, self.bound.asked[name], given)
        try:
            return np.array(list(answer), dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise self._fault(name, "must return a sequence of numbers") from None

    def _ask(self, name: str, given: Values) -> Vectors:
        """Return the finite numbers that the yardstick function of that name gives.

        They must be the same in every call, also if pymoo draws them.
        """
        with unseeded_generators(count()):
            values = self._numbers(name, given)
        if not np.isfinite(values).all():
            raise self._fault(name, "returned NaN or an infinity")
        return values

    def _vectors(self, name: str) -> Vectors | None:
        """Return the vectors of `front` or `reference_set`, or None if it is missing or unused."""
        if name not in self.bound.asked or self._source.function(name) is None:
            return None
        vectors = self._ask(name, self.bound.given)
        if vectors.ndim != 2 or vectors.shape[1] != self.m:
            raise self._fault(name, f"must return vectors of {self.m} objectives")
        return np.unique(vectors + 0.0, axis=0) if name == "front" else vectors

    @cached_property
    def reference_set(self) -> Vectors | None:
        """The vectors that indicators measure against, if there are any.

        The set is asked for only when needed, so the files that it reads are not the runs'.
        """
        self.bound.restore_globals()
        return self._reference_set()

    def _reference_set(self) -> Vectors | None:
        """Return the file's reference set, or else its front."""
        given = self._vectors("reference_set")
        if given is None:
            return self.front
        may_differ = self._may_draw_its_set()
        if may_differ and given.tolist() != self._ask("reference_set", self.bound.given).tolist():
            cause = "differs from call to call, and so do the indicators; fix its seed"
            self.bound.code.warnings.append(str(self._fault("reference_set", cause)))
        return given

    def _may_draw_its_set(self) -> bool:
        functions = written_functions(self._source.function("reference_set"))
        return bool(generators(functions) or lines_that_may_make_generators(functions))

    @cached_property
    def reference(self) -> Vectors | None:
        """The reference point: the file's, else 0 if maximizing, else one beyond the set."""
        self.bound.restore_globals()
        if self._source.function("reference") is None:
            if self.sign > 0:
                return np.zeros(self.m)
            return None if self.reference_set is None else reference_beyond(self.reference_set)
        point = self._ask("reference", self.bound.given)
        if point.shape != (self.m,):
            raise self._fault("reference", f"must return {self.m} numbers")
        return point

    @property
    def greatest(self) -> Vectors:
        """The front's greatest value in each objective, signed as algorithms see it."""
        assert self.front is not None
        return (self.sign * self.front).max(axis=0)

    @cached_property
    def is_noisy(self) -> bool:
        """Whether the problem draws random numbers.

        If it seeds them itself, they are a fixed landscape and no noise.
        """
        code = self.bound.code
        seeds = any("seed" in reading.names(function) for function in code.functions)
        return self.bound.wants_rng or (bool(code.generators) and not seeds)

    @property
    def functions(self) -> list[FunctionType]:
        """The functions that the user has written for the problem's evaluations."""
        return self.bound.code.functions

    def trial(self) -> Trial:
        """Return the answers for a few individuals. On bits, each bit is set in half of them."""

        def answer(number: int) -> Any:
            x = self.domain.random(np.random.default_rng(number // 2 * 2), 2)
            is_complement = self.domain.is_packed and number % 2
            call.offered["x"].buffer[:] = 1 - x[0] if is_complement else x[number % 2]
            call.start(number, "trial")
            return list(call.apply(call.function, call.copies()))

        trials = self.bound.code.trials  # type: ignore[attr-defined]
        if self._cache_key not in trials:
            call = self.call(CallMode.PYTHON)
            trials[self._cache_key] = try_out(self.bound, answer)
        return trials[self._cache_key]

    def call(self, mode: CallMode) -> Call:
        """Return the probed call of `objectives`."""
        x = view_of_variables(self.domain)
        call = Call(self.bound, {"x": x}, self.m, mode, self.domain)

        def fill(number: int) -> None:
            x.buffer[:] = self.domain.trial(number)

        probe(call, fill)
        return call

    def together(self, rows: int) -> Callable[[Any], Any] | None:
        """Return a function that evaluates up to `rows` individuals in one call, or None."""
        return None

    def build(self, call: Call, *, takes_failures: bool = True, rows: int = 1) -> Part:
        """Return the part that evaluates the problem, for up to `rows` newcomers at a time."""
        front = np.empty((0, self.m)) if self.front is None else self.sign * self.front
        together = self.together(rows) if rows > 1 else None
        return build_evaluation(call, self.sign, front, takes_failures, together, rows)

    def check_against_front(self, vectors: Vectors, call: Call) -> None:
        """Refuse a `front` that these vectors prove wrong: every run would fail unnoticed."""
        draws_unseen = call.draws and not self.bound.code.generators
        front = self.front
        if front is None or self.is_noisy or draws_unseen:
            return
        off_front = set(map(tuple, vectors.tolist())) - set(map(tuple, front.tolist()))
        for vector in np.array(sorted(off_front)):
            close = np.isclose(front, vector, rtol=1e-12, atol=0).all(axis=1).any()
            if close or not (self.sign * front >= self.sign * vector).all(axis=1).any():
                cause = "differs by rounding from a vector of" if close else "lies beyond"
                place = self._source.place_of("front")
                is_real = self.domain.space.dtype is float
                hint = ""
                if is_real:
                    hint = "; if that is a sample of the front, call it `reference_set`"
                raise self._source.error(
                    f"the vector {vector.tolist()} {cause} `front`{hint}", place
                )
