"""A pymoo `Problem` as a user's problem: given to `run`, or returned by a file's `problem()`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count
from types import FunctionType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from spea2plus.custom.binding import Bound, OwnCode, ask, without_breakpoints
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.trials import Trial, trying
from spea2plus.custom.compiling.arguments import view_of_variables
from spea2plus.custom.compiling.randomness import python_states, unseeded_generators
from spea2plus.custom.identity.reaching import is_written_by_user, reachable
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.source import Source, describe
from spea2plus.custom.identity.values import Value, values_by_name
from spea2plus.custom.roles.problem import YARDSTICKS, CustomProblem, OwnInstance, Vectors
from spea2plus.custom.signatures import Request, defaults
from spea2plus.declaration.setting import SettingError, Values
from spea2plus.engine.spaces import SPACES
from spea2plus.engine.spaces.domain import Domain, make_domain
from spea2plus.support.replacing import replaced

# The true spaces of pymoo's problems that declare their variables as floats or integers.
_MISLABELED = {
    "ZDT5": "bits",
    "TravelingSalesman": "permutations",
    "FlowshopScheduling": "permutations",
}
_ADVICE = "or run it in pymoo itself, with the classes of `spea2plus.pymoo`"
_SPACE_OF_KIND = {"b": "bits", "i": "integers", "u": "integers"}  # By numpy's letter for a type.
_TRIAL_ROWS = 32
_FEWEST_TRIAL_ROWS = 3
_TRIAL_SECONDS = 1


class _MadeProblem(NamedTuple):
    """A pymoo problem that `problem()` has returned, and what was read to make it."""

    problem: Any
    values: dict[str, Value]  # Its attributes before any call, which may count or cache in them.
    reads: Reads


class _DownloadError(Exception):
    """The error that stops pymoo from downloading a front."""


class _RandomFrontError(Exception):
    """The error that stops pymoo from drawing a front at random."""


def is_pymoo_problem(value: Any) -> bool:
    module = sys.modules.get("pymoo.core.problem")  # Without this import there can be no problem.
    return module is not None and isinstance(value, module.Problem)


def source_of_problem(problem: Any) -> Source:
    """Return a source whose `problem()` returns this object."""
    return Source(type(problem).__name__, SimpleNamespace(problem=lambda: problem), origin=problem)


def _no_seeds() -> Iterator[int]:
    """Return an iterator of seeds that raises as soon as one is asked for."""
    raise _RandomFrontError
    yield


def _pareto_front(problem: Any, *, may_draw: bool) -> Any:
    """Return the problem's Pareto front, without downloads, pymoo's cache or unseeded draws.

    A result must depend neither on a server, nor on what pymoo has once fetched, nor on luck.
    """
    from pymoo.util.remote import Remote

    def refuse(*given: Any, **named: Any) -> None:
        raise _DownloadError

    with (
        replaced(Remote, "load", refuse),
        unseeded_generators(count() if may_draw else _no_seeds()),
    ):
        if type(problem).pareto_front is sys.modules["pymoo.core.problem"].Problem.pareto_front:
            return problem.pareto_front(use_cache=False, set_cache=False)
        return problem.pareto_front()  # An override may not take the keywords for pymoo's cache.


def _variables(problem: Any) -> dict[str, Any]:
    """Return the problem's named variables, which most problems do not have."""
    return getattr(problem, "vars", None) or {}


def _space_of_type(kind: Any) -> str:
    """Return the name of the search space for a type of variable.

    `kind` is a type of numbers, or one of pymoo's variables, such as `Binary`.
    """
    kind = getattr(kind, "vtype", kind)
    return _SPACE_OF_KIND.get(np.dtype(kind or float).kind, "reals")


def _space_of(problem: Any) -> str:
    """Return the name of the problem's search space."""
    for kind in type(problem).__mro__:
        if kind.__module__.startswith("pymoo.") and kind.__name__ in _MISLABELED:
            return _MISLABELED[kind.__name__]
    older_name = getattr(problem, "data", {}).get("type_var")
    variables = _variables(problem).values()
    return _space_of_type(next(iter(variables), problem.vtype or older_name))


def _bounds_of(problem: Any) -> list[Any]:
    """Return the lower and the upper bounds, with None for a side that has gaps.

    For a problem with `vars`, pymoo has the bounds by name.
    """
    sides = [list(side.values()) if isinstance(side, dict) else side for side in problem.bounds()]
    return [None if isinstance(side, list) and None in side else side for side in sides]


