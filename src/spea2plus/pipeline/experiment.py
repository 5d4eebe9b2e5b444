"""The `params` of an experiment's jobs: plain data, so that the jobs need no config."""

import os
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from spea2plus.config.configured import ConfiguredDesign
from spea2plus.config.kinds import KINDS, TIME, automatic_figures, kind_of
from spea2plus.config.measures import TIME_ESTIMATES
from spea2plus.pipeline.jobs import JobParams
from spea2plus.problems.drawn import front_to_draw
from spea2plus.runs.keys import key_of
from spea2plus.runs.result_warnings import references_of
from spea2plus.runs.table import Identity, identity
from spea2plus.settings.cells import Cell
from spea2plus.support.bundle import REFERENCE
from spea2plus.support.digests import source_digest


@cache
def _users_style() -> list[str]:
    """Return digests of the files where matplotlib looks for its settings.

    It is not asked itself, since importing it would be slow.
    """
    homes = [Path(), Path.home() / ".matplotlib", user_config_path() / "matplotlib"]
    named = [Path(path) for name in ("MATPLOTLIBRC", "MPLCONFIGDIR") if (path := os.getenv(name))]
    files = [*named, *(home / "matplotlibrc" for home in (*homes, *named))]
    return [source_digest(file) for file in files if os.path.isfile(file)]  # noqa: PTH113 (Path.is_file raises without permission)


class Experiment:
    """An experiment's design, from which it makes the `params` of each of its jobs.

    With an empty design, it serves a table of runs that no config describes.
    """

    def __init__(self, design: ConfiguredDesign) -> None:
        self.design = design
        self._identities = {name: identity(cell.row) for name, cell in design.cells.items()}
        self.naming = design.naming if design.cells else None
        self.figures = [*design.figures, *automatic_figures(design)]

    def _name_of_runs(self, cell: Cell) -> str:
        """Return a name for the cell's runs, such that equal names mean equal runs.

        It is the cell's key, followed by the seeds unless they count from 0.
        """
        seeds = self.design.seeds[cell.name]
        ranges = [f"{part.start}-{part.stop}" for part in seeds]
        return "/".join([key_of(cell), *ranges]) if seeds[-1].start else key_of(cell)

    def _names(self) -> dict[Identity, str]:
        """Return the name of each cell's runs, by the cell's identity."""
        return {
            self._identities[name]: self._name_of_runs(cell)
            for name, cell in self.design.cells.items()
        }

    def for_summary(self) -> JobParams:
        return JobParams({"names": self._names(), "naming": self.naming}, "summarize.py")

    def for_verdicts(self) -> JobParams:
        reference = REFERENCE / "digests.csv"
        value = {
            "claims": self.design.claims,
            "identities": self._identities,
            "names": self._names(),
            "references": references_of(self.design),
            "reference": reference.read_text(encoding="utf-8") if reference.exists() else None,
        }
        return JobParams(value, "judge.py")

    def for_figure(self, name: str) -> JobParams:
        keys = self.design.figures.get(name)
        kind = kind_of(keys) if keys else KINDS.get(name)
        fronts = {}
        if kind and kind.reads == "fronts":
            for key, cell in self.design.cells.items():
                if cell.has_fronts and (front := front_to_draw(cell.instance)):
                    fronts[self._identities[key]] = front
        value = {"keys": keys, "fronts": fronts, "naming": self.naming, "style": _users_style()}
        return JobParams(value, "draw.py", (kind.module_name,) if kind else ())

    @property
    def usual_figures(self) -> list[str]:
        """The names of the figures that one job draws together."""
        names = [name for name in self.figures if name in KINDS and KINDS[name].is_drawn_together]
        return names if len(names) > 1 else []

    def for_usual_figures(self) -> JobParams:
        value = {"names": self.usual_figures, "naming": self.naming, "style": _users_style()}
        return JobParams(
            value, "draw_together.py", tuple(KINDS[n].module_name for n in self.usual_figures)
        )

    def tables(self) -> dict[str, Any]:
        """Return the config's `tables`, and the `identities` of the cells that they name."""
        return {
            "tables": self.design.tables,
            "identities": self._identities if self.design.tables else {},
        }

    def for_table(self, name: str) -> JobParams:
        return JobParams(
            {
                "table": self.design.tables.get(name),
                "identities": self._identities,
                "naming": self.naming,
            },
            "write_table.py",
        )


def _times_matter(design: ConfiguredDesign) -> bool:
    """Return whether runs that hit the budget deserve a warning.

    They do not if the claims, figures and tables ask for no times, but only for such things as the
    share of successes.
    """
    asked = {claim.measure or claim.test for claim in design.claims}
    for keys in design.figures.values():
        kind = kind_of(keys)
        asked.add(TIME if kind and kind.shows_times else str(keys.get("y")).lower())
    asked |= {table.measure for table in design.tables.values()}
    time_measures = {"evaluations", "generations", "distributed_as", *TIME_ESTIMATES}
    return not asked or bool(asked & time_measures)


def for_report(experiments: dict[str, Experiment]) -> JobParams:
    """Return the `params` of the job that writes the report on these experiments."""
    value = [
        {
            "name": name,
            "figures": experiment.figures,
            "described": experiment.design.figures,
            "naming": experiment.naming,
            **experiment.tables(),
            "warnings": experiment.design.warnings,
            "references": references_of(experiment.design),
            "is_follow_up": name == "follow-up"
            and any(claim.is_shipped for claim in experiment.design.claims),
            "times_matter": _times_matter(experiment.design),
        }
        for name, experiment in experiments.items()
    ]
    return JobParams(value, "write_report.py")
