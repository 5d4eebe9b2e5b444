"""A user's whole algorithm: `search(run)`, which owns its loop."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from inspect import signature
from typing import Any

import numpy as np

from spea2plus.algorithms import FIXED_SIZE_RULES, LOOP_ONLY_SETTINGS, Algorithm
from spea2plus.algorithms.settings import MU
from spea2plus.custom.binding import Bound, OwnCode
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.probing import probe
from spea2plus.custom.compiling import arguments
from spea2plus.custom.compiling.compiler import compile_adapter
from spea2plus.custom.compiling.watching import LineMarks
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.custom.identity.reaching import written_functions
from spea2plus.custom.identity.source import Source, from_object
from spea2plus.custom.searching.python_run import make_python_run
from spea2plus.custom.searching.trying_a_search import unreached_methods
from spea2plus.custom.signatures import requests
from spea2plus.declaration.setting import Setting, Values
from spea2plus.engine.referee import OUT_OF_CAPACITY
from spea2plus.engine.search import GRACE, Search, finish, start
from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.compiling import compiled
from spea2plus.support.errors import InputError

# The settings that reach a search by a method of `run`.
_REACHED_BY = {
    "sample": ("start",),
    "mutate": ("mutation", "rate", "step"),
    "recombine": ("recombination",),
}


def _all_functions(function: Any) -> list[Any]:
    """Return the functions that make up a search: the user's, and if need be a package's.

    A search may be a thin call of one that an installed package has.
    """
    written = written_functions(function)
    if any("goes_on" in reading.names(own) for own in written):
        return written
    with suppress(RecursionError):
        return list(dict.fromkeys([*written, *own_functions(function)]))
    return written


def is_search(function: Any) -> bool:
    """Return whether a function is a whole algorithm and no survival rule, whatever its name."""
    names = list(signature(function).parameters)
    if names and names[0] == "run":
        return True
    return any("goes_on" in reading.names(own) for own in _all_functions(function))


class CustomSearch(OwnCode):
    """A user's code that defines `search`.

    The settings that apply to it are those that reach it, as arguments or through `run`.
    """

    role = "search"
    what = "an algorithm"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._unreached: dict[object, set[str]] = {}

    @property
    def algorithm(self) -> Algorithm:
        return Algorithm(
            self.name,
            self.name,
            self._settings,
            (),
            self._ignores,
            is_built_in=False,
            owns_loop=True,
        )

    @cached_property
    def _functions(self) -> list[Any]:
        return _all_functions(self.source.function(self.role))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The names under which the search may call `run.record`."""
        names: set[str] = set()
        for function in self._functions:
            names.update(reading.first_string_arguments(function, "record"))
        return tuple(sorted(names))

    @cached_property
    def _calls(self) -> set[tuple[str, int | None]]:
        """The name and the number of arguments of each method call in the search's code."""
        return {call for function in self._functions for call in reading.method_calls(function)}

    def uses(self, method: str) -> bool:
        """Return whether the search's code calls a method of that name, on any object."""
        return any(name == method for name, _ in self._calls)

    def asks_for(self, name: str) -> bool:
        return name in signature(self.source.function(self.role)).parameters

    @cached_property
    def _settings(self) -> tuple[Setting, ...]:
        """The search's settings: μ if it asks for it, and those of the survival rules it names."""
        texts = {text for function in self._functions for text in reading.texts(function)}
        rules = [rule for name, rule in FIXED_SIZE_RULES.items() if name in texts]
        settings: list[Setting] = [MU] if self.asks_for("mu") else []
        if self.uses("survivors"):
            for rule in rules:
                settings += [setting for setting in rule.settings if setting is not MU]
        return tuple(settings)

    def algorithm_in(self, values: Values) -> Algorithm:
        """Return the algorithm without the settings that only seem to be used.

        A call of `random.sample`, for example, looks like one of `run.sample`.
        """
        bound = self.bind(values)
        domain = values["domain"]
        m = values["m"]
        key = (bound, domain.key, m)
        if key not in self._unreached:
            named = {method for method in (*_REACHED_BY, "survivors") if self.uses(method)}
            self._unreached[key] = unreached_methods(bound, self._functions, named, domain, m)
        usual = self.algorithm
        unreached = self._unreached[key]
        settings = tuple(s for s in usual.settings if s is MU or "survivors" not in unreached)
        unused = [name for method in unreached for name in _REACHED_BY.get(method, ())]
        return replace(usual, settings=settings, ignores=usual.ignores.union(unused))

    @cached_property
    def _ignores(self) -> frozenset[str]:
        """The names of the engine's settings that do not reach the search."""
        is_used = {"offspring": self.asks_for("offspring")}
        for method, names in _REACHED_BY.items():
            for name in names:
                is_used[name] = self.uses(method)
        # A call of `run.mutate` with two arguments brings its own rate.
        is_used["rate"] = any(name == "mutate" and count != 2 for name, count in self._calls)
        unused = {name for name, used in is_used.items() if not used}
        return LOOP_ONLY_SETTINGS | {"parents", "crossover"} | unused


