"""Running blocks on several cores, with a bar."""

import threading
from collections import deque

import pyarrow as pa
from tqdm import tqdm

from spea2plus.runs.simulation import Simulation
from spea2plus.settings.cells import Cell


class _Workers:
    """Daemon threads: the main one stays free for Ctrl-C, whatever a kernel is doing."""

    def __init__(self, blocks: list[tuple[Cell, range]], cores: int) -> None:
        self.waiting = deque(enumerate(blocks))
        self.active: dict[int, Simulation] = {}
        self.tables: dict[int, pa.Table] = {}
        self.errors: list[BaseException] = []
        self.stopped = False
        self.threads = [threading.Thread(target=self._work, daemon=True) for _ in range(cores)]

    def _work(self) -> None:
        while not self.stopped:
            try:
                index, (cell, seeds) = self.waiting.popleft()
            except IndexError:
                return
            try:
                self.active[index] = simulation = Simulation(cell, seeds)
                if not self.stopped:
                    self.tables[index] = simulation.table()
                del self.active[index]
            except BaseException as error:
                self.errors.append(error)
                self.stop()

    def finished(self) -> int:
        counts = {index: simulation.finished for index, simulation in self.active.copy().items()}
        return sum((counts | {i: len(table) for i, table in self.tables.copy().items()}).values())

    def stop(self) -> None:
        self.stopped = True
        for simulation in self.active.copy().values():
            simulation.stop()


def run_blocks(blocks: list[tuple[Cell, range]], cores: int, always_show: bool) -> list[pa.Table]:
    workers = _Workers(blocks, min(cores, len(blocks)))
    shown = {"disable": False} if always_show else {"disable": None, "delay": 2}
    try:
        with tqdm(total=sum(len(seeds) for _, seeds in blocks), unit="run", **shown) as bar:
            for thread in workers.threads:
                thread.start()
            for thread in workers.threads:
                while thread.is_alive():
                    thread.join(0.2)
                    bar.update(workers.finished() - bar.n)
            bar.update(workers.finished() - bar.n)
    finally:
        workers.stop()
    if workers.errors:
        raise workers.errors[0]
    return [workers.tables[i] for i in range(len(blocks))]
