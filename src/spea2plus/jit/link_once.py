"""A compiler for kernels that only other kernels call.

numba optimizes every function twice and makes machine code of it, and then again inside each
caller. Here that happens once, in the function that Python calls, and a constant argument
gets no version of its own: LLVM makes that where it inlines.
"""

from types import SimpleNamespace
from typing import Any

import numba
from llvmlite.binding import Linkage
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Kernels have no closures, array expressions, `with` blocks or branches on types.
_SKIPPED_PASSES = (
    "inline_closure_likes",
    "nopython_rewrites",
    "with_lifting",
    "dead_branch_prune",
    "inline_overloads",
    "nopython_supported_feature_validation",
)


class _LinkOnlyLibrary(JITCodeLibrary):
    """A code library that is neither optimized nor made into machine code, only linked."""

    _shared_module: Any

    @property
    def codegen(self) -> Any:
        """A stand-in for the code generator, which ignores environments.

        numba would write the address of an environment into the code, and there is no code.
        """
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """Return this library's module, with all its direct and indirect callees linked in.

        Only a caller that makes machine code asks, so callees are linked once and not on each
        level.
        """
        if self._shared_module is None:
            module = self._final_module.clone()
            for callee in _callees(self, {}):
                if isinstance(callee, _LinkOnlyLibrary):
                    callee_module = callee._final_module
                else:
                    callee_module = callee._get_module_for_linking()
                module.link_in(callee_module, preserve=True)
            for function in module.functions:
                if not function.is_declaration and function.linkage == Linkage.external:
                    function.linkage = Linkage.linkonce_odr
            self._shared_module = module
        return self._shared_module

    def get_pointer_to_function(self, name: str) -> int:
        return 0


def _callees(library: Any, seen: dict[Any, None]) -> list[Any]:
    """Return the libraries that `library` calls, directly or through other kernels.

    `seen` is an ordered set of those found so far. numba's own functions come last, since the
    linker takes only those that are called.
    """
    for callee in library._linking_libraries:
        if callee not in seen:
            seen[callee] = None
            if isinstance(callee, _LinkOnlyLibrary):
                _callees(callee, seen)
    return sorted(seen, key=lambda callee: not isinstance(callee, _LinkOnlyLibrary))


class _LinkOnceCompiler(Compiler):
    """numba's compiler without the passes that kernels do not need, and without machine code."""

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            step for step in pipeline.passes if step[0].name() not in _SKIPPED_PASSES
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


def link_once(function: Any, **options: Any) -> Any:
    """Return `function` as a numba dispatcher that only compiled code can call."""
    decorate = numba.njit(no_cpython_wrapper=True, pipeline_class=_LinkOnceCompiler, **options)
    dispatcher = decorate(function)
    if not numba.config.DISABLE_JIT:
        get_call_template = dispatcher.get_call_template

        def get_template_without_literals(args: Any, keywords: Any) -> Any:
            """Type a constant argument as any other, so that it gets no version of its own."""
            return get_call_template(tuple(types.unliteral(arg) for arg in args), keywords)

        dispatcher.get_call_template = get_template_without_literals
    return dispatcher