def _vectors_of(problem: Any, domain: Domain, rows: Any) -> Any:
    """Return the objectives of a matrix of individuals."""
    rows = rows.astype(bool if domain.is_packed else domain.space.dtype, copy=False)
    if names := list(_variables(problem)):
        rows = np.array([dict(zip(names, row, strict=True)) for row in rows.tolist()])
    # These are the arguments of pymoo's own evaluator. Its wrappers of constraints rely on them.
    return problem.evaluate(rows, return_values_of=["F", "G", "H"], return_as_dictionary=True)["F"]


def _are_vectors(front: Any, m: int) -> bool:
    """Return whether `front` is a table of one or more finite vectors of m objectives."""
    try:
        array = np.array(front, float)
    except (TypeError, ValueError):
        return False
    is_table = array.ndim == 2 and len(array) > 0
    return bool(is_table and array.shape[1] == m and np.isfinite(array).all())


class PymooProblem(OwnCode):
    """A user's code that defines `problem`, which returns a pymoo `Problem`."""

    role = "problem"
    what = "a pymoo problem"
    sense = "min"
    is_python = True
    settings = ()

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._domains: dict[object, Domain] = {}
        self.first_calls: dict[str, tuple[Vectors, Reads]] = {}
        self.trials: dict[str, Trial] = {}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return defaults(self.source, self.role, ("n", "m"))

    def _make_problem(self, bound: Bound) -> _MadeProblem:
        """Call `problem()`, and refuse a result that runs cannot handle."""
        with without_breakpoints():
            problem = ask(self.source, self.role, bound.asked[self.role], bound.given)
        if not is_pymoo_problem(problem):
            cause = f"`problem` must return a pymoo `Problem`, not {problem!r:.60}"
            raise self.source.error(cause, self.source.place_of(self.role))
        if problem.has_constraints():
            cause = "subtract a penalty for their violation in an `objectives` of your own"
            raise self.source.error(f"the problem has constraints; {cause}, {_ADVICE}")
        kinds = {variable.vtype for variable in _variables(problem).values()}
        if len(kinds) > 1 or object in kinds:
            cause = "give it one kind of variable, with a penalty if need be"
            raise self.source.error(f"the problem has mixed variables; {cause}, {_ADVICE}")
        held: dict[str, Any] = {"problem()": type(problem)}
        for name, value in vars(problem).items():
            held[f"problem().{name}"] = value
        return _MadeProblem(
            problem, values_by_name(held) if self.source.is_stored else {}, bound.reads
        )

    def _made_problem(self, values: Values) -> _MadeProblem:
        """Return the problem for these values, and raise if it has another n or m than they."""
        made = self._bind(values, self._make_problem)
        for name, own in (("n", made.problem.n_var), ("m", made.problem.n_obj)):
            if values[name] not in (None, own):
                raise SettingError(name, f"it is {values[name]}, but {self.name} has {own}")
        return made

    def domain(self, values: Values) -> Domain:
        problem = self._made_problem(values).problem
        space = SPACES[values["space"] or _space_of(problem)]
        given = values["lower"], values["upper"]
        key = (id(problem), space, given)
        if key not in self._domains:
            own = _bounds_of(problem) if space.has_bounds else (None, None)
            bounds = [
                usual if stated is None else stated
                for stated, usual in zip(given, own, strict=True)
            ]
            self._domains[key] = make_domain(space, int(problem.n_var), *bounds)
        return self._domains[key]

    def bind(self, values: Values) -> "PymooInstance":
        domain = values["domain"]
        made = self._made_problem(values)
        wants_set = values["wants_set"]
        return self._bind(
            values,
            lambda bound: PymooInstance(bound, domain, made, wants_set),
            domain.key,
            wants_set,
            functions=(self.role, *YARDSTICKS),
        )


