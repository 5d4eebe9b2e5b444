"""Measurements that bear on the theorems. None can prove a statement about all large n."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.data import Claim, Data, means, traced
from spea2plus.analysis.claims.experiment import RARELY, rarely_succeeds
from spea2plus.analysis.claims.rules import NO_DATA, Finding
from spea2plus.survival import ALGORITHMS

_BOTH = ["spea2", "spea2plus"]
_DISTINCT = ["drop", "resample"]
_TITLES = {name: ALGORITHMS[name].title for name in _BOTH}
_FLAT = 0.5
_STEEP = 4
_QUIET = 50_000
_FLAT_RULE = (
    "The exponent of n is fitted on the larger half of the sizes. Consistent if it is "
    f"significantly below {_FLAT}, contradicted if significantly above."
)


def _evidence(
    cells: pd.DataFrame, measure: str, series: Any, target: float = np.nan
) -> pd.DataFrame:
    half = rules.margin(cells.error, cells.runs, len(cells))
    high = (cells["mean"] + half).where(cells.complete, np.inf)
    columns = (measure, series, cells.n, cells["mean"], cells["mean"] - half, high, target)
    return pd.DataFrame(dict(zip(rules.EVIDENCE_COLUMNS, columns, strict=True)))


def _exponents(cells: pd.DataFrame, by: list[str]) -> tuple[Any, Any, str]:
    groups = cells.groupby(by)
    fits = np.array([rules.exponent(group, groups.ngroups) for _, group in groups])
    shown = dict.fromkeys(f"{fit[0]:.2f} ({fit[1]:.2f} to {fit[2]:.2f})" for fit in fits)
    text = f"exponent of n {', '.join(shown)}" if np.isfinite(fits[:, 0]).all() else "too few data"
    return fits[:, 1], fits[:, 2], f"n = {cells.n.min()} to {cells.n.max()}: {text}"


def _over(cells: pd.DataFrame, bound: Any) -> pd.DataFrame:
    return cells.assign(mean=cells["mean"] / bound, error=cells.error / bound)


def explicit_bound(cells: pd.DataFrame) -> pd.Series:
    """Twice the proof's bound on the time to one optimum: mu + lambda n + e mu n H_n."""
    harmonic = cells.n.map(lambda n: np.sum(1 / np.arange(1, n + 1)))
    return 2 * (cells.mu + cells.offspring * cells.n + np.e * cells.mu * cells.n * harmonic)


def _vanilla_fails(algorithm: str, data: Data) -> Finding:
    cells = data.where(problem="otzt", algorithm=algorithm, duplicates="allow", crossover=0)
    small = np.maximum(cells.mu, cells.offspring) ** 2 < cells.n
    return rarely_succeeds(cells[small & (cells.budget >= explicit_bound(cells))])


def _spea2_cells(data: Data) -> pd.DataFrame:
    cells = data.where(problem="otzt", algorithm="spea2", duplicates=_DISTINCT, crossover=0)
    return cells[cells.offspring >= cells.neighbor]


def _wipeouts(data: Data) -> Finding:
    cells = traced(_spea2_cells(data))
    if cells.empty:
        return NO_DATA
    ends = data.last_snapshots(cells)
    sums = ends.groupby("cell")[["exposed", "wipeouts"]].sum()
    if (sums.wipeouts == 0).any():
        quiet = sums.exposed[sums.wipeouts == 0].max()
        verdict = rules.CONTRADICTED if quiet >= _QUIET else rules.INCONCLUSIVE
        return Finding(verdict, f"One size had no wipeout in {quiet:,} exposed generations.")
    wait = sums.exposed / sums.wipeouts
    # The delta method for a ratio of sums over independent runs.
    residual = ends.exposed - ends.cell.map(wait) * ends.wipeouts
    error = np.sqrt((residual**2).groupby(ends.cell).sum()) / sums.wipeouts
    cells = cells.assign(mean=wait, error=error, complete=True)
    low, high, text = _exponents(cells, ["mu", "offspring", "duplicates"])
    measurement = (
        f"{sums.wipeouts.sum():,} wipeouts, one in {wait.min():.0f} to {wait.max():.0f} "
        f"exposed generations; {text}."
    )
    series = [f"SPEA2, μ = {mu:.0f}" for mu in cells.mu]
    evidence = _evidence(cells, "Exposed generations for each wipeout", series)
    return Finding(rules.at_most(low, high, _FLAT), measurement, evidence)


