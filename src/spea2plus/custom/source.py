"""Loading a user's code, and identifying it."""

import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from spea2plus.custom import reading
from spea2plus.custom.fingerprints import Fingerprints
from spea2plus.custom.short_key import Gaps, short_key
from spea2plus.digests import digest, source_digest
from spea2plus.errors import InputError

_COMPILED = ("objectives", "survivors")
_ORDINARY = ("front", "reference")


@dataclass(frozen=True, eq=False)
class Source:
    """The functions of a user's file, module or class."""

    name: str
    namespace: Any
    path: Path | None = None
    files: dict[Path, str] = field(default_factory=dict)  # Digests of it and of its neighbors.

    def function(self, name: str) -> Any:
        """The function of that name, or None."""
        function = reading.plain(getattr(self.namespace, name, None))
        if function is not None and not isinstance(function, FunctionType):
            raise self.error(f"`{name}` must be a function")
        return function

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    def _gaps(self, roles: tuple[str, ...]) -> list[tuple[str, Any]]:
        texts = [path for path in self.files if path.suffix == ".py"]
        gaps = Gaps(texts, ordinary=roles is _ORDINARY)
        for role in roles:
            gaps.add(role, getattr(self.namespace, role, None), vars(self.namespace), set())
        return gaps.found

    @cached_property
    def digest(self) -> str:
        """Covers all that is compiled, with the data that it reads."""
        if self.path is None:
            fingerprints = Fingerprints()
            state = fingerprints([self.function(role) for role in _COMPILED])
            return digest(state, [hash(own.__code__) for own in fingerprints.functions])
        key, gaps = short_key(self.namespace, list(self.files.values())), self._gaps(_COMPILED)
        return digest(key, gaps) if gaps else key

    @cached_property
    def settles_answers(self) -> bool:
        """Whether `digest` also determines what the functions in ordinary Python return."""
        return self.path is not None and not self._gaps(_ORDINARY)

    @cached_property
    def short_keys(self) -> dict[str, str]:
        """The keys that version 0.1.0 may have stored its runs under, each with what it omits."""
        if self.path is None:
            return {}
        omitted = dict.fromkeys(name for name, _ in self._gaps(_COMPILED) + self._gaps(_ORDINARY))
        folder = self.path.parent
        loose = [  # It missed these whenever it read a file for the second time.
            path
            for path in self.files
            if path.parent != folder and not path.with_name("__init__.py").exists()
        ]
        rest = [text for path, text in self.files.items() if path not in loose]
        return {
            short_key(self.namespace, rest): ", ".join(path.name for path in loose),
            short_key(self.namespace, list(self.files.values())): ", ".join(omitted),
        }


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Turn an exception in a user's code into a message with its file and line."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f.lineno for f in frames if Path(f.filename).name == Path(name).name]
        place = f", line {lines[-1]}" if lines else ""
        raise InputError(f"{name}{place}: {describe(error)}") from None


def _neighbors(names: set[str], folder: Path) -> dict[str, Path | None]:
    """Those of these imported modules that come from the folder, each with its file if any."""
    found: dict[str, Path | None] = {}
    for name in sorted(names):
        module, home = sys.modules[name], folder / name.split(".")[0]
        if file := getattr(module, "__file__", None):
            if Path(file).parent.is_relative_to(home) or file.startswith(f"{home}."):
                found[name] = Path(file)
        elif any(Path(path).is_relative_to(home) for path in getattr(module, "__path__", ())):
            found[name] = None
    return found


@contextmanager
def unimported(folder: Path) -> Iterator[None]:
    """Hide what a Snakefile has imported from the folder, so that every process finds one key."""
    local = {path.name.split(".")[0] for path in folder.iterdir()} - {"spea2plus", "__main__"}
    imported = _neighbors({name for name in sys.modules if name.split(".")[0] in local}, folder)
    hidden = {name: sys.modules.pop(name) for name in imported}
    try:
        yield
    finally:
        sys.modules.update(hidden)


def load_file(name: str, path: Path) -> Source:
    """Run the file afresh. Neighbors that it imports are forgotten again, so edits are seen."""
    module = ModuleType(path.stem)
    module.__file__ = str(path)
    known, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(path.parent))
    sys.dont_write_bytecode = True
    files = {}
    try:
        with blaming(name):
            files[path] = source_digest(path)
            exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    finally:
        for imported, file in _neighbors(set(sys.modules) - known, path.parent).items():
            files |= {file: source_digest(file)} if file else {}
            del sys.modules[imported]
        sys.path.remove(str(path.parent))
        sys.dont_write_bytecode = wrote_bytecode
    return Source(name, module, path, files)


def from_object(code: Any, role: str) -> Source:
    """`code` is the function `role` itself, or a module or class that has it."""
    name = getattr(code, "__name__", type(code).__name__)
    if isinstance(reading.plain(code), FunctionType):
        return Source(name, type(name, (), {role: reading.plain(code)}))
    return Source(name, code)


def parameters(function: FunctionType) -> list[str]:
    return list(inspect.signature(function).parameters)
