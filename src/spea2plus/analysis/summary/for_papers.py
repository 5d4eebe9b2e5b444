"""The table for a paper: a row for each task, and each rival tested against one."""

from collections import Counter
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.csv_files import as_csv
from spea2plus.analysis.estimates import is_time
from spea2plus.analysis.naming import naming_in, presenting, with_names
from spea2plus.analysis.statistics import holm, mean_ranks, rank_test
from spea2plus.analysis.summary.comparisons import contest
from spea2plus.analysis.summary.entries import SIGNS, Entry, as_latex_column, as_text, entry_of
from spea2plus.analysis.summary.latex import as_latex
from spea2plus.analysis.summary.remarks import remarks_on, span
from spea2plus.analysis.wording import LATEX, PLAIN, Writer, as_words, measure_words
from spea2plus.config.names import Naming
from spea2plus.config.tables import Heading, Table
from spea2plus.measures import VOLUMES
from spea2plus.runs.pools import refuse_mixed_pools
from spea2plus.runs.table import CellRuns, Identity, Runs
from spea2plus.settings import fairness
from spea2plus.support.files import write_text

LEVEL = 0.05
_SPREADS = {"mean": "sd", "median": "iqr"}
_HEADS = {"mean": "Mean (sd)", "median": "Median (interquartile range)"}
_CORRECTIONS = {"holm": "with Holm's correction over the table", "none": "without a correction"}
_COMPACT_FROM = 4  # Rivals. So many need smaller type to fit the width of a page.
_STACKED_FROM = 5  # Rivals. So many also need the spread on a second line.


def _heading_texts(headings: tuple[Heading, ...], writer: Writer) -> list[str]:
    return writer.names({setting: [value] for setting, value in own} for own in headings)


