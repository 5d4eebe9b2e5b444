"""Guessing from the strings in a user's code which files it has libraries or programs open.

Python sees no such opening, so every file whose name the code's strings can make up counts.
"""

import ast
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from spea2plus.custom.identity.reaching import all_reachable

_MAX_VALUES = 10**5
_MAX_NAME_LENGTH = 300
# What separates the pieces of a path or a template: slashes, spaces and format fields.
_SEPARATORS = re.compile(r"[/\\\s]|\{[^}]*\}|%\d*[sd]")


def _is_text_or_path(value: Any) -> bool:
    # `isinstance` would ask the object for its `__class__`, which can run a user's code.
    return issubclass(type(value), str | bytes | Path)


def texts_in(values: Iterable[Any]) -> set[str]:
    """Return the short strings and paths that code can reach from these functions and data."""
    texts: set[str] = set()
    for start in values:
        for value in islice(all_reachable(start), _MAX_VALUES):
            if _is_text_or_path(value):
                texts.add(os.fsdecode(value))
    return {text for text in texts if len(text) <= _MAX_NAME_LENGTH}


def _runs_at_import(statement: ast.stmt) -> bool:
    """Return whether a top-level statement is neither a definition nor a test for `__main__`."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return False
    condition = getattr(statement, "test", None)
    return condition is None or "__main__" not in ast.unparse(condition)


def arguments_at_import(tree: ast.Module, namespace: dict[str, Any]) -> list[Any]:
    """Return the strings and paths, literal or global, in the calls at the top level of a file."""
    nodes: list[ast.AST] = []
    for statement in filter(_runs_at_import, tree.body):
        for call in ast.walk(statement):
            if isinstance(call, ast.Call):
                nodes.extend(ast.walk(call))
    values = [node.value for node in nodes if isinstance(node, ast.Constant)]
    values += [namespace.get(node.id) for node in nodes if isinstance(node, ast.Name)]
    return [value for value in values if _is_text_or_path(value)]


def _is_made_of(name: str, pieces: set[str]) -> bool:
    """Return whether the name is a concatenation of some of the pieces."""
    ends = {0}
    for end in range(1, len(name) + 1):
        if any(name[start:end] in pieces for start in ends):
            ends.add(end)
    return len(name) in ends


def _files_below(folder: Path, pieces: set[str], depth: int = 5) -> Iterator[Path]:
    """Yield the files below the folder whose paths consist of names made of the pieces."""
    with suppress(OSError):
        for path in folder.iterdir():
            if _is_made_of(path.name, pieces):
                if path.is_file():
                    yield path
                elif depth:
                    yield from _files_below(path, pieces, depth - 1)


def files_named_by(texts: set[str], folders: Iterable[Path]) -> set[Path]:
    """Return the files whose paths, from one of the folders, are texts or made of their pieces."""
    pieces = set(texts)
    for text in texts:
        pieces.update(_SEPARATORS.split(text))
    roots = set(folders)
    paths = {root / text for root in roots for text in texts if "\0" not in text}
    # Unlike the methods of Path, os.path does not raise on a name that is too long.
    files = {path for path in paths if os.path.isfile(path)}  # noqa: PTH113
    roots |= {path for path in paths if os.path.isdir(path) and path.name}  # noqa: PTH112
    return files | {path for root in roots for path in _files_below(root, pieces)}
