"""The claims about the paper's experiment, and the comparison with the reference runs."""

from functools import partial
from typing import Any

import pandas as pd

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Claim, Data
from spea2plus.analysis.claims.rules import NO_DATA, Finding
from spea2plus.support.bundle import REFERENCE

RARELY = 0.10
ALWAYS = 0.01  # 100 runs cannot tell 100% from 99%, and the paper itself reports one dip.
_ALWAYS_RULE = "100% is read as at least 99%. " + rules.share_rule("failures", ALWAYS)


def paper_cells(data: Data, algorithm: Any, least: int = 5, most: int = 180, **more: Any) -> Any:
    cells = data.where(
        problem="otzt", n=80, budget=80**3, crossover=[0, 0.5], algorithm=algorithm, **more
    )
    usual = cells.offspring == cells.mu.where(cells.algorithm != "sms-emoa", 1)
    usual &= cells.divisions.isna() | (cells.divisions == cells.mu - 1)
    return cells[usual & cells.mu.between(least, most)]


def tally(cells: pd.DataFrame) -> str:
    low, high = cells.success_rate.min(), cells.success_rate.max()
    spread = f", from {low:.0%} to {high:.0%} over {len(cells)} cells" * bool(low < high)
    return f"{cells.successes.sum():,.0f} of {cells.runs.sum():,} runs succeed{spread}."


def rarely_succeeds(cells: pd.DataFrame, bound: float = RARELY) -> Finding:
    if cells.empty:
        return NO_DATA
    return Finding(rules.share_below(cells.successes, cells.runs, bound), tally(cells))


def _spea2_fails(most: int, data: Data) -> Finding:
    return rarely_succeeds(paper_cells(data, "spea2", most=most))


def _always_succeeds(algorithm: str, least: int, data: Data) -> Finding:
    cells = paper_cells(data, algorithm, least)
    if cells.empty:
        return NO_DATA
    return Finding(
        rules.share_below(cells.runs - cells.successes, cells.runs, ALWAYS), tally(cells)
    )


def _spea2_needs_125(data: Data) -> Finding:
    sums = paper_cells(data, "spea2", most=124).groupby("mu")[["runs", "successes"]].sum()
    if sums.empty:
        return NO_DATA
    verdict = rules.each_has_failures(sums.runs - sums.successes, sums.runs, ALWAYS)
    last = [f"μ = {mu:.0f}: {s:.0f} of {runs}" for mu, runs, s in sums.tail(3).itertuples()]
    return Finding(verdict, f"Successes at the largest smaller sizes: {'; '.join(last)}.")


def _equals_reference(data: Data) -> Finding:
    if not (REFERENCE / "digests.csv").exists():
        return Finding(rules.INCONCLUSIVE, "There is no reference.")
    reference, fresh = (pd.read_csv(f / "digests.csv", dtype=str) for f in (REFERENCE, data.folder))
    both = reference.merge(fresh, on=["cell", "runs"])
    different = int((both.digest_x != both.digest_y).sum())
    measurement = (
        f"{len(both)} of the reference's {len(reference)} cells were run with its settings and "
        f"seeds; {len(both) - different} equal it exactly and {different} differ."
    )
    return Finding(rules.never(different, len(both)), measurement)


CLAIMS = [
    *(
        Claim(
            f"spea2-fails-to-{most}",
            source,
            f"SPEA2 succeeds in under 10% of runs for μ ≤ {most}.",
            rules.share_rule("successes", RARELY),
            partial(_spea2_fails, most),
        )
        for most, source in ((25, "Introduction"), (50, "Experiments"))
    ),
    Claim(
        "spea2-succeeds-from-125",
        "Experiments",
        "SPEA2 succeeds in 100% of runs for μ ≥ 125.",
        _ALWAYS_RULE,
        partial(_always_succeeds, "spea2", 125),
    ),
    Claim(
        "spea2-needs-125",
        "Experiments",
        "SPEA2 stays short of 100% for μ < 125.",
        "With both crossover rates together: consistent if every smaller μ has a failure; "
        "contradicted if one succeeds significantly more often than 99%.",
        _spea2_needs_125,
    ),
    *(
        Claim(
            f"{name}-succeeds",
            "Experiments",
            f"{title} succeeds in 100% of runs for every μ.",
            _ALWAYS_RULE,
            partial(_always_succeeds, name, 5),
        )
        for name, title in (
            ("spea2plus", "SPEA2+"),
            ("nsga2", "NSGA-II"),
            ("nsga3", "NSGA-III"),
            ("sms-emoa", "SMS-EMOA"),
        )
    ),
    Claim(
        "equals-reference",
        "results/reference",
        "The runs computed here equal the reference runs exactly.",
        "Digests of every run's outcome, cell by cell. Contradicted by one difference.",
        _equals_reference,
        "check",
    ),
]
