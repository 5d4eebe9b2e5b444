"""Keeping a user's compiled code on disk, so that a later process need not compile it.

Code is not kept if it uses a `jitclass`, an overloaded or vectorized function, a sort by a `key`,
or a global array above 1 MB. Data from `prepare` may have any size.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaWarning

from spea2plus.custom.identity.source import NotCompilableError
from spea2plus.jit.compiling import cache_folder, compile_with_cache, compile_without_cache
from spea2plus.support.digests import code_digest, digest
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

# numba imports the module of each cached function, and a user's file cannot be imported. So a
# user's functions claim to be from this module.
MODULE = __name__


def bytecode(code: Any) -> Any:
    """Return what a code object does as plain data, without its file and line numbers.

    The file is no substitute for this, since it may be newer than the module that was loaded from
    it.
    """
    if isinstance(code, frozenset):
        return sorted(map(repr, code))
    if not isinstance(code, CodeType):
        return repr(code)
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    counts = code.co_argcount, code.co_kwonlyargcount
    steps = code.co_code.hex(), code.co_exceptiontable.hex()
    return [*steps, names, counts, list(map(bytecode, code.co_consts))]


def key_of(*parts: object) -> str:
    """Return a cache key for these parts and the package's code that is compiled along."""
    return digest(*parts, code_digest("custom", "engine", "jit"), np.__version__)


def folder_of(key: str) -> Path:
    """Return the cache folder for the code with that key."""
    return cache_folder("own", key)


@contextmanager
def remembering_refusal(file: Path) -> Iterator[None]:
    """Note a `NotCompilableError` in the file, or raise the one that is noted there."""
    with suppress(OSError, UnicodeDecodeError):
        if noted := file.read_text(encoding="utf-8"):
            raise NotCompilableError(noted)
    try:
        yield
    except NotCompilableError as refusal:
        with suppress(InputError):  # A full or read-only disk costs only the cache.
            write_text(file, str(refusal))
        raise


def compile_text(text: str, names: dict[str, Any], signature: Any, key: str | None) -> Any:
    """Compile the function `wrapper` that the text defines. With a `key`, it is kept on disk."""
    names = names | {"__name__": MODULE}
    exec(compile(text, __file__, "exec"), names)  # numba caches only what claims to have a file.
    function = names["wrapper"]
    # Code from several processes meets in one, where equal symbols would be taken for each other.
    function.__qualname__ = f"wrapper_{key}"
    options = {"nogil": True, "no_cfunc_wrapper": True}
    with global_compiler_lock:
        with suppress(OSError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Cannot cache", NumbaWarning)
            if key:
                return compile_with_cache(function, signature, folder_of(key), **options)
        return compile_without_cache(function, signature, **options)


def _type_key(value: Any) -> Any:
    """Return a key that is equal for values of one numba type, and quicker to find than that."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return type(value) if isinstance(value, int | float | np.generic) else numba.typeof(value)


@cache
def through_numba(call: str, function: Any = None) -> Callable[..., Any]:
    """Return a function with which Python makes a call such as `f(a0, size=a1)` as compiled code.

    `f` is `function`, one of a library's. The result takes the values of a0, a1 and so on.
    """
    versions: dict[tuple[Any, ...], Any] = {}
    name = [getattr(function, part, "") for part in ("__module__", "__qualname__")]

    def compiled(*values: Any) -> Any:
        kinds = tuple(map(_type_key, values))
        if kinds not in versions:
            signature = tuple(map(numba.typeof, values))
            given = ", ".join(f"a{i}" for i in range(len(values)))
            text = f"def wrapper({given}):\n    return {call}"
            key = key_of(text, name, str(signature))
            dispatcher = compile_text(text, {"f": function}, signature, key)
            versions[kinds] = dispatcher.overloads[signature].entry_point
        return versions[kinds](*values)

    return compiled