def _explodes(data: Data) -> Finding:
    cells = _spea2_cells(data)
    if cells.empty:
        return NO_DATA
    low, high, text = _exponents(cells, ["mu", "offspring", "duplicates"])
    first, last = cells.loc[cells.n.idxmin()], cells.loc[cells.n.idxmax()]
    measurement = (
        f"Mean evaluations rise from {first['mean']:,.0f} to "
        f"{'' if last.complete else 'at least '}{last['mean']:,.0f}; {text}."
    )
    return Finding(rules.at_most(-high, -low, -_STEEP), measurement)


def _monotone(data: Data) -> Finding:
    cells = data.where(problem="otzt", algorithm="spea2plus", duplicates=_DISTINCT, free=("ties",))
    cells = traced(cells[cells.mu >= 3])
    if cells.empty:
        return NO_DATA
    ends = data.last_snapshots(cells)
    losses, generations = ends.extreme_losses.sum(), ends.generation.sum()
    measurement = f"{losses:,} losses in {generations:,} generations of {len(ends):,} runs."
    return Finding(rules.never(losses, generations), measurement)


def _within_bound(data: Data) -> Finding:
    cells = data.where(problem="otzt", algorithm="spea2plus", duplicates=_DISTINCT, crossover=0)
    cells = cells[cells.mu >= 3]
    if cells.empty:
        return NO_DATA
    generations = data.column("generations")
    # The proof charges for all offspring of a generation, the discarded ones too.
    charged = [cell.mu + cell.offspring * generations[i] for i, cell in cells.iterrows()]
    cells = _over(cells.assign(**means(charged)), explicit_bound(cells))
    series = [f"μ = {cell.mu:.0f}, λ = {cell.offspring}" for cell in cells.itertuples()]
    evidence = _evidence(cells, "Mean time / twice the explicit bound", series, 1)
    measurement = (
        f"The mean is {cells['mean'].min():.2f} to {cells['mean'].max():.2f} of that in "
        f"{len(cells)} cells, n = {cells.n.min()} to {cells.n.max()}."
    )
    return Finding(rules.at_most(evidence.low, evidence.high, 1), measurement, evidence)


