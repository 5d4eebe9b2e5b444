"""Loading a user's code, identifying it, and compiling it."""

import hashlib
import inspect
import random
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from spea2plus.digests import digest, source_digest
from spea2plus.errors import InputError

_LIBRARIES = {*sys.stdlib_module_names, "numba", "numpy", "pandas", "scipy"}
_adapters: dict[object, Any] = {}


@numba.njit
def seed_generators(seed: int) -> None:
    """Seed the generators that compiled code in this thread reaches by np.random and random."""
    np.random.seed(seed)
    random.seed(seed)


def _global_names(code: CodeType) -> set[str]:
    inner = (_global_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*inner)


def _plain(value: Any) -> Any:
    return getattr(value, "py_func", value)


def _is_own_function(value: Any) -> bool:
    if not isinstance(value, FunctionType):
        return False
    module = value.__globals__.get("__name__", "")
    imported = getattr(sys.modules.get(module), "__dict__", None) is value.__globals__
    return not (imported and module.split(".")[0] in _LIBRARIES)


def _is_own_module(value: Any) -> bool:
    """Those that `load_file` has forgotten again."""
    return isinstance(value, ModuleType) and sys.modules.get(value.__name__) is not value


def _read_from(namespace: dict[str, Any], code: CodeType) -> dict[str, Any]:
    return {name: namespace[name] for name in sorted(_global_names(code) & namespace.keys())}


def _free_values(function: FunctionType) -> dict[str, Any]:
    code = function.__code__
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    return _read_from(function.__globals__, code) | {name: c.cell_contents for name, c in cells}


def _reachable(value: Any, found: list[Any]) -> list[Any]:
    """The function, its helpers, and the values that they read, which compilation freezes."""
    value = _plain(value)
    if not _is_own_function(value):
        found.append(value)
    elif not any(value is other for other in found):
        found.append(value)
        for inner in (*_free_values(value).values(), value.__defaults__):
            module = _is_own_module(inner)
            for part in _read_from(vars(inner), value.__code__).values() if module else [inner]:
                _reachable(part, found)
    return found


def _data_digest(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple | list):
        return digest([_data_digest(item) for item in value])
    return repr(value) if isinstance(value, int | float | str | np.generic) else ""


def _jitted(value: Any, done: dict[Any, Any]) -> Any:
    """A compiled copy of a function, which calls compiled copies of its helpers."""
    function = _plain(value)
    if isinstance(function, list) and all(isinstance(item, int | float) for item in function):
        return np.array(function)
    if not _is_own_function(function):
        return value
    if function not in done:
        names, cells = dict(function.__globals__), function.__code__.co_freevars
        closure = tuple(CellType() for _ in cells)
        copy = FunctionType(function.__code__, names, None, function.__defaults__, closure)
        done[function] = numba.njit(boundscheck=True)(copy)
        for name, inner in _free_values(function).items():
            if _is_own_module(inner):
                names[name] = ModuleType(inner.__name__)
                used = _read_from(vars(inner), function.__code__)
                vars(names[name]).update({key: _jitted(part, done) for key, part in used.items()})
            elif name in cells:
                closure[cells.index(name)].cell_contents = _jitted(inner, done)
            else:
                names[name] = _jitted(inner, done)
    return done[function]


@dataclass(frozen=True, eq=False)
class Source:
    """The functions of a user's file, module or class."""

    name: str
    namespace: Any
    path: Path | None = None
    files: tuple[str, ...] = ()  # Digests of the file and of the neighbors that it imports.

    def function(self, name: str) -> Any:
        """The function of that name, or None."""
        function = _plain(getattr(self.namespace, name, None))
        if function is not None and not isinstance(function, FunctionType):
            raise self.error(f"`{name}` must be a function")
        return function

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    @cached_property
    def digest(self) -> str:
        """Covers the data that the functions read too, which may come from other files."""
        values: list[Any] = []
        for name in ("objectives", "front", "reference", "survivors"):
            _reachable(getattr(self.namespace, name, None), values)
        codes = [hash(value.__code__) for value in values if _is_own_function(value)]
        return digest(self.files or codes, [_data_digest(value) for value in values])

    def compile(self, name: str, wrap: Callable[..., Any], signature: Any, *options: Any) -> Any:
        """Compile `wrap(the compiled function, *options)`, once for each state of the code."""
        function = self.function(name)
        codes = [value.__code__ for value in _reachable(function, []) if _is_own_function(value)]
        key = (wrap, options, self.digest, *codes)
        if key not in _adapters:
            try:
                _adapters[key] = numba.njit([signature])(wrap(_jitted(function, {}), *options))
            except Exception as error:
                raise self.error(f"`{name}` cannot be compiled: {_summary(error)}") from None
        return _adapters[key]


def _summary(error: Exception) -> str:
    """The cause and the place in the user's code, out of numba's page of text."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    lines = [line for line in lines if not line.startswith("Failed in ")]
    cause = " ".join(lines[:2]) if lines and lines[0].endswith(":") else "".join(lines[:1])
    place = re.search(r'File "(?!.*spea2plus.custom)[^"]*", line ([1-9]\d*)', text)
    return (cause or type(error).__name__) + (f" (line {place[1]})" if place else "")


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


def load_file(name: str, path: Path) -> Source:
    """Run the file afresh. Neighbors that it imports are forgotten again, so edits are seen."""
    module = ModuleType(path.stem)
    module.__file__ = str(path)
    known, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(path.parent))
    sys.dont_write_bytecode = True
    files = []
    try:
        with blaming(name):
            files.append(source_digest(path))
            exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    finally:
        sys.path.remove(str(path.parent))
        sys.dont_write_bytecode = wrote_bytecode
        for imported in sorted(set(sys.modules) - known):
            file = Path(getattr(sys.modules[imported], "__file__", None) or "built-in")
            if file.with_suffix("").is_relative_to(path.parent / imported.split(".")[0]):
                files.append(source_digest(file))
                del sys.modules[imported]
    return Source(name, module, path, tuple(files))


def from_object(code: Any, role: str) -> Source:
    """`code` is the function `role` itself, or a module or class that has it."""
    name = getattr(code, "__name__", type(code).__name__)
    if isinstance(_plain(code), FunctionType):
        return Source(name, type(name, (), {role: _plain(code)}))
    return Source(name, code)


def parameters(function: FunctionType) -> list[str]:
    return list(inspect.signature(function).parameters)
