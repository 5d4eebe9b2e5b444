"""A study folder driven from outside, as its user would."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from textwrap import dedent

import pandas as pd

from spea2plus.store.folder import create

REPOSITORY = Path(__file__).parents[1]
TINY = {"problem": "otzt", "n": 12, "algorithm": ["spea2", "spea2plus"], "mu": [3, 6], "runs": 6}
_RIVALS = {"algorithm": ["spea2", "spea2plus"], "mu": 8, "n": 6, "budget": 400, "runs": 3}
IN_EACH_SPACE = {
    "integers": _RIVALS | {"problem": "omm", "space": "integers", "lower": 0, "upper": 1},
    "permutations": _RIVALS | {"problem": "tour.py", "space": "permutations", "sense": "min"},
    "reals": _RIVALS | {"problem": "zdt3", "record": ["igd", "solutions"]},
}


class Study:
    def __init__(self, folder, python=sys.executable):
        self.folder, self.python = folder, python
        self.environment = dict(os.environ)
        create(folder)

    def configure(self, top="", **experiments):
        (self.folder / "config.yaml").write_text(f"{top}\nexperiments: {experiments}\n")

    def write_files_of_each_space(self):
        shutil.copy(REPOSITORY / "examples/tour.py", self.folder)

    def extend(self, rules):
        with (self.folder / "Snakefile").open("a") as file:
            file.write(dedent(rules))

    def use_copy(self):
        """Switch to a copy of the package, as a contributor's checkout, and return its folder."""
        # numba's cache goes by a file's place and time, so all tests of a process use one place.
        copy = self.folder.parents[1] / "copy"
        shutil.rmtree(copy, ignore_errors=True)
        for part in ("src", "workflow"):
            shutil.copytree(REPOSITORY / part, copy / part)
        for file in ("Snakefile", "config.yaml"):
            shutil.copy(REPOSITORY / file, copy)
        self.environment["PYTHONPATH"] = str(copy / "src")
        self.environment["NUMBA_CACHE_DIR"] = str(copy.with_name("cache of the copy"))
        return copy / "src/spea2plus"

    def start(self, *arguments, module="snakemake", **options):
        cores = ["--cores", "2"] if module == "snakemake" and "--cores" not in arguments else []
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(
            [self.python, "-m", module, *cores, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            text=True,
            **streams | options,
        )

    def run(self, *arguments, succeeds=True, **options):
        process = self.start(*arguments, **options)
        output = process.communicate(timeout=1800)[0]
        assert (process.returncode == 0) == succeeds, output
        return output

    def command(self, *arguments, **options):
        return self.run(*arguments, module="spea2plus", **options)

    def prune(self):
        """Remove the unused files, and return how many the command says they were."""
        output = self.command("prune", "--yes")
        return int(re.search(r"^(\d+) files, ", output, re.MULTILINE)[1])

    def collect(self, *arguments, name="tiny", **options):
        """Only as far as runs.parquet, which spares a test the figures."""
        self.run(f"results/{name}/runs.parquet", *arguments, **options)
        return self.runs(name)

    def runs(self, name="tiny"):
        return pd.read_parquet(self.folder / "results" / name / "runs.parquet")

    def written(self, pattern):
        """Which files there are, told apart from any that replace them."""
        files = (self.folder / "results").glob(pattern)
        return {file: (file.stat().st_ino, file.stat().st_mtime_ns) for file in files}

    def blocks(self):
        return self.written("store/*/*/*.parquet")

    def wait_for_blocks(self, count, process):
        while len(self.blocks()) < count:
            assert process.poll() is None, process.communicate()[0]
            time.sleep(0.02)
