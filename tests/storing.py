"""The workflow's planning and its `simulate` jobs for the present folder, without Snakemake."""

from dataclasses import asdict, replace
from pathlib import Path
from textwrap import dedent

import pandas as pd

from spea2plus.config.loading import Config
from spea2plus.pipeline import dealing
from spea2plus.pipeline.simulating import simulate
from spea2plus.runs.keys import key_of
from spea2plus.store.agreement import Agreement
from spea2plus.store.blocks import Store, contents_of, describe_cell, load_cell, to_score
from spea2plus.store.collect import collect
from spea2plus.store.locations import cell_folder
from spea2plus.store.manifests import present_manifest
from spea2plus.store.scores import write_scores
from spea2plus.support.digests import digest


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(dedent(text))


def configure(**experiments):
    Path("config.yaml").write_text(f"experiments: {experiments}")


class Call:
    """Plans when it is made. `missing` are the experiments with runs to do."""

    def __init__(self, cores=2, config="config.yaml"):
        self.designs, self.cores = Config(Path(config)).experiments, cores
        self.store = Store(cores=cores)
        self.pieces = {name: self.store.cover_design(d) for name, d in self.designs.items()}
        self.missing = self._with_blocks_in(self.store.missing)
        self.unchecked = self._with_blocks_in(self.store.unchecked)

    def _with_blocks_in(self, paths):
        return {n for n, pieces in self.pieces.items() if any(b.path in paths for b, _ in pieces)}

    def submit(self):
        """Leave the batches for the jobs, and return their files."""
        blocks = [self.store.blocks[p] for p in (*self.store.missing, *self.store.unchecked)]
        for block in blocks:
            describe_cell(block.cell, block.path.parent)
        files = []
        for number, batch in enumerate(dealing.for_cores(blocks, self.cores)):
            files.append(Path("results/.work", f"{number}.json").absolute())
            checks = [path.as_posix() for path in self.store.unchecked]
            replace(batch, checks=checks).save(files[-1])
        return files

    def work(self, files):
        for file in files:
            simulate(file, self.cores)

    def runs(self):
        """Do all that is missing, and return each experiment's table."""
        self.work(self.submit())
        tables = {}
        for name, design in self.designs.items():
            scores, path = Path("results/scores.json"), Path("results/runs.parquet")
            write_scores(to_score(design, self.pieces[name]), scores, self.cores)
            collect(contents_of(design, self.pieces[name]), path, scores)
            tables[name] = pd.read_parquet(path)
        return tables


def state_of(cell):
    """All that decides whether a cell's stored runs are current, as far as no run is needed."""
    return digest(key_of(cell), asdict(present_manifest(cell)))


def as_in_a_job(cell):
    """The cell as a job would load it. Raises if that is not what was planned."""
    loaded, expected = load_cell(folder := cell_folder(cell))
    if expected:
        Agreement(loaded, expected, folder)
    return loaded
