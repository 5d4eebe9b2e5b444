"""A user's code as a part of a grid, and bound to the values of one cell."""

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
from spea2plus.custom.identity.scoring_code import OF_SCORING
from spea2plus.custom.identity.source import NotCompilableError, Source
from spea2plus.custom.identity.values import Value
from spea2plus.custom.identity.watching import observing_briefly
from spea2plus.custom.prepared import Prepared
from spea2plus.custom.signatures import (
    ANSWERS,
    BOUNDS,
    FURTHER,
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
    """A parameter's text as written. Functions get `passed`, which locates a file that it names."""

    passed: str
    may_be_formula = False  # Such as `1/e`: it is one wherever a number is needed.


def text(written: str, passed: str | None = None) -> Text:
    made = Text(written)
    made.passed = passed or written
    return made


class OwnCode:
    role: ClassVar[str]  # The function that runs call.
    what: ClassVar[str]
    is_python: ClassVar[bool] = False  # Whether it is never meant to be compiled.

    def __init__(self, source: Source) -> None:
        self.source, self.name = source, source.name
        require(source, self.role, self.what)
        self._requests: dict[object, dict[str, list[Request]]] = {}
        self._bound: dict[str, Any] = {}
        self.warnings: list[str] = []  # What binding it has cast doubt on.

    @cached_property
    def functions(self) -> list[FunctionType]:
        """Its function, and the helpers and methods that the user has written for that."""
        return written_functions(self.source.function(self.role))

    @cached_property
    def files(self) -> set[str]:
        return self.source.code_files(self.role)

    @cached_property
    def generators(self) -> frozenset[str]:
        """Those that its own text draws from."""
        return generators(self.functions)

    @cached_property
    def compiled_generators(self) -> frozenset[str]:
        """Likewise with the functions of installed packages, which are compiled along."""
        return generators(own_functions(self.source.function(self.role)))

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The values that its function gives to settings which are not set."""
        return defaults_of_settings(self.source, self.role)

    def _prepared(self, values: Values) -> tuple[dict[str, Any], Prepared]:
        """What `prepare` asks for, and what it returns. Without one here, the problem's serves."""
        sources = (self.source, getattr(values["problem"], "source", self.source))
        source = next((source for source in sources if source.function("prepare")), None)
        if source is None:
            raise self.source.error("`data` is asked for, but no `prepare` is defined to return it")
        asked = requests(source, "prepare", values["parameters"])
        if "n" in dict(asked) and values["n"] is None:
            cause = "`size` asks for `data`, so `prepare` cannot ask for n"
            raise source.error(cause, source.place_of("prepare"))
        bounds = _bounds(source, values, dict(asked))
        given = {name: _value(values, name) for name, _ in asked if name not in bounds}
        if (key := repr((given, bounds and values["domain"].key))) not in source.prepared:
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

        `functions` are those that will be called, if that is not just the one of its role.
        """
        declared, functions = tuple(values["parameters"]), functions or (self.role,)
        if (declared, functions) not in self._requests:
            self._requests[declared, functions] = {
                f: requests(self.source, f, declared) for f in functions
            }
        asked = self._requests[declared, functions]
        names = [name for function in asked.values() for name, _ in function]
        for name, _ in asked.get(self.role, ()):
            if name in declared and self.role in ANSWERS:
                values["parameters"].require_number(name)
        wanted = (name for name in names if name in (*SIZES, *FURTHER, *declared))
        used = {name: _value(values, name) for name in wanted}
        for name in (name for name, value in used.items() if value is None):
            raise SettingError(name, f"is required, since {self.name} asks for it")
        prepared = None
        if "data" in names:
            further, prepared = self._prepared(values)
            used |= further
        bounds = _bounds(self.source, values, names)
        key = repr((asked, used, id(prepared), also, bounds and values["domain"].key))
        if key not in self._bound:
            bound = Bound(self, asked, used, prepared, bounds)
            bound.restore_globals()
            with observing_briefly(bound.reads):
                self._bound[key] = make(bound)
        return self._bound[key]

    def bind(self, values: Values) -> Any:
        return self._bind(values, lambda bound: bound)


def _bounds(source: Source, values: Values, asked: Collection[str]) -> dict[str, Any]:
    """Those of `lower` and `upper` that are asked for, and are no parameters."""
    names = [name for name in BOUNDS if name in asked and name not in values["parameters"]]
    if names and values["domain"].is_packed:
        raise source.error(f"`{names[0]}` is asked for, but it is no parameter, and bits have none")
    return {name: getattr(values["domain"], name) for name in names}


def _value(values: Values, name: str) -> Any:
    if name in values["parameters"]:
        return values["parameters"][name]
    return (values["m"] or 2) if name == "m" else values[name]


def without_breakpoints() -> AbstractContextManager[None]:
    """`breakpoint()` stops only runs, and only under `debug`."""
    return replaced(sys, "breakpointhook", lambda *given, **named: None)


def ask(source: Source, name: str, asked: list[Request], given: Values) -> Any:
    """Call one of the functions as ordinary Python."""
    passed = {name: getattr(value, "passed", value) for name, value in given.items()}
    shown = [f"{n} = {given[n]}" for n, _ in asked if isinstance(given[n], int | float | str)]
    with source.importing(), source.blaming(name, f" ({', '.join(shown)})" * bool(shown)):
        return source.function(name)(
            *(passed[name] for name, by_keyword in asked if not by_keyword),
            **{name: passed[name] for name, by_keyword in asked if by_keyword},
        )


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
        self.code, self.source, self.role = code, code.source, code.role
        self.asked, self.used, self.prepared = asked, used, prepared
        self.data: Any = prepared.shared if prepared else None
        self.bounds = bounds or {}
        self.given = used | self.bounds | {"data": self.data}
        self.reads = Reads(notes_contents=self.source.is_stored)
        self.earlier_reads = [self.source.reads, *([prepared.reads] if prepared else [])]
        self.made: dict[str, Value] = {}  # What its function has made for the runs to call.

    def asks_for(self, name: str) -> bool:
        return any(request.name == name for request in self.asked[self.role])

    @cached_property
    def used_by_runs(self) -> dict[str, Any]:
        """The same as `used`, without the values that only serve to score the runs."""
        for_scores, for_runs = set[str](), set[str]()
        for function, asked in self.asked.items():
            (for_scores if function in OF_SCORING else for_runs).update(name for name, _ in asked)
        if self.prepared:
            for_runs.update(
                name for name, _ in requests(self.prepared.source, "prepare", self.used)
            )
        return {name: v for name, v in self.used.items() if name not in for_scores - for_runs}

    @property
    def wants_rng(self) -> bool:
        return self.asks_for("rng") and "rng" not in self.used

    @property
    def texts(self) -> dict[str, str]:
        """The parameters that it is given as text."""
        asked = ((name, self.used.get(name)) for name, _ in self.asked[self.role])
        return {name: str(value) for name, value in asked if isinstance(value, str)}

    @cached_property
    def obstacle(self) -> NotCompilableError | None:
        """Why it cannot be compiled, if its arguments already tell."""
        role, place = self.role, self.source.place_of(self.role)
        if self.code.is_python:
            return self.source.refusal(f"{self.code.what} cannot be compiled")
        if not self.source.is_plain(role):
            return self.source.refusal(
                f"`{role}` cannot be compiled: write a plain function", place
            )
        if self.wants_rng:
            cause = "it asks for `rng`; for speed, call np.random.random, randint and the like"
            return self.source.refusal(f"`{role}` cannot be compiled: {cause}", place)
        for name, value in self.texts.items():
            return self.source.refusal(
                f"{name} = {value!r} is neither a number nor a formula in known variables, and "
                f"text cannot reach the compiled `{role}`; let `prepare` turn it into data",
                place,
            )
        return self.prepared.obstacle if self.prepared and self.asks_for("data") else None

    def for_python(self, seed: int = 0) -> dict[str, Any]:
        """What the function is given when it runs as Python, with an `rng` for a trial call."""
        given = {name: getattr(value, "passed", value) for name, value in self.used.items()}
        data = self.prepared.for_python if self.prepared and self.asks_for("data") else None
        return {"rng": np.random.default_rng(seed), "data": data} | self.bounds | given

    def overridden_defaults(self) -> list[tuple[str, str, Any]]:
        """Each function, argument and default where the function is given another value."""
        asked = {function: dict(wanted) for function, wanted in self.asked.items() if wanted}
        if self.data is not None and self.source.function("prepare"):
            asked["prepare"] = self.used
        return [
            (function, name, default)
            for function, names in asked.items()
            for name, default in defaults(self.source, function).items()
            if name in names and (name == "data" or default != self.used[name])
        ]

    def restore_globals(self) -> None:
        """Give the file's globals the values that `prepare` sets for this cell."""
        if self.prepared:
            self.prepared.restore_globals()

    @property
    def all_reads(self) -> list[Reads]:
        """What it has been seen to read: at import, in `prepare`, and outside runs."""
        return [*self.earlier_reads, self.reads]

    @property
    def values(self) -> dict[str, Value]:
        """Its file's globals and its data, as they were before any call."""
        return self.source.values | (self.prepared.values if self.prepared else {}) | self.made
