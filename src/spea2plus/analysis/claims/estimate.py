"""An estimate of a measure in one cell, and the bounds that the data put on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import scipy

from spea2plus.analysis.statistics import mean_and_sd, student


def quantile(level: float, runs: int) -> float:
    """Return Student's quantile at half the level.

    The level is halved since times are skewed, which makes one tail heavier than Student's.
    """
    return student(level / 2, runs)


@cache
def _exact_bounds(successes: int, runs: int, level: float) -> tuple[float, float]:
    """Return Clopper and Pearson's bounds on a rate, each of which errs with chance `level`."""
    low, high = scipy.stats.binomtest(successes, runs).proportion_ci(1 - 2 * level)
    return float(low), float(high)


FEWEST_RUNS = 10  # Fewer say too little of their own spread.


@dataclass(frozen=True)
class Estimate:
    """A mean or a rate, with its standard error and the number of runs behind it."""

    mean: float
    error: float
    runs: int
    is_rate: bool = False
    is_positive: bool = False  # No run is below 0, and some are above.
    is_censored: bool = False  # Some runs were cut off, so the truth may be any larger.

    def bounds(self, level: float) -> tuple[float, float]:
        """Return a lower and an upper bound, each wrong with a chance of at most about `level`."""
        if self.is_rate:
            return _exact_bounds(round(self.mean * self.runs), self.runs, level)
        if self.runs < FEWEST_RUNS or not np.isfinite(self.mean):
            return -np.inf, np.inf
        half = quantile(level, self.runs) * self.error
        low, high = self.mean - half, self.mean + half
        if self.is_positive:
            # The spread of such values grows with their mean, so a low mean understates it.
            share = half / self.mean
            low = self.mean * np.exp(-share)
            high = self.mean / (1 - share) if share < 1 else np.inf
        return low, np.inf if self.is_censored else high

    def with_more_runs(self, factor: int) -> "Estimate":
        """Return the estimate that `factor` times the runs would give, if they were like these."""
        return replace(self, error=self.error / np.sqrt(factor), runs=self.runs * factor)

    def divided_by(self, divisor: float) -> "Estimate":
        return replace(self, mean=self.mean / divisor, error=self.error / divisor, is_rate=False)


def estimate_rate(successes: int, runs: int) -> Estimate:
    """Return the estimate of a success rate."""
    rate = successes / runs
    return Estimate(
        rate, np.sqrt(rate * (1 - rate) / runs), runs, is_rate=True, is_positive=rate > 0
    )


def estimate_mean(values: Any, *, censored: bool = False) -> Estimate:
    """Return the estimate of the mean of the runs' values."""
    runs = len(values)
    values = np.asarray(values, float)
    mean, sd = mean_and_sd(values)
    positive = bool(runs and values.min() >= 0 and values.max() > 0)
    error = sd / np.sqrt(max(runs, 1))
    return Estimate(mean, error, runs, is_positive=positive, is_censored=censored)


def estimate_ratio(numerators: Any, denominators: Any) -> Estimate:
    """Return the estimate of a ratio of two sums over the runs, by the delta method.

    A divisor of 0 gives a lower bound.
    """
    total = max(denominators.sum(), 1)
    ratio = numerators.sum() / total
    error = (
        np.linalg.norm(numerators - ratio * denominators) / total if denominators.any() else ratio
    )
    return Estimate(
        ratio, error, len(numerators), is_positive=ratio > 0, is_censored=not denominators.any()
    )


def difference(
    first: Estimate, second: Estimate, level: float, factor: float = 1
) -> tuple[float, float]:
    """Return bounds on first - factor * second, from those on each (Zou and Donner's method)."""
    a_low, a_high = first.bounds(level)
    b_low, b_high = second.bounds(level)
    if factor:
        down, up = sorted([factor * (b_low - second.mean), factor * (b_high - second.mean)])
    else:
        down, up = 0, 0
    middle = first.mean - factor * second.mean
    return middle - np.hypot(first.mean - a_low, up), middle + np.hypot(a_high - first.mean, down)


def slope_weights(sizes: Sequence[float]) -> Any:
    """Return the weights that give the least-squares slope over log n as a weighted sum."""
    centered = np.log(sizes) - np.log(sizes).mean()
    return centered / (centered**2).sum()


def estimate_from_logarithms(
    weights: Any, estimates: Sequence[Estimate], level: float
) -> tuple[float, float, float]:
    """Return a weighted sum of the logarithms of the means, and its bounds.

    A censored mean leaves the bounds open on the side that it pulls to.
    """
    runs = min(estimate.runs for estimate in estimates)
    if runs < FEWEST_RUNS or not all(estimate.mean > 0 for estimate in estimates):
        return np.nan, -np.inf, np.inf
    means, errors = np.array([(estimate.mean, estimate.error) for estimate in estimates]).T
    total = weights @ np.log(means)
    half = quantile(level, runs) * np.linalg.norm(weights * errors / means)
    censored_weights = weights[[estimate.is_censored for estimate in estimates]]
    low = -np.inf if (censored_weights < -1e-9).any() else total - half
    high = np.inf if (censored_weights > 1e-9).any() else total + half
    return total, low, high
