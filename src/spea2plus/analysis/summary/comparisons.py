"""Each algorithm or variant against each other one, at otherwise equal settings."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spea2plus.analysis.curves import Point, differing, points_of
from spea2plus.analysis.estimates import is_time, values_at_the_end
from spea2plus.analysis.layout import variants, varied
from spea2plus.analysis.statistics import censored, holm, rank_test
from spea2plus.measures import INDICATORS
from spea2plus.runs.doubts import fairness_warnings
from spea2plus.runs.table import CellRuns, Runs
from spea2plus.settings import fairness
from spea2plus.settings.catalog import TASK

RESULT_COLUMNS = ("first", "second", "measure", "a12", "p", "p_holm")
UNEQUAL = "unequal settings"  # With its space, the name can be no parameter's.


def qualified(names: list[str], taken: Collection[str]) -> list[str]:
    """A parameter such as `p` gives way to a table's own column."""
    return [f"parameter_{name}" if name in taken else name for name in names]


def _measure(one: CellRuns, other: CellRuns) -> str | None:
    """What a pair's runs are ranked by. Times tell nothing if no run has finished."""
    has_volumes = one.has("hypervolume") and other.has("hypervolume")
    if one.is_timed and (
        one.column("success").any() or other.column("success").any() or not has_volumes
    ):
        return "evaluations"
    return "hypervolume" if has_volumes else "success" if one.has_success else None


def times_against(
    cell: CellRuns, rival: CellRuns, measure: str = "evaluations"
) -> NDArray[np.float64]:
    """The cell's times, counted up to the smaller of the two budgets."""
    (times, is_reached), horizon = cell.times(measure), min(cell.row["budget"], rival.row["budget"])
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


def _task(cell: CellRuns) -> list[Any]:
    """Only runs at one task can be compared, whatever their labels hide."""
    of_problem = {
        name: v for name, v in cell.parameters.items() if cell.uses.get(name) == "problem"
    }
    return [
        *(cell.settings[name] for name in (*TASK, "front_size", "stop") if name != "k"),
        of_problem,
    ]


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
                gaps = {point.cell.row["k"], partner.cell.row["k"]} - {None}
                if _task(point.cell) == _task(partner.cell) and len(gaps) < 2:
                    yield point, partner


def comparisons_of(runs: Runs) -> pd.DataFrame:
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
        further = [
            n for n in runs.numeric if n in (*INDICATORS, *runs.own_measures)
        ] + runs.milestones
        own = [name for name in further if one.cell.has(name) and other.cell.has(name)]
        for measure in filter(None, [_measure(one.cell, other.cell), *own]):
            tested.append((one.cell, other.cell, measure))
            rows.append([*map(shared.get, settings), side(one, rival), side(other, rival), measure])
            of_rows.append((one, other))
    columns = [*qualified(settings, RESULT_COLUMNS), *RESULT_COLUMNS[:3]]
    tests = [contest(*pair) for pair in tested]
    a12, p = np.reshape(tests, (-1, 2)).T
    sides = {
        f"{which}_{name}": pd.Series([pair[i].written.get(name) for pair in of_rows], dtype=object)
        for name in apart
        for i, which in enumerate(RESULT_COLUMNS[:2])
    }
    unequal = [fairness.between(one.settings, other.settings) for one, other, _ in tested]
    if any(unequal):
        sides[UNEQUAL] = pd.Series([fairness.in_words(u) or None for u in unequal], dtype=object)
    return pd.DataFrame(rows, columns=columns, dtype=object).assign(
        a12=a12, p=p, p_holm=holm(p), **sides
    )


def compare(runs: pd.DataFrame) -> pd.DataFrame:
    """Each pair of algorithms or variants at otherwise equal settings, as in comparisons.csv.

    `runs` is what `run` returns or runs.parquet holds, or any selection or concatenation of those.
    It warns if a setting reaches only one of two rivals.
    """
    table = Runs(runs)
    for warning in fairness_warnings(table):
        warnings.warn(warning, stacklevel=2)
    return comparisons_of(table).infer_objects()
