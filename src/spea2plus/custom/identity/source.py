"""Loading a user's file, module or class as a `Source`, which knows its functions and digests.

A file's *neighbors* are the modules that it imports from its own folder.
"""

import ast
import secrets
import shutil
import sys
import tempfile
import threading
import traceback
import weakref
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, update_wrapper
from inspect import signature
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.importing import importing_from
from spea2plus.custom.identity.named_files import arguments_at_import
from spea2plus.custom.identity.reaching import is_written_by_user, reachable, written_functions
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.scoring_code import code_of_runs
from spea2plus.custom.identity.values import Value, globals_of, values_by_name
from spea2plus.custom.identity.watching import observing_briefly
from spea2plus.support.digests import digest_of_tree, meaning_digest, source_digest, syntax_tree
from spea2plus.support.errors import InputError

Place = tuple[str, int]  # A file and a line.
# The functions of a user's that runs may call.
_RUN_FUNCTIONS = (
    "objectives",
    "problem",
    "start",
    "mutate",
    "recombine",
    "survivors",
    "search",
    "observe",
    "reached",
    "measure",
)
# Libraries that open files through Python, where audit events tell of it.
_OPENING_IN_PYTHON = {"numpy", "numba", "scipy", "pymoo", "spea2plus"}
# Modules of the standard library that can open files without such an event.
_OPENING_ELSEWHERE = {"ctypes", "subprocess", "multiprocessing", "concurrent", "dbm", "shelve"}


class NotCompilableError(InputError):
    """The error for a function that does not compile, or that differs from its Python if it does.

    Such a function can still run as Python.
    """


def runs_as_python_warning(refusal: NotCompilableError) -> str:
    """Return the warning for a function that runs as Python because it cannot be compiled."""
    return f"{refusal}. So it runs as Python, which is slower; `compile: never` asks for that"