def known_bound(problem: str, cells: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Theorem 10's bound, without its constant, and the least mu that it assumes."""
    n, m, k, mu, lam = (cells[name].astype(float) for name in ("n", "m", "k", "mu", "offspring"))
    two, many = {
        "omm": ((mu + lam) * n + n**2 * np.log2(n), mu * n * np.minimum(m * np.log2(n), n)),
        "lotz": ((mu + lam) * n * np.log2(mu / (n + 1)) + n**3 + lam * n, mu * n**2),
        "ojzj": ((mu + lam) * n + n ** (k + 1), mu * n**k * np.minimum(m * n, 3 ** (m / 2))),
    }[problem]
    return two.where(m == 2, many), (2 * n / m + 1) ** (
        m - 1
    ) if problem == "lotz" else cells.front_size


def _known(problem: str, many: bool, data: Data) -> Finding:
    cells = data.where(problem=problem, algorithm=_BOTH, duplicates="allow", crossover=0)
    bound, least_mu = known_bound(problem, cells)
    cells = _over(cells, bound)[((cells.m > 2) == many) & (cells.mu >= least_mu)]
    if cells.empty:
        return NO_DATA
    low, high, text = _exponents(cells, ["algorithm", "m"])
    measure = f"{'m-' * many}{problem.upper()}: mean time / bound"
    evidence = _evidence(cells, measure, cells.algorithm.map(_TITLES))
    measurement = f"Time / bound is {cells['mean'].min():.2f} to {cells['mean'].max():.2f}; {text}."
    return Finding(rules.at_most(low, high, _FLAT), measurement, evidence)


def _identical(data: Data) -> Finding:
    cells = data.where(problem="omm", algorithm=_BOTH, free=("duplicates",)).reset_index()
    spea2, plus = (cells[cells.algorithm == name] for name in _BOTH)
    shared = ["n", "m", "mu", "offspring", "crossover", "duplicates", "budget", "runs"]
    pairs = spea2.merge(plus, on=shared)
    if pairs.empty:
        return NO_DATA
    outcomes = [data.column(name) for name in ("evaluations", "generations", "covered")]
    different = sum(
        np.any([column[a] != column[b] for column in outcomes], axis=0).sum()
        for a, b in zip(pairs.index_x, pairs.index_y, strict=True)
    )
    runs = pairs.runs.sum()
    return Finding(rules.never(different, runs), f"{different} of {runs:,} pairs of runs differ.")


_PARTS = {
    "i": ("omm", False, "OneMinMax"),
    "ii": ("lotz", False, "LOTZ"),
    "iii": ("ojzj", False, "OJZJ"),
    "iv": ("omm", True, "m-OneMinMax"),
    "v": ("lotz", True, "m-LOTZ"),
    "vi": ("ojzj", True, "m-OJZJ"),
}
CLAIMS = {
    "theorems-vanilla": [
        Claim(
            f"theorem-1-{name}",
            "Theorem 1",
            f"Without duplicate elimination, {title} with small μ and λ fails on OTZT.",
            "On cells with μ, λ < √n and a budget of at least Theorem 9's bound. "
            + rules.share_rule("successes", RARELY),
            partial(_vanilla_fails, name),
        )
        for name, title in _TITLES.items()
    ],
    "theorems-wipeouts": [
        Claim(
            "lemma-2",
            "Lemma 2",
            "SPEA2 with constant μ suffers wipeouts at a rate that does not vanish with n.",
            f"On the exposed generations for each wipeout. {_FLAT_RULE} "
            f"Also contradicted if a size has no wipeout in {_QUIET:,} exposed generations.",
            _wipeouts,
        )
    ],
    "theorems-explosion": [
        Claim(
            "theorem-5",
            "Theorem 5",
            "SPEA2 with constant μ needs exponential time on OTZT.",
            "The exponent of n is fitted to the mean time on the larger half of the sizes. "
            f"Consistent if significantly above {_STEEP}, contradicted if significantly below.",
            _explodes,
        )
    ],
    "theorems-monotone": [
        Claim(
            "lemma-8",
            "Lemma 8",
            "SPEA2+ with μ ≥ 3 never loses its most ones or its most zeros on OTZT.",
            "Checked in every generation. Contradicted by one loss.",
            _monotone,
        )
    ],
    "theorems-bound": [
        Claim(
            "theorem-9",
            "Theorem 9",
            "SPEA2+ covers OTZT's front within 2(μ + λn + eμnHₙ) evaluations on average.",
            "Consistent if every cell's mean is significantly below the bound, contradicted if one "
            "is significantly above. Discarded offspring count, as in the proof.",
            _within_bound,
        )
    ],
    "theorems-known": [
        *(
            Claim(
                f"theorem-10-{part}",
                f"Theorem 10 ({part})",
                f"SPEA2 and SPEA2+ meet the known bound on {title}.",
                f"On the mean time divided by the bound. {_FLAT_RULE}",
                partial(_known, problem, many),
            )
            for part, (problem, many, title) in _PARTS.items()
        ),
        Claim(
            "identical-on-omm",
            "Introduction",
            "SPEA2 and SPEA2+ give identical runs on OneMinMax, where nothing is dominated.",
            "Seed by seed. Contradicted by one difference.",
            _identical,
        ),
    ],
}
