"""The compiler for a user's functions: numba's, with more passes that exchange some calls.

Teaching numba itself those calls would change it for all other code in the process.
"""

import operator
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar

import numba
import numpy as np
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.dispatcher import Dispatcher
from numba.core.ir_utils import build_definitions, get_definition, guard
from numba.core.typed_passes import NopythonTypeInference
from numba.core.untyped_passes import IRProcessing, MakeFunctionToJitFunction
from numba.extending import register_jitable

from spea2plus.custom.compiling import arrays, caching, draws, products, sorting
from spea2plus.custom.compiling.callees import call_directly, global_value
from spea2plus.custom.compiling.numba_fixes import NumbaFixes, Rewriting


@register_jitable
def _any(items: Any) -> bool:
    return len([item for item in items if item]) > 0


@register_jitable
def _all(items: Any) -> bool:
    return len([item for item in items if not item]) == 0


_FUNCTIONS = (  # Each function, the number of its arguments, and its substitute.
    (any, 1, _any),
    (all, 1, _all),
    (np.dot, 2, products.product),
    (np.matmul, 2, products.product),
    (np.vdot, 2, products.vdot),
    (np.inner, 2, products.inner),
    (np.linalg.norm, 1, products.norm),
)


@cache
def _compiled_draw(function: Any) -> Any:
    return numba.njit(boundscheck=True)(function)


def _substitute(body: Any, expression: Any) -> tuple[Any, list[Any], list[Any]] | None:
    """Return the function, arguments and keywords to call in place of the expression, or None."""
    if expression.op == "binop" and expression.fn is operator.matmul:
        return products.product, [expression.lhs, expression.rhs], []
    if expression.op != "call" or expression.vararg:
        return None
    called = global_value(body, expression.func)
    arguments = expression.args
    keywords = expression.kws
    keyword_names = {name for name, _ in keywords}
    if draw := draws.stand_in(called, len(arguments), keyword_names):
        return _compiled_draw(draw), arguments, keywords
    for original, count, substitute in _FUNCTIONS:
        if called is original and len(arguments) == count and not keywords:
            return substitute, arguments, []
    method = guard(get_definition, body, expression.func)
    is_method = called is None and isinstance(method, ir.Expr) and method.op == "getattr"
    method_name = method.attr if is_method else None
    operands = [method.value, *arguments] if is_method else arguments
    for name, with_axis in arrays.WITH_AXIS.items():
        is_called = method_name == name or called is getattr(np, name)
        if is_called and len(operands) == 1 and keyword_names == {"axis"}:
            return with_axis, operands, keywords
    if method_name == "dot" and len(arguments) == 1 and not keywords:
        return products.dot_method, operands, []
    if "key" in keyword_names and (called is sorted or method_name == "sort"):
        sort = sorting.sort_stably if is_method else sorting.stably_sorted
        return sort, operands, keywords
    return None


@register_pass(mutates_CFG=True, analysis_only=False)
class _Substitution(Rewriting):
    """The pass that exchanges calls for their substitutes, and applies `Compiler.additions`."""

    _name = "spea2plus_substitution"

    def rewrite(self, state: Any) -> None:
        body = state.func_ir
        call_directly(body)
        for block in body.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                value = statement.value
                if isinstance(value, ir.Global) and _is_inner_function(value.value):
                    value.value = state.pipeline.compile_lazily(value.value.py_func)
                elif isinstance(value, ir.Expr) and (substitute := _substitute(body, value)):
                    _call_instead(block, statement, *substitute)
        body._definitions = build_definitions(body.blocks)
        _forget_unused_functions(body)
        for add_statements in state.pipeline.additions:
            add_statements(body.blocks)


@register_pass(mutates_CFG=False, analysis_only=False)
class _ArraysOfRows(Rewriting):
    """The pass that lets `np.array` make a matrix from a list of rows.

    It must come before numba takes `np.array([... for ...])` for an array of numbers.
    """

    _name = "spea2plus_arrays_of_rows"

    def rewrite(self, state: Any) -> None:
        body = state.func_ir
        call_directly(body)
        for block in body.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                call = statement.value
                is_plain = getattr(call, "op", None) == "call" and len(call.args) == 1
                if is_plain and not call.kws and global_value(body, call.func) is np.array:
                    _call_instead(block, statement, arrays.array, call.args, [])


def _call_instead(block: Any, statement: Any, function: Any, arguments: Any, keywords: Any) -> None:
    """Make an assignment in the block take its value from a call of this function."""
    place = statement.loc
    callee = block.scope.redefine("$substitute", place)
    position = next(i for i, other in enumerate(block.body) if other is statement)
    loading = ir.Assign(ir.Global(function.__name__, function, place), callee, place)
    block.body.insert(position, loading)
    statement.value = ir.Expr.call(callee, arguments, keywords, place)


def _forget_unused_functions(body: Any) -> None:
    """Load None in place of each global function that is no longer used.

    numba refuses the mere mention of a function that it does not know.
    """
    statements = [statement for block in body.blocks.values() for statement in block.body]
    mentions = Counter(
        variable.name for statement in statements for variable in statement.list_vars()
    )
    for statement in statements:
        is_unused = isinstance(statement, ir.Assign) and mentions[statement.target.name] == 1
        if is_unused and callable(global_value(body, statement.target)):
            statement.value = ir.Const(None, statement.loc)
    body._definitions = build_definitions(body.blocks)


def _is_inner_function(value: Any) -> bool:
    """Return whether the value is a function that is defined inside the one being compiled.

    numba has just wrapped such a function for its own compiler, whereas globals come wrapped for
    ours.
    """
    if not isinstance(value, Dispatcher):
        return False
    return not issubclass(value._compiler.pipeline_class, Compiler)  # type: ignore[attr-defined]


class Compiler(CompilerBase):
    """The base class of the compiler, with a subclass for each user's function and its helpers."""

    prefix: ClassVar[str]  # It starts their symbols, to tell them from those of any other code.
    is_search: ClassVar[bool]
    additions: ClassVar[list[Callable[[Any], None]]]  # Each changes a function's blocks.

    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_Substitution, MakeFunctionToJitFunction)
        if self.is_search:  # Elsewhere such rows are rare, and numba's own way is quicker.
            pipeline.add_pass_after(_ArraysOfRows, IRProcessing)
        pipeline.add_pass_after(NumbaFixes, NopythonTypeInference)
        pipeline.finalize()
        return [pipeline]

    @classmethod
    def compile_lazily(cls, function: Any, **options: Any) -> Any:
        """Return the function wrapped as by `numba.njit`, for this compiler and with index checks.

        This renames the function, so pass a copy.
        """
        function.__module__ = caching.MODULE
        function.__qualname__ = f"{cls.prefix}.{function.__name__}"
        return numba.njit(boundscheck=True, pipeline_class=cls, **options)(function)
