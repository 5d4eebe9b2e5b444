"""Telling the code that only scores runs from the code that makes them."""

import ast
import warnings
from collections.abc import Sequence
from functools import lru_cache

from spea2plus.custom.identity import reading

OF_SCORING = ("reference", "reference_set")


def _without(tree: ast.Module, functions: Sequence[str]) -> ast.Module:
    def goes(statement: ast.stmt) -> bool:
        return isinstance(statement, ast.FunctionDef) and statement.name in functions

    if not any(map(goes, tree.body)):
        return tree
    return ast.Module([s for s in tree.body if not goes(s)], type_ignores=[])


def _mentioned(tree: ast.Module) -> set[str]:
    """The globals and attributes that the code names, and its strings."""
    with warnings.catch_warnings(action="ignore"):  # Loading the file has given them.
        codes = list(reading.codes(compile(tree, "<code>", "exec")))
    texts = {value for code in codes for value in code.co_consts if isinstance(value, str)}
    return texts.union(*(code.co_names for code in codes))


@lru_cache(maxsize=64)
def code_of_runs(*trees: ast.Module) -> list[ast.Module]:
    """These files without `reference` and `reference_set`, as far as no other code names those."""
    removed = list(OF_SCORING)
    while True:
        rest = [_without(tree, removed) for tree in trees]
        if rest == list(trees):
            return rest
        mentioned = set().union(*map(_mentioned, rest))
        if mentioned.isdisjoint(removed):
            return rest
        removed = [name for name in removed if name not in mentioned]
