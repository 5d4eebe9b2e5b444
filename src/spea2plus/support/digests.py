"""Digests of code and data: what stored runs, receipts and the compile cache are keyed on."""

import ast
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from spea2plus.support.bundle import PACKAGE
from spea2plus.support.garbage import few_collections

_CODE = (".py", ".html", ".csv")
# The fields of Python 3.11's syntax trees that can be 0. One of a later Python, such as `is_lazy`,
# counts only where code uses it.
_COUNT_WHEN_ZERO = ("level", "is_async", "simple", "value")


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
    fields = {
        name: _meaning(value)
        for name, value in ast.iter_fields(node)
        if value or (value is not None and name in _COUNT_WHEN_ZERO)
    }
    return [type(node).__name__, {name: value for name, value in fields.items() if value}]


@lru_cache(maxsize=512)
def digest_of_tree(tree: ast.AST) -> str:
    return digest(_meaning(tree))


def meaning_digest(path: Path) -> str:
    """A digest of a Python file that comments, docstrings and layout do not change."""
    return digest_of_tree(syntax_tree(path))


def module_file(module: str) -> str:
    return module.removeprefix("spea2plus.").replace(".", "/") + ".py"


def _statements(node: Any) -> Iterator[Any]:
    """Those that can run. Expressions are left alone, which saves most of the time."""
    for part in ("body", "orelse", "handlers", "finalbody", "cases"):
        for statement in getattr(node, part, ()):
            if getattr(getattr(statement, "test", None), "id", None) != "TYPE_CHECKING":
                yield statement
                yield from _statements(statement)


@cache
def _imports(path: Path) -> list[str]:
    """The names within the package that a file imports. They need not be modules."""
    found = []
    for node in _statements(syntax_tree(path)):
        if isinstance(node, ast.Import):
            found += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = path.relative_to(PACKAGE.parent).parts[: -node.level] if node.level else ()
            module = ".".join(filter(None, [*above, node.module]))
            found += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    return [name for name in found if name.startswith("spea2plus.")]


@few_collections()
def _following(files: Iterable[str], files_of: Callable[[str], list[str]]) -> frozenset[str]:
    found, waiting = set(), list(files)
    while waiting:
        if (file := waiting.pop()) not in found and _is_source(file):
            found.add(file)
            waiting += [inner for name in _imports(PACKAGE / file) for inner in files_of(name)]
    return frozenset(found)


@cache
def _is_source(file: str) -> bool:
    return (PACKAGE / file).is_file()


@cache
def with_imports(*files: str) -> frozenset[str]:
    """These modules of the package and all that they import of it, short of `__init__` files."""
    return _following(files, lambda name: [module_file(name)])


def _run_on_import(name: str) -> list[str]:
    parts = name.split(".")[1:]
    packages = ["/".join([*parts[:depth], "__init__.py"]) for depth in range(len(parts) + 1)]
    return [module_file(name), *packages]


@cache
def script_digest(script: Path, *modules: str) -> str:
    """A digest of a script, of all that it imports of the package, and of templates beside that.

    `modules` are further ones that it imports by their names.
    """
    files = _following(
        (f for name in (*_imports(script), *modules) for f in _run_on_import(name)), _run_on_import
    )
    folders = {Path(file).parent for file in files}
    templates = {
        str(home / page.name) for home in folders for page in (PACKAGE / home).glob("*.html")
    }
    return digest(source_digest(script), code_digest(*sorted(files | templates)))
