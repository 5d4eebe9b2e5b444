"""A compiler for kernels that only other kernels call.

numba optimizes every function twice and makes machine code of it, and then again inside each
caller. Here that happens once, in the function that Python calls, and a constant argument
gets no version of its own: LLVM makes that where it inlines.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _ForLinking(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        """numba would write the address of an environment into the code, and there is no code."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Deferring(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


def deferred(function: Any, **options: Any) -> Any:
    dispatcher = numba.njit(no_cpython_wrapper=True, pipeline_class=_Deferring, **options)(function)
    if not numba.config.DISABLE_JIT:
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, keywords: template(
            tuple(map(types.unliteral, args)), keywords
        )
    return dispatcher
