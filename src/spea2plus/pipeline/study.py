"""The input functions and the `params` of the workflow's rules.

Snakemake calls those after it has read the whole Snakefile, and only for the jobs that it needs.
So the config is read, and each experiment planned, on demand.
"""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.logging import logger

from spea2plus.config.configured import ConfiguredDesign
from spea2plus.config.kinds import AUTOMATIC, KINDS, automatic_figures
from spea2plus.config.loading import Config, shipped_names
from spea2plus.pipeline import batches, leftovers, records
from spea2plus.pipeline.batches import Batch, batch_file, load_batch
from spea2plus.pipeline.configuration import Configuration
from spea2plus.pipeline.ending import Ending
from spea2plus.pipeline.experiment import Experiment, for_report
from spea2plus.pipeline.host import Host
from spea2plus.pipeline.jobs import JobParams
from spea2plus.pipeline.launcher import make_executable_safe_for_shells
from spea2plus.pipeline.planner import Plan, Planner
from spea2plus.runs.trying import add_own_code_warnings
from spea2plus.store import folder
from spea2plus.support.bundle import BUNDLE, SCRIPTS, study_files
from spea2plus.support.errors import InputError, unknown
from spea2plus.support.garbage import skip_collections_at_exit

_RULES = (
    "_draw_together",
    "simulate",
    "_pool",
    "collect",
    "summarize",
    "judge",
    "draw",
    "draw_described",
    "write_report",
)
_TABLES = (
    "summary.csv",
    "summary.tex",
    "settings.tex",
    "comparisons.csv",
    "comparisons.tex",
    "least_mu.csv",
    "digests.csv",
    "claims.csv",
    "evidence.csv",
)
_POOLED = "pooled.fronts"  # The log of the rule `_pool`. With its dot, it can be no figure's.
# It passes the targets of the call to a job that reads the Snakefile again.
_TARGETS_VARIABLE = "SPEA2PLUS_TARGETS"


@contextmanager
def _planning() -> Iterator[None]:
    """End the call with one message if the input is bad.

    Snakemake would add a traceback, or try another rule.
    """
    try:
        yield
    except (InputError, OSError) as error:
        logger.error(f"Error: {error}")
        raise SystemExit(1) from None


def _reads_verdicts(figure: str) -> bool:
    return figure in AUTOMATIC and KINDS[figure].reads == "verdicts"


