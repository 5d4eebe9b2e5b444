"""Computing blocks: in Snakemake's threads, with a prompt end on Ctrl-C."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

from spea2plus.declaration.kinds import Choice
from spea2plus.runs.simulation import Simulation, StoppedError
from spea2plus.settings.catalog import AXES, SETTINGS
from spea2plus.store.blocks import Block, load_block
from spea2plus.support.errors import InputError

_GRACE_SECONDS = 1.0
_CHOICES = [name for name in AXES if isinstance(SETTINGS[name].kind, Choice)]


class Worker:
    def __init__(self) -> None:
        self._active: set[Simulation] = set()
        self._children: set[subprocess.Popen[str]] = set()
        self._finished: list[int] = []
        self._busy: set[int] = set()
        self._interrupted = False

    @contextmanager
    def busy(self) -> Iterator[None]:
        """For work that Ctrl-C need not wait for."""
        self._busy.add(threading.get_ident())
        try:
            yield
        finally:
            self._busy.remove(threading.get_ident())

    def finished(self) -> int:
        return sum(self._finished) + sum(simulation.finished for simulation in self._active.copy())

    def compute_all(
        self, paths: list[Path], known: Mapping[Path, Block], *, shares_process: bool
    ) -> None:
        """A block that fails keeps no other from being stored."""
        faults: dict[str, str] = {}
        for path in paths:
            try:
                block = known.get(path) or load_block(path)
                if block.cell.engine == "pymoo" and shares_process:
                    self._compute_apart(block)
                else:
                    self.compute(block)
                self._finished.append(len(block.seeds))
            except (InputError, OSError) as error:
                # One fault of a user's function is told once, not for each seed.
                faults.setdefault(str(error).partition("` failed")[0], str(error))
        if faults:
            raise InputError("\n".join(faults.values()))

    def compute(self, block: Block) -> None:
        simulation = Simulation(block.cell, block.seeds)
        self._active.add(simulation)
        try:
            if self._interrupted:
                raise StoppedError
            started = time.perf_counter()
            table = simulation.table()
            seconds = time.perf_counter() - started
            block.write(table)
        finally:
            self._active.remove(simulation)
        note = f"{block.cell.describe()}, seeds {block.seeds}\nsimulated in {seconds:.3f} s\n"
        (block.root / block.path.with_suffix(".log")).write_text(note, encoding="utf-8")

    def _compute_apart(self, block: Block) -> None:
        """In a process of its own, for pymoo, which holds the interpreter's lock."""
        if self._interrupted:
            raise StoppedError
        command = [sys.executable, "-m", __name__, str(block.path)]
        with subprocess.Popen(command, cwd=block.root, stderr=subprocess.PIPE, text=True) as child:
            self._children.add(child)
            message = child.communicate()[1]
            self._children.remove(child)
        if self._interrupted:
            raise StoppedError
        if child.returncode:
            raise InputError(message.strip() or f"the process for {block.path} was killed")

    def compile(self, blocks: Iterable[Block]) -> None:
        """Compile what these blocks need, in a thread, since LLVM would hold up Ctrl-C."""
        cells = (block.cell for block in blocks)
        kinds = {
            (c.m == 2, bool(c.exempt), *(c.values[name] for name in _CHOICES)): c for c in cells
        }
        done: Future[None] = Future()

        def work() -> None:
            try:
                with self.busy():
                    for cell in kinds.values():
                        Simulation(cell, range(1))
                done.set_result(None)
            except BaseException as error:
                done.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        done.result()

    def stop_on_interrupt(self) -> None:
        """Snakemake waits for its threads, but ours are safe to die at any moment."""

        def leave(status: int) -> None:
            if self._busy:
                os._exit(status)

        def interrupt(number: int, frame: FrameType | None) -> None:
            self._interrupted = True
            for simulation in self._active.copy():
                simulation.stop()
            for child in self._children.copy():
                child.kill()
            deadline = threading.Timer(_GRACE_SECONDS, leave, [128 + number])
            deadline.daemon = True
            deadline.start()
            raise KeyboardInterrupt

        on_main_thread = threading.current_thread() is threading.main_thread()
        if on_main_thread and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, interrupt)


if __name__ == "__main__":
    try:
        Worker().compute(load_block(Path(sys.argv[1])))
    except InputError as fault:
        sys.exit(str(fault))
