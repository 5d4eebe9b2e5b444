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

_CODE_SUFFIXES = (".py", ".html", ".csv")
# The fields of Python 3.11's syntax trees that can be 0. One of a later Python, such as `is_lazy`,
# counts only where code uses it.
_COUNT_WHEN_ZERO = ("level", "is_async", "simple", "value")


def digest(*parts: object) -> str:
    """Return a digest of JSON-like values that is the same in every process and Python version."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_digest(path: Path) -> str:
    """Return a digest of a source file that does not depend on its kind of line ends."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def package_files(*parts: str) -> list[str]:
    """Return the package's files of these names, and the code files in such folders."""
    files: list[Path] = []
    for part in parts:
        path = PACKAGE / part
        if path.is_dir():
            files += [file for file in path.rglob("[!.]*") if file.suffix in _CODE_SUFFIXES]
        else:
            files.append(path)
    return sorted(file.relative_to(PACKAGE).as_posix() for file in files)


@cache
def code_digest(*parts: str) -> str:
    """Return a digest of the text of these files and folders of the package."""
    return digest({file: source_digest(PACKAGE / file) for file in package_files(*parts)})


@lru_cache(maxsize=512)
def _parsed(text: bytes) -> ast.Module:
    return ast.parse(text)


def syntax_tree(path: Path) -> ast.Module:
    return _parsed(path.read_bytes())


def _meaning(node: Any) -> Any:
    """Return a syntax tree as plain data, without the empty parts that differ between Pythons."""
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
    """Return a digest of a Python file that comments, docstrings and layout do not change."""
    return digest_of_tree(syntax_tree(path))


def module_file(module: str) -> str:
    """Return the path of one of the package's modules, relative to the package."""
    return module.removeprefix("spea2plus.").replace(".", "/") + ".py"


def _statements(node: Any) -> Iterator[Any]:
    """Yield the statements nested in a node, except those under `if TYPE_CHECKING`.

    Expressions are not entered, which saves most of the time.
    """
    for part in ("body", "orelse", "handlers", "finalbody", "cases"):
        for statement in getattr(node, part, ()):
            condition = getattr(statement, "test", None)
            if getattr(condition, "id", None) != "TYPE_CHECKING":
                yield statement
                yield from _statements(statement)


@cache
def _imports(path: Path) -> list[str]:
    """Return the dotted names within the package that a file imports. They need not be modules."""
    names = []
    for node in _statements(syntax_tree(path)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parts: list[str] = []
            if node.level:  # The import is relative.
                parts += path.relative_to(PACKAGE.parent).parts[: -node.level]
            if node.module:
                parts.append(node.module)
            module = ".".join(parts)
            names.append(module)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return [name for name in names if name.startswith("spea2plus.")]


@few_collections()
def _import_closure(files: Iterable[str], files_of: Callable[[str], list[str]]) -> frozenset[str]:
    """Return these files of the package and all that they import of it, directly or not.

    `files_of` gives the files that an imported name may stand for. Those that do not exist are
    skipped.
    """
    reached: set[str] = set()
    waiting = list(files)
    while waiting:
        file = waiting.pop()
        if file not in reached and _is_source(file):
            reached.add(file)
            for name in _imports(PACKAGE / file):
                waiting += files_of(name)
    return frozenset(reached)


@cache
def _is_source(file: str) -> bool:
    return (PACKAGE / file).is_file()


@cache
def with_imports(*files: str) -> frozenset[str]:
    """Return these files and all that they import of the package, short of `__init__` files."""
    return _import_closure(files, lambda name: [module_file(name)])


def _files_run_on_import(name: str) -> list[str]:
    """Return the files that importing a dotted name may run: its own, and each `__init__.py`."""
    parts = name.split(".")[1:]
    packages = ["/".join([*parts[:depth], "__init__.py"]) for depth in range(len(parts) + 1)]
    return [module_file(name), *packages]


@cache
def script_digest(script: Path, *modules: str) -> str:
    """Return a digest of a script, all that it imports of the package, and templates beside that.

    `modules` are further ones that it imports by their names.
    """
    imported: list[str] = []
    for name in (*_imports(script), *modules):
        imported += _files_run_on_import(name)
    files = _import_closure(imported, _files_run_on_import)
    folders = {Path(file).parent for file in files}
    templates = {
        str(folder / page.name) for folder in folders for page in (PACKAGE / folder).glob("*.html")
    }
    return digest(source_digest(script), code_digest(*sorted(files | templates)))
