"""A user's code as a value in a grid (`OwnCode`), and with the arguments of one cell (`Bound`)."""

import sys
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from functools import cached_property, partial
from types import FunctionType
from typing import Any, ClassVar

import numpy as np

from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.custom.identity.generators import generators
from spea2plus.custom.identity.reaching import written_functions
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.scoring_code import SCORING_FUNCTIONS
from spea2plus.custom.identity.source import NotCompilableError, Source
from spea2plus.custom.identity.values import Value
from spea2plus.custom.identity.watching import observing_briefly
from spea2plus.custom.prepared import Prepared
from spea2plus.custom.signatures import (
    ANSWERS,
    BOUNDS,
    EXTRA_SETTINGS,
    SIZES,
    Request,
    defaults,
    defaults_of_settings,
    requests,
    require,
)
from spea2plus.declaration.setting import SettingError, Values
from spea2plus.support.replacing import replaced


class Text(str):
    """A parameter's text as it was written.

    Functions are given `passed` instead, which locates a file that the text names.
    """

    passed: str
    may_be_formula = False  # Whether it counts as a formula, like `1/e`, where a number is needed.


def text(written: str, passed: str | None = None) -> Text:
    """Return a `Text` that functions receive as `passed`, or else as written."""
    result = Text(written)
    result.passed = passed or written
    return result


class OwnCode:
    """A user's code in one role, such as a problem or a mutation, before a cell gives it values."""

    role: ClassVar[str]  # The function that runs call.
    what: ClassVar[str]  # What messages call this kind of code.
    is_python: ClassVar[bool] = False  # Whether it is never meant to be compiled.

    def __init__(self, source: Source) -> None:
        self.source = source
        self.name = source.name
        require(source, self.role, self.what)
        self._requests: dict[object, dict[str, list[Request]]] = {}
        self._bound: dict[str, Any] = {}
        self.warnings: list[str] = []  # Those that came up while it was bound to cells.

    @cached_property
    def functions(self) -> list[FunctionType]:
        """The function of its role, and the user's helpers and methods that this may reach."""
        return written_functions(self.source.function(self.role))

    @cached_property
    def files(self) -> set[str]:
        """The files that define the function of its role and its helpers."""
        return self.source.code_files(self.role)

    @cached_property
    def generators(self) -> frozenset[str]:
        """The names of the global generators that the user's own functions draw from."""
        return generators(self.functions)

    @cached_property
    def compiled_generators(self) -> frozenset[str]:
        """The names of the global generators that the compiled code draws from.

        That includes the functions of installed packages, which are compiled along with the user's.
        """
        return generators(own_functions(self.source.function(self.role)))

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The values that its function gives to settings which are not set."""
        return defaults_of_settings(self.source, self.role)

    def _prepared(self, values: Values) -> tuple[dict[str, Any], Prepared]:
        """Return the values that `prepare` asks for, and its result for them.

        If this code has no `prepare`, the problem's is used.
        """
        problem_source = getattr(values["problem"], "source", self.source)
        source = self.source if self.source.function("prepare") else problem_source
        if not source.function("prepare"):
            raise self.source.error("`data` is asked for, but no `prepare` is defined to return it")
        asked = requests(source, "prepare", values["parameters"])
        names = [request.name for request in asked]
        if "n" in names and values["n"] is None:
            cause = "`size` asks for `data`, so `prepare` cannot ask for n"
            raise source.error(cause, source.place_of("prepare"))
        bounds = _bounds(source, values, names)
        given = {name: _value(values, name) for name in names if name not in bounds}
        domain_key = values["domain"].key if bounds else None
        key = repr((given, domain_key))
        if key not in source.prepared:
            source.prepared[key] = Prepared(
                source, partial(ask, name="prepare", asked=asked, given=given | bounds)
            )
        return given, source.prepared[key]

    def _bind(
        self,
        values: Values,
        make: Callable[["Bound"], Any],
        *also: Any,
        functions: tuple[str, ...] = (),
    ) -> Any:
        """Call `make` with the code bound to the values, once for all cells that agree in them.

        Cells must also agree in `also` to share the result. `functions` are those that will be
        called, if that is not just the one of its role.
        """
        declared = tuple(values["parameters"])
        functions = functions or (self.role,)
        if (declared, functions) not in self._requests:
            self._requests[declared, functions] = {
                function: requests(self.source, function, declared) for function in functions
            }
        asked = self._requests[declared, functions]
        names = [request.name for arguments in asked.values() for request in arguments]
        for name, _ in asked.get(self.role, ()):
            if name in declared and self.role in ANSWERS:
                values["parameters"].require_number(name)
        wanted = (name for name in names if name in (*SIZES, *EXTRA_SETTINGS, *declared))
        used = {name: _value(values, name) for name in wanted}
        for name, value in used.items():
            if value is None:
                raise SettingError(name, f"is required, since {self.name} asks for it")
        prepared = None
        if "data" in names:
            used_by_prepare, prepared = self._prepared(values)
            used |= used_by_prepare
        bounds = _bounds(self.source, values, names)
        domain_key = values["domain"].key if bounds else None
        key = repr((asked, used, id(prepared), also, domain_key))
        if key not in self._bound:
            bound = Bound(self, asked, used, prepared, bounds)
            bound.restore_globals()
            with observing_briefly(bound.reads):
                self._bound[key] = make(bound)
        return self._bound[key]

    def bind(self, values: Values) -> Any:
        """Return the code bound to the values of a cell."""
        return self._bind(values, lambda bound: bound)


def _bounds(source: Source, values: Values, asked: Collection[str]) -> dict[str, Any]:
    """Return the domain's `lower` and `upper`, as far as they are asked for and no parameters."""
    names = [name for name in BOUNDS if name in asked and name not in values["parameters"]]
    if names and values["domain"].is_packed:
        raise source.error(f"`{names[0]}` is asked for, but it is no parameter, and bits have none")
    return {name: getattr(values["domain"], name) for name in names}


