"""Whether Figure 2 moves with what the paper leaves open. The paper claims none of this."""

from functools import partial
from typing import Any

import pandas as pd
from scipy import stats

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Claim, Data, default_neighbor
from spea2plus.analysis.claims.experiment import paper_cells
from spea2plus.analysis.claims.rules import NO_DATA, Finding
from spea2plus.analysis.layout import RELIABLE
from spea2plus.survival import ALGORITHMS


def _variant(data: Data, setting: str, value: Any) -> pd.DataFrame:
    cells = paper_cells(data, list(ALGORITHMS), free=(setting,))
    if setting == "neighbor":
        return cells[cells.neighbor == (default_neighbor(cells) + 1 if value == "k+1" else value)]
    return cells[cells[setting] == value]


def _unmoved(setting: str, value: Any, data: Data) -> Finding:
    usual = paper_cells(data, list(ALGORITHMS))
    pairs = usual.merge(_variant(data, setting, value), on=["algorithm", "mu", "crossover"])
    if pairs.empty:
        return NO_DATA
    counts = pairs[["successes_x", "runs_x", "successes_y", "runs_y"]].to_numpy(int)
    p = pd.Series([stats.fisher_exact([[a, n - a], [b, m - b]]).pvalue for a, n, b, m in counts])
    moved = pairs[p < rules.ALPHA / len(p)]
    most = pairs.loc[(pairs.success_rate_x - pairs.success_rate_y).abs().idxmax()]
    names = ", ".join(ALGORITHMS[name].title for name in moved.algorithm.unique())
    measurement = (
        f"{len(moved)} of {len(pairs)} cells move significantly{f' ({names})' * bool(names)}. "
        f"The largest shift: {ALGORITHMS[most.algorithm].title}, μ = {most.mu:.0f}, crossover "
        f"{most.crossover:g}, from {most.success_rate_x:.0%} to {most.success_rate_y:.0%}."
    )
    return Finding(rules.no_difference(p, counts[:, 1::2]), measurement)


def _needs_more_with_n(data: Data) -> Finding:
    cells = data.where(problem="otzt", algorithm="spea2", crossover=0)
    least = cells[cells.success_rate >= RELIABLE].groupby("n").mu.min()
    if least.empty or least.index[0] == cells.n.max():
        return NO_DATA
    late = cells[(cells.n == cells.n.max()) & (cells.mu == least.iloc[0])]
    if late.empty:
        return NO_DATA
    listed = ", ".join(f"{mu:.0f} at n = {n}" for n, mu in least.items())
    measurement = f"The least μ that succeeds in 95% of runs: {listed}."
    return Finding(rules.share_below(late.successes, late.runs, RELIABLE), measurement)


def _claims(setting: str, *values: Any) -> list[Claim]:
    return [
        Claim(
            f"{setting}-{value}",
            "Left open",
            f"No cell of Figure 2 moves significantly with {setting} = {value}.",
            rules.difference_rule("Fisher's exact test, cell by cell against the default,"),
            partial(_unmoved, setting, value),
            "open",
        )
        for value in values
    ]


CLAIMS = {
    "sensitivity-duplicates": _claims("duplicates", "drop", "allow"),
    "sensitivity-ties": _claims("ties", "oldest"),
    "sensitivity-neighbor": _claims("neighbor", 1, "k+1"),
    "sensitivity-normalization": _claims("normalization", "hyperplane"),
    "sensitivity-map": [
        Claim(
            "least-mu-grows",
            "Left open",
            "The μ that SPEA2 needs on OTZT grows with n.",
            "The least μ that reaches 95% at the smallest n is tried at the largest. "
            + rules.share_rule("successes", RELIABLE),
            _needs_more_with_n,
            "open",
        )
    ],
}