@dataclass(eq=False)
class Source:
    """The functions of a user's file, module or class."""

    name: str
    namespace: Any
    path: Path | None = None
    is_stored: bool = False  # Whether its runs go into a store, which needs their whole identity.
    origin: Any = None  # What was given for it: the name of its file, or an object.
    reads: Reads = field(default_factory=Reads)  # What was read while its file was loaded.
    values: dict[str, Value] = field(default_factory=dict)  # Its functions' globals, as loaded.
    neighbors: dict[str, ModuleType] = field(default_factory=dict)
    files: dict[Path, str] = field(default_factory=dict)  # Digests of it and of its neighbors.
    meanings: set[str] = field(default_factory=set)  # Their digests without comments and layout.
    prepared: dict[str, Any] = field(default_factory=dict)  # Each `Prepared`, by its arguments.
    last_prepared: Any = None  # The one for which `prepare` was called last.
    prepare_sets_globals: bool = False  # Whether `prepare` was seen to set globals that runs read.
    _importing_thread: int | None = None
    _trees: list[ast.Module] = field(default_factory=list)
    _callers: dict[str, Any] = field(default_factory=dict)

    def function(self, name: str) -> Any:
        """Return the Python function of that name, or None.

        A callable that is no plain function is wrapped in a function that calls it.
        """
        function = reading.plain(getattr(self.namespace, name, None))
        if function is None or isinstance(function, FunctionType):
            return function
        try:
            signature(function)
        except (TypeError, ValueError):
            raise self.error(f"`{name}` must be a function") from None
        calling = update_wrapper(
            lambda *given, **named: function(*given, **named), function, (), ()
        )
        return self._callers.setdefault(name, calling)

    def is_plain(self, name: str) -> bool:
        """Return whether `name` is a function, not a method, a `partial` or another callable."""
        return self.function(name) is not self._callers.get(name)

    def is_compiled(self, name: str) -> bool:
        """Return whether the user has compiled the function, so that even Python runs numba's."""
        return getattr(self.namespace, name) is not self.function(name)

    def place_of(self, name: str) -> Place:
        """Return the file and the line at which the function is defined."""
        function = self.function(name)
        if not self.is_plain(name):
            wrapped = written_functions(function)[1:]  # The first is the wrapper.
            if wrapped:
                function = wrapped[0]
        code = function.__code__
        return code.co_filename, code.co_firstlineno

    def code_files(self, name: str) -> set[str]:
        """Return the files that define the function and its helpers."""
        functions = written_functions(self.function(name))
        if not self.is_plain(name):
            functions = functions[1:]  # The first is the wrapper.
        return {function.__code__.co_filename for function in functions}

    def innermost(self, error: BaseException, files: Collection[str]) -> Place | None:
        """Return the innermost place of the error's traceback within these files, or None."""
        frames = traceback.extract_tb(error.__traceback__)
        places = [
            (frame.filename, frame.lineno or 0) for frame in frames if frame.filename in files
        ]
        return places[-1] if places else None

    def error(self, cause: str, place: Place | None = None) -> InputError:
        """Return an error whose message starts with this source's name and the place, if any."""
        if place is None:
            return InputError(f"{self.name}: {cause}")
        other = "" if Path(place[0]) == self.path else f", {Path(place[0]).name}"
        return InputError(f"{self.name}{other}, line {place[1]}: {cause}")

    def refusal(self, cause: str, place: Place | None = None) -> NotCompilableError:
        """Return a `NotCompilableError` with the message that `error` would have."""
        return NotCompilableError(str(self.error(cause, place)))

    @contextmanager
    def blaming(self, name: str | None = None, remark: str = "") -> Iterator[None]:
        """Turn an exception of that function, or of the file, into a message with its line."""
        try:
            yield
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            files: Collection[str] = self.code_files(name) if name else [str(self.path)]
            place = self.innermost(error, files)
            raise self.error(describe(error) + remark, place) from error

    def _imported_packages(self) -> set[str]:
        """Return the top-level packages that the code of runs imports, other than neighbors."""
        packages: set[str] = set()
        for tree in code_of_runs(*self._trees):
            for node in ast.walk(tree):
                if isinstance(node, ast.Import):
                    packages.update(alias.name.split(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                    packages.add(node.module.split(".")[0])
        return packages - self.neighbors.keys()

    def libraries(self) -> set[str]:
        """Return the installed packages that the file and its neighbors import."""
        return self._imported_packages() - sys.stdlib_module_names

    @cached_property
    def may_open_unseen(self) -> bool:
        """Whether the code imports something that can open files without Python's noticing."""
        return bool(
            self.libraries() - _OPENING_IN_PYTHON or self._imported_packages() & _OPENING_ELSEWHERE
        )

    @cached_property
    def arguments_at_import(self) -> list[Any]:
        """The strings and paths in the top-level calls of the file and its neighbors."""
        namespace = vars(self.namespace)
        return [value for tree in self._trees for value in arguments_at_import(tree, namespace)]

    def _callables_of_runs(self) -> dict[str, Any]:
        held = {role: getattr(self.namespace, role, None) for role in _RUN_FUNCTIONS}
        return {role: function for role, function in held.items() if callable(function)}

    def functions_of_runs(self) -> list[FunctionType]:
        """Return the functions that the user has written and that runs may call, each once."""
        functions: list[FunctionType] = []
        for start in self._callables_of_runs().values():
            functions += [value for value in reachable(start) if is_written_by_user(value)]
        return list(dict.fromkeys(functions))

    def note_values(self) -> None:
        """Take digests of the functions that runs call, and of the globals that those read.

        Unless the runs are stored, only arrays get a digest.
        """
        held = self._callables_of_runs() | globals_of(self.functions_of_runs())
        self.values = values_by_name(held, only_arrays=not self.is_stored)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Let the functions import as the top of their file could, and be pickled, in the block."""
        if self.path is None or self._importing_thread == threading.get_ident():
            yield
            return
        with importing_from(self.path.parent, self.namespace, self.neighbors):
            self._importing_thread = threading.get_ident()
            try:
                yield
            finally:
                self._importing_thread = None

    @property
    def meanings_for_runs(self) -> list[str]:
        """The `meanings`, without the functions that only score the runs."""
        others = {text for path, text in self.files.items() if path.suffix.lower() != ".py"}
        python = {digest_of_tree(tree) for tree in code_of_runs(*self._trees)}
        return sorted(others | python)

    def has_changed(self) -> bool:
        """Return whether the files' meaning has changed since they were loaded."""
        try:
            return self.meanings != set(map(_meaning_of, self.files))
        except (OSError, SyntaxError, ValueError):
            return True

    def note_file(self, path: Path) -> None:
        """Add a file to those that identify this source."""
        self.files[path] = source_digest(path)
        if path.suffix.lower() == ".py":
            self._trees.append(syntax_tree(path))
        self.meanings.add(_meaning_of(path))


def _meaning_of(path: Path) -> str:
    """Return a file's digest, which for Python code ignores comments and layout."""
    return meaning_digest(path) if path.suffix.lower() == ".py" else source_digest(path)


def describe(error: BaseException) -> str:
    """Return the error's type and message, as in "KeyError: 'a'"."""
    return f"{type(error).__name__}: {error}"


@contextmanager
def _empty_numba_cache(source: Source) -> Iterator[None]:
    """Give the file's `@njit(cache=True)` functions a cache that lasts as long as the source.

    Their usual one cannot be read without importing the file, and misses edits to their data.
    """
    folder = Path(tempfile.gettempdir(), f"spea2plus-{secrets.token_hex(8)}")
    weakref.finalize(source, shutil.rmtree, folder, ignore_errors=True)
    with global_compiler_lock:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            yield
        finally:
            numba.config.CACHE_DIR = usual


def load_file(name: str, path: Path, *, is_stored: bool = False) -> Source:
    """Run a user's file afresh, and return it as a source.

    The neighbors that it imports are forgotten again, so that the next load sees edits to them.
    """
    module = ModuleType(path.stem)
    module.__file__ = str(path)
    source = Source(name, module, path, is_stored, name, Reads(notes_contents=is_stored))
    with source.importing(), source.blaming(), _empty_numba_cache(source):
        code = compile(path.read_bytes(), path, "exec")
        source.note_file(path)
        with observing_briefly(source.reads):
            exec(code, module.__dict__)
    for neighbor in source.neighbors.values():
        if file := getattr(neighbor, "__file__", None):
            source.note_file(Path(file))
    source.note_values()
    return source


def is_callable_itself(code: Any, *roles: str) -> bool:
    """Return whether `code` is the function itself, and not a module, class or object with it."""
    is_holder = isinstance(code, type) or any(hasattr(code, role) for role in roles)
    return isinstance(reading.plain(code), FunctionType) or (callable(code) and not is_holder)


def from_object(code: Any, role: str) -> Source:
    """Return the source for the function `role`, or for a module, class or object that has it."""
    name = getattr(code, "__name__", type(code).__name__)
    if is_callable_itself(code, role):
        return Source(name, SimpleNamespace(**{role: code}), origin=code)
    return Source(name, code, origin=code)
