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
# The limit for one probe. Its input may be one that no run meets, on which the code loops.
_MOST_LINES = 300_000
_IDLE_TRIALS = 200
_passed: set[object] = set()  # What this process has probed already.


class _Probe(NamedTuple):
    """The two results for one trial input."""

    number: int
    python: Any  # A result or an exception.
    compiled: Any


def _in_python(call: Call, function: Any, after: Any = None) -> Any:
    """Return the result or the exception of a call in Python, and take back its draws."""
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
    """Write the arguments and seed the generators for the probe of that number."""
    fill(number)
    seed_generators(number, both=True)


def _run_probes(call: Call, fill: Fill) -> Iterator[_Probe]:
    """Yield both results for each trial input.

    Inputs on which compiled code fails are left out: a run will report that.
    """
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


def _typed_functions(call: Call) -> list[Any]:
    assert call.compiled
    return call.compiled.typed_functions()


def _scalar_types(call: Call) -> set[Any]:
    """Return numba's types of the compiled variables, and of the items for an array."""
    return {
        getattr(kind, "dtype", kind)
        for typed in _typed_functions(call)
        for kind in typed.typemap.values()
    }


def _diagnose_lists(call: Call, probe: _Probe) -> tuple[str, Place | None] | None:
    """Return a cause and no place if global lists as arrays change the result, or else None."""
    result = _in_python(call, interpreted(call.function, lists_as_arrays=True))
    if repr(result) == repr(probe.python):
        return None
    if not np.array_equal(np.shape(result), probe.compiled.shape):
        return None
    read = [
        reading.global_values(f) | reading.closure_values(f) for f in own_functions(call.function)
    ]
    names = [name for values in read for name, value in values.items() if is_number_list(value)]
    which = f" ({', '.join(dict.fromkeys(names))})" if names else ""
    return f"a global list{which} is compiled as an array, on which + and * work by element", None


def _has_wide_integer(value: Any) -> bool:
    """Return whether the value, or an item of it if it is a tuple, is an int beyond 64 bits."""
    items = value if type(value) is tuple else [value]
    return any(type(item) is int and abs(item) >= 2**63 for item in items)


def _diagnose_wide_integers(call: Call, probe: _Probe) -> tuple[str, Place | None] | None:
    """Return a cause and its place if Python meets an integer beyond 64 bits, or else None."""
    places: list[Place] = []

    def note(place: Place, values: list[Any]) -> None:
        if not places and any(_has_wide_integer(value) for value in values):
            places.append(place)

    result = _in_python(call, interpreted(call.function), note)
    if isinstance(result, OverflowError):
        place = call.bound.source.innermost(result, call.files)
        if place:
            places.append(place)
    return ("compiled integers wrap around at 64 bits; use floats", places[0]) if places else None


def _diagnose_integer_powers(call: Call, probe: _Probe) -> tuple[str, Place | None] | None:
    """Return a cause and its place if an integer may get a negative exponent, or else None."""
    for typed in _typed_functions(call):
        steps = (
            step.value for block in typed.blocks.values() for step in block.find_insts(ir.Assign)
        )
        for step in steps:
            is_operator = isinstance(step, ir.Expr) and step.op in ("binop", "inplace_binop")
            if is_operator and step.fn in (operator.pow, operator.ipow):
                base = typed.typemap[step.lhs.name]
                exponent = typed.typemap[step.rhs.name]
                is_constant = getattr(exponent, "literal_value", -1) >= 0
                are_integers = all(isinstance(kind, types.Integer) for kind in (base, exponent))
                if are_integers and not is_constant:
                    cause = "compiled, an integer to a negative power is 0, or wraps around"
                    return f"{cause}; make the base a float", (step.loc.filename, step.loc.line)
    return None


def _differing_probes(call: Call, probes: list[_Probe]) -> list[_Probe]:
    """Return the probes whose two results differ, by more than rounding if they are real."""
    scale = np.max([abs(probe.compiled) for probe in probes], axis=0)
    has_reals = call.domain.space.dtype is float and (call.changes_x or call.bound.role == "start")
    if not has_reals and call.bound.role not in ("objectives", "observe"):
        scale = np.zeros_like(scale)  # Whole numbers must be equal.

    def beyond(precision: float) -> list[_Probe]:
        return [
            probe
            for probe in probes
            if np.shape(probe.python) != scale.shape
            or not (abs(probe.python - probe.compiled) <= precision * scale).all()
        ]

    differing = beyond(1e-9)
    return beyond(1e-4) if differing and types.float32 in _scalar_types(call) else differing


def _format_result(call: Call, result: Any) -> str:
    if isinstance(result, Exception):
        return describe(result)
    return call.domain.spelled(result) if result.dtype.kind == "i" else str(result[:20].tolist())


