"""Locks that the system frees however their holder dies."""

import errno
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from filelock import FileLock, Timeout

_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


def _can_lock(path: Path) -> bool:
    """Return whether the file system has locks. filelock's fallback would outlive a crash."""
    if sys.platform != "win32":
        import fcntl

        with path.open("ab") as file:
            try:
                fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno not in _UNSUPPORTED
    return True


def lock(
    path: Path,
    on_waiting: Callable[[], object] = lambda: None,
    on_unsupported: Callable[[], object] = lambda: None,
) -> ExitStack:
    """Wait for the lock, and hold it until the result is closed."""
    held = ExitStack()
    path.parent.mkdir(parents=True, exist_ok=True)
    if not _can_lock(path):
        on_unsupported()
        return held
    file = FileLock(path, thread_local=False)
    try:
        held.enter_context(file.acquire(blocking=False))
    except Timeout:
        on_waiting()
        held.enter_context(file.acquire())
    return held
