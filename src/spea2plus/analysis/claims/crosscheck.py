"""Whether the compiled engine and pymoo give the same distributions of runtime."""

from functools import partial

import numpy as np
import pandas as pd

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Claim, Data
from spea2plus.analysis.claims.rules import NO_DATA, Finding
from spea2plus.analysis.summary.comparisons import rank_test
from spea2plus.analysis.summary.statistics import censored
from spea2plus.settings.cells import setting_columns
from spea2plus.survival import ALGORITHMS


def _agree(algorithm: str, data: Data) -> Finding:
    cells = data.cells[data.cells.algorithm == algorithm].reset_index()
    compiled, stock = (cells[cells.engine == engine] for engine in ("compiled", "pymoo"))
    settings = setting_columns(data.design.cells.values())
    pairs = compiled.merge(stock, on=[name for name in settings if name not in ("engine", "ties")])
    if pairs.empty:
        return NO_DATA
    times = list(map(censored, data.column("evaluations"), data.column("success")))
    a12, p = np.array(
        [rank_test(times[a], times[b]) for a, b in pairs[["index_x", "index_y"]].values]
    ).T
    runs = pairs[["runs_x", "runs_y"]]
    # The spread of A12 if the engines agree and nothing ties.
    error = np.sqrt((runs.sum(axis=1) + 1) / (12 * runs.prod(axis=1)))
    half = rules.margin(error, runs.sum(axis=1), len(pairs))
    series = [
        f"{ALGORITHMS[algorithm].title}, μ = {pair.mu:.0f}, crossover {pair.crossover:g}"
        for pair in pairs.itertuples()
    ]
    columns = (
        "Chance that the compiled run is shorter",
        series,
        np.nan,
        a12,
        a12 - half,
        a12 + half,
        0.5,
    )
    measurement = (
        f"In {len(pairs)} pairs of cells the compiled run is the shorter with a chance of "
        f"{a12.min():.2f} to {a12.max():.2f}; the least p is {p.min():.2g}."
    )
    evidence = pd.DataFrame(dict(zip(rules.EVIDENCE_COLUMNS, columns, strict=True)))
    return Finding(rules.no_difference(p, runs), measurement, evidence)


CLAIMS = [
    Claim(
        f"crosscheck-{name}",
        "pymoo",
        f"{algorithm.title} has the same distribution of runtimes on both engines.",
        rules.difference_rule("a rank test for censored times, cell by cell,"),
        partial(_agree, name),
        "check",
    )
    for name, algorithm in ALGORITHMS.items()
    if algorithm.on_pymoo is not None
]
