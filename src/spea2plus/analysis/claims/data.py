"""The runs of an experiment, as claims ask for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.claims import estimate
from spea2plus.analysis.claims.estimate import Estimate
from spea2plus.analysis.estimates import snapshots, values_at_the_end
from spea2plus.analysis.statistics import mean_and_sd
from spea2plus.config.measures import COUNTS, WAIT
from spea2plus.runs.table import CellRuns


@dataclass(frozen=True)
class Data:
    """The runs and the reference that claims are judged on. Cells go by their design's names."""

    cells: Mapping[str, CellRuns]
    names_of_runs: Mapping[str, str]  # As in digests.csv.
    reference: str | None  # The text of the reference's digests.csv.
    repeats: int = 1  # Each run counts so often. It answers how many runs a verdict would take.

    def _final_counts(self, cell: str, field: str) -> Any:
        """Return a traced field's value at the last snapshot of each run."""
        starts, (values,) = snapshots(self.cells[cell], field)
        return values[starts[1:] - 1]

    def estimate(self, cell: str, measure: str) -> Estimate:
        return self._estimate(cell, measure).with_more_runs(self.repeats)

    def _estimate(self, cell: str, measure: str) -> Estimate:
        runs = self.cells[cell]
        if measure == "success_rate":
            return estimate.estimate_rate(int(runs.column("success").sum()), len(runs.runs))
        if measure == WAIT:
            return estimate.estimate_ratio(
                self._final_counts(cell, "exposed"), self._final_counts(cell, "wipeouts")
            )
        if measure in COUNTS:
            return estimate.estimate_mean(self._final_counts(cell, measure))
        values, is_censored = values_at_the_end(runs, measure)
        return estimate.estimate_mean(values, censored=is_censored)

    def over_generations(self, cell: str, field: str, first: int, last: int) -> Estimate:
        """Return the estimate of a traced field's mean from generation `first` to `last`.

        Each run gives the mean of its snapshots there. The estimate rests on no runs unless all
        runs got that far.
        """
        starts, (generations, values) = snapshots(self.cells[cell], "generation", field)
        run = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        all_got_there = (generations[starts[1:] - 1] >= last).all()
        inside = (first <= generations) & (generations <= last) & all_got_there
        means = (
            pd.Series(values[inside])
            .groupby(run[inside])
            .agg(lambda v: mean_and_sd(v.to_numpy())[0])
        )
        return estimate.estimate_mean(means).with_more_runs(self.repeats)
