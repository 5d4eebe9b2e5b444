"""CPU time of the compiled engine."""

import time
from typing import Any

import numpy as np

from spea2plus.runs.running import make_design
from spea2plus.runs.simulation import Simulation
from spea2plus.settings.cells import Cell


def make_cell(**settings: Any) -> Cell:
    (cell,) = make_design({"problem": "otzt", "n": 80} | settings).cells.values()
    return cell


def nanoseconds(cell: Cell, evaluations: float = 3e6) -> float:
    """For each evaluation, over whole runs from seed 0 until so many are done."""
    Simulation(cell, range(1))  # Compiles.
    done = seed = 0
    seconds, runs = 0.0, 1
    while done < evaluations:
        start = time.process_time()
        table = Simulation(cell, range(seed, seed + runs)).table()
        seconds += time.process_time() - start
        done, seed = done + sum(table["evaluations"].to_pylist()), seed + runs
        runs = int((evaluations - done) * seed / done) + 1
    return 1e9 * seconds / done


def best_of(*cells: Cell, evaluations: float = 1e6) -> Any:
    """Each cell's least of five times. They take turns, so that a slow spell meets them all."""
    return np.min([[nanoseconds(cell, evaluations) for cell in cells] for _ in range(5)], axis=0)
