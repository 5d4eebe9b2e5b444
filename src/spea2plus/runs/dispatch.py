"""The distribution of tasks over several cores, for `run` and for the workflow.

Kernels release the interpreter's lock, so compiled runs take threads. Runs with Python code take
workers, and those that cannot share the machine come last, one after another.
"""

import multiprocessing
import tempfile
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from spea2plus.runs.tasks import Board, Meter, NeedsOneCoreError, Task, one_core_warning
from spea2plus.runs.workers import DiedError, Worker, start_trackers
from spea2plus.support.errors import OUT_OF_MEMORY, InputError

_TICK = 0.2  # Seconds.
_SECONDS_WORTH_A_WORKER = 1.0  # Seconds of work. A worker takes longer than that to start.


class _Dispatcher:
    """The queues of tasks, threads and workers of one call of `dispatch`."""

    def __init__(
        self,
        tasks: Sequence[Task],
        cores: int,
        board: Board,
        keeps_going: bool,
        variables: dict[str, str],
    ) -> None:
        self._tasks = tasks
        self._cores = cores
        self._board = board
        self._keeps_going = keeps_going
        self._variables = variables
        self._numbers = {task: number for number, task in enumerate(tasks)}
        for task, number in self._numbers.items():
            task.meter = Meter(board, number)
            task.meter.reset()
        in_python = [task for task in tasks if task.in_python]
        self._compiled = deque(task for task in tasks if not task.in_python)
        self._in_python = deque(task for task in in_python if not task.needs_one_core)
        self._alone = deque(task for task in in_python if task.needs_one_core)
        self._lock = threading.Lock()
        self._workers: set[Worker] = set()
        self._takes_one_core: set[str] = set()  # The cells that turned out to need one core.
        self._no_more_workers = threading.Event()
        self.errors: list[BaseException] = []  # Each of these ends all tasks.
        self.is_abandoned = False  # Then nobody waits for a thread that is deep in a kernel.
        self.warnings: dict[str, Warning] = {}

    def stop(self, error: BaseException) -> None:
        """Record the error, and end all tasks and workers."""
        with self._lock:
            self.errors.append(error)
            workers = list(self._workers)
        self._no_more_workers.set()
        for task in self._tasks:
            task.meter.stop()
        for worker in workers:
            worker.end(at_once=True)

    def _next_task(self, queue: deque[Task]) -> Task | None:
        """Take the next task from the queue, or return None if it is empty or there was an error.

        A task whose cell has turned out to need one core is moved to the queue for such tasks.
        """
        with self._lock:
            while queue and not self.errors:
                task = queue.popleft()
                if queue is self._alone or task.about not in self._takes_one_core:
                    return task
                self._alone.append(task)
        return None

    def _do_task(self, task: Task, work: Callable[[], object]) -> None:
        """Call `work`, and give the task its result or error.

        A task that turns out to need one core is queued again, to be done alone.
        """
        try:
            task.result = work()
        except NeedsOneCoreError as cause:
            with self._lock:
                if task.about not in self._takes_one_core:
                    self._takes_one_core.add(task.about)
                    self.warnings[task.about] = UserWarning(one_core_warning(task.about, cause))
                self._alone.append(task)
            task.meter.reset()
        except (InputError, OSError, MemoryError) as error:
            task.error = InputError(OUT_OF_MEMORY) if isinstance(error, MemoryError) else error
            if not self._keeps_going:
                self.stop(task.error)

    def _work_here(self, queue: deque[Task]) -> None:
        """Do tasks from the queue in this thread until none is left."""
        while task := self._next_task(queue):
            assert task.here
            task.meter.is_alone = queue is self._alone or self._cores == 1
            self._do_task(task, partial(task.here, task.meter))

    def _in_worker(self, worker: Worker, task: Task, is_alone: bool) -> object:
        """Have the worker do the task, and return its result."""
        assert task.elsewhere
        try:
            result, caught = worker.perform(
                task.elsewhere, self._board, self._numbers[task], is_alone=is_alone
            )
        except DiedError:
            self._end_worker(worker, at_once=True)
            seed = task.meter.seed
            when = "before its runs" if seed is None else f"in the run with seed {seed}"
            raise InputError(
                f"{task.about}: the process that ran your Python code has ended {when}; it has "
                "crashed in a library, or was killed for want of memory"
            ) from None
        self.warnings |= {str(warning): warning for warning in caught}
        return result

    def _start_worker(self) -> Worker | None:
        """Return a new worker, or None if no more are wanted."""
        with self._lock:
            if self.errors or self._no_more_workers.is_set():
                return None
            worker = Worker(self._variables)
            self._workers.add(worker)
            return worker

    def _end_worker(self, worker: Worker, *, at_once: bool = False) -> None:
        worker.end(at_once=at_once)
        with self._lock:
            self._workers.discard(worker)

    def _work_elsewhere(self, queue: deque[Task], *, is_alone: bool = False) -> None:
        """Hand tasks to a worker, and to a new one if that dies."""
        while queue and (worker := self._start_worker()):
            try:
                worker.wait_until_ready()
            except Exception as error:
                if self._no_more_workers.is_set():  # It was not needed after all.
                    return
                raise InputError(
                    f"a worker process could not be started: {error.__cause__}"
                ) from None
            while worker in self._workers and (task := self._next_task(queue)):
                self._do_task(task, partial(self._in_worker, worker, task, is_alone))
            self._end_worker(worker)

    def _help_if_worth_it(self, tasks: list[Task]) -> None:
        """Wait until the work that this process is doing proves long, then let a worker join in."""
        started = time.monotonic()
        first_progress: tuple[float, int] | None = None  # Its time, and the runs done by then.
        total = sum(task.runs for task in tasks)
        while not self._no_more_workers.wait(_TICK / 2):
            now = time.monotonic()
            done = sum(task.meter.finished for task in tasks)
            if done and not first_progress:  # Until then, kernels may have been loading.
                first_progress = now, done
            if first_progress and done > first_progress[1]:
                first_time, first_done = first_progress
                seconds_left = (total - done) * (now - first_time) / (done - first_done)
                if seconds_left > _SECONDS_WORTH_A_WORKER:
                    break
            elif now - started > _SECONDS_WORTH_A_WORKER:
                break
        self._work_elsewhere(self._in_python)

    def _start_threads(self, count: int, work: Callable[[], None]) -> list[threading.Thread]:
        """Start `count` threads that call `work`. An error in any of them stops all tasks."""

        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                self.stop(error)

        threads = [threading.Thread(target=guarded, daemon=True) for _ in range(count)]
        for thread in threads:
            thread.start()
        return threads

    def _join_threads(self, threads: list[threading.Thread]) -> None:
        """Wait for the threads in short steps, so that Ctrl-C works whatever a kernel does."""
        for thread in threads:
            while thread.is_alive() and not self.is_abandoned:
                thread.join(_TICK)

    def _share_with_workers(self) -> None:
        """Do the tasks with Python code in this process, helped by workers if that pays."""
        tasks = list(self._in_python)
        helpers = self._start_threads(
            min(self._cores, len(tasks)) - 1, partial(self._help_if_worth_it, tasks)
        )
        self._work_here(self._in_python)
        with self._lock:
            self._no_more_workers.set()
            idle = [worker for worker in self._workers if not worker.is_used]
        for worker in idle:
            self._end_worker(worker, at_once=True)
        self._join_threads(helpers)

    def run(self) -> None:
        """Do the compiled tasks, then those with Python code, then those that need one core."""
        compiled, in_python, alone = self._compiled, self._in_python, self._alone
        self._join_threads(
            self._start_threads(min(self._cores, len(compiled)), partial(self._work_here, compiled))
        )
        if all(task.here for task in (*in_python, *alone)):
            self._share_with_workers()
            self._work_here(alone)
        else:
            count = min(self._cores, len(in_python))
            self._join_threads(
                self._start_threads(
                    count, partial(self._work_elsewhere, in_python, is_alone=count == 1)
                )
            )
            self._join_threads(
                self._start_threads(1, partial(self._work_elsewhere, alone, is_alone=True))
            )


