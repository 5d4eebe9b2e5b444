"""All reads of attributes of Snakemake's `workflow` object that its manual does not promise.

Nothing is ever written to that object. The tests of the workflow use each of these attributes.
"""

import os
from pathlib import Path
from typing import Any


class Host:
    """A read-only view of the running call of Snakemake.

    Create it while the Snakefile is read. Its properties are meant for input functions.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main: bool = workflow.is_main_process
        module = workflow.modifier.base_snakefile
        self.is_module = module is not None
        self.snakefile = (
            Path(str(workflow.basedir), module) if module else Path(workflow.main_snakefile)
        )
        self.given_files = list(map(Path, workflow.config_settings.configfiles))
        self.overrides = dict(workflow.config_settings.config)

    @property
    def declared_files(self) -> list[Path]:
        """The config files of the `configfile:` directives read so far."""
        return list(map(Path, self._workflow.configfiles[len(self.given_files) :]))

    def has_rule(self, name: str) -> bool:
        return bool(self._workflow.is_rule(name))

    @property
    def executes(self) -> bool:
        """Whether jobs are run or shown in a dry run, unlike for --summary, --dag or --report."""
        return self._workflow.execution_settings is not None

    @property
    def writes(self) -> bool:
        """Whether jobs are really run, unlike in a dry run or under --touch."""
        workflow = self._workflow
        return self.is_main and self.executes and not (workflow.dryrun or workflow.touch)

    @property
    def is_quiet(self) -> bool:
        return any(
            part.name in ("ALL", "PROGRESS") for part in self._workflow.output_settings.quiet or ()
        )

    @property
    def keeps_records(self) -> bool:
        """Whether Snakemake notes a job's inputs and params, and reruns it when they change."""
        triggers = {trigger.name for trigger in self._workflow.dag_settings.rerun_triggers}
        keeps = not self.executes or self._workflow.execution_settings.keep_metadata
        return keeps and {"PARAMS", "INPUT"} <= triggers

    @property
    def targets(self) -> list[str]:
        return list(map(os.fspath, self._workflow.dag_settings.targets))

    @property
    def forces_simulation(self) -> bool:
        settings = self._workflow.dag_settings
        named = any(str(rule).endswith("simulate") for rule in settings.forcerun)
        return self.executes and (settings.forceall or named)

    @property
    def local_cores(self) -> int | None:
        """The cores for jobs on this machine, or None if jobs are submitted."""
        is_local = not self.executes or self._workflow.local_exec
        return (self._workflow.resource_settings.cores or 1) if is_local else None

    @property
    def short_blocks(self) -> int | None:
        """The N of `--group-components short=N`."""
        return (
            self._workflow.group_settings.group_components.get("short") if self.executes else None
        )
