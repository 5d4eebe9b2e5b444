"""Runs in which vectors do not recur, and large sets: against the last release and the peers."""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas as pd
from peers import library
from released import compare, released_environment
from selection import milliseconds
from timing import make_cell

from spea2plus.engine.held import true_vectors
from spea2plus.runs.simulation import Simulation

HERE = Path(__file__).parent
ROWS = {
    "OMM, m = 6, n = 60": {"problem": "omm", "m": 6, "n": 60, "mu": 133},
    "OMM, m = 8, n = 40": {"problem": "omm", "m": 8, "n": 40, "mu": 100},
    "real weights, m = 5": {"problem": str(HERE / "own_weights.py"), "n": 100, "mu": 100},
}
BUDGETS = {"nsga2": 10**5, "spea2": 10**5, "spea2plus": 10**5, "sms-emoa": 4000}
SETS = ((20_000, 2), (200_000, 2), (20_000, 3), (100_000, 3))
_SELECTING = ("nsga2", "spea2", "spea2plus")


def _one_step_of_peers(settings: dict[str, Any]) -> list[float]:
    """Microseconds for moocore and for pygmo to find the least contributor of a last population."""
    simulation = Simulation(make_cell(**settings), range(1))
    simulation.table()
    points = -true_vectors(simulation._run.referee.held)
    points = points[moocore.is_nondominated(points)]
    reference, pygmo = points.max(axis=0) + 1, library("pygmo")
    calls = (
        lambda: moocore.hv_contributions(points, ref=reference).argmin(),
        lambda: pygmo.hypervolume(points).least_contributor(reference),
    )
    # With eight objectives moocore takes minutes.
    by_moocore = milliseconds(calls[0], 1) if points.shape[1] < 8 else np.nan
    return list(np.round([1e3 * by_moocore, 1e3 * milliseconds(calls[1], 3)]))


def runs() -> pd.DataFrame:
    """µs an evaluation, and in brackets how many times as fast as the last release"""
    rows = []
    for name, row in ROWS.items():
        times = []
        for algorithm, budget in BUDGETS.items():
            settings = row | {"algorithm": algorithm, "budget": budget, "runs": 2}
            released, present, equal = compare(settings | {"record": "solutions"})
            if not equal:
                raise SystemExit(f"The runs of {settings} differ from the released ones.")
            times.append(f"{present / 1e3:.3g} ({released / present:.1f})")
        rows.append((name, *times, *_one_step_of_peers(settings)))
    return pd.DataFrame(rows, columns=["problem", *BUDGETS, "moocore's step", "pygmo's step"])


def _in_a_process(size: int, m: int, environment: dict[str, str]) -> list[Any]:
    command = [sys.executable, HERE / "stopwatch.py", str(size), str(m), *_SELECTING]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def large_sets() -> pd.DataFrame:
    """ms for `select` to halve a uniform cloud; in brackets, times as fast as the last release"""
    rows = []
    for size, m in SETS:
        present, released = (_in_a_process(size, m, e) for e in ({}, released_environment()))
        if [digest for _, digest in present] != [digest for _, digest in released]:
            raise SystemExit(f"The survivors of {size} points differ from the released ones.")
        times = [f"{a:.1f} ({b / a:.1f})" for (a, _), (b, _) in zip(present, released, strict=True)]
        points = np.random.default_rng(0).random((size, m))
        ranking = milliseconds(partial(moocore.pareto_rank, points, maximise=True), 5)
        rows.append((size, m, *times, round(ranking, 1)))
    return pd.DataFrame(rows, columns=["points", "m", *_SELECTING, "moocore.pareto_rank"])
