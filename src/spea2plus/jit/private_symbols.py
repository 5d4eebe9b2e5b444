"""A compiler whose machine code shares no function with any other in the process.

numba names a helper by its Python name and a number that counts up in each process, and the linker
takes equal names for equal code. So code from the cache could call another process's helper:
https://github.com/numba/numba/issues/10486.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _SelfContained(JITCodeLibrary):
    """A code library that makes every function that was linked into it private."""

    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        for function in self._final_module.functions:
            # The entry points are external, and all that was linked in is `linkonce_odr`.
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal


class SelfContainedCompiler(Compiler):
    """numba's compiler, with a library that shares none of its helpers."""

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _SelfContained(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)
