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

# These say of their variables that they are floats or integers.
_MISLABELED = {
    "ZDT5": "bits",
    "TravelingSalesman": "permutations",
    "FlowshopScheduling": "permutations",
}
_WAY_OUT = "or run it in pymoo itself, with the classes of `spea2plus.pymoo`"
_SPACE_OF_KIND = {"b": "bits", "i": "integers", "u": "integers"}  # By numpy's letter for a type.
_TRIAL_ROWS, _FEWEST_TRIAL_ROWS, _TRIAL_SECONDS = 32, 3, 1


class _Made(NamedTuple):
    problem: Any
    values: dict[str, Value]  # From before any call, which may count evaluations or remember them.
    reads: Reads


class _DownloadError(Exception):
    pass


class _ChanceError(Exception):
    pass


def is_pymoo_problem(value: Any) -> bool:
    module = sys.modules.get("pymoo.core.problem")  # Nobody has one without importing it.
    return module is not None and isinstance(value, module.Problem)


def source_of_problem(problem: Any) -> Source:
    return Source(type(problem).__name__, SimpleNamespace(problem=lambda: problem), origin=problem)


def _no_seeds() -> Iterator[int]:
    raise _ChanceError
    yield


def _pareto_front(problem: Any, *, may_draw: bool) -> Any:
    """A result must depend neither on a server, nor on what pymoo has once fetched, nor on luck."""
    from pymoo.util.remote import Remote

    def refuse(*given: Any, **named: Any) -> None:
        raise _DownloadError

    with (
        replaced(Remote, "load", refuse),
        unseeded_generators(count() if may_draw else _no_seeds()),
    ):
        if type(problem).pareto_front is sys.modules["pymoo.core.problem"].Problem.pareto_front:
            return problem.pareto_front(use_cache=False, set_cache=False)
        return problem.pareto_front()  # Another may not know of pymoo's cache.


def _variables(problem: Any) -> dict[str, Any]:
    return getattr(problem, "vars", None) or {}


def _space_of_type(kind: Any) -> str:
    """`kind` is a type of numbers, or one of pymoo's variables, such as `Binary`."""
    kind = getattr(kind, "vtype", kind)
    return _SPACE_OF_KIND.get(np.dtype(kind or float).kind, "reals")


def _space_of(problem: Any) -> str:
    for kind in type(problem).__mro__:
        if kind.__module__.startswith("pymoo.") and kind.__name__ in _MISLABELED:
            return _MISLABELED[kind.__name__]
    older_name = getattr(problem, "data", {}).get("type_var")
    return _space_of_type(next(iter(_variables(problem).values()), problem.vtype or older_name))


def _bounds_of(problem: Any) -> list[Any]:
    """With `vars`, pymoo has them by name."""
    sides = [list(b.values()) if isinstance(b, dict) else b for b in problem.bounds()]
    return [None if isinstance(side, list) and None in side else side for side in sides]


def _vectors_of(problem: Any, domain: Domain, rows: Any) -> Any:
    """The objectives of a matrix of individuals."""
    rows = rows.astype(bool if domain.is_packed else domain.space.dtype, copy=False)
    if names := list(_variables(problem)):
        rows = np.array([dict(zip(names, row, strict=True)) for row in rows.tolist()])
    # As pymoo's evaluator asks. Its wrappers of constraints rely on that.
    return problem.evaluate(rows, return_values_of=["F", "G", "H"], return_as_dictionary=True)["F"]


def _are_vectors(front: Any, m: int) -> bool:
    try:
        array = np.array(front, float)
    except (TypeError, ValueError):
        return False
    is_table = array.ndim == 2 and len(array) > 0
    return bool(is_table and array.shape[1] == m and np.isfinite(array).all())


