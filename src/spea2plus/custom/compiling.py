"""Compiling a user's function together with its helpers."""

import re
from typing import Any, NamedTuple

import numba
from numba import literal_unroll, types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import overload

from spea2plus.custom import arguments, products, reading  # noqa: F401 (products registers itself)
from spea2plus.custom.base import Bound
from spea2plus.custom.copying import Copier, list_as_array
from spea2plus.custom.fingerprints import Fingerprints
from spea2plus.custom.hook import Hook
from spea2plus.custom.source import Place, Source
from spea2plus.engine.jit import require_compiler
from spea2plus.engine.structs import numba_type
from spea2plus.support.digests import digest


class Compiled(NamedTuple):
    adapter: Any  # Takes a hook, fills its answer and returns that answer's length.
    functions: tuple[Any, ...]
    is_pure: bool  # Equal arguments give equal answers, and a call leaves no other mark.


_HARMLESS = re.compile(  # Arithmetic, memory, errors, and the wrapper that Python would call.
    r"llvm\.|NRT_|PyErr_|Py_(DecRef|FatalError)$|PyArg_UnpackTuple$|PyObject_GetAttrString$"
    r"|Py(Long|Bytes|Unicode)_(From|AsVoidPtr)|numba_(unpickle|do_raise|gil_|runtime_|xx)"
)
_compiled: dict[object, Compiled] = {}


def _store(values: Any, hook: Hook) -> int:
    """Copy a tuple, list or array into the answer, if it fits. Only its compiled form exists."""
    raise NotImplementedError


@overload(_store)
def _store_compiled(values: Any, hook: Any) -> Any:
    def from_tuple(values: Any, hook: Any) -> int:
        if len(values) == hook.length:
            j = 0
            for value in literal_unroll(values):
                hook.answer[j] = value
                j += 1  # noqa: SIM113 (numba cannot enumerate a tuple of mixed types)
        return len(values)

    def from_sequence(values: Any, hook: Any) -> int:
        if len(values) == hook.length:
            for j in range(len(values)):
                hook.answer[j] = values[j]
        return len(values)

    return from_tuple if isinstance(values, types.Tuple) else from_sequence


def _adapter(function: Any, bound: Bound, kinds: Any, in_place: bool) -> Any:
    """Written as text, since numba has no `**keywords`."""
    asked = enumerate(bound.asked[bound.role])
    passed = ", ".join(f"{name}=" * by_keyword + f"given[{i}]" for i, (name, by_keyword) in asked)
    names = {"function": function, "read": arguments.reader(kinds), "store": _store}
    exec(
        "def adapter(hook):\n"
        "    given = read(hook.table, hook.rows)\n"
        f"    values = function({passed})\n"
        f"    return {'0' if in_place else 'store(values, hook)'}",
        names,
    )
    return numba.njit([(numba_type(Hook),)])(names["adapter"])


def _is_pure(adapter: Any) -> bool:
    """Drawing, printing and calling Python or C each need a symbol or an address from outside."""
    (result,) = adapter.overloads.values()
    functions = result.library.get_function(result.fndesc.llvm_func_name).module.functions
    outside = (function.name for function in functions if function.is_declaration)
    return not result.library.has_dynamic_globals and all(map(_HARMLESS.match, outside))


def compile_function(bound: Bound, kinds: Any, *, in_place: bool) -> Compiled:
    """Once for each state of the code and each type of its arguments."""
    require_compiler()
    function, fingerprints = bound.source.function(bound.role), Fingerprints()
    state = digest(fingerprints(function), bound.role, bound.asked[bound.role])
    key = (state, kinds, *(own.__code__ for own in fingerprints.functions))
    with global_compiler_lock:
        if key not in _compiled:
            copier = Copier(lambda v: list_as_array(reading.plain(v)), numba.njit(boundscheck=True))
            try:
                adapter = _adapter(copier.copy(function), bound, kinds, in_place)
            except Exception as error:
                cause, place = _summary(error, bound.source, bound.role)
                raise bound.source.error(
                    f"`{bound.role}` cannot be compiled: {cause}", place
                ) from None
            _compiled[key] = Compiled(adapter, tuple(copier.functions.values()), _is_pure(adapter))
    return _compiled[key]


def _summary(error: Exception, source: Source, role: str) -> tuple[str, Place]:
    """The cause and the place in the user's code, out of numba's page of text."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    lines = [line for line in lines if not line.startswith("Failed in ")]
    cause = " ".join(lines[:2]) if lines and lines[0].endswith(":") else "".join(lines[:1])
    if "readonly array" in cause and "setitem" in cause:
        cause = "it writes to `data` or to a global array, which all runs share; copy that first"
    if "_store" in cause:
        cause = "it must return a tuple, list or array of numbers"
    own = {file.rpartition("/")[2]: file for file in source.code_files(role)}
    cited = re.findall(r'File "(?:[^"]*/)?([^"]*)", line (\d+)| at (?:.*/)?(.*) \((\d+)\)', text)
    places = [(own[a or b], int(c or d)) for a, c, b, d in cited if (a or b) in own]
    return cause or type(error).__name__, places[0] if places else source.place_of(role)
