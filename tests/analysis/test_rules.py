"""The rules behind verdicts. 400 trials let 1% come out as 3% with a chance below 1e-3."""

import calibration
import numpy as np
import pytest
from scipy import stats

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.estimate import (
    Estimate,
    estimate_from_logarithms,
    estimate_mean,
    slope_weights,
)

TRIALS = 400


@pytest.mark.parametrize("name", calibration.TRUE)
@pytest.mark.slow
def test_a_true_claim_is_rarely_contradicted(name):
    assert calibration.share(calibration.TRUE[name], rules.CONTRADICTED, TRIALS) < 0.03


@pytest.mark.parametrize("name", calibration.NEAR_MISSES)
@pytest.mark.slow
def test_a_near_miss_is_rarely_consistent(name):
    assert calibration.share(calibration.NEAR_MISSES[name], rules.CONSISTENT, TRIALS) < 0.03


@pytest.mark.parametrize("name", calibration.CLEAR)
@pytest.mark.slow
def test_a_clear_case_is_mostly_consistent(name):
    assert calibration.share(calibration.CLEAR[name], rules.CONSISTENT, TRIALS) > 0.8


def test_an_exponent_has_its_sampling_error():
    means = [Estimate(n * n, 0.1 * n * n, 100) for n in (1, np.e, np.e**2)]
    half = stats.t.isf(0.005, 99) * 0.1 / 2**0.5
    found = estimate_from_logarithms(slope_weights([1, np.e, np.e**2]), means, 0.01)
    assert found == pytest.approx((2, 2 - half, 2 + half))


@pytest.mark.parametrize(
    ("cut_off", "sign", "supports"), [(2, 1, False), (2, -1, True), (0, -1, False), (0, 1, True)]
)
def test_unfinished_runs_leave_growth_open_on_one_side(cut_off, sign, supports):
    ratios = [Estimate(1, 0.001, 100, is_censored=i == cut_off) for i in range(3)]
    assert rules.growth([10, 20, 40], ratios, sign, 1).outcome.supports == supports


def test_unfinished_runs_can_refute_an_upper_bound_but_not_support_it():
    cut_off = estimate_mean(np.arange(100.0, 200), censored=True)
    assert rules.bounded(cut_off, 10**6, 1, 1)[3:5] == (False, False)
    assert rules.bounded(cut_off, 100, 1, 1).refutes
    assert rules.bounded(cut_off, 100, -1, 1).supports
    assert not rules.bounded(cut_off, 10**6, -1, 1).refutes


def test_few_runs_say_nothing_of_a_mean():
    assert rules.bounded(estimate_mean([5.0] * 9), 6, 1, 1)[3:5] == (False, False)
