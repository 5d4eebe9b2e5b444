"""Letting a user's file import its neighbors, without their staying in Python's list of modules."""

import sys
import sysconfig
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from spea2plus.support.bundle import PACKAGE

_STANDARD = sysconfig.get_path("stdlib")
_importing = threading.RLock()  # All threads share the list of modules and the import path.


@lru_cache(maxsize=2**14)
def is_installed(file: str) -> bool:
    """Return whether the file belongs to Python, to an installed package or to this one."""
    path = Path(file)
    in_package = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_package or path.is_relative_to(_STANDARD) or path.is_relative_to(PACKAGE)


def _importable_names(folder: Path) -> set[str]:
    """Return the names under which a module or package could be imported from the folder."""
    return {path.name.split(".")[0] for path in folder.iterdir()} - {"spea2plus", "__main__"}


def _neighbors(names: Iterable[str], folder: Path) -> list[str]:
    """Return the names, among these imported modules, of the ones that come from the folder."""

    def is_neighbor(name: str) -> bool:
        module = sys.modules.get(name)
        home = folder / name.split(".")[0]
        if file := getattr(module, "__file__", None):
            return Path(file).parent.is_relative_to(home) or file.startswith(f"{home}.")
        return any(Path(path).is_relative_to(home) for path in getattr(module, "__path__", ()))

    return sorted(filter(is_neighbor, names))


@contextmanager
def _hidden(names: Iterable[str]) -> Iterator[None]:
    """Take these modules out of `sys.modules` within the block."""
    with _importing:
        hidden = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        try:
            yield
        finally:
            sys.modules.update(hidden)


def hiding_modules_from(folder: Path) -> AbstractContextManager[None]:
    """Hide what a Snakefile has imported from the folder, so that every process finds one key."""
    local = _importable_names(folder)
    candidates = [name for name in sys.modules.copy() if name.split(".")[0] in local]
    return _hidden(_neighbors(candidates, folder))


def own_modules() -> list[str]:
    """Return the names of the imported Python modules that are the user's, and not installed."""
    files = {
        name: str(getattr(module, "__dict__", {}).get("__file__"))
        for name, module in sys.modules.copy().items()
        if not name.startswith("__")
    }
    return [name for name, file in files.items() if file.endswith(".py") and not is_installed(file)]


def forget_own_modules() -> None:
    """Let each of the user's modules run again when it is next imported, wherever it lies."""
    with _importing:
        for name in own_modules():
            del sys.modules[name]


@contextmanager
def importing_afresh() -> Iterator[None]:
    """Let the user's modules run again when they are imported within the block.

    The modules that were imported before are there again afterwards.
    """
    with _importing, _hidden(own_modules()):
        try:
            yield
        finally:
            forget_own_modules()


@contextmanager
def importing_from(
    folder: Path, module: ModuleType, neighbors: dict[str, ModuleType]
) -> Iterator[None]:
    """Let the module's code import from the folder, and let `pickle` find the module by its name.

    `neighbors` keeps what it has imported for the next time.
    """
    with _hidden(neighbors):
        was_listed = module.__name__ in sys.modules
        known = {*sys.modules, module.__name__}
        usual_bytecode_flag = sys.dont_write_bytecode
        sys.modules.update(neighbors)
        sys.modules.setdefault(module.__name__, module)
        sys.path.insert(0, str(folder))
        sys.dont_write_bytecode = True
        try:
            yield
        finally:
            for name in _neighbors(set(sys.modules) - known, folder):
                neighbors[name] = sys.modules.pop(name)
            if not was_listed:
                sys.modules.pop(module.__name__, None)
            if str(folder) in sys.path:
                sys.path.remove(str(folder))
            sys.dont_write_bytecode = usual_bytecode_flag
