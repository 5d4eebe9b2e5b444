"""Tests of each algorithm or variant against each other one, at otherwise equal settings."""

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
    """Return the column names, with "parameter_" before any that is `taken`, such as `p`."""
    return [f"parameter_{name}" if name in taken else name for name in names]


def _main_measure(one: CellRuns, other: CellRuns) -> str | None:
    """Return the measure that a pair's runs are ranked by, if they have one in common.

    Times tell nothing if no run has finished.
    """
    volume = next((name for name in VOLUMES if one.has(name) and other.has(name)), None)
    if one.is_timed and other.is_timed:
        has_finished = one.column("success").any() or other.column("success").any()
        if has_finished or volume != "hypervolume":
            return "evaluations"
    if volume:
        return volume
    return "success" if one.has_success and other.has_success else None


def _further_measures(runs: Runs, one: CellRuns, other: CellRuns) -> list[str]:
    """Return the measures that add a row for the pair.

    A measure that nobody asked for adds one only if no run succeeds.
    """
    names = [name for name in runs.numeric if name in (*INDICATORS, *runs.own_measures)]
    if one.column("success").any() or other.column("success").any():
        notes = [note for cell in (one, other) for note in cell.score_notes()]
        unasked = {name for note in notes for name in note.unasked}
        names = [name for name in names if name not in unasked]
    return [name for name in (*names, *runs.milestones) if one.has(name) and other.has(name)]


def _least_budget(*cells: CellRuns) -> float:
    return min(cell.row["budget"] or np.inf for cell in cells)


def times_against(
    cell: CellRuns, rival: CellRuns, measure: str = "evaluations"
) -> NDArray[np.float64]:
    """Return the cell's times, censored at the smaller of its own and the rival's budget."""
    times, is_reached = cell.times(measure)
    horizon = _least_budget(cell, rival)
    counted = cell.column("evaluations") if measure == "generations" else times
    return censored(times, is_reached & (counted <= horizon))


def _losses(cell: CellRuns, rival: CellRuns, measure: str) -> NDArray[np.float64]:
    """Return a number for each of the cell's runs, of which less is better."""
    if measure == "evaluations" or is_time(cell, measure):
        return times_against(cell, rival, measure)
    values = values_at_the_end(cell, measure)[0]
    return values if cell.better(measure) == "lower" else -values


def _ends_too_soon(cell: CellRuns, measure: str) -> bool:
    """Return whether a run lacks the milestone, and might yet have reached it within its budget."""
    if measure not in cell.milestones:
        return False
    times, is_reached = cell.times(measure)
    return bool((~is_reached & (times < cell.row["budget"])).any())


def contest(first: CellRuns, second: CellRuns, measure: str) -> tuple[float, float]:
    """Return the chance that a run of `first` is the better, and the rank test's p.

    Either is NaN if the runs cannot tell.
    """
    losses = _losses(first, second, measure), _losses(second, first, measure)
    is_open = _ends_too_soon(first, measure) or _ends_too_soon(second, measure)
    if is_open or np.isnan(np.r_[losses]).any():
        return np.nan, np.nan
    chance, p = rank_test(*losses)
    return chance, np.nan if first.is_one_run or second.is_one_run else p


def _are_comparable(one: CellRuns, other: CellRuns) -> bool:
    """Return whether two cells have the same task and goal, whatever their labels hide."""
    shared = ("front_size", "stop")
    is_alike = all(one.settings[name] == other.settings[name] for name in shared)
    return is_alike and task_of(one) == task_of(other)


def _pairs(
    points: list[Point], axes: dict[str, list[Any]], rival: str
) -> Iterator[tuple[Point, Point]]:
    """Yield the pairs that differ in `rival`, and agree on all other axes that apply to both."""
    groups = defaultdict(list)  # By the value of `rival`, and the other axes that apply.
    for point in points:
        if rival in point.written:
            settings = tuple(name for name in axes if name != rival and name in point.written)
            groups[point.written[rival], settings].append(point)
    ordered = sorted(groups, key=lambda key: axes[rival].index(key[0]))
    for (value, settings), (other_value, other_settings) in combinations(ordered, 2):
        if value == other_value:
            continue
        shared = [name for name in settings if name in other_settings]
        partners = defaultdict(list)
        for point in groups[other_value, other_settings]:
            partners[tuple(map(point.written.get, shared))].append(point)
        for point in groups[value, settings]:
            for partner in partners[tuple(map(point.written.get, shared))]:
                if _are_comparable(point.cell, partner.cell):
                    yield point, partner