class PymooInstance(OwnInstance):
    """A pymoo problem in one cell.

    `bound` is the function `problem`, which identifies it. Runs call the object's `evaluate`.
    """

    has_unused_front = False  # Whether pymoo knows a front that cannot be the reference set.

    def __init__(self, bound: Bound, domain: Domain, made: _MadeProblem, wants_set: bool) -> None:
        problem, bound.made, reads = made
        self._problem = problem
        self._wants_set = wants_set
        self.holders = (problem,)
        bound.earlier_reads.append(reads)
        self._can_batch: dict[int, bool] = {}

        def objectives(x: Any) -> Any:
            return _vectors_of(problem, domain, x[np.newaxis])[0]

        code = CustomProblem(
            replace(bound.source, namespace=SimpleNamespace(objectives=objectives))
        )
        code.functions = list(filter(is_written_by_user, reachable(problem)))
        code.files = {function.__code__.co_filename for function in code.functions}
        self._evaluating = Bound(code, {code.role: [Request("x", False)]}, {}, None)
        super().__init__(bound, domain, int(problem.n_obj), -1)

    def _first_call(self) -> Vectors:
        call = self.call(CallMode.PYTHON)
        x = self.domain.example()
        call.offered["x"].buffer[:] = x
        try:
            with trying(self.bound, 0):
                return np.array(call.function(x), float)
        except Exception as error:
            raise call.explain(error) from error

    def _reference_set(self) -> Vectors | None:
        """Return the file's set, or else pymoo's front. `why_no_set` says why that is unusable."""
        given = super()._reference_set()
        if given is not None:
            return given
        if not self._wants_set and self._source.function("reference"):
            return None
        advice = "return one from `reference_set()`, in a file beside `problem()`"
        self.has_unused_front = True
        try:
            front = _pareto_front(self._problem, may_draw=self._wants_set)
            is_from_pymoo = not self.functions  # A user's problem may draw in other ways.
            again = (
                front if is_from_pymoo else _pareto_front(self._problem, may_draw=self._wants_set)
            )
        except _DownloadError:
            self.why_no_set = f"pymoo would have to download its front; {advice}"
            return None
        except _RandomFrontError:
            self.why_no_set = f"pymoo draws its front at random, which takes long; {advice}"
            return None
        except Exception as error:
            self.why_no_set = f"its `pareto_front()` failed with {describe(error)}; {advice}"
            return None
        if front is None:
            self.has_unused_front = False
            self.why_no_set = f"pymoo knows no front of it; {advice}"
        elif not _are_vectors(front, self.m):
            shape = np.asarray(front, object).shape
            cause = f"gives no finite vectors of {self.m} objectives, but the shape {shape}"
            self.why_no_set = f"its `pareto_front()` {cause}; {advice}"
        elif not np.array_equal(front, again):
            self.why_no_set = f"its `pareto_front()` differs from call to call; {advice}"
        else:
            return np.array(front, float)
        return None

    @property
    def functions(self) -> list[FunctionType]:
        return self._evaluating.code.functions

    def together(self, rows: int) -> Callable[[Any], Any] | None:
        if rows not in self._can_batch:
            self._can_batch[rows] = False
            with suppress(Exception), trying(self.bound, 0):  # A run reports the fault.
                self._can_batch[rows] = self._is_the_same_together(rows)
        return self._evaluate_rows if self._can_batch[rows] else None

    def _evaluate_rows(self, rows: Any) -> Any:
        return _vectors_of(self._problem, self.domain, rows)

    def _is_the_same_together(self, rows: int) -> bool:
        """Return whether trial rows give the same bits in batches as singly, and draw nothing."""
        individuals = self.domain.random(np.random.default_rng(0), max(rows, _TRIAL_ROWS))
        before = python_states()
        deadline = time.monotonic() + _TRIAL_SECONDS
        single: list[Any] = []
        for x in individuals[::-1][:_TRIAL_ROWS]:  # A library may treat the last rows otherwise.
            single.insert(0, self._evaluate_rows(x[np.newaxis].copy()))
            if time.monotonic() > deadline and len(single) >= _FEWEST_TRIAL_ROWS:
                individuals = individuals[-len(single) :]  # It is too slow for a whole generation.
                break
        parts = np.split(individuals, range(rows, len(individuals), rows))
        together = np.concatenate([self._evaluate_rows(part.copy()) for part in parts])
        is_equal = together[-len(single) :].tobytes() == np.concatenate(single).tobytes()
        return is_equal and python_states() == before

    def call(self, mode: CallMode) -> Call:
        offered = {"x": view_of_variables(self.domain)}
        call = Call(self._evaluating, offered, self._problem.n_obj, CallMode.PYTHON, self.domain)

        def fill(number: int) -> None:
            offered["x"].buffer[:] = self.domain.trial(number)

        call.fill = fill
        call.place = self._source.place_of("problem") if self._source.path else None
        return call
