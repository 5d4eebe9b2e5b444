"""The step of the compiler that mends what numba does unsoundly, once the types are known."""

from typing import Any

from numba.core import ir
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions

from spea2plus.custom.compiling import indexing, lists


def _call(
    state: Any, block: Any, loc: Any, function: Any, arguments: Any, target: Any
) -> list[Any]:
    """Return typed statements for `target = function(*arguments)`. The target may be None."""
    state.typingctx.refresh()  # The function may just have been made.
    kind = state.typingctx.resolve_value_type(function)
    callee = block.scope.redefine("$sound", loc)
    call = ir.Expr.call(callee, arguments, (), loc)
    given = tuple(state.typemap[variable.name] for variable in arguments)
    state.typemap[callee.name] = kind
    state.calltypes[call] = state.typingctx.resolve_function_type(kind, given, {})
    if target is None:
        target = block.scope.redefine("$unused", loc)
        state.typemap[target.name] = state.calltypes[call].return_type
    return [ir.Assign(ir.Global("sound", function, loc), callee, loc), ir.Assign(call, target, loc)]


class Rewriting(FunctionPass):
    """A pass of numba's compiler that changes a function's statements, by its `rewrite(state)`."""

    def __init__(self) -> None:
        FunctionPass.__init__(self)  # numba declares it abstract.

    def run_pass(self, state: Any) -> bool:
        self.rewrite(state)
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)
        return True


@register_pass(mutates_CFG=False, analysis_only=False)
class NumbaFixes(Rewriting):
    """The pass that inserts the checks and replacements of `indexing.py` and `lists.py`."""

    _name = "spea2plus_mending"

    def rewrite(self, state: Any) -> None:
        for block in state.func_ir.blocks.values():
            statements = block.body
            block.body = []
            for statement in statements:
                if check := indexing.check(state, statement):
                    block.body += _call(state, block, statement.loc, *check, None)
                replacement = lists.replacement(state, statement)
                if replacement is None:
                    replacement = indexing.replacement(state, statement)
                if replacement:
                    target = statement.target if isinstance(statement, ir.Assign) else None
                    block.body += _call(state, block, statement.loc, *replacement, target)
                else:
                    block.body.append(statement)
