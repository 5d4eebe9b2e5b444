"""The files that a user's code can name to a library or a program, which opens them unseen."""

import ast
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from spea2plus.custom.identity.reaching import all_reachable

_MOST_VALUES = 10**5
_LONGEST_NAME = 300
_GAPS = re.compile(r"[/\\\s]|\{[^}]*\}|%\d*[sd]")  # Between the pieces of a name or a template.


def texts_in(values: Iterable[Any]) -> set[str]:
    """The short strings that code can get at through these functions and data."""
    found = (value for start in values for value in islice(all_reachable(start), _MOST_VALUES))
    texts = {os.fsdecode(value) for value in found if issubclass(type(value), str | bytes | Path)}
    return {text for text in texts if len(text) <= _LONGEST_NAME}


def arguments_at_import(tree: ast.Module, namespace: dict[str, Any]) -> list[Any]:
    """The constants and globals that the top level of a file passes in its calls."""
    statements = [
        statement
        for statement in tree.body
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef)
        and "__main__" not in ast.unparse(getattr(statement, "test", ast.Pass()))
    ]
    calls = [node for s in statements for node in ast.walk(s) if isinstance(node, ast.Call)]
    nodes = [node for call in calls for node in ast.walk(call)]
    values = [node.value for node in nodes if isinstance(node, ast.Constant)]
    values += [namespace.get(node.id) for node in nodes if isinstance(node, ast.Name)]
    return [value for value in values if issubclass(type(value), str | bytes | Path)]


def _is_made_of(name: str, pieces: set[str]) -> bool:
    ends = {0}
    for end in range(1, len(name) + 1):
        if any(name[start:end] in pieces for start in ends):
            ends.add(end)
    return len(name) in ends


def _files_below(folder: Path, pieces: set[str], depth: int = 5) -> Iterator[Path]:
    with suppress(OSError):
        for path in folder.iterdir():
            if _is_made_of(path.name, pieces):
                if path.is_file():
                    yield path
                elif depth:
                    yield from _files_below(path, pieces, depth - 1)


def files_named_by(texts: set[str], folders: Iterable[Path]) -> set[Path]:
    """The files whose paths from these folders are such texts, or can be put together from them."""
    pieces = {piece for text in texts for piece in (text, *_GAPS.split(text))}
    homes = set(folders)
    whole = {home / text for home in homes for text in texts if "\0" not in text}
    found = {path for path in whole if os.path.isfile(path)}  # noqa: PTH113 (a name may be too long)
    homes |= {path for path in whole if os.path.isdir(path) and path.name}  # noqa: PTH112
    return found | {path for home in homes for path in _files_below(home, pieces)}