class Study:
    """A study as its rules see it. The Snakefile has one, whose methods the rules name."""

    AUTOMATIC_FIGURES = AUTOMATIC
    SCRIPTS = SCRIPTS

    def __init__(self, workflow: Any, config: dict[str, Any], rules: Any) -> None:
        make_executable_safe_for_shells()
        skip_collections_at_exit()
        self._host = Host(workflow)
        self._rules = rules
        self._configuration = Configuration(self._host, config)
        self._experiments: dict[str, Experiment] = {}
        self._plans: dict[str, Plan] = {}
        self._asked: list[str] = []
        names, figures, tables = self._read_names()
        self.described_figures = [*figures, *shipped_names("figures")]
        self.tables = [*tables, *shipped_names("tables")]
        # Without tables in the config, a rule or an experiment of the user's may have this name.
        self.table_rule = "tabulate" if tables else "_tabulate"
        own_rules = folder.declared_rules(self._host.snakefile)
        is_free = "score" not in (*names, *own_rules) and not self._host.is_module
        self.score_rule = "score" if is_free else "_score"
        taken = {"all", *_RULES, self.table_rule, self.score_rule, *own_rules}
        self.targets = [
            name
            for name in dict.fromkeys([*names, *study_files()])
            if name not in taken and (self._host.is_module or not self._host.has_rule(name))
        ]

    def _read_names(self) -> tuple[list[str], list[str], list[str]]:
        """Return the names of the config's experiments, figures and tables."""
        with _planning():
            try:
                config = self._configuration.read_names()
            except InputError:
                if self._host.is_main and not folder.is_extended(self._host.snakefile):
                    raise
                return [], [], []  # The rest of the Snakefile may yet supply a config.
        return config.names, config.figure_names, config.table_names

    @cached_property
    def _results(self) -> Path:
        """The folder results/, under the prefix of a `module` if there is one."""
        rule = getattr(self._rules, "simulate", None)
        if rule and (wanted := rule.rule.pathvars.get("results")) != "results":
            raise InputError(
                f"`pathvars` cannot move the results to {wanted}; use --directory, or the `prefix` "
                "of a `module`"
            )
        return Path(str(rule.output[0])).parents[2] if rule else Path("results")

    @cached_property
    def _config(self) -> Config:
        """The whole config. If jobs are really run, reading it takes the lock on the results."""
        with _planning():
            config = self._configuration.read()
            results = self._results
            if self._host.writes:
                self._ending = Ending(results)
                folder.remember(self._configuration.call())
        for warning in config.warnings:
            logger.warning(f"Warning: {warning}")
        is_extended = self._host.is_module or folder.is_extended(self._host.snakefile)
        if self._host.writes and is_extended and not self._host.keeps_records:
            logger.warning(
                "Warning: Snakemake keeps no records, so your own rules are not redone after "
                "an edit. If profiles/default/config.yaml says so, replace it with "
                f"{BUNDLE / 'profiles/default/config.yaml'}"
            )
        return config

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self._host, self._results, self._config.block_size)

    def _experiment(self, name: str | None) -> Experiment:
        """Return the experiment of that name. It has no cells if the config has no such one."""
        name = name or ""
        if name not in self._experiments:
            with _planning(), warnings.catch_warnings():
                design = self._config.find(name) or ConfiguredDesign()
                warnings.simplefilter("ignore")  # Compiling may warn, and a job does that again.
                add_own_code_warnings(design)
                self._experiments[name] = Experiment(design)
        return self._experiments[name]

    # The rule `simulate`.

    def batch_file(self, wildcards: Any) -> list[str]:
        """Return the batch's file as an input, or none if a dry run has not written it."""
        exists = batch_file(self._results, wildcards.batch).exists()
        return [ancient(batch_file(Path("results"), wildcards.batch).as_posix())] if exists else []

    def batch(self, wildcards: Any) -> Batch:
        planned = self._planner.planned if self._plans else {}
        with _planning():
            name = wildcards.batch
            return planned.get(name) or load_batch(batch_file(self._results, name))

    # The rules of one experiment.

    def _plan(self, name: str) -> Plan:
        if name not in self._plans:
            with _planning():
                self._plans[name] = self._planner.plan(name, self._experiment(name).design)
        return self._plans[name]

    def _marks(self, wildcards: Any) -> list[str]:
        """Return the outputs of the `simulate` jobs that store the experiment's runs."""
        name = wildcards.experiment
        experiment = self._experiment(name)
        if not experiment.design.cells:
            # A missing input makes Snakemake try other rules, and it names it if there is none.
            return [f"({str(unknown('experiment', name, self._config.names))[:200]})"]
        if not self._host.is_main:
            return []
        marks = [f"{batches.FOLDER}/{batch}.done" for batch in self._plan(name).batches]
        if self._host.writes:
            self._ending.designs[name] = experiment.design
            self._remove_leftovers(name)
            old = [*(self._results / name).glob("*"), *(self._results / mark for mark in marks)]
            made = [f".work/drawn/{name}.zip", f".work/scores/{name}.json"]
            records.reset_future_times([*old, *(self._results / file for file in made)])
        return [f"results/{mark}" for mark in marks]

    def marks(self, job: str) -> Callable[[Any], list[str]]:
        """Return the input function of a job that reads the experiment's blocks."""

        def inputs(wildcards: Any) -> list[str]:
            is_planned = self._host.is_main and self._experiment(wildcards.experiment).design.cells
            marks = self._marks(wildcards)
            return [*marks, *self._witness(wildcards.experiment, job)] if is_planned else marks

        return inputs

    def scores(self, wildcards: Any) -> list[str]:
        """Return the file of the experiment's scores, if its runs get any afterwards."""
        name = wildcards.experiment
        has_scores = (
            self._experiment(name).design.cells and self._plan(name).to_score.value.has_scores
        )
        return [f"results/.work/scores/{name}.json"] if has_scores else []

    def _needs_pool(self, name: str) -> bool:
        return bool(
            self._experiment(name).design.cells and self._plan(name).to_score.value.needs_pool
        )

    def pooled_fronts(self, wildcards: Any) -> list[str]:
        """Return the file of the experiment's pooled fronts, if its scores need any."""
        name = wildcards.experiment
        return [f"results/{name}/pooled_fronts.parquet"] if self._needs_pool(name) else []

    def scoring_threads(self, wildcards: Any) -> int:
        """Return all cores of this call, or 1 if it submits jobs, to spare the login node."""
        return self._host.local_cores or 1

    def to_score(self, wildcards: Any) -> JobParams:
        return self._plan(wildcards.experiment).to_score

    def _state(self, name: str, job: str, figure: str = "") -> list[Any]:
        """Return all that one of the experiment's jobs depends on, also through earlier jobs."""
        experiment = self._experiment(name)
        params = []
        if job == "summarize":
            params.append(experiment.for_summary())
        if job == "judge" or _reads_verdicts(figure):
            params.append(experiment.for_verdicts())
        if job == "draw":
            params.append(experiment.for_figure(figure))
        if job == "draw_together":
            params.append(experiment.for_usual_figures())
        if job == "tabulate":
            params.append(experiment.for_table(figure))
        if not experiment.design.cells:  # Its runs are the user's own table.
            return [part.digest for part in params]
        plan = self._plan(name)
        if job != "score":
            params.append(plan.contents)
        return [plan.batches, *(part.digest for part in (plan.to_score, *params))]

    def _witness(self, name: str, job: str, figure: str = "") -> list[str]:
        """Return the witness of one of the experiment's jobs; see `records.witness`."""
        self._experiment(name)  # Reading the config takes the lock.
        with _planning():
            path = self._results / name / job / figure
            return records.witness(self._host, path, partial(self._state, name, job, figure))

    def witness(self, job: str) -> Callable[[Any], list[str]]:
        """Return the input function that keeps the outputs of that job fresh."""

        def inputs(wildcards: Any) -> list[str]:
            name = wildcards.get("experiment", "")
            figure_or_table = wildcards.get("figure") or wildcards.get("table", "")
            return self._witness(name, job, figure_or_table)

        return inputs

    def _remove_leftovers(self, name: str) -> None:
        """Remove the experiment's figures and tables that the config no longer asks for."""

        def stays(figure: str) -> bool:
            """Return whether to keep a figure. One drawn on request stays while it is current."""
            experiment = self._experiment(name)
            if figure == _POOLED:
                return self._needs_pool(name)
            if figure in experiment.figures or figure in experiment.design.tables:
                return True
            if figure not in automatic_figures(experiment.design, on_request=True):
                return False
            job = self._results / name / "draw" / figure
            return records.has_state(job, self._state(name, "draw", figure))

        with _planning():
            for file in leftovers.remove_figures(self._results, name, stays):
                logger.info(f"Removed {file}, which the config no longer asks for.")

    def contents(self, wildcards: Any) -> JobParams:
        return self._plan(wildcards.experiment).contents

    def run_names(self, wildcards: Any) -> JobParams:
        return self._experiment(wildcards.get("experiment")).for_summary()

    def claims(self, wildcards: Any) -> JobParams:
        return self._experiment(wildcards.get("experiment")).for_verdicts()

    def figure(self, wildcards: Any) -> JobParams:
        return self._experiment(wildcards.get("experiment")).for_figure(wildcards.figure)

    def usual_figures(self, wildcards: Any) -> JobParams:
        return self._experiment(wildcards.experiment).for_usual_figures()

    def drawn(self, wildcards: Any) -> list[str]:
        """Return the archive of the figures drawn together, if this figure is among them."""
        name = wildcards.experiment
        is_usual = wildcards.figure in self._experiment(name).usual_figures
        return [f"results/.work/drawn/{name}.zip"] if is_usual else []

    def figure_needs(self, wildcards: Any) -> list[str]:
        """Return a figure's further inputs: the verdicts, if it shows them.

        A figure that cannot be drawn gets a missing input, whose name says so.
        """
        name = wildcards.experiment
        figure = wildcards.figure
        design = self._experiment(name).design
        possible = [*design.figures, *automatic_figures(design, on_request=True)]
        if figure not in (possible if design.cells else AUTOMATIC):
            return [f"(experiment {name!r} has no figure {figure!r})"]
        return [f"results/{name}/verdicts.json"] if _reads_verdicts(figure) else []

    def table(self, wildcards: Any) -> JobParams:
        return self._experiment(wildcards.experiment).for_table(wildcards.table)

    def table_needs(self, wildcards: Any) -> list[str]:
        """Return a missing input if the table is another experiment's, and else no input."""
        name = wildcards.experiment
        table = wildcards.table
        is_known = table in self._experiment(name).design.tables
        return [] if is_known else [f"(experiment {name!r} has no table {table!r})"]

    # The targets and the report.

    def _experiments_of(self, target: str) -> list[str]:
        """Return the experiments of a target, which is `all`, an experiment or a named study."""
        if target == "all":
            return self._config.names
        if target in self._config.names:
            return [target]
        if target not in study_files():
            raise unknown("experiment", target, self._config.names)
        return list(self._config.study(target))

    @cached_property
    def _reported(self) -> dict[str, Experiment]:
        """The experiments of this call's targets, or else all of the config."""
        asked = self._host.targets if not self._host.is_module else []
        if not self._host.is_main:
            asked = os.environ.get(_TARGETS_VARIABLE, "").split("/")
        targets = [name for name in ("all", *self.targets) if name in (*asked, *self._asked)]
        os.environ[_TARGETS_VARIABLE] = "/".join(targets)
        with _planning():
            names = [name for target in targets or ["all"] for name in self._experiments_of(target)]
        return {name: self._experiment(name) for name in names}

    def report(self, wildcards: Any) -> JobParams:
        return for_report(self._reported)

    def left_out(self, wildcards: Any) -> list[str]:
        """Return the config's experiments that this call's report does not cover."""
        return [name for name in self._config.names if name not in self._reported]

    def report_inputs(self, wildcards: Any) -> dict[str, list[str]]:
        reported = self._reported

        def state() -> list[Any]:
            jobs = [(name, "judge", "") for name in reported]
            for name, experiment in reported.items():
                jobs += [(name, "draw", figure) for figure in experiment.figures]
            return [
                self.report(wildcards).digest,
                self.left_out(wildcards),
                *(self._state(*job) for job in jobs),
            ]

        with _planning():
            witness = records.witness(self._host, self._results / "report.html", state)
        return {
            "runs": [f"results/{name}/runs.parquet" for name in reported],
            "verdicts": [f"results/{name}/verdicts.json" for name in reported],
            "figures": [
                f"results/{name}/{figure}.png"
                for name, experiment in reported.items()
                for figure in experiment.figures
            ],
            "witness": witness,
        }

    def _files_of(self, names: list[str]) -> list[str]:
        """Return all result files of these experiments, and those of the report."""
        files = []
        for name in names:
            experiment = self._experiment(name)
            own = ["runs.parquet", *_TABLES]
            for figure in experiment.figures:
                own += [f"{figure}.png", f"{figure}.pdf"]
                if figure in experiment.design.figures:
                    own.append(f"{figure}.csv")
            own += [
                f"{table}.{kind}" for table in experiment.design.tables for kind in ("tex", "csv")
            ]
            files += [f"results/{name}/{file}" for file in own]
        return [*files, "results/report.html", "results/claims.csv"]

    def results(self, wildcards: Any) -> list[str]:
        """Return all result files of this call's targets."""
        return self._files_of(list(self._reported))

    def results_of(self, target: str) -> Callable[[Any], list[str]]:
        """Return the input function of the rule that is named after an experiment or a study."""

        def results(wildcards: Any) -> list[str]:
            self._asked.append(target)  # In a module the rule may have another name.
            with _planning():
                return self._files_of(self._experiments_of(target))

        return results
