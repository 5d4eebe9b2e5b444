"""Sentences for captions that say how the scores came about."""

from collections.abc import Collection, Iterable

from spea2plus.analysis.wording import PLAIN, measure_words
from spea2plus.runs.pools import pools_of
from spea2plus.runs.table import CellRuns
from spea2plus.settings.tasks import by_task


def span(counts: Collection[int]) -> str:
    """Return the range of the counts in words, such as "30" or "20 to 30"."""
    return " to ".join(dict.fromkeys(f"{count:,}" for count in (min(counts), max(counts))))


def _remark_on_pools(cells: Collection[CellRuns], measures: Iterable[str]) -> str:
    pools = {name: pools_of(cells, name) for name in measures}
    pooled = {name: own for name, own in pools.items() if any(own)}
    if not pooled:
        return ""
    sizes = [pool.runs for own in pooled.values() for pool in own if pool]
    which = "the task" if len(by_task(cells)) == 1 else "each task"
    if not all(pool for own in pooled.values() for pool in own):
        which = "each task that has no reference set"
    return (
        f"The reference of {' and '.join(map(measure_words, pooled))} is the pooled front of all "
        f"{span(sizes)} runs on {which}."
    )


def _remark_on_normalizing(cells: Collection[CellRuns], measures: Collection[str]) -> str:
    name = "normalized_hypervolume"
    if name not in measures or all(name in cell.own_measures for cell in cells):
        return ""
    return (
        "Each objective is scaled so that the reference set spans 0 to 1; the reference point is "
        "at 1.1, and the volume is a share of the box from 0 to there."
    )


def _remark_on_estimates(cells: Collection[CellRuns], measures: Collection[str]) -> str:
    name = "normalized_hypervolume"
    if name not in measures:
        return ""
    estimated = [cell for cell in cells if any(note.estimated for note in cell.score_notes(name))]
    if not estimated:
        return ""
    sizes = PLAIN.listing("m", sorted({cell.row["m"] for cell in estimated}))
    return f"With {sizes} objectives, the normalized hypervolume is an estimate."


def _remark_on_budgets(cells: Collection[CellRuns]) -> str:
    assumed = [cell for cell in cells if cell.has_assumed_budget]
    if not assumed:
        return ""
    rivals = PLAIN.listing("algorithm", list(dict.fromkeys(c.row["algorithm"] for c in assumed)))
    budget = span([cell.row["budget"] for cell in assumed])
    return f"The budget of {rivals} is assumed to be that of the others, {budget} evaluations."


def remarks_on(cells: Collection[CellRuns], measures: Collection[str]) -> str:
    """Return a text on scaling, pooled fronts, estimates and assumed budgets, or ""."""
    sentences = (
        _remark_on_normalizing(cells, measures),
        _remark_on_pools(cells, measures),
        _remark_on_estimates(cells, measures),
        _remark_on_budgets(cells),
    )
    return " ".join(filter(None, sentences))
