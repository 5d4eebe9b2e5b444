"""Wall time and memory of Snakemake runs in fresh folders. Linux only."""

import os
import re
import subprocess
import sys
import time
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from spea2plus.runs.rows import make_rows
from spea2plus.settings.config import Config
from spea2plus.store.blocks import Block
from spea2plus.store.folder import create

COLUMNS = ["what", "seconds", "peak MB"]
FIRST_USE = (
    "import spea2plus; spea2plus.run(problem='otzt', n=80, mu=5, budget=9, runs=1,"
    "algorithm=['nsga2', 'nsga3', 'sms-emoa', 'spea2', 'spea2plus'])"
)


def measure(folder: Path, *arguments: str, **environment: str) -> tuple[float, int]:
    start = time.perf_counter()
    with (folder / "output.txt").open("w") as output:
        command, variables = [sys.executable, *arguments], os.environ | environment
        process = subprocess.Popen(command, cwd=folder, env=variables, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "output.txt").read_text())
    return round(time.perf_counter() - start, 1), usage.ru_maxrss // 1024


def paper() -> pd.DataFrame:
    """the paper's experiment, compiled beforehand"""
    with TemporaryDirectory() as name:
        root, rows = Path(name), []
        cache = {"NUMBA_CACHE_DIR": str(root / "cache")}
        for what in ("first start, which compiles", "a later start"):
            rows.append((what, *measure(root, "-c", FIRST_USE, **cache)))
        for cores in (1, 2):
            folder, command = root / str(cores), ("-m", "snakemake", "--cores", str(cores))
            create(folder)
            rows.append((f"--cores {cores}", *measure(folder, *command, **cache)))
            logs = "".join(path.read_text() for path in folder.glob("results/store/*/*/*.log"))
            simulating = sum(map(float, re.findall(r"simulated in ([\d.]+) s", logs))) / cores
            rows.append(("  of that not simulating", round(rows[-1][1] - simulating, 1), None))
        rows.append(("nothing to do", *measure(folder, *command, **cache)))
    return pd.DataFrame(rows, columns=COLUMNS)


def planning() -> pd.DataFrame:
    """3,600 cells; the stored runs are random numbers, since only their amount matters"""
    rows, rng = [], np.random.default_rng(0)
    for runs in (100, 1000):
        with TemporaryDirectory() as name, chdir(name):
            create(Path())
            text = Path("config.yaml").read_text().replace("runs: 100", f"runs: {runs}")
            text = text.replace("n: 80", "n: {from: 71, to: 80}") + f"block_size: {runs}\n"
            Path("config.yaml").write_text(text)
            snakemake = ("-m", "snakemake", "--cores", "2")
            rows.append((f"{runs} runs: plan", *measure(Path(), "-m", "spea2plus", "plan")))
            rows.append((f"{runs} runs: dry run", *measure(Path(), *snakemake, "--dry-run")))
            for cell in Config(Path("config.yaml")).experiments["paper"].cells.values():
                outcomes = rng.integers([1000, 10, 1], [10**5, 100, 3], (runs, 3))
                Block(cell, range(runs)).write(make_rows(cell, range(runs), outcomes, {}))
            target = "results/paper/summary.csv"
            rows.append((f"{runs} runs: summary", *measure(Path(), *snakemake, target)))
    return pd.DataFrame(rows, columns=COLUMNS)
