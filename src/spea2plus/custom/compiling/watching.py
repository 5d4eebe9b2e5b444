"""Statements that the compiler adds to a `search`, whose one call is a whole run.

They end a `while` loop that never does, and tell in which line a run has failed.
"""

import operator
from typing import Any

from llvmlite import ir as llvm
from numba import types
from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.dispatcher import Dispatcher
from numba.core.ir_utils import rename_labels
from numba.extending import intrinsic

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.custom.identity.source import Place
from spea2plus.jit.structs import zeros

_MAX_TURNS = 10**8
_ENDLESS = f"this loop has gone round {_MAX_TURNS:,} times without an evaluation"
_NEVER_FAILING = (ir.Assign, ir.Jump, ir.Branch, ir.Return, ir.Del)


@intrinsic
def _write(typing: Any, address: Any, value: Any) -> Any:
    """Store a 64-bit integer at an address."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = builder.inttoptr(args[0], llvm.IntType(64).as_pointer())
        builder.store_atomic(args[1], pointer, "monotonic", 8)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), generate


def _call(scope: Any, loc: Any, target: Any, function: Any, *arguments: Any) -> list[Any]:
    """Return statements for `target = function(*arguments)`, given variables or integers."""
    statements: list[Any] = []
    variables: list[Any] = []
    for value in (function, *arguments):
        if isinstance(value, ir.Var):
            variables.append(value)
        else:
            variable = scope.redefine("$added", loc)
            load = ir.Global("added", value, loc) if value is function else ir.Const(value, loc)
            statements.append(ir.Assign(load, variable, loc))
            variables.append(variable)
    call = ir.Expr.call(variables[0], variables[1:], (), loc)
    return [*statements, ir.Assign(call, target, loc)]


def _evaluates(statement: Any) -> bool:
    """Return whether the statement mentions `evaluate`, or a helper that does."""
    value = getattr(statement, "value", None)
    if isinstance(value, ir.Global | ir.FreeVar) and isinstance(value.value, Dispatcher):
        helpers = own_functions(value.value.py_func)
        return any("evaluate" in reading.names(helper) for helper in helpers)
    return isinstance(value, ir.Expr) and value.op == "getattr" and value.attr == "evaluate"


def _prepend_turn_counter(blocks: dict[int, Any], block: Any, turns: Any) -> None:
    """Put `turns += 1; if turns > _MAX_TURNS: raise` in front of the block."""
    scope = block.scope
    loc = turns.loc
    rest = max(blocks) + 1  # The labels of two new blocks.
    failure = rest + 1
    blocks[rest] = ir.Block(scope, block.loc)
    blocks[rest].body = block.body
    blocks[failure] = ir.Block(scope, loc)
    blocks[failure].body = [ir.StaticRaise(ValueError, (_ENDLESS,), loc)]
    is_over = scope.redefine("$added", loc)
    block.body = [
        *_call(scope, loc, turns, operator.add, turns, 1),
        *_call(scope, loc, is_over, operator.gt, turns, _MAX_TURNS),
        ir.Branch(is_over, failure, rest, loc),
    ]


def limit_loops(blocks: dict[int, Any]) -> None:
    """Make each `while` loop raise after too many turns since it began or last evaluated."""
    counted = []
    for loop in compute_cfg_from_blocks(blocks).loops().values():
        header = blocks[loop.header]
        inside = [blocks[label] for label in loop.body]
        if next(header.find_exprs("iternext"), None):  # A `for` loop ends by itself.
            continue
        loc = min((block.terminator.loc for block in inside), key=lambda loc: loc.line)
        turns = header.scope.redefine("turns_of_a_loop", loc)
        entries = [blocks[label] for label in loop.entries]
        evaluating = [block for block in inside if any(map(_evaluates, block.body))]
        for block in entries + evaluating:
            block.insert_before_terminator(ir.Assign(ir.Const(0, loc), turns, loc))
        counted.append((header, turns))
    for header, turns in counted:
        _prepend_turn_counter(blocks, header, turns)
    if counted:  # numba infers types in the order of the labels.
        in_order = rename_labels(blocks)
        blocks.clear()
        blocks.update(in_order)


class LineMarks:
    """A record of the line that compiled code has reached.

    NoteGoal each line is slow, so it is only done after an error.
    """

    def __init__(self) -> None:
        self._places: list[Place | None] = [None]
        self._last = zeros(1)

    @property
    def place(self) -> Place | None:
        """The file and line of the last marked statement that was started, or None."""
        return self._places[self._last[0]]

    def add_to(self, blocks: dict[int, Any]) -> None:
        """Put a statement that notes the line before each statement that may fail."""
        for block in blocks.values():
            statements = block.body
            block.body = []
            for statement in statements:
                loc = statement.loc
                value = getattr(statement, "value", None)
                may_fail = isinstance(value, ir.Expr) or not isinstance(statement, _NEVER_FAILING)
                if may_fail:
                    self._places.append((loc.filename, loc.line))
                    address = self._last.ctypes.data
                    index = len(self._places) - 1
                    unused = block.scope.redefine("$added", loc)
                    block.body += _call(block.scope, loc, unused, _write, address, index)
                block.body.append(statement)
