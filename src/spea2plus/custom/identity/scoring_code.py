"""Telling the code that only scores runs from the code that makes them."""

import ast
import warnings
from collections.abc import Sequence
from functools import lru_cache

from spea2plus.custom.identity import reading

SCORING_FUNCTIONS = ("reference", "reference_set")


def _without_functions(tree: ast.Module, functions: Sequence[str]) -> ast.Module:
    """Return the tree without these top-level functions; the same object if it has none."""
    kept = [
        statement
        for statement in tree.body
        if not (isinstance(statement, ast.FunctionDef) and statement.name in functions)
    ]
    if len(kept) == len(tree.body):
        return tree
    return ast.Module(kept, type_ignores=[])


def _mentioned_names(tree: ast.Module) -> set[str]:
    """Return the globals and attributes that the code names, and its string constants."""
    with warnings.catch_warnings(action="ignore"):  # They were shown when the file was loaded.
        codes = list(reading.codes(compile(tree, "<code>", "exec")))
    names: set[str] = set()
    for code in codes:
        names.update(code.co_names)
        names.update(value for value in code.co_consts if isinstance(value, str))
    return names


@lru_cache(maxsize=64)
def code_of_runs(*trees: ast.Module) -> list[ast.Module]:
    """Return the syntax trees without the functions that only score runs.

    Those are `reference` and `reference_set`. One that the remaining code mentions is kept.
    """
    removed = list(SCORING_FUNCTIONS)
    while True:
        rest = [_without_functions(tree, removed) for tree in trees]
        if rest == list(trees):
            return rest
        mentioned = {name for tree in rest for name in _mentioned_names(tree)}
        if mentioned.isdisjoint(removed):
            return rest
        removed = [name for name in removed if name not in mentioned]