class PymooProblem(OwnCode):
    role, what, sense, is_python = "problem", "a pymoo problem", "min", True
    settings = ()

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._domains: dict[object, Domain] = {}
        self.first_calls: dict[str, tuple[Vectors, Reads]] = {}
        self.trials: dict[str, Trial] = {}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return defaults(self.source, self.role, ("n", "m"))

    def _make(self, bound: Bound) -> _Made:
        with without_breakpoints():
            problem = ask(self.source, self.role, bound.asked[self.role], bound.given)
        if not is_pymoo_problem(problem):
            cause = f"`problem` must return a pymoo `Problem`, not {problem!r:.60}"
            raise self.source.error(cause, self.source.place_of(self.role))
        if problem.has_constraints():
            cause = "subtract a penalty for their violation in an `objectives` of your own"
            raise self.source.error(f"the problem has constraints; {cause}, {_WAY_OUT}")
        kinds = {variable.vtype for variable in _variables(problem).values()}
        if len(kinds) > 1 or object in kinds:
            cause = "give it one kind of variable, with a penalty if need be"
            raise self.source.error(f"the problem has mixed variables; {cause}, {_WAY_OUT}")
        held = {"problem()": type(problem)} | {
            f"problem().{n}": v for n, v in vars(problem).items()
        }
        return _Made(problem, values_by_name(held) if self.source.is_stored else {}, bound.reads)

    def _made(self, values: Values) -> _Made:
        made = self._bind(values, self._make)
        for name, own in (("n", made.problem.n_var), ("m", made.problem.n_obj)):
            if values[name] not in (None, own):
                raise SettingError(name, f"it is {values[name]}, but {self.name} has {own}")
        return made

    def domain(self, values: Values) -> Domain:
        problem = self._made(values).problem
        space = SPACES[values["space"] or _space_of(problem)]
        given = values["lower"], values["upper"]
        if (key := (id(problem), space, given)) not in self._domains:
            own = _bounds_of(problem) if space.has_bounds else (None, None)
            bounds = (usual if b is None else b for b, usual in zip(given, own, strict=True))
            self._domains[key] = make_domain(space, int(problem.n_var), *bounds)
        return self._domains[key]

    def bind(self, values: Values) -> "PymooInstance":
        domain, made, wants_set = values["domain"], self._made(values), values["wants_set"]
        return self._bind(
            values,
            lambda bound: PymooInstance(bound, domain, made, wants_set),
            *(domain.key, wants_set),
            functions=(self.role, *YARDSTICKS),
        )


class PymooInstance(OwnInstance):
    """`bound` is the function `problem`, which identifies it. Runs call the object's `evaluate`."""

    has_unused_front = False  # Whether pymoo knows one that cannot be its reference set.

    def __init__(self, bound: Bound, domain: Domain, made: _Made, wants_set: bool) -> None:
        problem, bound.made, reads = made
        self._problem, self._wants_set, self.holders = problem, wants_set, (problem,)
        bound.earlier_reads.append(reads)
        self._takes_rows: dict[int, bool] = {}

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
        call.offered["x"].buffer[:] = x = self.domain.example()
        try:
            with trying(self.bound, 0):
                return np.array(call.function(x), float)
        except Exception as error:
            raise call.explain(error) from error

    def _reference_set(self) -> Vectors | None:
        if (given := super()._reference_set()) is not None:
            return given
        if not self._wants_set and self._source.function("reference"):
            return None
        way_out = "return one from `reference_set()`, in a file beside `problem()`"
        self.has_unused_front = True
        try:
            front = _pareto_front(self._problem, may_draw=self._wants_set)
            is_pymoos = not self.functions  # A user's may draw in other ways.
            again = front if is_pymoos else _pareto_front(self._problem, may_draw=self._wants_set)
        except _DownloadError:
            self.why_no_set = f"pymoo would have to download its front; {way_out}"
            return None
        except _ChanceError:
            self.why_no_set = f"pymoo draws its front at random, which takes long; {way_out}"
            return None
        except Exception as error:
            self.why_no_set = f"its `pareto_front()` failed with {describe(error)}; {way_out}"
            return None
        if front is None:
            self.has_unused_front = False
            self.why_no_set = f"pymoo knows no front of it; {way_out}"
        elif not _are_vectors(front, self.m):
            shape = np.asarray(front, object).shape
            cause = f"gives no finite vectors of {self.m} objectives, but the shape {shape}"
            self.why_no_set = f"its `pareto_front()` {cause}; {way_out}"
        elif not np.array_equal(front, again):
            self.why_no_set = f"its `pareto_front()` differs from call to call; {way_out}"
        else:
            return np.array(front, float)
        return None

    @property
    def functions(self) -> list[FunctionType]:
        return self._evaluating.code.functions

    def together(self, rows: int) -> Callable[[Any], Any] | None:
        if rows not in self._takes_rows:
            self._takes_rows[rows] = False
            with suppress(Exception), trying(self.bound, 0):  # A run reports the fault.
                self._takes_rows[rows] = self._is_the_same_together(rows)
        return self._evaluate_rows if self._takes_rows[rows] else None

    def _evaluate_rows(self, rows: Any) -> Any:
        return _vectors_of(self._problem, self.domain, rows)

    def _is_the_same_together(self, rows: int) -> bool:
        """Whether trial rows come out bit for bit as they do one at a time, and draw nothing."""
        individuals = self.domain.random(np.random.default_rng(0), max(rows, _TRIAL_ROWS))
        before, deadline = python_states(), time.monotonic() + _TRIAL_SECONDS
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

    def call(self, way: CallMode) -> Call:
        offered = {"x": view_of_variables(self.domain)}
        call = Call(self._evaluating, offered, self._problem.n_obj, CallMode.PYTHON, self.domain)

        def fill(number: int) -> None:
            offered["x"].buffer[:] = self.domain.trial(number)

        call.fill = fill
        call.place = self._source.place_of("problem") if self._source.path else None
        return call