class PaperTable:
    """A table of one measure, in which each rival is tested against the last one.

    `identities` maps the names by which `table` refers to cells to the identities of their runs.
    """

    def __init__(
        self,
        table: Table,
        runs: Runs,
        identities: Mapping[Any, Identity],
        naming: Naming | None = None,
    ) -> None:
        def cell_of(name: Hashable | None) -> CellRuns | None:
            return runs.by_identity.get(identities[name]) if name else None

        self._table = table
        self._naming = naming or naming_in(runs)
        self._cells = [list(map(cell_of, row)) for row in table.cells]
        self._all_cells = [cell for row in self._cells for cell in row if cell]
        refuse_mixed_pools(self._all_cells, table.measure)
        self._lower_is_better = any(
            cell.better(table.measure) == "lower" for cell in self._all_cells
        )
        self.entries = [self._row_entries(cells) for cells in self._cells]
        self._test_against_last()

    def _is_empty(self, cells: list[CellRuns | None]) -> bool:
        """Return whether the row has hypervolumes that are all 0, and so say nothing."""
        name = self._table.measure
        own = [cell for cell in cells if cell and name not in cell.own_measures]
        return name in VOLUMES and bool(own) and not any(cell.column(name).any() for cell in own)

    def _row_entries(self, cells: list[CellRuns | None]) -> list[Entry | None]:
        """Return the entries of one row, with the best marked.

        A bound that looks best may not be the best, so then no entry is marked.
        """
        row = [
            entry_of(c, self._table.measure, self._table.statistic) if c else None for c in cells
        ]
        centers = [entry.center for entry in row if entry and not np.isnan(entry.center)]
        choose = min if self._lower_is_better else max
        best = choose(centers, default=np.nan)
        if self._is_empty(cells):
            return row
        for j, entry in enumerate(row):
            if entry is not None:
                row[j] = entry._replace(is_best=bool(entry.center == best) and not entry.is_bound)
        return row

    def _test_against_last(self) -> None:
        """Test each entry against the last of its row, and give it the outcome and the p-value."""
        tests = {
            (i, j): contest(cell, row[-1], self._table.measure)
            for i, row in enumerate(self._cells)
            for j, cell in enumerate(row[:-1])
            if cell and row[-1]
        }
        chances, ps = np.reshape(list(tests.values()), (-1, 2)).T
        if self._table.correction == "holm":
            ps = holm(ps)
        for (i, j), chance, p in zip(tests, chances, ps, strict=True):
            outcome = "undecided"
            if p < LEVEL:
                outcome = "better" if chance > 0.5 else "worse"
            self.entries[i][j] = self.entries[i][j]._replace(outcome=outcome, p=p)  # type: ignore[union-attr]

    def _ranked_rows(self) -> Any:
        """Return the rows that have a value for every rival, signed so that less is better."""
        centers = np.array([[e.center if e else np.nan for e in row] for row in self.entries])
        return (1 if self._lower_is_better else -1) * centers[~np.isnan(centers).any(axis=1)]

    def _ranks(self) -> tuple[Any, float]:
        """Return each rival's mean rank, and Friedman's p."""
        rows = self._ranked_rows()
        if not len(rows):
            return np.full(len(self._table.columns), np.nan), np.nan
        return mean_ranks(rows)

    def _tasks(self) -> dict[str, list[Any]]:
        """Return the first columns: the problem, its size, and whatever else tells rows apart."""
        rows = [dict(row) for row in self._table.rows]
        tasks = {}
        for name in dict.fromkeys(name for row in rows for name in row):
            values = [row.get(name) for row in rows]
            distinct = set(values) - {None}
            if name == "problem" or len(distinct) > (0 if name == "n" else 1):
                tasks[name] = values
        return tasks

    def _totals(self, writer: Writer) -> dict[str, list[str]]:
        """Return the last rows by their headings: the counts of the signs, and any mean ranks."""
        counts = []
        for entries in zip(*self.entries, strict=True):
            outcomes = Counter(entry.outcome for entry in entries if entry and entry.outcome)
            counts.append("/".join(str(outcomes[outcome]) for outcome in SIGNS) if outcomes else "")
        totals = {writer.text("/".join(SIGNS.values())): counts}
        if self._table.has_ranks:
            totals["mean rank"] = [f"{rank:.2f}" for rank in self._ranks()[0]]
        return totals

    def for_reading(self, writer: Writer = PLAIN) -> pd.DataFrame:
        """Return the table as text. The last rows count the signs, and have the mean ranks."""
        with presenting(self._naming):
            tasks = {writer.symbol(n): writer.values(n, own) for n, own in self._tasks().items()}
            rivals = _heading_texts(self._table.headers, writer)
        columns = [
            as_latex_column(entries, stacked=len(rivals) >= _STACKED_FROM)
            if writer.sets_math
            else list(map(as_text, entries))
            for entries in zip(*self.entries, strict=True)
        ]
        rows = [list(row) for row in zip(*tasks.values(), *columns, strict=True)]
        gap = [""] * (len(tasks) - 1)
        rows += [[heading, *gap, *fields] for heading, fields in self._totals(writer).items()]
        return pd.DataFrame(rows, columns=[*tasks, *rivals])

    def _note_on_ranks(self) -> str:
        count = len(self._ranked_rows())
        _, p = self._ranks()
        which = (
            "the rows" if count == len(self.entries) else f"the {count} rows that have all rivals"
        )
        return f"Ranks are over {which}; Friedman's test gives p = {p:.2g}."

    def _note_on_empty_rows(self) -> str:
        if not any(map(self._is_empty, self._cells)):
            return ""
        return "In a row of zeros, no run has a vector that is better than the reference point."

    def _note_on_fewer_runs(self) -> str:
        """Return a sentence on each rival that never has as many runs as the largest cell."""
        most = max(len(cell.runs) for cell in self._all_cells)
        fewer = []
        columns = zip(*self._cells, strict=True)
        for rival, cells in zip(_heading_texts(self._table.headers, PLAIN), columns, strict=True):
            counts = [len(cell.runs) for cell in cells if cell]
            if counts and max(counts) < most:
                fewer.append(f"{rival} has {span(counts)} runs.")
        return " ".join(fewer)

    def _note_on_too_few_runs(self) -> str:
        """Return a sentence if the runs are so few that no test of the table could decide."""
        tested = [
            (entry, len(cell.runs), len(cells[-1].runs))
            for entries, cells in zip(self.entries, self._cells, strict=True)
            for entry, cell in zip(entries, cells, strict=True)
            if entry and cell and cells[-1] and not np.isnan(entry.p)
        ]
        if not tested or any(entry.p < LEVEL for entry, _, _ in tested):
            return ""
        sizes = {(first, second) for _, first, second in tested}
        least_p = min(
            rank_test(np.arange(float(first)), first + np.arange(float(second)))[1]
            for first, second in sizes
        )
        if self._table.correction == "holm":
            least_p *= len(tested)
        if least_p < LEVEL:
            return ""
        return "With so few runs, even rivals whose values do not overlap are undecided."

    def _note_on_unequal_budgets(self) -> str:
        """Return a sentence if the rivals' budgets differ, and else "".

        None is needed if a header says so, or if times are compared, which count only up to the
        smaller budget.
        """
        is_in_header = any("budget" in dict(header) for header in self._table.headers)
        if is_in_header or any(is_time(cell, self._table.measure) for cell in self._all_cells):
            return ""
        budgets = ({cell.row["budget"] for cell in row if cell} - {None} for row in self._cells)
        return "The rivals' budgets differ." if any(len(own) > 1 for own in budgets) else ""

    def caption(self, best: str) -> str:
        """Return the caption. `best` says how the best entries are marked, such as "bold"."""
        table = self._table
        pairs = ((cell, row[-1]) for row in self._cells for cell in row[:-1] if cell and row[-1])
        unequal = [
            inequality for one, other in pairs for inequality in fairness.between(one, other)
        ]
        has_bounds = any(entry and entry.is_bound for row in self.entries for entry in row)
        runs = span([len(cell.runs) for cell in self._all_cells])
        better = "lower" if self._lower_is_better else "higher"
        with presenting(self._naming):
            sentences = [
                f"{_HEADS[table.statistic]} of {measure_words(table.measure)} in {runs} runs; "
                f"{better} is better, and the best is {best}.",
                "+, − and ≈ are better, worse and undecided against "
                f"{_heading_texts(table.headers, PLAIN)[-1]}, by the two-sided Wilcoxon "
                f"rank-sum test at {LEVEL:.0%} {_CORRECTIONS[table.correction]}.",
                self._note_on_fewer_runs(),
                self._note_on_too_few_runs(),
                f"≥ marks a {table.statistic} with unfinished runs." if has_bounds else "",
                self._note_on_ranks() if table.has_ranks else "",
                remarks_on(self._all_cells, [table.measure]),
                self._note_on_empty_rows(),
                self._note_on_unequal_budgets(),
                with_names(f"Unequal settings: {fairness.in_words(unequal)}.") if unequal else "",
            ]
        return " ".join(filter(None, sentences))

    def as_latex(self) -> str:
        """Return the table as LaTeX. A comment in it has the caption, which is LaTeX too."""
        table = self.for_reading(LATEX)
        rivals = len(self._table.columns)
        tasks = self._tasks().values()
        sides = ["r" if any(isinstance(v, int | float) for v in own) else "l" for own in tasks]
        text = as_latex(
            table,
            f"For the caption: {LATEX.text(self.caption('bold'))}",
            alignment="".join(sides) + "l" * rivals,
            totals=len(table) - len(self.entries),
            has_tall_rows=rivals >= _STACKED_FROM,
        )
        if rivals < _COMPACT_FROM:
            return text
        comments, start, tabulars = text.partition(r"\begin{tabular}")
        size = r"\small" if rivals < _STACKED_FROM else r"\footnotesize"
        return rf"{comments}{{{size}\setlength{{\tabcolsep}}{{4pt}}%" + f"\n{start}{tabulars}}}\n"

    def as_numbers(self) -> pd.DataFrame:
        """Return the unrounded table, with a column for each rival and field of `Entry`.

        Display names change no column's name.
        """
        table = self._table
        columns: dict[str, Any] = {n: pd.Series(v, dtype=object) for n, v in self._tasks().items()}
        rivals = _heading_texts(table.columns, PLAIN)
        # Runs from elsewhere may have a built-in algorithm's title. Spaces keep such names apart.
        words = as_words(name + " " * rivals[:i].count(name) for i, name in enumerate(rivals))
        p = "p_holm" if table.correction == "holm" else "p"
        fields = (table.statistic, _SPREADS[table.statistic], *Entry._fields[2:-1], p)
        ranks, friedman = self._ranks()
        for j, word in enumerate(words.values()):
            # The last rival is not tested, so it has no outcome or p.
            is_last = j == len(words) - 1
            entries = [row[j] for row in self.entries]
            for place, field in enumerate(fields[:4] if is_last else fields):
                columns[f"{word}_{field}"] = [None if e is None else e[place] for e in entries]
            if table.has_ranks:
                columns[f"{word}_mean_rank"] = ranks[j]
        if table.has_ranks:
            columns["friedman_p"] = friedman
        return pd.DataFrame(columns)

    def as_csv(self) -> str:
        return as_csv(self.as_numbers())

    def write(self, paths: Mapping[str, Path]) -> None:
        """Write the table as LaTeX to the path named "tex", and as CSV to any other."""
        for kind, path in paths.items():
            write_text(path, self.as_latex() if kind == "tex" else self.as_csv())