@cache
def _as_own_code(algorithm: Algorithm) -> CustomSearch:
    """Return the `search` of a built-in algorithm, wrapped as if it were a user's."""
    source = from_object(algorithm.module.search, "search")
    return CustomSearch(Source(algorithm.name, source.namespace))


def bind_built_in(algorithm: Algorithm, values: Values, instance: Any) -> Bound:
    """Return the `search` of a built-in algorithm, bound to the values of a cell."""
    code = _as_own_code(algorithm)
    asked = requests(code.source, code.role, ())
    used = {name: values[name] for name, _ in asked if name in values}
    bound = Bound(code, {code.role: asked}, used, None)
    bound.given["data"] = algorithm.module.prepare(values, instance)
    return bound


class SearchCall(Call):
    """The call of a search, of which one call is a whole run.

    Its answer, for a probe, is a digest of all that it evaluated.
    """

    probes = 2

    def __init__(self, bound: Bound, mode: CallMode, domain: Domain) -> None:
        super().__init__(bound, {"run": make_python_run(domain)}, 0, mode, domain)
        self._is_debugged = mode is CallMode.BOTH
        self._debugged_seed = -1
        self._adapter = self.compiled.adapter if self.compiled else None
        self._marks = LineMarks()
        # For a probe: what seeds the functions that it calls as Python, and the probe's number.
        self.before_trial: Callable[[int], None] = lambda seed: None
        self.trial_number = 0

    def attach(self, search: Search) -> None:
        """Let the function's `run` work on this `Search` from now on."""
        self._search = search
        if not self.compiled:  # Python would need many minutes for the usual number.
            search.last_generation = GRACE
        self.offer({"run": make_python_run(self.domain, search)})

    def _answer(self) -> Any:
        """Return the number of evaluations and as much of their digest as a float can hold."""
        return np.array([self._search.spent, self._search.digest >> 12], float)

    def _perform(self, seed: int, function: Callable[[], object]) -> Any:
        """Start a run, let `function` do it, and return the answer."""
        compiled(start)(self._search, seed)
        self.hook.running = True
        try:
            function()
        except RuntimeError as error:
            raise self._search._selections.callback.raised or error from None
        self.hook.running = False
        return self._answer()

    def in_python(self, function: Callable[..., Any], values: list[Any]) -> Any:
        self.before_trial(self.trial_number)
        return self._perform(0, lambda: self.apply(function, values))

    def when_compiled(self) -> Any:
        self.before_trial(self.trial_number)
        return self._perform(0, lambda: self._adapter(self.hook))  # type: ignore[misc]

    def difference(self, python: str, compiled: str) -> str:
        return "`search` evaluates other strings as Python than compiled, in a short trial run"

    def _interpret(self, seed: int, function: Any) -> Any:
        """Do a run in Python, and keep any exception for `explain`."""
        try:
            return self._perform(seed, lambda: self.apply(function, self.copies()))
        except (Exception, SystemExit) as error:
            self._raised = error
            raise RuntimeError("failed in Python") from error

    def run_seed(self, seed: int, start_over: Callable[[], None]) -> int:
        """Do the run, and return the referee's status.

        Under `debug` it is done as Python first, and then `start_over` prepares the compiled run.
        """
        if not self.compiled:
            answer = self._interpret(seed, self.function)
            if self.transcript is not None:
                self.transcript += [answer.tobytes(), self._search.referee.trace.notes.tobytes()]
            return compiled(finish)(self._search)
        expected = None
        if self._is_debugged and seed != self._debugged_seed:
            expected = self._interpret(seed, self._python)
            if self._search.status == OUT_OF_CAPACITY:
                return compiled(finish)(self._search)
            self._debugged_seed = seed
            start_over()
        answer = self._perform(seed, lambda: self._adapter(self.hook))  # type: ignore[misc]
        if expected is not None and (answer != expected).any():
            warnings.warn(
                f"{self.bound.source.name}: with seed {seed}, `search` evaluates other strings as "
                "Python than compiled; the result is that of the latter",
                stacklevel=1,
            )
        return compiled(finish)(self._search)

    def examine(self, number: int) -> None:
        """Compile the search anew so that it notes its lines, which locates a fault.

        Python might need hours to get to the fault.
        """
        kinds = arguments.type_of(self._values)
        self._adapter = compile_adapter(self.bound, kinds, marks=self._marks)
        self._is_debugged = False

    def explain(self, error: Exception, where: str = "") -> InputError:
        self.place = self._marks.place or self.place
        return super().explain(error, where)


def probe_search(call: SearchCall, shape: Any, make_trial: Callable[[], Search]) -> None:
    """Compare the search's Python and compiled forms on a short run, made only if needed."""
    call.shapes = [shape]
    trial = cache(make_trial)

    def fill(number: int) -> None:
        call.attach(trial())
        call.trial_number = number

    probe(call, fill)
