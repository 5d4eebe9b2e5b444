"""The simulation of a block of seeds of one cell, with the explanation of a user's errors."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import pyarrow as pa

from spea2plus.custom.roles.evaluation import Evaluation, FailedError, evaluation_of
from spea2plus.custom.roles.search import SearchCall
from spea2plus.engine import loop
from spea2plus.engine.referee import DONE, GOES_ON, OUT_OF_CAPACITY, STOPPED
from spea2plus.engine.search import Search
from spea2plus.jit.compiling import compiled
from spea2plus.jit.structs import zeros
from spea2plus.runs.assembly import initial_capacity, make_pymoo_run, make_run, make_search_run
from spea2plus.runs.call_modes import own_calls
from spea2plus.runs.calls import running_python, start_calls
from spea2plus.runs.recording import Recorder
from spea2plus.runs.rows import FAILURES, make_rows
from spea2plus.settings.cells import Cell
from spea2plus.support.errors import InputError


class StoppedError(Exception):
    """A signal that the simulation was told to stop."""


class Simulation:
    """The runs of one block. While `table` computes, another thread may watch or stop it."""

    def __init__(self, cell: Cell, seeds: range, *, debug: bool = False) -> None:
        self.cell = cell
        self.seeds = seeds
        self._debug = debug
        self.is_stopped = False
        self._has_breakpoints = debug
        self.before_run: Callable[[int], None] = lambda seed: None  # Given the seed.
        self._failures = zeros(len(seeds))
        self._outcomes = zeros(len(seeds), 4)
        self._recorder = Recorder(cell)
        self._calls = own_calls(cell, debug=debug)
        self._capacity = initial_capacity(cell)
        self._seed = seeds.start
        self._run = self._make_run()

    def _make_run(self, *, with_failures: bool = False) -> Any:
        """Build the state of a run for the cell's loop: a search, pymoo's, or the built-in one."""
        self._with_failures = with_failures
        arguments = self.cell, self._capacity, self._outcomes, self._calls
        call = self._calls.get("algorithm")
        if isinstance(call, SearchCall):
            search = make_search_run(*arguments)
            call.attach(search)
            return search
        if self.cell.engine == "pymoo":
            # pymoo is slow to load, so only these cells import it.
            self._pymoo: Any = import_module("spea2plus.runs.pymoo_engine")
            return make_pymoo_run(self.cell, self._outcomes, self._calls)
        is_noisy = self.cell.noise != "none"
        self._run_seeds = compiled(loop.run_seeds_with_noise if is_noisy else loop.run_seeds)
        return make_run(*arguments, with_failures=with_failures)

    @property
    def finished(self) -> int:
        """The number of runs that have ended."""
        return self._run.referee.finished

    def stop(self) -> None:
        self.is_stopped = self._run.referee.stop = True

    def table(self) -> pa.Table:
        """Do the runs, and return a row for each."""
        try:
            self._simulate()
        except Exception as error:
            explained = self._explained(error)
            raise explained from explained.__cause__
        table = make_rows(self.cell, self.seeds, self._outcomes, self._recorder.columns)
        return table.append_column(FAILURES, [self._failures]) if self._failures.any() else table

    def transcript(self) -> list[bytes]:
        """Do the runs, and return all answers of the functions in Python, up to an error."""
        answers: list[bytes] = []
        for call in self._calls.values():
            call.transcribe(answers)
        try:
            self._simulate(records=False)
        except Exception:
            self._reraise_interrupt()
        return answers

    def _simulate(self, *, records: bool = True) -> None:
        """Do all runs: in one call of the kernel if no Python is needed between them."""
        if self.cell.engine == "compiled" and self._recorder.is_idle and not self._calls:
            self._advance(len(self.seeds))
            return
        with running_python(self.cell, self._calls, debug=self._debug):
            for i in range(len(self.seeds)):
                self.before_run(self.seeds[i])
                self._heed_breakpoints(True)
                self._start_own_code()
                on_pymoo = self.cell.engine == "pymoo"
                vectors, bits = self._run_on_pymoo(i) if on_pymoo else self._run_compiled(i)
                if any(call.raised for call in self._calls.values()):
                    raise RuntimeError("a search has caught the error of a function that it called")
                if "problem" in self._calls:
                    self.cell.instance.check_against_front(vectors, self._calls["problem"])
                    self._failures[i] = self._failures_of_run()
                if records:
                    self._record(vectors, bits)
                if self._with_failures:  # The next run must not depend on this one.
                    self._replace_run()

    def _failures_of_run(self) -> int:
        """Return how many evaluations have failed in the last run."""
        counter: Any = self._run if isinstance(self._run, Search) else self._evaluation
        return counter.failures

    @property
    def _evaluation(self) -> Evaluation | None:
        return evaluation_of(self._run.referee.problem)

    def _run_compiled(self, i: int) -> tuple[Any, Any]:
        """Do run i on the compiled engine, and return its last vectors and individuals."""
        self._advance(i + 1)
        return self._recorder.final_population(self._run.referee)

    def _run_on_pymoo(self, i: int) -> tuple[Any, Any]:
        """Do run i on pymoo's loop, and return its last vectors and individuals."""

        def check_stop() -> None:
            if self.is_stopped:
                raise StoppedError

        cell = self.cell
        referee, patience = self._run
        while True:
            try:
                self._outcomes[i], vectors, bits = self._pymoo.run_on_pymoo(
                    self._pymoo.make_algorithm(cell),
                    cell,
                    referee,
                    self.seeds[i],
                    patience,
                    check_stop,
                )
                break
            except ZeroDivisionError as error:
                if not self._prepare_retry(error):
                    raise
                self._start_own_code()
        referee.finished += 1
        return vectors, bits

    def _record(self, vectors: Any, bits: Any) -> None:
        try:
            self._recorder.add_run(self._run.referee, vectors, bits, self._seed)
        except InputError as error:
            explained = self._explain_measure_error(error)
            raise explained from explained.__cause__

    def _attempt(self, stop: int) -> int:
        """Run toward `stop` finished seeds without starting over, and return the loop's status."""
        search = self._calls.get("algorithm")
        if not isinstance(search, SearchCall):
            return self._run_seeds(self._run, self.seeds.start, stop)

        def start_over() -> None:
            self._start_own_code()
            self._heed_breakpoints(False)

        return search.run_seed(self.seeds[self.finished], start_over)

    def _replace_run(self, *, with_failures: bool = False) -> None:
        """Build the state of the run anew, and keep the count of finished runs."""
        other = self._make_run(with_failures=with_failures)
        other.referee.finished = self.finished
        self._run = other
        self._run.referee.stop = self.is_stopped

    def _prepare_retry(self, error: Exception) -> bool:
        """Return whether the run can be tried again, and if so, set it up to get past the error.

        That is possible if the error is a failed evaluation.
        """
        problem = self._calls.get("problem")
        if isinstance(error, FailedError):
            self._replace_run(with_failures=True)
            return True
        is_division = isinstance(error.__cause__ or error, ZeroDivisionError)
        if not (is_division and problem and problem.compiled and problem.hook.running):
            return False
        if problem.spares_zero_division:
            return False
        problem.retry_zero_division_in_python()
        return True

    def _advance(self, stop: int) -> None:
        """Run until `stop` seeds are finished.

        A run starts over if it outgrows its capacity, or meets its first failed evaluation.
        """
        while True:
            try:
                status = self._attempt(stop)
            except (FailedError, ZeroDivisionError, RuntimeError) as error:
                if not self._prepare_retry(error):
                    raise
                status = GOES_ON
            if status == DONE:
                return
            if status == STOPPED or self.is_stopped:
                raise StoppedError
            if status == OUT_OF_CAPACITY:
                self._capacity *= 2
                self._replace_run(with_failures=self._with_failures)
            self._start_own_code()

    def _heed_breakpoints(self, heeded: bool) -> None:
        if self._debug:
            for call in self._calls.values():
                call.heed_breakpoints(heeded and self._has_breakpoints)

    def _start_own_code(self) -> None:
        """Seed the user's functions and reset their counters for the next unfinished run."""
        self._seed = self._run.referee._goals.seed = self.seeds[self.finished]
        start_calls(self._calls, self._seed)
        if evaluation := self._evaluation:
            evaluation.failures = evaluation.ahead = 0

    # Errors.

    def _where(self) -> str:
        return f"seed {self._seed} of the cell {self.cell.describe()}"

    def _reraise_interrupt(self) -> None:
        """Raise the `KeyboardInterrupt` that a goal or one of the user's functions has met.

        A Ctrl-C that meets Python code under a kernel comes out of the kernel as another error.
        """
        exceptions = [self._run.referee._goals.raised]
        exceptions += [call.raised for call in self._calls.values()]
        for raised in exceptions:
            if isinstance(raised, KeyboardInterrupt):
                raise raised from None

    def _explain_measure_error(self, error: BaseException) -> BaseException:
        """Return a measure's error with the seed and the cell added."""
        if self._debug and error.__cause__:  # The user's own exception, for a post-mortem.
            return error.__cause__
        explained = InputError(f"{error} ({self._where()})")
        explained.__cause__ = error.__cause__
        return explained

    def _explained(self, error: Exception) -> BaseException:
        """Return the error, with the line, cell and seed if the user's code has caused it."""
        self._reraise_interrupt()
        if raised := self._run.referee._goals.raised:
            return self._explain_measure_error(raised)
        failed = [name for name, call in self._calls.items() if call.hook.running or call.raised]
        if not failed:
            return error
        name = failed[0]
        call = self._calls[name]
        if self._debug and call.raised:
            call.raised.add_note(f"In {self._where()}.")
            return call.raised
        if not call.compiled or call.has_fallen_back:
            explained = call.explain(error, self._where())
            explained.__cause__ = call.raised
            return explained
        if call.spares_zero_division and isinstance(call.raised, ZeroDivisionError):
            error = call.raised  # It has come by way of Python.
        # Compiled code knows no lines. So repeat the run, and make the call that failed in Python.
        again = Simulation(self.cell, range(self._seed, self._seed + 1), debug=self._debug)
        again._has_breakpoints = False
        again._heed_breakpoints(False)
        again._calls[name].examine(call.hook.calls)
        with suppress(Exception):
            again._simulate()
        return again._calls[name].explain(error, self._where())