@contextmanager
def _ticking(watch: Callable[[], object], dispatcher: _Dispatcher) -> Iterator[None]:
    """Call `watch` regularly from another thread. If it raises, stop the dispatcher."""
    is_over = threading.Event()

    def tick() -> None:
        try:
            while not is_over.wait(_TICK):
                watch()
        except Exception as error:
            dispatcher.stop(error)
            dispatcher.is_abandoned = True

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def can_have_workers() -> bool:
    """Return whether this process may start workers. One of a user's own pool may not."""
    return not multiprocessing.current_process().daemon


def dispatch(
    tasks: Sequence[Task],
    cores: int,
    watch: Callable[[], object],
    *,
    keeps_going: bool = False,
    variables: dict[str, str] | None = None,
) -> None:
    """Do the tasks, and give each its `result`. `watch` is called five times a second.

    If all can be done `here`, this process is one of the cores, and starts workers only once the
    work proves long. The first error ends all tasks, unless it `keeps_going`: then each has its own
    `error`. `variables` are added to the workers' environment.
    """
    if not tasks:
        return
    if any(task.elsewhere for task in tasks):
        start_trackers()
    with tempfile.TemporaryDirectory(prefix="spea2plus-", ignore_cleanup_errors=True) as folder:
        board = Board(Path(folder, "progress"), len(tasks))
        dispatcher = _Dispatcher(tasks, cores, board, keeps_going, variables or {})
        try:
            with _ticking(watch, dispatcher):
                dispatcher.run()
        except BaseException as error:
            dispatcher.stop(error)
            if isinstance(error, KeyboardInterrupt):
                raise
    for warning in dispatcher.warnings.values():
        warnings.warn(warning, stacklevel=1)
    if dispatcher.errors:
        raise dispatcher.errors[0]
    watch()
