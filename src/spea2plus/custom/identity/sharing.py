"""Finding out which of its globals, and whether its `data`, a user's function may change."""

import ast
from itertools import repeat
from types import FunctionType

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import definition_of

_MUTATORS = {"append", "extend", "insert", "pop", "remove", "clear", "sort", "reverse", "fill"}


def _root_variable(node: ast.AST) -> str:
    """Return the variable at the root of an expression, such as "a" for `a.b[i]`, or else ""."""
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def _bindings(target: ast.AST, value: ast.AST) -> list[tuple[str, str]]:
    """Return each variable that an assignment sets, paired with the root variable of its value."""
    if isinstance(target, ast.Name):
        return [(target.id, _root_variable(value))]
    bindings: list[tuple[str, str]] = []
    if isinstance(target, ast.Tuple):
        values = value.elts if isinstance(value, ast.Tuple) else repeat(value)
        for inner_target, inner_value in zip(target.elts, values, strict=False):
            bindings += _bindings(inner_target, inner_value)
    return bindings


def changed_names(function: FunctionType) -> set[str]:
    """Return the globals that the function assigns, and the variables that it may mutate."""
    definition = definition_of(function)
    nodes = list(ast.walk(definition)) if definition else []
    changed: set[str] = set()
    for node in nodes:
        is_stored = isinstance(getattr(node, "ctx", None), ast.Store)
        is_mutator = isinstance(node, ast.Attribute) and node.attr in _MUTATORS
        if is_mutator or (is_stored and isinstance(node, ast.Subscript | ast.Attribute)):
            changed.add(_root_variable(node))
        elif isinstance(node, ast.Nonlocal):
            changed.update(node.names)
    assignments = [node for node in reversed(nodes) if isinstance(node, ast.Assign)]
    for assignment in assignments:
        for target in assignment.targets:
            for alias, original in _bindings(target, assignment.value):
                if alias in changed:  # After `w, v = data`, a change to w is one to data.
                    changed.add(original)
    changed.discard("")
    return changed | reading.operands(function, "STORE_GLOBAL")
