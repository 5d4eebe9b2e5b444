"""The cost of scoring final fronts, beside that of the bare calls of moocore."""

import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import moocore
import numpy as np
import pandas as pd
from whole_workflow import measure

import spea2plus
from spea2plus.problems.dtlz import reference_set
from spea2plus.store.folder import create

SCORES = ["hypervolume", "igd", "igd_plus"]


def _seconds(work: Callable[[], object]) -> tuple[float, float]:
    """The CPU time of all threads, and the wall time."""
    cpu, wall = time.process_time(), time.perf_counter()
    work()
    return time.process_time() - cpu, time.perf_counter() - wall


def _runs(count: int) -> pd.DataFrame:
    """Real rows, each with a front of 100 random points near the sphere."""
    runs = spea2plus.run(problem="dtlz2", m=3, algorithm="nsga2", mu=4, budget=4, runs=count)
    points = abs(np.random.default_rng(0).normal(size=(count, 100, 3)))
    points *= 1.01 / np.linalg.norm(points, axis=2, keepdims=True)
    fronts = [np.fromiter(front, object) for front in points]  # As pandas reads them from Parquet.
    return runs.assign(final_front=fronts)


def _row(count: int) -> tuple[float, ...]:
    runs, wanted = _runs(count), reference_set("dtlz2", 3)
    fronts = list(map(np.stack, runs.final_front))

    def bare() -> None:
        for front in fronts:
            moocore.hypervolume(front, ref=1.1)
            moocore.igd(front, wanted)
            moocore.igd_plus(front, wanted)

    bare_cpu = _seconds(bare)[0]
    cpu, wall = _seconds(lambda: spea2plus.score(runs, SCORES))
    tracemalloc.start()  # In a call of its own, since it slows Python down.
    spea2plus.score(runs, "hypervolume")
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return count, bare_cpu, cpu, cpu / bare_cpu, cpu / wall, megabytes


def in_python() -> pd.DataFrame:
    """`score` with the hypervolume, IGD and IGD+: fronts of 100 points, against 10,000"""
    columns = ["fronts", "moocore s", "score s", "ratio", "cores busy", "further MB"]
    return pd.DataFrame(map(_row, (3000, 30_000)), columns=columns).round(2)


def in_the_workflow() -> pd.DataFrame:
    """a call that adds IGD and IGD+ to stored runs, and one with nothing to do"""
    rows = []
    call = ["-m", "snakemake", "--cores", "2", "results/e/runs.parquet"]
    for count in (3000, 30_000):
        grid = {"problem": "dtlz2", "m": 3, "algorithm": "nsga2", "mu": 100, "budget": 3000}
        with TemporaryDirectory() as place:
            create(study := Path(place))
            for record in ([], SCORES):
                settings = grid | {"runs": count, "record": record}
                (study / "config.yaml").write_text(f"experiments: {{e: {settings}}}")
                seconds, megabytes = measure(study, *call)
            rows.append((count, seconds, megabytes, measure(study, *call)[0]))
    return pd.DataFrame(rows, columns=["fronts", "seconds", "peak MB", "nothing to do"])
