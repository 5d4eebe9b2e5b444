"""A worker: a fresh Python process that does tasks, one at a time.

It is started anew, and not forked, so that it shares no open file, pipe, pool or thread.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import Executor
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from spea2plus.runs.tasks import Board, Meter, Work
from spea2plus.support.garbage import few_collections, flush_open_files
from spea2plus.support.replacing import replaced

_SECONDS_TO_END = 30
_NO_RESTARTS = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}  # loky takes a large instance for a leak.
_SAFE_PATH = "PYTHONSAFEPATH"  # Without it, a user's copy.py would pass for Python's own.


class DiedError(Exception):
    """A signal that the worker's process has ended in the middle of a task."""


def _initialize_worker(parent: int, start_method: str, had_safe_path: bool) -> None:
    """Set up a new worker process: tie it to its parent, and import the simulation."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends it.
    threading.Thread(target=end_with_parent, daemon=True).start()
    multiprocessing.set_start_method(start_method, force=True)  # For a user's own pool.
    if not had_safe_path:
        del os.environ[_SAFE_PATH]  # A simulator in Python must find the modules beside it.
    libraries = [entry for entry in sys.path if Path(entry).absolute() != Path.cwd()]
    with few_collections(), replaced(sys, "path", libraries):
        import_module("spea2plus.runs.simulation")
    gc.freeze()  # That spares `flush_open_files` all that was imported.


def _shut_down_pools() -> None:
    """End the user's pools. Python would wait for their processes before it tells them to end."""
    timer = threading.Timer(_SECONDS_TO_END, os._exit, [0])  # In case a thread never ends.
    timer.daemon = True
    timer.start()
    for held in gc.get_objects():
        if issubclass(type(held), Executor):
            held.shutdown()


_cached_board = cache(Board)


def _perform(work: Work, board: Path, number: int, is_alone: bool) -> tuple[Any, list[Warning]]:
    """Do a task in the worker, and return its result and its warnings.

    Each warning gets a built-in class, since a user's own class could not be sent to the parent.
    """
    meter = Meter(_cached_board(board), number)
    meter.is_alone = is_alone
    try:
        with warnings.catch_warnings(record=True) as caught:
            result = work(meter)
    finally:
        flush_open_files()
    sendable: list[Warning] = []
    for warning in caught:
        built_in = next(base for base in warning.category.__mro__ if base.__module__ == "builtins")
        sendable.append(built_in(str(warning.message)))
    return result, sendable


def start_trackers() -> None:
    """Start loky's two helper processes now, if the folder's files could pass for their modules."""
    if sys.stdlib_module_names.isdisjoint(path.stem for path in Path().glob("*.py")):
        return
    was_set = _SAFE_PATH in os.environ
    os.environ.setdefault(_SAFE_PATH, "1")
    try:
        if os.name == "posix":
            for package in ("loky.backend", "multiprocessing"):
                import_module(f"{package}.resource_tracker").ensure_running()
    finally:
        if not was_set:
            del os.environ[_SAFE_PATH]


class Worker:
    """The parent's handle on one worker process.

    Each has an executor of its own, so that its death ends no other's task.
    """

    def __init__(self, variables: dict[str, str]) -> None:
        """Prepare the process, with `variables` added to its environment."""
        from loky import ProcessPoolExecutor

        method = multiprocessing.get_start_method(allow_none=True)
        method = method or multiprocessing.get_all_start_methods()[0]
        self._executor = ProcessPoolExecutor(
            1,
            initializer=_initialize_worker,
            initargs=(os.getpid(), method, _SAFE_PATH in os.environ),
            env=variables | {_SAFE_PATH: "1"} | _NO_RESTARTS,
        )
        self.is_used = False

    def _call(self, *call: Any) -> Any:
        """Call a function with its arguments in the worker, and return its result."""
        from loky import BrokenProcessPool

        try:
            return self._executor.submit(*call).result()
        except BrokenProcessPool as error:
            raise DiedError from error

    def wait_until_ready(self) -> None:
        self._call(os.getpid)

    def perform(
        self, work: Work, board: Board, number: int, *, is_alone: bool
    ) -> tuple[Any, list[Warning]]:
        """Do task `number` of the board in the worker, and return its result and warnings."""
        self.is_used = True
        return self._call(_perform, work, board.path, number, is_alone)

    def end(self, *, at_once: bool = False) -> None:
        """End the process: kill it if `at_once`, and otherwise end the user's pools first."""
        if not at_once:
            with suppress(DiedError, RuntimeError):  # It has been ended meanwhile.
                self._call(_shut_down_pools)
        self._executor.shutdown(kill_workers=at_once)
