"""Snakemake's `workflow` object. All use of what its manual does not promise is in this file."""

import os
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from operator import attrgetter
from pathlib import Path
from typing import Any

from spea2plus.support.errors import InputError

# Of `workflow`, while a Snakefile is read...
WHILE_READING = (
    "basedir",
    "check",  # Wrapped, to act once the user's part of the Snakefile is known.
    "config_settings.config",
    "config_settings.configfiles",
    "configfiles",
    "execute",  # Wrapped, to hold the folder's lock from before the plan until the end.
    "globals",
    "include",
    "is_main_process",
    "is_rule",
    "main_snakefile",
    "onstart",
    "output_settings.dryrun",
    "output_settings.quiet",
    "output_settings.verbose",
    "rules",
)
# ...and once it plans. Besides these, each rule's `name`, `norun`, `snakefile` and `shellcmd`.
WHILE_PLANNING = (
    "dag.forcefiles",  # Added to, for the outputs whose receipts are out of date.
    "dag_settings.forceall",
    "dag_settings.forcerun",
    "dag_settings.targets",
    "execution_settings.ignore_incomplete",
    "execution_settings.keep_metadata",
    "group_settings.group_components",
    "local_exec",
    "resource_settings.cores",
)
IN_THREAD = "# spea2plus does this inside Snakemake's process"


class Host:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.executes = False  # Unlike --report, --dag and the like. A dry run counts.
        for name in WHILE_READING:
            self._get(name)
        self.is_main: bool = self._get("is_main_process")
        self.is_dry_run: bool = self._get("output_settings.dryrun")
        self.is_verbose: bool = self._get("output_settings.verbose")
        self.basedir = Path(self._get("basedir"))
        self.snakefile = Path(self._get("main_snakefile"))

    def _get(self, name: str) -> Any:
        assert name in WHILE_READING + WHILE_PLANNING, name
        try:
            return attrgetter(name)(self._workflow)
        except AttributeError:
            cause = f"this Snakemake has no `workflow.{name}`, which spea2plus needs"
            raise InputError(f"{cause}; version 9.27 has") from None

    @property
    def writes(self) -> bool:
        return self.executes and not self.is_dry_run

    @property
    def is_local(self) -> bool:
        return self._get("local_exec")

    @property
    def cores(self) -> int:
        return self._get("resource_settings.cores") or 1

    @property
    def shows_progress(self) -> bool:
        quiet = {part.name for part in self._get("output_settings.quiet") or ()}
        return not quiet & {"ALL", "PROGRESS"}

    @property
    def keeps_records(self) -> bool:
        ignores = self._get("execution_settings.ignore_incomplete")
        return self._get("execution_settings.keep_metadata") and not ignores

    def config(self) -> tuple[list[Path], list[Path], dict[str, Any]]:
        """The files of `configfile:` so far, those of --configfile, and --config."""
        given = list(self._get("config_settings.configfiles"))
        declared = [Path(file) for file in self._get("configfiles")[len(given) :]]
        return declared, given, dict(self._get("config_settings.config"))

    def targets(self) -> set[str]:
        return set(map(os.fspath, self._get("dag_settings.targets")))

    def group_size(self, group: str) -> int | None:
        return self._get("group_settings.group_components").get(group)

    def is_forced(self, rule: str) -> bool:
        return self._get("dag_settings.forceall") or rule in self._get("dag_settings.forcerun")

    def force(self, outputs: Iterable[Path]) -> None:
        self._get("dag.forcefiles").update(path.as_posix() for path in outputs)

    def is_rule(self, name: str) -> bool:
        return self._get("is_rule")(name)

    def include(self, path: Path) -> None:
        self._get("include")(str(path))

    def rules_with_work(self) -> set[str]:
        return {rule.name for rule in self._get("rules") if not rule.norun}

    def run_in_threads(self, folder: Path) -> set[str]:
        """Keep the rules from this folder in Snakemake's process, and return their names.

        A process for each job would cost as much as its work. Snakemake starts one for every `run:`
        unless the rule has a shell command; --force-use-threads would break users' shadow rules.
        """
        rules = [r for r in self._get("rules") if folder in Path(r.snakefile).parents]
        for rule in rules:
            rule.shellcmd = None if rule.norun else IN_THREAD
        return {rule.name for rule in rules}

    def after_reading(self, act: Callable[[], None]) -> None:
        check = self._get("check")

        def checking() -> None:
            act()
            check()

        self._workflow.check = checking

    def around_executing(self, context: Callable[[], AbstractContextManager[Any]]) -> None:
        execute = self._get("execute")

        def executing(*arguments: Any, **keywords: Any) -> Any:
            self.executes = True
            with context():
                return execute(*arguments, **keywords)

        self._workflow.execute = executing

    def before_jobs(self, act: Callable[[], None]) -> None:
        """A Snakefile has one `onstart:`, which must stay the user's."""
        users = self._get("globals").get("onstart", lambda: None)

        def starting(log: Any) -> None:
            users()
            act()

        self._get("onstart")(starting)
