"""The plan of one call of Snakemake: its steps, which are out of date, and their batches."""

import os
import time
from functools import cached_property
from pathlib import Path

from snakemake.logging import logger

from spea2plus.config import Config
from spea2plus.pipeline import batches
from spea2plus.pipeline.batches import Batch
from spea2plus.pipeline.host import Host
from spea2plus.pipeline.receipts import Step
from spea2plus.pipeline.steps import experiment_steps, report_step
from spea2plus.store.blocks import Block, Store, describe_cell
from spea2plus.support.bundle import study_files
from spea2plus.support.errors import unknown

_RULES = (
    "all",
    "simulate",
    "collect",
    "summarize",
    "judge",
    "draw",
    "draw_described",
    "write_report",
)


def _out_of_the_future(path: Path) -> None:
    """Snakemake fails a job whose input is newer than the clock, as unzipping can leave it."""
    if path.exists() and path.stat().st_mtime > time.time():
        os.utime(path)


class Planner:
    """Snakemake tells its targets only after it has read the rules, so plans are made on demand."""

    def __init__(self, host: Host, config: Config) -> None:
        self._host, self.config = host, config
        self._steps: dict[str, dict[str, Step]] = {}
        self._batch_of: dict[Path, Batch] = {}
        self._warned = False
        self.batches: dict[str, Batch] = {}
        names = dict.fromkeys([*config.experiments, *study_files()])
        self.targets = [name for name in names if name not in _RULES]

    @cached_property
    def store(self) -> Store:
        again = self._host.executes and self._host.is_forced("simulate")
        return Store(self.config.block_size, again=again)

    def _marks(self, blocks: list[Block]) -> list[Path]:
        """Those of the batches that compute these missing blocks."""
        host, new = self._host, [block for block in blocks if block.path not in self._batch_of]
        size = host.group_size("short") if host.executes else None
        if host.is_local and size is None:
            made = batches.for_cores(new, host.cores)
        else:
            made = batches.for_cluster(new, size or batches.SHORT_BLOCKS)
        for cell in {block.cell for block in new} if host.writes else ():
            describe_cell(cell)
        for batch in made:
            self.batches[batch.name] = batch
            self._batch_of |= dict.fromkeys(map(Path, batch.blocks), batch)
            if batch.mark.exists():
                host.force([batch.mark])
            if host.writes:
                batch.save()
        return list(dict.fromkeys(self._batch_of[block.path].mark for block in blocks))

    def steps(self, name: str) -> dict[str, Step]:
        """Empty if there is no such experiment."""
        if name not in self._steps and (design := self.config.find(name)):
            pieces = self.store.cover_design(design)
            for warning in (*design.warnings, *self.store.warnings()):
                logger.warning(f"Warning: experiment {name!r}: {warning}")
            steps = self._steps[name] = experiment_steps(name, design, pieces)
            collect = steps["collect"]
            collect.inputs = self._marks([b for b, _ in pieces if b.path in self.store.missing])
            if collect.inputs:
                self._redo(collect)
            elif collect.is_current():  # Snakemake would take other inputs for a change.
                collect.inputs = [mark for mark in collect.last_inputs() if mark.exists()]
        return self._steps.get(name, {})

    def _experiments_of(self, target: str) -> list[str]:
        if target in self.config.experiments and target not in _RULES:
            return [target]
        if target in study_files():
            return list(self.config.study(target))
        return list(self.config.experiments) if target == "all" else []

    @cached_property
    def report(self) -> Step:
        """It covers the experiments of this call's targets."""
        asked = self._host.targets()
        names = [e for t in ("all", *self.targets) if t in asked for e in self._experiments_of(t)]
        found = {name: self.config.find(name) for name in names or self.config.experiments}
        designs = {name: design for name, design in found.items() if design}
        return report_step(designs, [s for name in designs for s in self.steps(name).values()])

    def _redo(self, step: Step) -> None:
        existing = [path for path in step.outputs if path.exists()]
        self._host.force(existing)
        if existing and not self._host.executes and not self._warned:
            self._warned = True
            logger.warning(
                f"Warning: {existing[0]} and what follows from it are out of date. "
                "Run the workflow to renew them."
            )

    def inputs(self, step: Step) -> list[Path]:
        if not step.is_current():
            self._redo(step)
        for path in (*step.inputs, *step.outputs) if self._host.writes else ():
            _out_of_the_future(path)
        return step.inputs

    def why_no_step(self, experiment: str, name: str) -> str:
        if self.steps(experiment):
            return f"experiment {experiment!r} has no figure {name!r}"
        return str(unknown("experiment", experiment, self.config.experiments))
