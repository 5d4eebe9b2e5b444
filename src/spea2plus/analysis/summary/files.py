"""Writing an experiment's tables."""

from collections.abc import Mapping
from contextlib import nullcontext
from functools import cache
from pathlib import Path

import pandas as pd

from spea2plus.analysis.csv_files import as_csv
from spea2plus.analysis.digests import outcome_digest
from spea2plus.analysis.naming import naming_in, presenting
from spea2plus.analysis.summary import readable
from spea2plus.analysis.summary.comparisons import comparisons_of
from spea2plus.analysis.summary.latex import as_latex
from spea2plus.analysis.summary.per_cell import FRACTIONAL, least_mu, summary_of
from spea2plus.analysis.summary.remarks import remarks_on
from spea2plus.analysis.wording import LATEX
from spea2plus.config.names import Naming
from spea2plus.runs.pools import without_mixed_pools
from spea2plus.runs.table import Identity, Runs
from spea2plus.support.files import write_text

FILES = (
    "summary",
    "summary_tex",
    "settings_tex",
    "comparisons",
    "comparisons_tex",
    "least_mu",
    "digests",
)


def _with_whole_numbers(summary: pd.DataFrame, runs: Runs) -> pd.DataFrame:
    """Return the summary with integer columns for its counts.

    pandas would write a count in a column with gaps as 5.0.
    """
    counts = [
        name
        for name in (*runs.columns, "front_size")
        if name not in FRACTIONAL
        and all(type(cell.row.get(name)) in (int, type(None)) for cell in runs.cells)
    ]
    return summary.astype(dict.fromkeys([*counts, "successes"], "Int64"))


def _digests(runs: Runs, names: Mapping[Identity, str]) -> pd.DataFrame:
    rows = [
        (names.get(identity) or cell.describe(), len(cell.runs), outcome_digest(cell))
        for identity, cell in runs.by_identity.items()
    ]
    return pd.DataFrame(rows, columns=["cell", "runs", "digest"])


def write_tables(
    runs: Runs,
    names: Mapping[Identity, str],
    paths: Mapping[str, Path],
    naming: Naming | None = None,
) -> None:
    """Write each table of `FILES` that has a path. `names` are those of the cells' stored runs."""
    runs = without_mixed_pools(runs)
    summary = cache(lambda: summary_of(runs))
    comparisons = cache(lambda: comparisons_of(runs))

    def for_print(table: pd.DataFrame, *remarks: str) -> str:
        rule = f"For the caption: {readable.duplicate_rule(runs)}. settings.tex has all settings."
        remarks = (rule, remarks_on(runs.cells, runs.numeric), *remarks)
        return as_latex(table, "\n".join(filter(None, remarks)))

    texts = {
        "summary": lambda: as_csv(_with_whole_numbers(summary(), runs)),
        "summary_tex": lambda: for_print(
            *readable.summary_for_print(runs, summary()),
            "Times are in evaluations, and intervals at 95%.",
        ),
        "settings_tex": lambda: as_latex(readable.settings_table(runs, LATEX), wraps=True),
        "comparisons": lambda: as_csv(comparisons()),
        "comparisons_tex": lambda: for_print(*readable.comparisons_for_print(runs, comparisons())),
        "least_mu": lambda: as_csv(least_mu(runs)),
        "digests": lambda: as_csv(_digests(runs, names)),
    }
    for name, path in paths.items():
        if name == "comparisons_tex":
            comparisons()  # Cache it outside `presenting`: the CSV file has no display names.
        is_latex = name.endswith("_tex")
        with presenting(naming or naming_in(runs)) if is_latex else nullcontext():
            write_text(path, texts[name]())
