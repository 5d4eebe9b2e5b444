"""Compiling a user's function together with its helpers."""

import json
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import CodeType
from typing import Any

from numba import literal_unroll, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import TypingError
from numba.extending import overload

from spea2plus.custom.binding import Bound
from spea2plus.custom.compiling import arguments, caching
from spea2plus.custom.compiling.advice import explain_failure
from spea2plus.custom.compiling.copying import Copier, is_overloaded, list_as_array
from spea2plus.custom.compiling.hook import Hook
from spea2plus.custom.compiling.integers import check_exact
from spea2plus.custom.compiling.substitutes import Compiler
from spea2plus.custom.compiling.watching import LineMarks, limit_loops
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.custom.signatures import ANSWERS
from spea2plus.jit.compiling import require_compiler
from spea2plus.jit.structs import numba_type
from spea2plus.support.digests import digest
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text


@dataclass(frozen=True, eq=False)
class Compiled:
    """A user's compiled function, and what is known about it."""

    adapter: Any  # Takes a hook, fills its answer and returns that answer's length.
    is_pure: bool  # Equal arguments give equal answers, and a call leaves no other mark.
    folder: Path | None  # Its folder in the cache, if it is kept there.
    afresh: Callable[[], Any]  # Returns an adapter that is not cached, and so knows its types.

    def typed_functions(self) -> list[Any]:
        """Return numba's type annotations of the function and of all helpers that it calls."""
        annotations = []
        dispatchers = [self.afresh()]
        for dispatcher in dispatchers:  # The list grows meanwhile.
            for result in dispatcher.overloads.values():
                annotations.append(result.type_annotation)
                for kind in result.type_annotation.typemap.values():
                    if isinstance(kind, types.Dispatcher) and kind.dispatcher not in dispatchers:
                        dispatchers.append(kind.dispatcher)
        return annotations[1:]  # The first is the adapter's.


_LINEAR_ALGEBRA = r"numba_(xx|ez_|raw_)"
# The symbols that a pure function may need: for arithmetic, memory, errors, and the wrapper that
# Python would call.
_HARMLESS = re.compile(
    r"llvm\.|NRT_|PyErr_|Py_(DecRef|FatalError)$|PyArg_UnpackTuple$|PyObject_GetAttrString$"
    r"|PyEval_(Save|Restore)Thread$|Py(Long|Bytes|Unicode)_(From|AsVoidPtr)|numba_(unpickle|do_raise|gil_|runtime_|xx)"
)
_compiled: dict[object, Compiled] = {}
_kept: list[Any] = []  # Keeps alive the objects whose ids are in the keys of `_compiled`.


def _store(values: Any, hook: Hook) -> int:
    """Copy a tuple, list or array into the hook's answer if it fits, and return its length.

    Only its compiled form exists.
    """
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


def _store_truth(value: Any, hook: Hook) -> int:
    """Write a truth value into the hook's answer, and return 1. Only its compiled form exists."""
    raise NotImplementedError


@overload(_store_truth)
def _store_truth_compiled(value: Any, hook: Any) -> Any:
    def store(value: Any, hook: Any) -> int:
        hook.answer[0] = value
        return 1

    return store if isinstance(value, types.Boolean | types.Integer) else None


def _adapter(function: Any, bound: Bound, kinds: Any, key: str | None) -> Any:
    """Compile a caller that takes a hook. It is built as text, since numba has no `**keywords`."""
    passed = ", ".join(
        f"{request.name}=given[{i}]" if request.by_keyword else f"given[{i}]"
        for i, request in enumerate(bound.asked[bound.role])
    )
    store = {"numbers": _store, "truth": _store_truth}.get(ANSWERS[bound.role])
    text = (
        "def wrapper(hook):\n"
        "    given = read(hook.table, hook.rows)\n"
        f"    values = function({passed})\n"
        f"    return {'store(values, hook)' if store else '0'}"
    )
    names = {"function": function, "read": arguments.reader(kinds), "store": store}
    return caching.compile_text(text, names, (numba_type(Hook),), key)


class _CompilingCopier(Copier):
    """A copier that compiles each copy, with the types that the user's own `@njit` declares."""

    def __init__(self, compiler: Any) -> None:
        self._compiler = compiler
        super().__init__(lambda value: list_as_array(reading.plain(value)))

    def wrap(self, copy: Any, declared: dict[str, Any]) -> Any:
        options = {name: value for name, value in declared.items() if name != "signatures"}
        return self._compiler.compile_lazily(copy, **options)

    def finish(self, wrapped: Any, declared: dict[str, Any]) -> None:
        for signature in declared.get("signatures", ()):
            wrapped.compile(signature)
        if "signatures" in declared:
            wrapped.disable_compile()


