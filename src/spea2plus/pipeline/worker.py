"""Computing blocks: in Snakemake's threads, with progress and a prompt end on Ctrl-C."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from pathlib import Path
from types import FrameType

from spea2plus.errors import InputError
from spea2plus.simulation import Simulation, StoppedError
from spea2plus.study.store import Block, load_block

_GRACE_SECONDS = 1.0
_PROGRESS_SECONDS = 10


class Worker:
    def __init__(self) -> None:
        self._active: set[Simulation] = set()
        self._children: set[subprocess.Popen[str]] = set()
        self._finished: list[int] = []
        self._interrupted = False

    def compute(self, block: Block) -> float:
        """Returns the seconds that the runs themselves took."""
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
        self._finished.append(len(block.seeds))
        return seconds

    def compute_apart(self, block: Block) -> None:
        """In a process of its own, for pymoo, which holds the interpreter's lock."""
        command = [sys.executable, "-m", __name__, str(block.path)]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
            self._children.add(child)
            message = child.communicate()[1]
            self._children.remove(child)
        if self._interrupted:
            raise StoppedError
        if child.returncode:
            raise InputError(message.strip() or f"the process for {block.path} was killed")
        self._finished.append(len(block.seeds))

    def compile(self, blocks: Iterable[Block]) -> None:
        """Compile what these blocks need, in a thread, since LLVM would hold up Ctrl-C."""
        kinds = {(block.cell.problem, block.cell.algorithm): block.cell for block in blocks}
        done: Future[None] = Future()

        def work() -> None:
            try:
                for cell in kinds.values():
                    Simulation(cell, range(1))
                done.set_result(None)
            except BaseException as error:
                done.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        done.result()

    def show_progress(self, total: int, announce: Callable[[str], object]) -> None:
        def report() -> None:
            while True:
                time.sleep(_PROGRESS_SECONDS)
                if (active := self._active.copy()) or self._children:
                    done = sum(self._finished) + sum(simulation.finished for simulation in active)
                    announce(f"{done:,} of {max(done, total):,} runs done")

        threading.Thread(target=report, daemon=True).start()

    def stop_on_interrupt(self) -> None:
        """Snakemake waits for its threads. Any moment is safe to die at, so none may hold it up."""

        def interrupt(number: int, frame: FrameType | None) -> None:
            self._interrupted = True
            for simulation in self._active.copy():
                simulation.stop()
            for child in self._children.copy():
                child.kill()
            deadline = threading.Timer(_GRACE_SECONDS, os._exit, [128 + number])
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
