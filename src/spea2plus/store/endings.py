"""An analysis of whether a user's `search` may evaluate after `run.goes_on` has given False.

The path of stored runs depends on the answer, so it must never change. That is why it reads the
syntax tree, and not the bytecode, which differs between Pythons.
"""

import ast
from collections.abc import Iterator
from types import FunctionType
from typing import Any

from spea2plus.custom.identity.fingerprints import definition_of, own_functions

_LOOPS = ast.For | ast.While


def _names(node: ast.AST) -> set[str]:
    """Return the names of the variables and attributes in a syntax tree."""
    return {getattr(part, "attr", getattr(part, "id", "")) for part in ast.walk(node)}


def _leading_to(method: str, definitions: list[Any]) -> set[str]:
    """Return the method's name, and the names of the functions that call it, directly or not."""
    callers = {method}
    for _ in definitions:
        callers |= {getattr(node, "name", method) for node in definitions if _names(node) & callers}
    return callers


def _after_the_end(test: Any) -> bool | None:
    """Return a condition's value once `goes_on` gives False, or None if that leaves it open."""
    if isinstance(test, ast.Call):
        return False if getattr(test.func, "attr", None) == "goes_on" else None
    if isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        value = _after_the_end(test.operand)
        return None if value is None else not value
    if isinstance(test, ast.BoolOp):
        deciding = isinstance(test.op, ast.Or)  # One True decides an `or`, one False an `and`.
        return deciding if deciding in map(_after_the_end, test.values) else None
    return None


class _Flow:
    """The control-flow graph of a function's statements. None stands for the function's end."""

    def __init__(self, definition: Any) -> None:
        # For each statement, the next one if its condition holds, and the next one if not.
        self.next: dict[Any, tuple[Any, Any]] = {}
        self._link(definition.body, None, (None, None))

    def _link(self, block: list[Any], after: Any, loop: tuple[Any, Any]) -> Any:
        """Add the block's statements to the graph, and return the first of them.

        `after` follows the block. `loop` is the innermost loop, and the statement that follows it.
        """
        for statement in reversed(block):
            if isinstance(statement, _LOOPS | ast.If):
                if isinstance(statement, ast.If):
                    first = self._link(statement.body, after, loop)
                else:
                    first = self._link(statement.body, statement, (statement, after))
                self.next[statement] = first, self._link(statement.orelse, after, loop)
            else:
                jumps = {
                    ast.Continue: loop[0],
                    ast.Break: loop[1],
                    ast.Return: None,
                    ast.Raise: None,
                }
                successor = jumps.get(type(statement), after)
                self.next[statement] = successor, successor
            after = statement
        return after

    def following(self, start: Any) -> Iterator[Any]:
        """Yield the statements that may run after `start`, in a run that has ended."""
        seen = {None}
        waiting = [start]
        while waiting:
            statement = waiting.pop()
            value = _after_the_end(getattr(statement, "test", None))
            if_true, if_false = self.next[statement]
            if value is None:
                options = {if_true, if_false}
            elif value:
                options = {if_true}
            else:
                options = {if_false}
            new = options - seen
            waiting += new
            seen |= new
            yield from new


def _mentions(statement: Any, names: set[str]) -> bool:
    """Return whether the statement uses one of the names, apart from the statements inside it."""
    if isinstance(statement, _LOOPS | ast.If):
        statement = statement.iter if isinstance(statement, ast.For) else statement.test
    return not isinstance(statement, ast.FunctionDef) and bool(_names(statement) & names)


def may_evaluate_after_the_end(search: FunctionType) -> bool:
    """Return whether the search's text lets an evaluation follow a False from `goes_on`."""
    outer = list(filter(None, map(definition_of, own_functions(search))))
    definitions = [n for node in outer for n in ast.walk(node) if isinstance(n, ast.FunctionDef)]
    ending = _leading_to("goes_on", definitions)
    evaluating = _leading_to("evaluate", definitions)
    for definition in definitions:
        flow = _Flow(definition)
        for statement in flow.next:
            if not _mentions(statement, ending):
                continue
            if any(_mentions(later, evaluating) for later in flow.following(statement)):
                return True
    return False
