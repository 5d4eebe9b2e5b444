"""Each algorithm against each other one, at otherwise equal settings."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from spea2plus.analysis.layout import differing, points, varied
from spea2plus.analysis.summary.statistics import censored
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design

RESULT_COLUMNS = ("first", "second", "measure", "a12", "p", "p_holm")
_BATCH_VALUES = 2**18


def holm(p: NDArray[np.float64]) -> NDArray[np.float64]:
    """Holm's step-down adjustment, which scipy does not have."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def rank_test(first: NDArray[np.float64], second: NDArray[np.float64]) -> tuple[Any, Any]:
    """Vargha and Delaney's chance that `first` is less, and Mann and Whitney's two-sided p.

    Unfinished runs are infinite, so they tie with each other behind all finished ones. With one
    budget for both sides that is Gehan's test for censored times.
    """
    with np.errstate(all="ignore"):
        test = stats.mannwhitneyu(second, first, axis=-1, method="asymptotic")
    return test.statistic / (first.shape[-1] * second.shape[-1]), np.nan_to_num(test.pvalue, nan=1)


def _measure(cell: Cell) -> str:
    if cell.is_timed:
        return "evaluations"
    return "hypervolume" if "hypervolume" in cell.measures else "success"


def loss(cell: Cell, runs: dict[str, Any]) -> NDArray[np.float64]:
    """What each run is ranked by; less is better."""
    if cell.is_timed:
        return censored(runs["evaluations"], runs["success"])
    return -runs[_measure(cell)].astype(float)


def qualified(names: list[str], taken: Collection[str]) -> list[str]:
    """A parameter such as `p` gives way to a table's own column."""
    return [f"parameter_{name}" if name in taken else name for name in names]


def _pairs(
    design: Design, axes: dict[str, list[Any]], rival: str
) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Cells of two rivals that agree on every varied setting that applies to both."""
    kinds = defaultdict(list)
    for point in (
        points(design, axes, also=differing(design).keys() - axes.keys()) if rival in axes else ()
    ):
        settings = tuple(name for name in axes if name != rival and point[name] is not None)
        kinds[point[rival], settings].append(point)
    for one, other in combinations(sorted(kinds, key=lambda k: axes[rival].index(k[0])), 2):
        shared = [name for name in one[1] if name in other[1]]
        partners = defaultdict(list)
        for point in kinds[other] if one[0] != other[0] else ():
            partners[tuple(point[name] for name in shared)].append(point)
        for point in kinds[one]:
            yield from ((point, p) for p in partners[tuple(point[name] for name in shared)])


def _task(cell: Cell) -> tuple[Any, ...]:
    """Only runs at one task can be compared, whatever their labels hide."""
    asked = cell.own["problem"].used if "problem" in cell.own else {}
    of_problem = [cell.values[setting.name] for setting in cell.problem.settings]
    return cell.problem.name, cell.n, of_problem, asked, cell.stop, _measure(cell)


def compare(design: Design, losses: list[NDArray[np.float64]]) -> pd.DataFrame:
    """The rivals are the algorithms or, where labels stand for those, the labels."""
    cells, axes = list(design.cells.values()), varied(design)
    rival = "algorithm" if "algorithm" in axes else "label"
    pairs = [
        (one, other)
        for one, other in _pairs(design, axes, rival)
        if _task(cells[one["cell"]]) == _task(cells[other["cell"]])
    ]
    alike = defaultdict(list)
    for i, (one, other) in enumerate(pairs):
        alike[len(losses[one["cell"]]), len(losses[other["cell"]])].append(i)

    def side(own: int, rival: int) -> NDArray[np.float64]:
        horizon = min(cells[own].budget, cells[rival].budget) if cells[own].is_timed else np.inf
        return np.where(losses[own] <= horizon, losses[own], np.inf)

    a12, p = np.empty(len(pairs)), np.empty(len(pairs))
    for sizes, indices in alike.items():
        step = max(_BATCH_VALUES // sum(sizes), 1)
        for batch in (indices[start : start + step] for start in range(0, len(indices), step)):
            numbers = [(pairs[i][0]["cell"], pairs[i][1]["cell"]) for i in batch]
            first, second = [side(a, b) for a, b in numbers], [side(b, a) for a, b in numbers]
            a12[batch], p[batch] = rank_test(np.array(first), np.array(second))
    further = [name for name in differing(design) if name not in axes]
    apart = [n for n in further if any(len({a[n], b[n]} - {None}) > 1 for a, b in pairs)]
    settings = [name for name in (*axes, *further) if name not in (rival, *apart)]
    rows = [
        [other[name] if one[name] is None else one[name] for name in settings]
        + [one[rival], other[rival], _measure(cells[one["cell"]])]
        for one, other in pairs
    ]
    table = pd.DataFrame(
        rows, columns=[*qualified(settings, RESULT_COLUMNS), *RESULT_COLUMNS[:3]], dtype=object
    )
    sides = {
        f"{side}_{name}": pd.Series([pair[i][name] for pair in pairs], dtype=object)
        for name in apart
        for i, side in enumerate(RESULT_COLUMNS[:2])
    }
    return table.assign(a12=a12, p=p, p_holm=holm(p), **sides)
