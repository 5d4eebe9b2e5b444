"""One call of Snakemake, as the rules in workflow/ see it."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from spea2plus.config import Config
from spea2plus.pipeline import steps
from spea2plus.pipeline.batches import Batch, load_batch
from spea2plus.pipeline.host import Host
from spea2plus.pipeline.messages import job, planning
from spea2plus.pipeline.planner import Planner
from spea2plus.pipeline.progress import Progress
from spea2plus.pipeline.receipts import Step
from spea2plus.pipeline.worker import Worker
from spea2plus.statements.figures import AUTOMATIC
from spea2plus.store import folder, verdicts
from spea2plus.support.bundle import BUNDLE
from spea2plus.support.errors import InputError, unknown
from spea2plus.support.files import write_text

_RULES = BUNDLE / "workflow" / "rules"
_HANDOVER = folder.WORK / "invocation.json"


class Invocation:
    """A job in a process of its own reads no config, only what the main process has left for it."""

    SUMMARY_FILES, VERDICT_FILES, FIGURES = steps.SUMMARY_FILES, steps.VERDICT_FILES, AUTOMATIC

    def __init__(self, workflow: Any) -> None:
        with planning():
            self._host = Host(workflow)
        self._worker, self._progress = Worker(), Progress()
        self._planners: dict[tuple[Path, ...], Planner | InputError] = {}
        self._own_rules: set[str] = set()
        self._results: list[str] = []
        self._has_reported = False
        self.described_figures: list[str] = []
        self._host.after_reading(self._finish_reading)

    def _call(self) -> folder.Call:
        declared, given, _ = self._host.config()
        default = folder.CONFIG if folder.CONFIG.exists() else self._host.basedir / folder.CONFIG
        return folder.Call(declared, given, default, self._host.snakefile)

    def _config(self) -> Config:
        call, overrides = self._call(), self._host.config()[2]
        shared = folder.is_extended(call.snakefile)
        return Config(call.default, call.given, overrides, declared=call.declared, shared=shared)

    def _read_config(self) -> Planner | InputError:
        """A fault waits until the Snakefile has been read, since a `configfile:` may yet come."""
        declared = tuple(self._call().declared)
        if declared not in self._planners:
            try:
                self._planners[declared] = Planner(self._host, self._config())
            except InputError as error:
                self._planners[declared] = error
        return self._planners[declared]

    def _check_nothing_changed(self) -> None:
        """A user's rule may have remade the code or the data that the runs were planned with."""
        planned = self._planner.config.experiments
        if any(cell.own for design in planned.values() for cell in design.cells.values()):
            for name, design in self._config().experiments.items():
                if name in planned and design.cells.keys() != planned[name].cells.keys():
                    raise InputError(
                        f"the code or the data of experiment {name!r} changed during this call, "
                        "so its results are out of date; call Snakemake again"
                    )

    @cached_property
    def _planner(self) -> Planner:
        with planning():
            if isinstance(planner := self._read_config(), InputError):
                raise planner
        return planner

    @cached_property
    def _handed_over(self) -> dict[str, list[str]]:
        with suppress(OSError, ValueError):
            return json.loads(_HANDOVER.read_bytes())
        return {"targets": [], "results": []}

    def new_targets(self) -> list[str]:
        """The experiments and named studies that are no rule yet."""
        if self._host.is_main:
            names = getattr(self._read_config(), "targets", [])
        else:
            names = self._handed_over["targets"]
        return [name for name in names if not self._host.is_rule(name)]

    def _finish_reading(self) -> None:
        if self._host.is_main:
            for warning in self._planner.config.warnings:
                logger.warning(f"Warning: {warning}")
            if self.new_targets():
                self._host.include(_RULES / "late_targets.smk")
            self.described_figures = self._planner.config.figure_names
            if self.described_figures:
                self._host.include(_RULES / "described.smk")
            self._host.before_jobs(self._start)
        self._host.around_executing(self._executing)

    @contextmanager
    def _executing(self) -> Iterator[None]:
        self._own_rules = self._host.run_in_threads(_RULES)
        if not self._host.is_main:
            yield
            return
        with ExitStack() as held:
            if self._host.writes:
                with planning():
                    held.enter_context(folder.lock(logger.warning))
                    folder.remember(self._call())
            if self._host.rules_with_work() - self._own_rules and not self._host.keeps_records:
                logger.warning(
                    "Warning: --drop-metadata or --ignore-incomplete is on, so your own rules are "
                    "not redone after a crash or an edit. If profiles/default/config.yaml sets "
                    f"them, replace it with {BUNDLE / 'profiles/default/config.yaml'}"
                )
            held.callback(self._progress.end)
            yield
            if self._host.writes and self._host.rules_with_work() - self._own_rules:
                with planning():
                    self._check_nothing_changed()
        if self._has_reported:
            _announce()

    def _start(self) -> None:
        host, missing = self._host, list(self._planner.store.missing.values())
        with planning():
            handed = {"targets": self._planner.targets, "results": self._results}
            write_text(_HANDOVER, json.dumps(handed))
        if not host.is_verbose:
            self._progress.hide(
                {"all"} - host.rules_with_work() | self._own_rules, ends_too=host.is_local
            )
        if host.is_local:  # Otherwise Snakemake needs its time to cancel the jobs.
            self._worker.stop_on_interrupt()
        if missing:
            runs = sum(len(block.seeds) for block in missing)
            logger.info(f"{runs:,} runs to do.")
            with planning():
                self._worker.compile(missing)
            if host.is_local and host.shows_progress:
                self._progress.show(runs, self._worker.finished)

    def everything(self, wildcards: Any) -> list[str]:
        """The input of a target."""
        if not self._host.is_main:
            return self._handed_over["results"]
        with planning():
            report = self._planner.report
        self._results = [path.as_posix() for path in (*report.inputs, *report.outputs)]
        return self._results

    def target(self, name: str) -> Callable[[Any], list[str]]:
        def inputs(wildcards: Any) -> list[str]:
            with planning():
                if self._host.is_main and name not in self._planner.targets:
                    raise unknown("experiment", name, self._planner.config.experiments)
            return self.everything(wildcards)

        return inputs

    def _step(self, rule: str, wildcards: Any) -> Step | None:
        if rule == "write_report":
            return self._planner.report
        name = f"{wildcards.figure}.png" if rule.startswith("draw") else rule
        return self._planner.steps(wildcards.experiment).get(name)

    def inputs(self, rule: str) -> Callable[[Any], list[str]]:
        def inputs(wildcards: Any) -> list[str]:
            if not self._host.is_main:
                return []
            with planning():
                if step := self._step(rule, wildcards):
                    return [path.as_posix() for path in self._planner.inputs(step)]
                # A missing input makes Snakemake try other rules, and it names it if there is none.
                cause = self._planner.why_no_step(wildcards.experiment, wildcards.get("figure"))
                return [f"({cause[:200]})"]

        return inputs

    def run(self, rule: str, wildcards: Any, log: Any) -> None:
        with self._worker.busy(), job(log, rule):
            step = self._step(rule, wildcards)
            assert step
            step.run()
        self._has_reported |= rule == "write_report"

    def _batch(self, wildcards: Any) -> Batch:
        planned = self._planner.batches if self._host.is_main else {}
        with planning():
            return planned.get(wildcards.batch) or load_batch(wildcards.batch)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        return self._batch(wildcards).minutes * 2 ** (attempt - 1)

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        return self._batch(wildcards).megabytes * attempt

    def simulate(self, wildcards: Any, log: Any) -> None:
        paths, is_main = self._batch(wildcards).unfinished(), self._host.is_main
        with self._worker.busy(), job(log, "\n".join(map(str, paths))):
            known = self._planner.store.missing if is_main else {}
            self._worker.compute_all(paths, known, shares_process=is_main)


def _announce() -> None:
    lines = map(verdicts.line, verdicts.read_verdicts())
    logger.info("\n".join(["", *lines, f"The report is {steps.REPORT_FILES[0]}"]))
