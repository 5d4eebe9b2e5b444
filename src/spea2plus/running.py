"""`run`: many runs of one or more cells, without the workflow."""

import threading
import warnings
from collections import deque
from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyarrow as pa
from tqdm import tqdm

from spea2plus import rows
from spea2plus.simulation import Simulation
from spea2plus.study.cells import Cell, Design, add_grid, too_small
from spea2plus.study.settings import checked, parse_grid, whole


def make_design(settings: Mapping[str, Any]) -> Design:
    design = Design()
    add_grid(design, parse_grid({name: v for name, v in settings.items() if v is not None}))
    design.warnings += too_small(design.cells.values())
    return design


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


def run_design(design: Design, cores: int, *, always_show_progress: bool = False) -> pa.Table:
    blocks = []
    for key, cell in design.cells.items():
        runs = design.runs[key]
        size = runs if cores == 1 else -(-runs // (4 * cores))
        blocks += [(cell, range(runs)[start : start + size]) for start in range(0, runs, size)]
    workers = _Workers(blocks, min(cores, len(blocks)))
    shown = {"disable": False} if always_show_progress else {"disable": None, "delay": 2}
    try:
        with tqdm(total=sum(design.runs.values()), unit="run", **shown) as bar:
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
    columns = rows.schema(list(design.cells.values()))
    return pa.concat_tables(rows.widen(workers.tables[i], columns) for i in range(len(blocks)))


def run(
    *,
    problem: Any,
    n: Any,
    algorithm: Any,
    mu: Any = None,
    m: Any = None,
    k: Any = None,
    offspring: Any = None,
    parents: Any = "uniform",
    crossover: Any = 0.0,
    mutation: Any = "standard",
    duplicates: Any = "resample",
    ties: Any = "random",
    neighbor: Any = None,
    divisions: Any = None,
    normalization: Any = "range",
    engine: Any = "compiled",
    budget: Any = "n^3",
    trace: Any = None,
    runs: int = 100,
    cores: int = 1,
) -> pd.DataFrame:
    """Run the seeds 0 to `runs` - 1 and return a row for each run.

    The keywords are the settings of a config, and likewise may be lists, whose product is run.
    `problem` and `algorithm` take a built-in's name, the path of your Python file, or your
    function. `cores` changes the time only.

    A row has the settings, `seed`, `success`, `evaluations`, `generations`, `covered` and
    `front_size`. Raises `InputError` for settings or code that cannot be used.

    >>> run(problem="otzt", n=80, algorithm="spea2plus", mu=10, runs=5).success.all()
    np.True_
    """
    settings = dict(locals())
    cores = checked(whole, "cores", settings.pop("cores"))
    design = make_design(settings)
    for warning in design.warnings:
        warnings.warn(warning, stacklevel=2)
    return run_design(design, cores).to_pandas()
