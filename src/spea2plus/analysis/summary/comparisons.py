"""Each algorithm or variant against each other one, at otherwise equal settings."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spea2plus.analysis.curves import Point, differing, grouped, points_of
from spea2plus.analysis.estimates import is_time, values_at_the_end
from spea2plus.analysis.layout import variants, varied
from spea2plus.analysis.statistics import censored, holm, rank_test
from spea2plus.measures import INDICATORS, VOLUMES
from spea2plus.runs.pools import without_mixed_pools
from spea2plus.runs.result_warnings import fairness_warnings
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.settings import fairness
from spea2plus.settings.tasks import task_of
from spea2plus.support.errors import first_few

RESULT_COLUMNS = ("first", "second", "measure", "a12", "p", "p_holm")
UNEQUAL = "unequal settings"  # With its space, the name can be no parameter's.


def qualified(names: list[str], taken: Collection[str]) -> list[str]:
    """A parameter such as `p` gives way to a table's own column."""
    return [f"parameter_{name}" if name in taken else name for name in names]


def _measure(one: CellRuns, other: CellRuns) -> str | None:
    """What a pair's runs are ranked by. Times tell nothing if no run has finished."""
    volume = next((name for name in VOLUMES if one.has(name) and other.has(name)), None)
    if one.is_timed and other.is_timed:
        has_finished = one.column("success").any() or other.column("success").any()
        if has_finished or volume != "hypervolume":
            return "evaluations"
    return volume or ("success" if one.has_success and other.has_success else None)


def _further_measures(runs: Runs, one: CellRuns, other: CellRuns) -> list[str]:
    """The measures that add a row for the pair. An unasked one does only if no run succeeds."""
    names = [name for name in runs.numeric if name in (*INDICATORS, *runs.own_measures)]
    if one.column("success").any() or other.column("success").any():
        unasked = {name for cell in (one, other) for n in cell.score_notes() for name in n.unasked}
        names = [name for name in names if name not in unasked]
    return [name for name in (*names, *runs.milestones) if one.has(name) and other.has(name)]


def _least_budget(*cells: CellRuns) -> float:
    return min(cell.row["budget"] or np.inf for cell in cells)


def times_against(
    cell: CellRuns, rival: CellRuns, measure: str = "evaluations"
) -> NDArray[np.float64]:
    """The cell's times, counted up to the smaller of the two budgets."""
    (times, is_reached), horizon = cell.times(measure), _least_budget(cell, rival)
    counted = cell.column("evaluations") if measure == "generations" else times
    return censored(times, is_reached & (counted <= horizon))


def _losses(cell: CellRuns, rival: CellRuns, measure: str) -> NDArray[np.float64]:
    """A number for each run; less is better."""
    if measure == "evaluations" or is_time(cell, measure):
        return times_against(cell, rival, measure)
    values = values_at_the_end(cell, measure)[0]
    return values if cell.better(measure) == "lower" else -values


def _ends_too_soon(cell: CellRuns, measure: str) -> bool:
    """Whether a run lacks the milestone, and might yet have reached it within its budget."""
    if measure not in cell.milestones:
        return False
    times, is_reached = cell.times(measure)
    return bool((~is_reached & (times < cell.row["budget"])).any())


def contest(first: CellRuns, second: CellRuns, measure: str) -> tuple[float, float]:
    """The chance that a run of `first` is the better, and the rank test's p. NaN if undecided."""
    losses = _losses(first, second, measure), _losses(second, first, measure)
    is_open = _ends_too_soon(first, measure) or _ends_too_soon(second, measure)
    if is_open or np.isnan(np.r_[losses]).any():
        return np.nan, np.nan
    chance, p = rank_test(*losses)
    return chance, np.nan if first.is_one_run or second.is_one_run else p


def _can_meet(one: CellRuns, other: CellRuns) -> bool:
    """Only runs on one task and with one goal can be compared, whatever their labels hide."""
    shared = ("front_size", "stop")
    is_alike = all(one.settings[name] == other.settings[name] for name in shared)
    return is_alike and task_of(one) == task_of(other)


