"""The pymoo classes against pymoo's own SPEA2, on engineering problems with unequal units."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import product

import moocore
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pymoo.algorithms.moo import spea2 as stock
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy.stats import mannwhitneyu

from spea2plus.pymoo import SPEA2, SPEA2Plus

STOCK = "pymoo's SPEA2"
KINDS = {
    # Its default survival is one object, which remembers the ranges of earlier runs.
    STOCK: lambda: stock.SPEA2(survival=stock.SPEA2Survival(normalize=True)),
    "SPEA2Plus, normalized": partial(SPEA2Plus, normalize=True),
    "SPEA2, normalized": partial(SPEA2, normalize=True),
    "SPEA2Plus, raw": partial(SPEA2Plus, normalize=False),
    "SPEA2, raw": partial(SPEA2, normalize=False),
}
PROBLEMS = ("truss2d", "welded_beam", "osy", "carside")
SEEDS = 20
GENERATIONS = 100


def _igds(fronts: list[NDArray[np.float64]]) -> list[float]:
    """Against the front of all runs together, scaled to the unit cube."""
    pooled = moocore.filter_dominated(np.vstack(fronts))
    low, span = pooled.min(axis=0), np.ptp(pooled, axis=0)
    pooled = (pooled - low) / span
    # One point for each cell of a grid, lest a region count more because more runs crowd it.
    cells = np.floor(pooled * (500 if len(span) == 2 else 50))
    reference = pooled[np.unique(cells, axis=0, return_index=True)[1]]
    return [moocore.igd((front - low) / span, reference) for front in fronts]


def _compare(name: str) -> Iterator[dict[str, object]]:
    rows, fronts = [], []
    for seed, kind in product(range(SEEDS), KINDS):  # Interleaved, so that load slows all alike.
        start = time.process_time()
        result = minimize(get_problem(name), KINDS[kind](), ("n_gen", GENERATIONS), seed=seed)
        rows.append((kind, time.process_time() - start))
        fronts.append(result.F)
    table = pd.DataFrame(rows, columns=["algorithm", "seconds"]).assign(igd=_igds(fronts))
    theirs = table[table.algorithm == STOCK]
    for kind, runs in table.groupby("algorithm", sort=False):
        quartiles = runs.igd.quantile([0.25, 0.5, 0.75]).round(5)
        yield {
            "problem": name,
            "algorithm": kind,
            **dict(zip(("q1", "igd", "q3"), quartiles, strict=True)),
            "igd ratio": round(runs.igd.median() / theirs.igd.median(), 2),
            "p": f"{mannwhitneyu(runs.igd, theirs.igd).pvalue:.2g}",
            "cpu ratio": round(runs.seconds.median() / theirs.seconds.median(), 2),
        }


def on_real_problems() -> pd.DataFrame:
    """Median IGD on normalized objectives: 100 individuals, 100 generations, 20 seeds"""
    for make in KINDS.values():
        minimize(get_problem("zdt1"), make(), ("n_gen", 2))  # Compiles.
    return pd.DataFrame([row for name in PROBLEMS for row in _compare(name)])
