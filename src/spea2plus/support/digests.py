"""Digests of code and data: what stored runs, receipts and the compile cache are keyed on."""

import ast
import hashlib
import json
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from spea2plus.support.bundle import PACKAGE

_CODE = (".py", ".html", ".csv")


def digest(*parts: object) -> str:
    """A digest of JSON-like values that is the same in every process and Python version."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_digest(path: Path) -> str:
    """A digest of a source file, whichever line ends it was checked out with."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def package_files(*parts: str) -> list[str]:
    """The package's files of these names, and those in its folders of these names."""
    files: list[Path] = []
    for part in parts:
        path = PACKAGE / part
        files += [f for f in path.rglob("[!.]*") if f.suffix in _CODE] if path.is_dir() else [path]
    return sorted(file.relative_to(PACKAGE).as_posix() for file in files)


@cache
def code_digest(*parts: str) -> str:
    return digest({file: source_digest(PACKAGE / file) for file in package_files(*parts)})


@lru_cache(maxsize=512)
def _parsed(text: bytes) -> ast.Module:
    return ast.parse(text)


def syntax_tree(path: Path) -> ast.Module:
    return _parsed(path.read_bytes())


def _meaning(node: Any) -> Any:
    """A syntax tree as plain lists, without the empty parts that differ between Pythons."""
    if isinstance(node, list):
        return [meaning for meaning in map(_meaning, node) if meaning]
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return None  # A docstring.
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if isinstance(node, ast.JoinedStr):
        return {"text": [piece for piece in _meaning(node.values) if piece != "''"]}
    if not isinstance(node, ast.AST):
        return repr(node)
    fields = {name: _meaning(value) for name, value in ast.iter_fields(node) if value is not None}
    return [type(node).__name__, {name: value for name, value in fields.items() if value}]


@lru_cache(maxsize=512)
def _digest_of_tree(tree: ast.Module) -> str:
    return digest(_meaning(tree))


def meaning_digest(path: Path) -> str:
    """A digest of a Python file that comments, docstrings and layout do not change."""
    return _digest_of_tree(syntax_tree(path))


def module_file(module: str) -> str:
    return module.removeprefix("spea2plus.").replace(".", "/") + ".py"


def _imports(file: str) -> Iterator[str]:
    for node in ast.walk(syntax_tree(PACKAGE / file)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = f"spea2plus/{file}".split("/")[: -node.level] if node.level else []
            module = ".".join(filter(None, [*above, node.module]))
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))


@cache
def with_imports(*files: str) -> frozenset[str]:
    """These modules of the package and all that they import of it, short of `__init__` files."""
    found, waiting = set(), list(files)
    while waiting:
        if (file := waiting.pop()) not in found and (PACKAGE / file).is_file():
            found.add(file)
            waiting += [module_file(m) for m in _imports(file) if m.startswith("spea2plus.")]
    return frozenset(found)
