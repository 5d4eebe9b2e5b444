"""Comparing a compiled function with its Python on a few inputs, before any run relies on it."""

import operator
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import ir

from spea2plus.custom.binding import without_breakpoints
from spea2plus.custom.calling.call import Call, CallMode, OutsideError
from spea2plus.custom.calling.interpreting import TooLongError, Tracer, interpreted
from spea2plus.custom.compiling.copying import is_number_list, is_overloaded
from spea2plus.custom.compiling.integers import RoundedError
from spea2plus.custom.compiling.randomness import rewound, seed_generators, seeded_python
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.custom.identity.source import Place, describe
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError

Fill = Callable[[int], None]  # Writes the arguments of the probe of that number.
_MOST_LINES = 300_000  # Of a probe. It may be an input that no run meets, on which the code loops.
_IDLE_TRIALS = 200
_passed: set[object] = set()


class _Probe(NamedTuple):
    number: int
    python: Any  # A result or an exception.
    compiled: Any


def _in_python(call: Call, function: Any, after: Any = None) -> Any:
    values = call.copies()
    with rewound(), np.errstate(all="ignore"):
        try:
            return Tracer(call.files, _MOST_LINES, after).run(
                lambda: call.in_python(function, values)
            )
        except (InputError, TooLongError):
            raise
        except Exception as error:
            return error


def _set_up(fill: Fill, number: int) -> None:
    fill(number)
    seed_generators(number, both=True)


def _probes(call: Call, fill: Fill) -> Iterator[_Probe]:
    """Both results for each trial input. Where compiled code fails, a run will report that."""
    function = interpreted(call.function)
    for number in range(call.probes):
        _set_up(fill, number)
        call.hook.large_integers[:] = 0  # `_check_integers` compares those of different probes.
        try:
            python = _in_python(call, function)
        except TooLongError:
            return
        call.hook.large_integers[:] = 0
        try:
            with rewound():
                compiled = call.when_compiled()
        except Exception:
            continue
        if call.changes_x and not call.domain.holds(compiled):
            raise call.explain_now(OutsideError())
        if compiled.size and np.isfinite(compiled).all():
            yield _Probe(number, python, compiled)


def _typed(call: Call) -> list[Any]:
    assert call.compiled
    return call.compiled.typed_functions()


def _scalar_types(call: Call) -> set[Any]:
    return {
        getattr(kind, "dtype", kind) for typed in _typed(call) for kind in typed.typemap.values()
    }


def _lists(call: Call, probe: _Probe) -> tuple[str, Place | None] | None:
    result = _in_python(call, interpreted(call.function, lists_as_arrays=True))
    if repr(result) == repr(probe.python) or not np.array_equal(
        np.shape(result), probe.compiled.shape
    ):
        return None
    read = [
        reading.global_values(f) | reading.closure_values(f) for f in own_functions(call.function)
    ]
    names = [name for values in read for name, value in values.items() if is_number_list(value)]
    which = f" ({', '.join(dict.fromkeys(names))})" * bool(names)
    return f"a global list{which} is compiled as an array, on which + and * work by element", None


def _wide_integers(call: Call, probe: _Probe) -> tuple[str, Place | None] | None:
    found: list[Place] = []

    def note(place: Place, values: list[Any]) -> None:
        items = (i for value in values for i in (value if type(value) is tuple else [value]))
        if not found and any(type(item) is int and abs(item) >= 2**63 for item in items):
            found.append(place)

    result = _in_python(call, interpreted(call.function), note)
    if isinstance(result, OverflowError) and (
        place := call.bound.source.innermost(result, call.files)
    ):
        found.append(place)
    return ("compiled integers wrap around at 64 bits; use floats", found[0]) if found else None


def _integer_powers(call: Call, probe: _Probe) -> tuple[str, Place | None] | None:
    for typed in _typed(call):
        steps = (
            step.value for block in typed.blocks.values() for step in block.find_insts(ir.Assign)
        )
        for step in steps:
            is_operator = isinstance(step, ir.Expr) and step.op in ("binop", "inplace_binop")
            if is_operator and step.fn in (operator.pow, operator.ipow):
                base, exponent = typed.typemap[step.lhs.name], typed.typemap[step.rhs.name]
                is_constant = getattr(exponent, "literal_value", -1) >= 0
                if (
                    all(isinstance(kind, types.Integer) for kind in (base, exponent))
                    and not is_constant
                ):
                    cause = "compiled, an integer to a negative power is 0, or wraps around"
                    return f"{cause}; make the base a float", (step.loc.filename, step.loc.line)
    return None


def _differing(call: Call, probes: list[_Probe]) -> list[_Probe]:
    """The probes whose two results differ, by more than rounding if they are real numbers."""
    scale = np.max([abs(probe.compiled) for probe in probes], axis=0)
    has_reals = call.domain.space.dtype is float and (call.changes_x or call.bound.role == "start")
    scale = scale * (has_reals or call.bound.role in ("objectives", "observe"))

    def beyond(precision: float) -> list[_Probe]:
        return [
            probe
            for probe in probes
            if np.shape(probe.python) != scale.shape
            or not (abs(probe.python - probe.compiled) <= precision * scale).all()
        ]

    found = beyond(1e-9)
    return beyond(1e-4) if found and types.float32 in _scalar_types(call) else found