def _value(values: Values, name: str) -> Any:
    """Return the parameter of that name, or else the setting. An unset m counts as 2."""
    if name in values["parameters"]:
        return values["parameters"][name]
    if name == "m":
        return values["m"] or 2
    return values[name]


def without_breakpoints() -> AbstractContextManager[None]:
    """Make `breakpoint()` do nothing within the block.

    It is meant to stop only runs, and only under `debug`.
    """
    return replaced(sys, "breakpointhook", lambda *given, **named: None)


def ask(source: Source, name: str, asked: list[Request], given: Values) -> Any:
    """Call the source's function `name` as ordinary Python, with the values that it asks for."""
    positional: list[Any] = []
    keywords: dict[str, Any] = {}
    shown: list[str] = []  # For the message, should the call fail.
    for request in asked:
        value = given[request.name]
        passed = getattr(value, "passed", value)
        if request.by_keyword:
            keywords[request.name] = passed
        else:
            positional.append(passed)
        if isinstance(value, int | float | str):
            shown.append(f"{request.name} = {value}")
    remark = f" ({', '.join(shown)})" if shown else ""
    with source.importing(), source.blaming(name, remark):
        return source.function(name)(*positional, **keywords)


class Bound:
    """A user's code with the values of one cell. `used` has those that it asks for."""

    def __init__(
        self,
        code: OwnCode,
        asked: dict[str, list[Request]],
        used: dict[str, Any],
        prepared: Prepared | None,
        bounds: dict[str, Any] | None = None,
    ) -> None:
        self.code = code
        self.source = code.source
        self.role = code.role
        self.asked = asked
        self.used = used
        self.prepared = prepared
        self.data: Any = prepared.shared if prepared else None
        self.bounds = bounds or {}
        self.given = used | self.bounds | {"data": self.data}
        self.reads = Reads(notes_contents=self.source.is_stored)
        self.earlier_reads = [self.source.reads]
        if prepared:
            self.earlier_reads.append(prepared.reads)
        self.made: dict[str, Value] = {}  # What its function has made for the runs to call.

    def asks_for(self, name: str) -> bool:
        return any(request.name == name for request in self.asked[self.role])

    @cached_property
    def used_by_runs(self) -> dict[str, Any]:
        """The values in `used`, without those that only serve to score the runs."""
        for_scores: set[str] = set()
        for_runs: set[str] = set()
        for function, asked in self.asked.items():
            names = {request.name for request in asked}
            if function in SCORING_FUNCTIONS:
                for_scores |= names
            else:
                for_runs |= names
        if self.prepared:
            asked_by_prepare = requests(self.prepared.source, "prepare", self.used)
            for_runs |= {request.name for request in asked_by_prepare}
        only_for_scores = for_scores - for_runs
        return {name: value for name, value in self.used.items() if name not in only_for_scores}

    @property
    def wants_rng(self) -> bool:
        """Whether the function asks for a generator `rng`, and not for a parameter of that name."""
        return self.asks_for("rng") and "rng" not in self.used

    @property
    def texts(self) -> dict[str, str]:
        """The parameters that the function is given as text."""
        asked = ((name, self.used.get(name)) for name, _ in self.asked[self.role])
        return {name: str(value) for name, value in asked if isinstance(value, str)}

    @cached_property
    def obstacle(self) -> NotCompilableError | None:
        """The reason why the function cannot be compiled, if that is clear without trying."""
        role = self.role
        place = self.source.place_of(role)
        if self.code.is_python:
            return self.source.refusal(f"{self.code.what} cannot be compiled")
        if not self.source.is_plain(role):
            return self.source.refusal(
                f"`{role}` cannot be compiled: write a plain function", place
            )
        if self.wants_rng:
            cause = "it asks for `rng`; for speed, call np.random.random, randint and the like"
            return self.source.refusal(f"`{role}` cannot be compiled: {cause}", place)
        if self.texts:
            name, value = next(iter(self.texts.items()))
            return self.source.refusal(
                f"{name} = {value!r} is neither a number nor a formula in known variables, and "
                f"text cannot reach the compiled `{role}`; let `prepare` turn it into data",
                place,
            )
        return self.prepared.obstacle if self.prepared and self.asks_for("data") else None

    def for_python(self, seed: int = 0) -> dict[str, Any]:
        """Return the values for a call as Python, with an `rng` from the seed for a trial call."""
        given = {name: getattr(value, "passed", value) for name, value in self.used.items()}
        data = self.prepared.for_python if self.prepared and self.asks_for("data") else None
        return {"rng": np.random.default_rng(seed), "data": data} | self.bounds | given

    def overridden_defaults(self) -> list[tuple[str, str, Any]]:
        """Return (function, argument, default) for each default that another value replaces."""
        asked: dict[str, Collection[str]] = {}
        for function, arguments in self.asked.items():
            if arguments:
                asked[function] = [request.name for request in arguments]
        if self.data is not None and self.source.function("prepare"):
            asked["prepare"] = list(self.used)
        overridden: list[tuple[str, str, Any]] = []
        for function, names in asked.items():
            for name, default in defaults(self.source, function).items():
                if name in names and (name == "data" or default != self.used[name]):
                    overridden.append((function, name, default))
        return overridden

    def restore_globals(self) -> None:
        """Give the file's globals the values that `prepare` sets for this cell."""
        if self.prepared:
            self.prepared.restore_globals()

    @property
    def all_reads(self) -> list[Reads]:
        """The records of what the code has read at import, in `prepare`, and outside runs."""
        return [*self.earlier_reads, self.reads]

    @property
    def values(self) -> dict[str, Value]:
        """The globals of the code's file, and its data, as they were before any call."""
        return self.source.values | (self.prepared.values if self.prepared else {}) | self.made