def _report_difference(call: Call, fill: Fill, differing: list[_Probe], total: int) -> str:
    """Refuse the difference with its cause, or return a warning if rounding or ties explain it."""
    source = call.bound.source
    role = call.bound.role
    probe = differing[0]
    _set_up(fill, probe.number)
    difference = call.difference(
        _format_result(call, probe.python), _format_result(call, probe.compiled)
    )
    for find_cause in (_diagnose_lists, _diagnose_wide_integers, _diagnose_integer_powers):
        with suppress(TooLongError):
            if diagnosis := find_cause(call, probe):
                cause, place = diagnosis
                raise source.refusal(f"{difference}: {cause}", place or source.place_of(role))
    failed_at = None
    if isinstance(probe.python, Exception):
        failed_at = source.innermost(probe.python, call.files)
    rounds = any(isinstance(kind, types.Float) for kind in _scalar_types(call))
    sorts = any("argsort" in reading.names(function) for function in own_functions(call.function))
    mostly_differs = role == "objectives" and 2 * len(differing) > total
    if not sorts and (mostly_differs or not rounds):
        if failed_at:
            raise source.refusal(
                f"{difference}: compiled code does not notice this error", failed_at
            )
        cause = "numba computes some of it otherwise; it has, for one, no integers beyond 64 bits"
        raise source.refusal(f"{difference}: {cause}", source.place_of(role))
    if failed_at:
        return (
            f"{difference}, which does not notice the error in line {failed_at[1]}. "
            "Runs use the latter"
        )
    cause = 'the order of ties in a sort (ask for kind="mergesort")' if sorts else "rounding"
    return f"{difference}, perhaps by {cause}. Runs use the compiled result"


def _idleness_warning(call: Call, fill: Fill, number: int) -> str:
    """Return a warning if the function never changes its argument, or else "".

    That happens to one that assigns `x = ...`. The trial inputs up to `number` are tried.
    """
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
    """Raise if a result has large integers that floats cannot tell apart.

    Python is asked too, since compiled code may round an integer before it returns it.
    """
    function = interpreted(call.function)
    large = [probe for probe in probes if abs(probe.compiled).max() >= 2**53]
    for probe in large:
        _set_up(fill, probe.number)
        try:
            with rewound():
                call.when_compiled()
        except RoundedError as error:
            raise call.explain_now(error) from error
        result = _in_python(call, function)
        if isinstance(result, RoundedError):
            raise call.explain_now(result) from result


def _check_compiled(call: Call, fill: Fill) -> Iterator[str]:
    """Run all checks of a compiled function, and yield their warnings, which may be ""."""
    for function in filter(is_overloaded, own_functions(call.function)):
        if reading.sorts_by_key(function):
            yield (
                f"`{function.__name__}` is compiled by numba alone, whose sort by a key does not "
                "keep ties in order; take its decorator away"
            )
    probes = list(_run_probes(call, fill))
    # A function that the user has compiled has no Python form to compare with.
    is_python = not call.bound.source.is_compiled(call.bound.role)
    if is_python and probes:
        differing = _differing_probes(call, probes)
        if differing:
            yield _report_difference(call, fill, differing, len(probes))
    _check_integers(call, fill, probes)
    if call.in_place and probes:
        yield _idleness_warning(call, fill, probes[-1].number)


def _warn_of_idle_python(call: Call, fill: Fill) -> None:
    """Warn once if a function that runs as Python rebinds its argument and never changes it."""
    if (
        call.in_place
        and reading.rebinds_first_argument(call.function)
        and call.bound not in _passed
    ):
        with call.bound.source.importing(), seeded_python(0), without_breakpoints():
            message = _idleness_warning(call, fill, call.probes - 1)
        if message:
            warnings.warn(f"{call.bound.source.name}: {message}", stacklevel=1)
        _passed.add(call.bound)


def probe(call: Call, fill: Fill) -> None:
    """Raise `NotCompilableError` if the compiled function does not do what its Python does.

    That it has passed is noted in the cache, so that a later process has nothing to do.
    """
    call.fill = fill
    if call.mode is CallMode.PYTHON:
        _warn_of_idle_python(call, fill)
    if call.mode is not CallMode.COMPILED:
        return
    assert call.compiled
    bound = call.bound
    folder = call.compiled.folder
    data = bound.prepared.fingerprint if bound.prepared else None
    inputs = digest(data, bound.used, repr(call.shapes), call.domain.key)
    marker = folder / f"passed-{inputs}" if folder else None
    if (call.compiled, inputs) in _passed:
        return
    if marker and os.path.isfile(marker):  # noqa: PTH113 (Path.is_file raises without permission)
        return
    with rewound():  # The caller's own compiled code may draw from these generators.
        messages = [message for message in _check_compiled(call, fill) if message]
    for message in messages:
        warnings.warn(f"{bound.source.name}: {message}", stacklevel=1)
    _passed.add((call.compiled, inputs))
    if marker and not messages:
        with suppress(OSError):
            marker.touch()
