"""One call of Snakemake: its config, its targets, and the inputs and work of its jobs."""

import csv
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from spea2plus.bundle import study_files
from spea2plus.errors import InputError, unknown
from spea2plus.pipeline.messages import job, planning
from spea2plus.pipeline.receipts import Step, outdating
from spea2plus.pipeline.steps import REPORT_FILES, experiment_steps, report_step
from spea2plus.pipeline.worker import Worker
from spea2plus.study import costs, folder
from spea2plus.study.cells import Design
from spea2plus.study.config import Config
from spea2plus.study.store import RESULTS, Block, Store, describe_cell, load_block

_CHATTER = ("Select jobs", "Execute ", "Finished jobid")  # Three lines a job that bury progress.
_RULES = ("all", "simulate", "collect", "summarize", "judge", "draw", "write_report")


class Invocation:
    """Snakemake tells its targets only after it has read the rules, so plans are made on demand.

    A job on a cluster reads no config: the description beside its block is all that it needs.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._worker = workflow, Worker()
        self._steps: dict[str, dict[str, Step]] = {}
        self._outdated: set[str] = set()
        self.targets: list[str] = []
        self._store = Store()
        if workflow.is_main_process:
            given = workflow.config_settings
            default = Path("config.yaml")
            if not default.exists():
                default = Path(workflow.basedir, default)
            with planning():
                self._config = Config(default, given.configfiles, given.config)
            self._store.block_size = self._config.block_size
            names = dict.fromkeys([*self._config.experiments, *study_files()])
            self.targets = [name for name in names if name not in _RULES]

    @cached_property
    def _lock(self) -> object:
        """Held until the process ends. None if this call only looks, as a dry run does."""
        workflow = self._workflow
        if workflow.execution_settings is None or workflow.output_settings.dryrun:
            return None
        # Jobs share this plan, and a process for each would cost as much as its runs.
        workflow.execution_settings.use_threads = True
        return folder.lock(logger.warning)

    def _design(self, name: str) -> Design:
        if design := self._config.find(name):
            return design
        raise unknown("experiment", name, self._config.experiments)

    def _plan(self, name: str) -> dict[str, Step]:
        if name not in self._steps:
            design, writing = self._design(name), self._lock is not None
            for warning in design.warnings:
                logger.warning(f"Warning: experiment {name!r}: {warning}")
            pieces = self._store.cover_design(design)
            incomplete = {block.cell for block, _ in pieces if block.path in self._store.missing}
            while self._store.damaged:
                path = self._store.damaged.pop()
                logger.warning(f"Warning: {path} is cut short; its runs are computed again.")
                if writing:
                    path.unlink()
            if incomplete:
                self._outdated.add(name)
            for cell in incomplete if writing else ():
                describe_cell(cell)
            self._steps[name] = experiment_steps(name, design, pieces)
        return self._steps[name]

    def _experiments_of(self, target: str) -> list[str]:
        if target in self._config.experiments and target not in _RULES:
            return [target]
        if target in study_files():
            return list(self._config.study(target))
        return list(self._config.experiments) if target == "all" else []

    @cached_property
    def _report(self) -> Step:
        """It covers the experiments of this call's targets."""
        asked = {os.fspath(target) for target in self._workflow.dag_settings.targets}
        names = [e for t in ("all", *self.targets) if t in asked for e in self._experiments_of(t)]
        designs = {name: self._design(name) for name in names or self._config.experiments}
        return report_step(designs, [s for name in designs for s in self._plan(name).values()])

    def _step(self, name: str, wildcards: Any) -> Step:
        if name == "write_report":
            return self._report
        steps = self._plan(wildcards.experiment)
        name = wildcards.figure if name == "draw" else name
        if name not in steps:
            raise InputError(f"experiment {wildcards.experiment!r} has no figure {name!r}")
        return steps[name]

    def everything(self, wildcards: Any) -> list[str]:
        """The input of a target."""
        with planning():
            return [path.as_posix() for path in (*self._report.inputs, *REPORT_FILES)]

    def inputs(self, name: str, wildcards: Any) -> list[str]:
        with planning():
            step = self._step(name, wildcards)
            incomplete = name == "collect" and wildcards.experiment in self._outdated
            trigger = outdating(step) if incomplete or not step.is_current() else []
        return [path.as_posix() for path in (*step.inputs, *trigger)]

    def run(self, name: str, wildcards: Any, log: Any) -> None:
        with job(log, name):
            self._step(name, wildcards).run()

    def _block(self, wildcards: Any) -> Block:
        path = Path(f"{RESULTS}/store/{wildcards.block}.parquet")
        if path not in self._store.blocks:
            with planning():
                self._store.blocks[path] = load_block(path)
        return self._store.blocks[path]

    def minutes(self, wildcards: Any, attempt: int) -> int:
        block = self._block(wildcards)
        return costs.minutes(block.cell, len(block.seeds)) * 2 ** (attempt - 1)

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        block = self._block(wildcards)
        return costs.megabytes(block.cell, len(block.seeds)) * attempt

    def group(self, wildcards: Any) -> str | None:
        block = self._block(wildcards)
        return "short" if costs.is_short(block.cell, len(block.seeds)) else None

    def simulate(self, wildcards: Any, log: Any) -> None:
        block = self._block(wildcards)
        with job(log, f"{block.cell.settings}, seeds {block.seeds}") as notes:
            if block.cell.engine == "pymoo" and self._workflow.is_main_process:
                self._worker.compute_apart(block)
            else:
                notes.append(f"simulated in {self._worker.compute(block):.3f} s")

    def start(self) -> None:
        logger.addFilter(lambda record: not str(record.msg).startswith(_CHATTER))
        if self._workflow.local_exec:  # Otherwise Snakemake needs its time to cancel the jobs.
            self._worker.stop_on_interrupt()
        if missing := list(self._store.missing.values()):
            runs = sum(len(block.seeds) for block in missing)
            logger.info(f"{runs:,} runs to do. The first use compiles for up to a minute.")
            with planning():
                self._worker.compile(missing)
            self._worker.show_progress(runs, logger.info)

    def announce(self) -> None:
        if "_report" not in vars(self):
            return
        page, verdicts = REPORT_FILES
        with verdicts.open(encoding="utf-8", newline="") as file:
            lines = [
                f"{row['verdict']:>12}  {row['statement']}"
                + " (Not a claim of the paper.)" * (row["kind"] == "open")
                for row in csv.DictReader(file)
            ]
        logger.info("\n".join(["", *lines, f"The report is {page}"]))