def _pairs(
    points: list[Point], axes: dict[str, list[Any]], rival: str
) -> Iterator[tuple[Point, Point]]:
    """Points that differ in `rival`, and agree on every other axis that applies to both."""
    kinds = defaultdict(list)
    for point in (point for point in points if rival in point.written):
        settings = tuple(name for name in axes if name != rival and name in point.written)
        kinds[point.written[rival], settings].append(point)
    for one, other in combinations(sorted(kinds, key=lambda k: axes[rival].index(k[0])), 2):
        shared = [name for name in one[1] if name in other[1]]
        partners = defaultdict(list)
        for point in kinds[other] if one[0] != other[0] else ():
            partners[tuple(map(point.written.get, shared))].append(point)
        for point in kinds[one]:
            for partner in partners[tuple(map(point.written.get, shared))]:
                if _can_meet(point.cell, partner.cell):
                    yield point, partner


def comparisons_of(runs: Runs, compared: set[CellRuns] | None = None) -> pd.DataFrame:
    """`compared` is given the cells that are in some row."""
    points = points_of(runs.cells)
    axes = varied(points)
    rivals = variants(axes)
    if (
        "algorithm" in rivals and "label" in rivals
    ):  # The labels then name settings, not algorithms.
        rivals.remove("label")
    pairs = [(one, other, rival) for rival in rivals for one, other in _pairs(points, axes, rival)]
    followers = [name for name in differing(points) if name not in axes]
    apart = [
        name
        for name in followers
        if any(len({a.written.get(name), b.written.get(name)} - {None}) > 1 for a, b, _ in pairs)
    ]
    settings = [name for name in (*axes, *followers) if name not in (*rivals[:1], *apart)]

    def side(point: Point, rival: str) -> Any:
        main = point.written.get(rivals[0])
        return main if rival == rivals[0] else f"{main}, {rival} = {point.written[rival]}"

    rows, tested, of_rows = [], [], []
    for one, other, rival in pairs:
        shared = other.written | one.written | {rival: None}
        measures = _measure(one.cell, other.cell), *_further_measures(runs, one.cell, other.cell)
        for measure in filter(None, dict.fromkeys(measures)):
            tested.append((one.cell, other.cell, measure))
            rows.append([*map(shared.get, settings), side(one, rival), side(other, rival), measure])
            of_rows.append((one, other))
    columns = [*qualified(settings, RESULT_COLUMNS), *RESULT_COLUMNS[:3]]
    if compared is not None:
        compared.update(cell for one, other, _ in tested for cell in (one, other))
    tests = [contest(*pair) for pair in tested]
    a12, p = np.reshape(tests, (-1, 2)).T
    sides = {
        f"{which}_{name}": pd.Series([pair[i].written.get(name) for pair in of_rows], dtype=object)
        for name in apart
        for i, which in enumerate(RESULT_COLUMNS[:2])
    }
    unequal = [fairness.between(one, other) for one, other, _ in tested]
    if any(unequal):
        sides[UNEQUAL] = pd.Series([fairness.in_words(u) or None for u in unequal], dtype=object)
    return pd.DataFrame(rows, columns=columns, dtype=object).assign(
        a12=a12, p=p, p_holm=holm(p), **sides
    )


def _uncompared_warnings(runs: Runs, compared: set[CellRuns]) -> list[str]:
    """Name the runs from elsewhere that are in no row, and other rivals that are in none."""

    def place(cell: CellRuns) -> tuple[Any, ...]:
        sizes = (cell.row[name] for name in ("problem", "n", "m"))
        return (*sizes, *sorted(cell.problem_parameters.items()))

    found = []
    for cells in grouped(runs.cells, place):
        rivals = grouped(cells, lambda cell: cell.row["algorithm"])
        for own in rivals:
            is_alone = len(rivals) > 1 and compared.isdisjoint(own)
            alone = [cell for cell in own if cell.is_foreign and cell not in compared]
            for cell in alone or (own[:1] if is_alone else ()):
                found.append(
                    f"the runs of {cell.describe()} are compared with no others: none has the same "
                    "task and settings, and a measure in common"
                )
    return first_few(found, "nor are those of {}", "more cell")


def compare(runs: pd.DataFrame, measures: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Each pair of algorithms or variants at otherwise equal settings, as in comparisons.csv.

    `runs` is what `run` returns or runs.parquet holds, or any selection or concatenation of those.
    `measures` adds columns of your own, each with its better side, as in {"spacing": "lower"}.
    It warns if a setting reaches only one of two rivals, and of runs that it cannot compare.
    """
    table, compared = without_mixed_pools(Runs(runs, measures)), set[CellRuns]()
    comparisons = comparisons_of(table, compared)
    for warning in (*fairness_warnings(table), *_uncompared_warnings(table, compared)):
        warnings.warn(warning, stacklevel=2)
    return comparisons.infer_objects()