def compile_adapter(
    bound: Bound, kinds: Any, key: str | None = None, marks: LineMarks | None = None
) -> Any:
    """Return the compiled adapter that calls the user's function with arguments of types `kinds`.

    With a `key`, it is kept on disk. With `marks`, it notes each line that it runs.
    """
    is_search = bound.role == "search"
    additions = [limit_loops] if is_search else []
    if marks:
        additions.append(marks.add_to)
    options = {"prefix": f"own_{key}", "is_search": is_search, "additions": additions}
    compiler = type("OwnCompiler", (Compiler,), options)
    function = bound.source.function(bound.role)
    declared = reading.declared_types(getattr(bound.source.namespace, bound.role))

    def attempt() -> Any:
        return _adapter(_CompilingCopier(compiler).copy(function, declared), bound, kinds, key)

    if "signatures" in declared:
        # The engine chooses the types of these arguments, so a signature holds only if it fits.
        with suppress(TypingError):
            return attempt()
        del declared["signatures"]
    return attempt()


def _inspect(adapter: Any) -> dict[str, bool]:
    """Return whether the adapter is pure and whether it calls BLAS.

    The symbols that its machine code needs tell whether it draws, prints or calls out.
    """
    (result,) = adapter.overloads.values()
    functions = result.library.get_function(result.fndesc.llvm_func_name).module.functions
    outside = [function.name for function in functions if function.is_declaration]
    return {
        "is_pure": not result.library.has_dynamic_globals and all(map(_HARMLESS.match, outside)),
        "calls_blas": any(re.match(_LINEAR_ALGEBRA, name) for name in outside),
    }


def _facts(folder: Path | None, afresh: Callable[[], Any]) -> dict[str, bool]:
    """Return what `_inspect` finds, from the cache folder if it is noted there.

    Code from the cache cannot be inspected, so the findings are kept with it.
    """
    if folder is None:
        return _inspect(afresh())
    with suppress(OSError, ValueError, TypeError):
        facts, checksum = json.loads((folder / "facts.json").read_bytes())
        if checksum == digest(facts):
            return facts
    facts = _inspect(afresh())
    with suppress(InputError):  # A full or read-only disk costs only the cache.
        write_text(folder / "facts.json", json.dumps([facts, digest(facts)]))
    return facts


def _compile(bound: Bound, kinds: Any, key: str | None) -> Compiled:
    """Compile the function or load it from the cache, and warn if it calls BLAS."""
    adapter = compile_adapter(bound, kinds, key)
    folder = caching.folder_of(key) if key else None
    is_loaded = bool(adapter.stats.cache_hits)
    afresh = cache(partial(compile_adapter, bound, kinds)) if is_loaded else lambda: adapter
    facts = _facts(folder, afresh)
    if facts["calls_blas"]:
        warnings.warn(
            f"{bound.source.name}: `{bound.role}` calls BLAS or LAPACK, as np.linalg and "
            "np.convolve do. They round by the processor, so a seed may give another run on "
            "another machine; `@` and loops are the same everywhere",
            stacklevel=1,
        )
    return Compiled(adapter, facts["is_pure"], folder, afresh)


def _refusal_file(bound: Bound, key: str, codes: list[CodeType]) -> Path:
    """Return the file in which to note that the function does not compile.

    The note cites files and lines, so its name depends on them.
    """
    lines = [(code.co_filename, code.co_firstlineno, *code.co_lines()) for code in codes]
    return caching.folder_of(key) / f"refused-{digest(bound.source.name, lines)}"


def compile_function(bound: Bound, kinds: Any) -> Compiled:
    """Compile the user's function, once for each state of its code and types of its arguments.

    It is kept on disk unless it reaches something whose code cannot be seen, such as a `jitclass`.
    So is the message of a `NotCompilableError`, since finding that out takes seconds too.
    """
    require_compiler()
    source = bound.source
    fingerprints = Fingerprints()
    try:
        frozen = fingerprints(getattr(source.namespace, bound.role))
    except Exception as error:  # It leads deep into a library.
        raise explain_failure(error, source, bound.role) from None
    state = digest(frozen, bound.role, bound.asked[bound.role])
    codes = [own.__code__ for own in fingerprints.functions]
    with global_compiler_lock:
        identity = (state, kinds, *codes, *map(id, fingerprints.opaque))
        if identity not in _compiled:
            _kept.extend(fingerprints.opaque)
            bytecodes = [caching.bytecode(code) for code in codes]
            key = caching.key_of(state, arguments.describe(kinds), bytecodes)
            is_cacheable = fingerprints.is_transparent and not any(
                map(is_overloaded, fingerprints.functions)
            )
            with caching.remembering_refusal(_refusal_file(bound, key, codes)):
                try:
                    _compiled[identity] = _compile(bound, kinds, key if is_cacheable else None)
                except (Warning, MemoryError, OSError):
                    raise
                except Exception as error:
                    raise explain_failure(error, source, bound.role) from None
    return _compiled[identity]