def _shown(call: Call, result: Any) -> str:
    if isinstance(result, Exception):
        return describe(result)
    return call.domain.spelled(result) if result.dtype.kind == "i" else str(result[:20].tolist())


def _report(call: Call, fill: Fill, differing: list[_Probe], total: int) -> str:
    """Refuse the difference with its cause, or return a warning if rounding or ties explain it."""
    source, role, probe = call.bound.source, call.bound.role, differing[0]
    _set_up(fill, probe.number)
    told = call.difference(_shown(call, probe.python), _shown(call, probe.compiled))
    for find_cause in (_lists, _wide_integers, _integer_powers):
        with suppress(TooLongError):
            if found := find_cause(call, probe):
                raise source.refusal(f"{told}: {found[0]}", found[1] or source.place_of(role))
    failed_at = isinstance(probe.python, Exception) and source.innermost(probe.python, call.files)
    rounds = any(isinstance(kind, types.Float) for kind in _scalar_types(call))
    sorts = any("argsort" in reading.names(function) for function in own_functions(call.function))
    usually = role == "objectives" and 2 * len(differing) > total
    if not sorts and (usually or not rounds):
        if failed_at:
            raise source.refusal(f"{told}: compiled code does not notice this error", failed_at)
        cause = "numba computes some of it otherwise; it has, for one, no integers beyond 64 bits"
        raise source.refusal(f"{told}: {cause}", source.place_of(role))
    if failed_at:
        return (
            f"{told}, which does not notice the error in line {failed_at[1]}. Runs use the latter"
        )
    cause = 'the order of ties in a sort (ask for kind="mergesort")' if sorts else "rounding"
    return f"{told}, perhaps by {cause}. Runs use the compiled result"


def _idleness(call: Call, fill: Fill, number: int) -> str:
    """A warning of a function that never changes its argument, as one with `x = ...` does not."""
    if not call.changes_x and not reading.rebinds_first_argument(call.function):
        return ""  # Noise may well be rare, or have the level 0.
    for trial in range(_IDLE_TRIALS):
        fill(trial % (number + 1))
        with suppress(Exception):
            after = (
                call.when_compiled()
                if call.compiled
                else call.in_python(call.function, call.copies())
            )
            if (after == call.copies()[0]).all():
                continue
        return ""
    x = next(iter(call.offered))
    return (
        f"`{call.bound.role}` left {x} as it was in {_IDLE_TRIALS} trials; to change it, assign to "
        f"{x}[:] or {x}[i], not to {x}"
    )


def _check_integers(call: Call, fill: Fill, probes: list[_Probe]) -> None:
    """Python is asked too, since compiled code may round an integer before it returns it."""
    function = interpreted(call.function)
    for number in (probe.number for probe in probes if abs(probe.compiled).max() >= 2**53):
        _set_up(fill, number)
        try:
            with rewound():
                call.when_compiled()
        except RoundedError as error:
            raise call.explain_now(error) from error
        if isinstance(result := _in_python(call, function), RoundedError):
            raise call.explain_now(result) from result


def _doubts(call: Call, fill: Fill) -> Iterator[str]:
    for function in filter(is_overloaded, own_functions(call.function)):
        if reading.sorts_by_key(function):
            yield (
                f"`{function.__name__}` is compiled by numba alone, whose sort by a key does not "
                "keep ties in order; take its decorator away"
            )
    probes = list(_probes(call, fill))
    # What the user has compiled is numba's when Python calls it, too.
    is_python = not call.bound.source.is_compiled(call.bound.role)
    if is_python and probes and (differing := _differing(call, probes)):
        yield _report(call, fill, differing, len(probes))
    _check_integers(call, fill, probes)
    if call.in_place and probes:
        yield _idleness(call, fill, probes[-1].number)


def _warn_of_idle_python(call: Call, fill: Fill) -> None:
    if (
        call.in_place
        and reading.rebinds_first_argument(call.function)
        and call.bound not in _passed
    ):
        with call.bound.source.importing(), seeded_python(0), without_breakpoints():
            doubt = _idleness(call, fill, call.probes - 1)
        if doubt:
            warnings.warn(f"{call.bound.source.name}: {doubt}", stacklevel=1)
        _passed.add(call.bound)


def probe(call: Call, fill: Fill) -> None:
    """Raises `NotCompilableError` if the compiled function is not the user's Python.

    That it has passed is noted in the cache, so that a later process has nothing to do.
    """
    call.fill = fill
    if call.way is CallMode.PYTHON:
        _warn_of_idle_python(call, fill)
    if call.way is not CallMode.COMPILED:
        return
    assert call.compiled
    bound, folder = call.bound, call.compiled.folder
    data = bound.prepared and bound.prepared.fingerprint
    inputs = digest(data, bound.used, repr(call.shapes), call.domain.key)
    note = folder / f"passed-{inputs}" if folder else None
    if (call.compiled, inputs) in _passed or (note and os.path.isfile(note)):  # noqa: PTH113 (Path.is_file raises without permission)
        return
    with rewound():  # The caller's own compiled code may draw from these generators.
        doubts = list(filter(None, _doubts(call, fill)))
    for doubt in doubts:
        warnings.warn(f"{bound.source.name}: {doubt}", stacklevel=1)
    _passed.add((call.compiled, inputs))
    if note and not doubts:
        with suppress(OSError):
            note.touch()
