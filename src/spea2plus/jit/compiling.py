"""How kernels are compiled, cached on disk, and called through pointers.

Each version of the source and each kind of processor has its own files in the cache. Damaged ones
are compiled again. The installation itself is never written to.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numba
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic
from platformdirs import user_cache_path

from spea2plus.jit.link_once import link_once
from spea2plus.jit.private_symbols import SelfContainedCompiler
from spea2plus.jit.structs import numba_type
from spea2plus.support.digests import code_digest, digest, file_digest, module_file, with_imports
from spea2plus.support.errors import InputError
from spea2plus.support.garbage import few_collections
from spea2plus.support.locking import lock

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: results must not depend on the processor. No runtime: kernels never allocate.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` for other kernels to call. Python calls `compiled(function)`."""
    return link_once(function, **_OPTIONS)


def inlined(function: Function) -> Function:
    """Compile `function` as a kernel that is always inlined into its callers."""
    return link_once(function, forceinline=True, **_OPTIONS)


def cache_folder(name: str, *key: object) -> Path:
    """Return the cache folder for `key`, these versions of Python and numba, and this processor.

    numba's own cache key misses an edit to a function called from another file, and two
    processors that share a folder race for its file names.
    """
    root = Path(numba.config.CACHE_DIR or user_cache_path()) / "spea2plus"
    processor = cpu_target.target_context.codegen().magic_tuple()
    build = (sys.version, numba.__version__, numba.config.BOUNDSCHECK)
    return root / f"{name}-{digest(*key, processor, build)}"


def _folder_of_kernel(function: Any) -> Path:
    """Return a kernel's cache folder, keyed on its module's code and all that this imports."""
    files = with_imports(module_file(function.__module__))
    sources = code_digest(*sorted(files or ["jit", "engine", "problems", "algorithms"]))
    return cache_folder(function.__name__, function.__module__, sources)


@cache
def _announce_compiling() -> None:
    """Tell the user, once in each process, that compiling will take a while."""
    print("spea2plus: compiling for this first use, which takes up to a minute.", file=sys.stderr)


def compile_without_cache(function: Any, signature: Any, **options: Any) -> Any:
    return numba.njit([signature], pipeline_class=SelfContainedCompiler, **options)(function)


def _checksums(folder: Path) -> str:
    """Return one digest of all of numba's cache files in the folder."""
    return digest(
        {str(file.relative_to(folder)): file_digest(file) for file in folder.rglob("*.nb[ci]")}
    )


def compile_with_cache(function: Any, signature: Any, folder: Path, **options: Any) -> Any:
    """Load the function from the folder, or compile and save it. Raises `OSError` if it cannot."""
    previous_cache_dir = numba.config.CACHE_DIR
    folder.mkdir(parents=True, exist_ok=True)
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(cache=True, pipeline_class=SelfContainedCompiler, **options)(
            function
        )
    finally:
        numba.config.CACHE_DIR = previous_cache_dir
    # In a read-only folder numba silently takes another one, which is not keyed on the sources.
    if not Path(dispatcher.stats.cache_path).is_relative_to(folder):
        raise PermissionError(folder)
    with lock(folder / "lock"):
        # Files that fail the checksum are deleted, since numba would run damaged machine code.
        checksum_file = folder / "checksum"
        if not checksum_file.exists() or checksum_file.read_bytes() != _checksums(folder).encode():
            for file in list(folder.rglob("*.nb[ci]")):
                file.unlink()
        dispatcher.compile(signature)
        if not dispatcher.stats.cache_hits:
            checksum_file.write_text(_checksums(folder), encoding="ascii")
    return dispatcher


@cache
def _compile(function: Any) -> Any:
    """Compile a function for its annotated types, through the cache on disk if that can be used."""
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(numba_type(hint) for name, hint in hints.items() if name != "return")
    with suppress(OSError):  # A full or read-only disk costs only the cache.
        folder = _folder_of_kernel(function)
        if not any(folder.rglob("*.nbc")):
            _announce_compiling()
        return compile_with_cache(function, signature, folder, nogil=True, **_OPTIONS)
    _announce_compiling()
    return compile_without_cache(function, signature, nogil=True, **_OPTIONS)


def require_compiler() -> None:
    """Raise `InputError` if numba's compiler is switched off."""
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but the engine exists only compiled. Unset it; "
            "`compile: never` runs your own functions as Python"
        )


@cache
def compiled(function: Function) -> Function:
    """Return a kernel, compiled for its annotated types, in a form that Python can call.

    The call releases the GIL.
    """
    require_compiler()
    with global_compiler_lock, few_collections():
        return _compile(function.py_func)  # type: ignore[attr-defined]


def entry_point(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a compiled kernel as a bare function that trusts the types of its arguments.

    That makes it quicker to call than what `compiled` returns.
    """
    (result,) = compiled(function).overloads.values()
    return result.entry_point


@cache
def address_of(dispatcher: Any) -> int:
    """Return the address at which the code of a compiled function starts, for `call`."""
    (result,) = dispatcher.overloads.values()
    with global_compiler_lock:
        return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


@intrinsic
def call(typing: Any, address: Any, arguments: Any) -> Any:
    """Call the function at `address`, which returns an int, and pass its exceptions on.

    One compiled loop thus serves every problem and algorithm. All structs are pointers alike, so
    the callee may take an address as the struct that it is.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention = context.call_conv
        kinds = list(arguments)
        function_type = convention.get_function_type(types.int64, kinds)
        function = builder.inttoptr(args[0], function_type.as_pointer())
        values = [builder.extract_value(args[1], i) for i in range(len(kinds))]
        status, result = convention.call_function(builder, function, types.int64, kinds, values)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return result

    return types.int64(types.int64, arguments), generate
