"""Compiling a user's function together with its helpers."""

import re
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

import numba
from numba import literal_unroll, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import TypingError
from numba.extending import overload

from spea2plus.custom.compiling import arguments, products
from spea2plus.custom.compiling.advice import explain_failure
from spea2plus.custom.compiling.copying import Copier, list_as_array
from spea2plus.custom.compiling.hook import Hook
from spea2plus.custom.compiling.integers import check_exact
from spea2plus.custom.compiling.substitutes import compile_lazily
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.custom.roles.base import Bound
from spea2plus.jit.compiling import require_compiler
from spea2plus.jit.structs import numba_type
from spea2plus.support.digests import digest


class Compiled(NamedTuple):
    adapter: Any  # Takes a hook, fills its answer and returns that answer's length.
    is_pure: bool  # Equal arguments give equal answers, and a call leaves no other mark.

    def typed_functions(self) -> list[Any]:
        """numba's annotations of the function and of all helpers that it calls."""
        found, dispatchers = [], [self.adapter]
        for dispatcher in dispatchers:
            for result in dispatcher.overloads.values():
                found.append(result.type_annotation)
                for kind in result.type_annotation.typemap.values():
                    if isinstance(kind, types.Dispatcher) and kind.dispatcher not in dispatchers:
                        dispatchers.append(kind.dispatcher)
        return found[1:]

    def multiplies_floats(self) -> bool:
        """Whether it has a product or a norm that numba itself would have left to BLAS."""
        return any(
            products.replaces_blas(
                getattr(typed.typemap[call.func.name], "typing_key", None), given.args
            )
            for typed in self.typed_functions()
            for call, given in typed.calltypes.items()
            if getattr(call, "op", None) == "call"
        )


_LINEAR_ALGEBRA = r"numba_(xx|ez_|raw_)"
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
                check_exact(value, hook.large_integers, j)
                hook.answer[j] = value
                j += 1  # noqa: SIM113 (numba cannot enumerate a tuple of mixed types)
        return len(values)

    def from_sequence(values: Any, hook: Any) -> int:
        if len(values) == hook.length:
            for j in range(len(values)):
                check_exact(values[j], hook.large_integers, j)
                hook.answer[j] = values[j]
        return len(values)

    return from_tuple if isinstance(values, types.Tuple) else from_sequence


def _adapter(function: Any, bound: Bound, kinds: Any, in_place: bool) -> Any:
    """Compile a caller that takes a hook. It is built as text, since numba has no `**keywords`."""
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


class _CompilingCopier(Copier):
    """Compiles each copy with the types that the user's own `@njit` declares, if any."""

    def __init__(self) -> None:
        super().__init__(lambda value: list_as_array(reading.plain(value)))

    def wrap(self, copy: Any, declared: dict[str, Any]) -> Any:
        return compile_lazily(copy, **{k: v for k, v in declared.items() if k != "signatures"})

    def finish(self, wrapped: Any, declared: dict[str, Any]) -> None:
        for signature in declared.get("signatures", ()):
            wrapped.compile(signature)
        if "signatures" in declared:
            wrapped.disable_compile()


def _compile(bound: Bound, kinds: Any, in_place: bool) -> Any:
    function = bound.source.function(bound.role)
    declared = reading.declared_types(getattr(bound.source.namespace, bound.role))
    if "signatures" in declared:
        # The engine chooses the types of these arguments, so a signature holds only if it fits.
        with suppress(TypingError):
            return _adapter(_CompilingCopier().copy(function, declared), bound, kinds, in_place)
        del declared["signatures"]
    return _adapter(_CompilingCopier().copy(function, declared), bound, kinds, in_place)


def _inspect(adapter: Any, bound: Bound) -> Compiled:
    """Tell by the symbols that the machine code needs whether it draws, prints or calls out."""
    (result,) = adapter.overloads.values()
    functions = result.library.get_function(result.fndesc.llvm_func_name).module.functions
    outside = [function.name for function in functions if function.is_declaration]
    if any(re.match(_LINEAR_ALGEBRA, name) for name in outside):
        warnings.warn(
            f"{bound.source.name}: `{bound.role}` calls BLAS or LAPACK, as np.linalg and "
            "np.convolve do. They round by the processor, so a seed may give another run on "
            "another machine; `@` and loops are the same everywhere",
            stacklevel=1,
        )
    is_pure = not result.library.has_dynamic_globals and all(map(_HARMLESS.match, outside))
    return Compiled(adapter, is_pure)


def compile_function(bound: Bound, kinds: Any, *, in_place: bool) -> Compiled:
    """Compile the user's function, once for each state of its code and types of its arguments."""
    require_compiler()
    fingerprints = Fingerprints()
    frozen = fingerprints(getattr(bound.source.namespace, bound.role))
    state = digest(frozen, bound.role, bound.asked[bound.role])
    key = (state, kinds, *(own.__code__ for own in fingerprints.functions))
    with global_compiler_lock:
        if key not in _compiled:
            try:
                adapter = _compile(bound, kinds, in_place)
            except Exception as error:
                raise explain_failure(error, bound.source, bound.role) from None
            _compiled[key] = _inspect(adapter, bound)
    return _compiled[key]