def comparisons_of(runs: Runs, compared: set[CellRuns] | None = None) -> pd.DataFrame:
    """Return the table of comparisons, with a row for each pair of rivals and each measure.

    The cells that are in some row are added to `compared`, if that is given.
    """
    points = points_of(runs.cells)
    axes = varied(points)
    rivals = variants(axes)
    if "algorithm" in rivals and "label" in rivals:
        rivals.remove("label")  # The labels then name settings, not algorithms.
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

    rows = []
    tested = []
    row_pairs = []
    for one, other, rival in pairs:
        shared = other.written | one.written | {rival: None}
        measures = (
            _main_measure(one.cell, other.cell),
            *_further_measures(runs, one.cell, other.cell),
        )
        for measure in filter(None, dict.fromkeys(measures)):
            tested.append((one.cell, other.cell, measure))
            rows.append([*map(shared.get, settings), side(one, rival), side(other, rival), measure])
            row_pairs.append((one, other))
    columns = [*qualified(settings, RESULT_COLUMNS), *RESULT_COLUMNS[:3]]
    if compared is not None:
        compared.update(cell for one, other, _ in tested for cell in (one, other))
    tests = [contest(*pair) for pair in tested]
    a12, p = np.reshape(tests, (-1, 2)).T
    sides = {}
    for name in apart:
        for i, which in enumerate(RESULT_COLUMNS[:2]):
            values = [pair[i].written.get(name) for pair in row_pairs]
            sides[f"{which}_{name}"] = pd.Series(values, dtype=object)
    unequal = [fairness.between(one, other) for one, other, _ in tested]
    if any(unequal):
        sides[UNEQUAL] = pd.Series([fairness.in_words(u) or None for u in unequal], dtype=object)
    return pd.DataFrame(rows, columns=columns, dtype=object).assign(
        a12=a12, p=p, p_holm=holm(p), **sides
    )


def _uncompared_warnings(runs: Runs, compared: set[CellRuns]) -> list[str]:
    """Return warnings on runs from elsewhere, and on other rivals, that are in no comparison."""

    def place(cell: CellRuns) -> tuple[Any, ...]:
        sizes = (cell.row[name] for name in ("problem", "n", "m"))
        return (*sizes, *sorted(cell.problem_parameters.items()))

    messages = []
    for cells in grouped(runs.cells, place):
        rivals = grouped(cells, lambda cell: cell.row["algorithm"])
        for own in rivals:
            is_alone = len(rivals) > 1 and compared.isdisjoint(own)
            uncompared = [cell for cell in own if cell.is_foreign and cell not in compared]
            if is_alone and not uncompared:
                uncompared = [own[0]]
            for cell in uncompared:
                messages.append(
                    f"the runs of {cell.describe()} are compared with no others: none has the same "
                    "task and settings, and a measure in common"
                )
    return first_few(messages, "nor are those of {}", "more cell")


def compare(runs: pd.DataFrame, measures: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Compare each pair of algorithms or variants at otherwise equal settings: comparisons.csv.

    `runs` is what `run` returns or runs.parquet holds, or any selection or concatenation of those.
    `measures` adds columns of your own, each with its better side, as in {"spacing": "lower"}. It
    warns if a setting reaches only one of two rivals, and of runs that it cannot compare.
    """
    table = without_mixed_pools(Runs(runs, measures))
    compared: set[CellRuns] = set()
    comparisons = comparisons_of(table, compared)
    for warning in (*fairness_warnings(table), *_uncompared_warnings(table, compared)):
        warnings.warn(warning, stacklevel=2)
    return comparisons.infer_objects()
