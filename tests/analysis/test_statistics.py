"""Every estimate, interval, p-value and correction, against scipy or its plain formula."""

from math import erfc, inf, log, sqrt
from statistics import fmean, stdev

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from spea2plus import compare, run, summarize
from spea2plus.analysis import estimates, statistics
from spea2plus.analysis.claims import estimate, rules
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.estimate import Estimate, estimate_mean, estimate_rate
from spea2plus.analysis.statistics import holm, rank_test, wilson
from spea2plus.runs.table import Runs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
approx = pytest.approx
SEEDS = range(12)


def sample(seed):
    """Times with ties, and which of them finished. Of the seeds, a third have no failure."""
    rng = np.random.default_rng(seed)
    times = 1 + rng.poisson(rng.exponential(40, rng.integers(12, 60)))
    budget = [10**4, 80, 20][seed % 3]
    return np.minimum(times, budget), times <= budget


def as_table(seed, **settings):
    times, success = sample(seed)
    given = {"problem": "omm", "n": 4, "algorithm": "gsemo", "record": "hypervolume"} | settings
    return run(**given, runs=len(times), budget=4).assign(
        evaluations=times,
        generations=times // 2,
        success=success,
        hypervolume=np.sqrt(times),
        budget=10**4,
    )


def student(values, confidence=0.95):
    return stats.ttest_1samp(values, 0).confidence_interval(confidence)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_summary(seed):
    (times, success), row = sample(seed), summarize(as_table(seed)).iloc[0]
    runs, wins, z = len(times), success.sum(), stats.norm.ppf(0.975)
    half = z * sqrt(wins * (runs - wins) / runs + z * z / 4)
    wilson = [(wins + z * z / 2 + side * half) / (runs + z * z) for side in (-1, 1)]
    assert row["successes":"success_high"].tolist() == approx([wins, wins / runs, *wilson])

    (of_times, both), (_, of_wins) = np.cov(times / times.mean(), success / success.mean())
    factor = np.exp(stats.t.ppf(0.975, runs - 1) * sqrt((of_times - 2 * both + of_wins) / runs))
    assert row["ert":"ert_high"].tolist() == approx(times.sum() / wins * factor ** np.r_[0, -1, 1])

    early, late = (np.percentile(np.where(success, times, t), [25, 50, 75]) for t in (1e6, 1e9))
    quartiles = np.where(early == late, early, np.nan)
    assert row["q1_evaluations":"q3_evaluations"].tolist() == approx(quartiles, nan_ok=True)
    finished = times[success].tolist()
    assert row.filter(like="_successful_").tolist() == approx([fmean(finished), stdev(finished)])
    volumes = np.sqrt(times)
    assert row.filter(like="hypervolume").tolist() == approx([fmean(volumes), *student(volumes)])


def test_one_run_or_no_success_has_no_interval():
    one, two = np.array([7]), np.array([7, 9])
    np.testing.assert_equal(statistics.expected_running_time(one, one > 0), (7, np.nan, np.nan))
    np.testing.assert_equal(statistics.expected_running_time(two, two < 0), (inf, np.nan, np.nan))
    assert np.isfinite(statistics.expected_running_time(two, two > 0)).all()
    found = [statistics.mean_and_sd(two[:count]) for count in range(3)]
    np.testing.assert_allclose(found, [(np.nan, np.nan), (7, np.nan), (8, sqrt(2))])
    assert np.isnan(statistics.median_interval(np.arange(5.0))).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_what_figures_and_claims_take_from_a_cell(seed):
    (times, success), (cell,) = sample(seed), Runs(as_table(seed)).cells
    data, is_cut = Data({"c": cell}, {}, None), not success.all()
    for measure, values in (("evaluations", times), ("generations", times // 2)):
        ends = [np.nan] * 2 if is_cut else student(values)
        assert estimates.at_the_end(cell, measure) == approx(
            (fmean(values), *ends, is_cut), nan_ok=True
        )
        found = data.estimate("c", measure)
        assert (found.mean, found.error) == approx((fmean(values), stats.sem(values)))
        assert (found.runs, found.is_censored) == (len(values), is_cut)
    assert not data.estimate("c", "hypervolume").is_censored
    assert data.estimate("c", "success_rate") == estimate_rate(success.sum(), len(success))
    more = Data({"c": cell}, {}, None, 4).estimate("c", "evaluations")
    assert (more.runs, more.error) == (4 * len(times), approx(stats.sem(times) / 2))

    median = estimates.at_the_end(cell, "median_evaluations")
    assert (median.estimate, median.censored) == (np.median(times), 2 * success.sum() <= len(times))
    if not median.censored:
        exact = stats.quantile_test(np.where(success, times, 1e9)).confidence_interval(0.95)
        assert np.minimum(median[1:3], 1e9).tolist() == [*exact]


def test_means_over_time():
    table = run(problem="omm", n=12, algorithm="gsemo", runs=15, trace=30, budget=10**4)
    traces = [pd.DataFrame(list(history)) for history in table.history]
    (cell,) = Runs(table).cells
    found = estimates.over_time(cell, "covered")
    assert found.x.tolist() == traces[table.evaluations.argmax()].evaluations.tolist()
    held = np.array([np.interp(found.x, trace.evaluations, trace.covered) for trace in traces])
    assert found.estimate.tolist() == approx(held.mean(axis=0))
    ends = np.transpose([student(column) if column.std() else column[:2] for column in held.T])
    np.testing.assert_allclose(found[["low", "high"]].T, ends)
    assert not found.censored.any()

    data, last = Data({"c": cell}, {}, None), table.generations.min()
    means = [trace.covered[trace.generation.between(16, last)].mean() for trace in traces]
    found = data.over_generations("c", "covered", 16, last)
    assert (found.mean, found.error) == approx((fmean(means), stats.sem(means)))
    assert data.over_generations("c", "covered", 16, last + 1).runs == 0


def test_counts_of_a_trace_and_what_a_cell_has():
    table = run(problem="otzt", n=12, algorithm="spea2", mu=3, runs=20, trace=4)
    ends, (cell,) = pd.DataFrame([history[-1] for history in table.history]), Runs(table).cells
    data = Data({"c": cell}, {}, None)
    assert data.estimate("c", "wipeouts") == estimate_mean(ends.wipeouts)
    assert (
        data.estimate("c", "exposed_per_wipeout").mean == ends.exposed.sum() / ends.wipeouts.sum()
    )
    assert estimates.measures_over_time(cell) == {*ends} - {"ones", "evaluations"}
    times = {"evaluations", "generations", "ert", "median_evaluations"}
    assert estimates.measures_at_the_end(cell) == {*times, "covered", "success_rate"}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_common_statistics_are_those_of_scipy_stats(seed):
    rng = np.random.default_rng(seed)
    for runs in (1, 2, 3, 30, 3000):
        for successes in (0, int(rng.integers(runs)), runs):
            expected = stats.binomtest(successes, runs).proportion_ci(method="wilson")
            assert wilson(successes, runs) == approx(expected, rel=1e-13, abs=0)
        first, second = rng.integers(5, size=runs), rng.integers(seed + 1, size=runs + seed)
        test = stats.mannwhitneyu(second, first, method="asymptotic")
        expected = test.statistic / runs / len(second), np.nan_to_num(test.pvalue, nan=1)
        found = rank_test(first, second)  # With few runs, the p is exact instead.
        checked = 1 if runs <= 8 else 2
        assert found[:checked] == approx(expected[:checked], rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_rank_test_and_its_table(seed):
    first, second = (np.where(won, times, inf) for times, won in map(sample, (seed, seed + 1)))
    pairs, total = len(first) * len(second), len(first) + len(second)
    wins = sum((a < b) + (a == b) / 2 for a in first for b in second)
    ties = sum(t**3 - t for t in np.unique([*first, *second], return_counts=True)[1])
    variance = pairs / 12 * (total + 1 - ties / total / (total - 1))
    p = erfc(max(abs(wins - pairs / 2) - 0.5, 0) / sqrt(2 * variance))
    assert rank_test(first, second) == approx((wins / pairs, p))
    assert p == approx(stats.mannwhitneyu(first, second, method="asymptotic").pvalue)
    row = compare(pd.concat([as_table(seed), as_table(seed + 1, algorithm="nsga2", mu=4)])).iloc[0]
    assert (row.a12, row.p, row.p_holm) == approx((wins / pairs, p, p))

    times = np.unique([*first, *second])
    gap = max(abs((first <= t).mean() - (second <= t).mean()) for t in times)
    of_gap = stats.kstwo.sf(gap, round(pairs / total))
    counts = [[(own < inf).sum(), (own == inf).sum()] for own in (first, second)]
    least = min(p, of_gap, stats.fisher_exact(counts).pvalue)
    assert rules.compare_distributions(first, second) == approx(
        (wins / pairs, gap, min(3 * least, 1)), abs=1e-300
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_holm(seed):
    p = (np.random.default_rng(seed).random(9) ** 3).round(2)
    plain = [min(1, max(q * (p >= q).sum() for q in p if q <= own)) for own in p]
    assert holm(p).tolist() == approx(plain)


@pytest.mark.parametrize("level", [0.01, 0.0005])
@pytest.mark.parametrize("seed", SEEDS)
def test_bounds(seed, level):
    times, success = sample(seed)
    runs, wins = len(times), success.sum()
    low, high = estimate_rate(wins, runs).bounds(level)
    assert stats.binom.sf(wins - 1, runs, low) == approx(level, rel=1e-6)
    assert (
        high == 1 if wins == runs else stats.binom.cdf(wins, runs, high) == approx(level, rel=1e-6)
    )
    assert estimate_rate(wins, runs).error == approx(stats.sem(success, ddof=0))

    signed = times - 2.0 * times.min()
    assert estimate_mean(signed).bounds(level) == approx(tuple(student(signed, 1 - level)))
    share = student(times, 1 - level).high / fmean(times) - 1
    positive = fmean(times) / np.exp(share), fmean(times) / (1 - share) if share < 1 else inf
    assert estimate_mean(times).bounds(level) == approx(positive)
    assert estimate_mean(times, censored=True).bounds(level) == approx((positive[0], inf))


def test_bounds_at_the_edges():
    assert estimate_mean([1.0, 2] * 5).bounds(0.01)[1] < inf
    assert estimate_mean([1.0, 2, 3] * 3).bounds(0.01) == (-inf, inf)
    assert estimate_mean([0.0] * 10).bounds(0.01) == (0, 0)
    assert estimate_mean([0.0, 0.5] * 9).bounds(0.001)[0] > 0
    assert estimate_mean([0.0] * 8 + [1, 1]).bounds(0.01)[1] == inf
    assert estimate_mean([0.0] * 6 + [1] * 4).bounds(0.01)[1] == inf
    assert estimate_mean([1.0, 3]).error == approx(1)
    assert estimate_rate(16, 20).divided_by(2) == Estimate(
        0.4, approx(sqrt(0.002)), 20, is_positive=True
    )


@pytest.mark.parametrize(
    ("first", "last", "is_open"),
    [
        ({}, {}, [False, False]),
        ({"is_censored": True}, {}, [True, False]),
        ({}, {"is_censored": True}, [False, True]),
        ({"runs": 9}, {}, [True, True]),
        ({}, {"mean": 0}, [True, True]),
    ],
)
def test_what_leaves_a_factor_open(first, last, is_open):
    means = [Estimate(**{"mean": 5, "error": 1, "runs": 10} | own) for own in (first, last)]
    _, low, high = estimate.estimate_from_logarithms(np.array([-0.5, 0.5]), means, 0.01)
    assert [low == -inf, high == inf] == is_open


@pytest.mark.parametrize("seed", SEEDS)
def test_ratios_differences_and_slopes(seed):
    above, rng = sample(seed)[0], np.random.default_rng(seed)
    beneath = rng.poisson(2, len(above))
    ratio, found = above.sum() / beneath.sum(), estimate.estimate_ratio(above, beneath)
    gradient = np.array([1, -ratio]) / beneath.mean()
    error = sqrt(gradient @ np.cov(above, beneath, ddof=0) @ gradient / len(above))
    assert found == Estimate(approx(ratio), approx(error), len(above), is_positive=True)
    never = estimate.estimate_ratio(above, 0 * beneath)
    assert (never.mean, never.error, never.is_censored) == (above.sum(), above.sum(), True)

    one, other = estimate_mean(above), estimate_rate(3 + seed, 20)
    (a_low, a_high), (b_low, b_high) = one.bounds(0.01), other.bounds(0.01)
    for factor in (1, 30):
        middle = one.mean - factor * other.mean
        low = middle - sqrt((one.mean - a_low) ** 2 + (factor * (b_high - other.mean)) ** 2)
        high = middle + sqrt((a_high - one.mean) ** 2 + (factor * (other.mean - b_low)) ** 2)
        assert estimate.difference(one, other, 0.01, factor) == approx((low, high))
    assert estimate.difference(one, other, 0.01, 0) == approx((a_low, a_high))

    sizes, values = np.sort(rng.uniform(5, 500, 5)), rng.random(5)
    slope = stats.linregress(np.log(sizes), values).slope
    assert estimate.slope_weights(sizes) @ values == approx(slope)
    halves = [stats.linregress(np.log(sizes[h]), values[h]).slope for h in (slice(3), slice(2, 5))]
    assert rules.rise_weights(sizes) @ values == approx(halves[1] - halves[0])


# Each rule, just on either side of each of its limits. Errors are those of a mean of 100 runs.


def reach(level, runs=100):
    return stats.t.ppf(1 - level / 2, runs - 1)


def state(outcome):
    assert outcome.leans or not outcome.refutes
    return (
        "refutes"
        if outcome.refutes
        else "leans"
        if outcome.leans
        else "supports"
        if outcome.supports
        else "open"
    )


def assert_limits(rule, family_level, limit=0.0):
    """`rule` takes the excess over the limit in standard errors."""
    edges = [-reach(0.01), reach(0.01), reach(family_level)]
    found = [state(rule(limit + edge + shift)) for edge in edges for shift in (-0.002, 0.002)]
    assert found == ["supports", "open", "open", "leans", "leans", "refutes"]


@pytest.mark.parametrize("sign", [1, -1])
def test_limits_of_means(sign):
    def mean(value, error=1.0):
        return Estimate(value, error, 100)

    for strictly in (False, True):
        assert_limits(
            lambda z, s=strictly: rules.bounded(mean(7 + sign * z), 7, sign, 5, strictly=s), 0.002
        )
    assert_limits(lambda z: rules.below(mean(7 + z, 0.6), mean(7, 0.8), 5), 0.002)
    assert_limits(
        lambda z: rules.same(mean(7 + sign * (9 + z), 0.6), mean(7, 0.8), 9, 5, relative=False),
        0.002,
    )
    for base in (100, -100):
        other = mean(base, 0.8 / (1 + sign * 0.2 * np.sign(base)))
        assert_limits(
            lambda z, b=other: rules.same(
                mean(b.mean + sign * (20 + z), 0.6), b, 0.2, 5, relative=True
            ),
            0.002,
        )
    middle, low, high = rules.below(mean(9, 0.6), mean(7, 0.8), 5)[:3]
    assert (middle, low, high) == approx((2, 2 - reach(0.01), 2 + reach(0.01)))
    assert state(rules.below(mean(7, 0), mean(7, 0), 1)) == "open"
    assert rules.same(mean(9, 0.6), mean(7, 0.8), 1, 5, relative=False)[:3] == (2, low, high)


@pytest.mark.parametrize(("bound", "unnoticed"), [(0.1, 0.05), (0.96, 0.02), (0, 0.05)])
def test_limits_of_rates(bound, unnoticed):
    for runs, wins in ((n, k) for n in (60, 200) for k in range(0, n + 1, 2)):
        refutes = stats.binom.sf(wins - 1, runs, bound) < 0.002
        supports = (
            wins <= bound * runs + 1e-9 and stats.binom.cdf(wins, runs, bound + unnoticed) < 0.01
        )
        assert rules.bounded(estimate_rate(wins, runs), bound, 1, 5)[3:5] == (refutes, supports)
        if wins != round(bound * runs):  # There, 1 - bound is rounded.
            mirrored = rules.bounded(estimate_rate(runs - wins, runs), 1 - bound, -1, 5)
            assert mirrored[3:5] == (refutes, supports)
    assert stats.binom.pmf(0, 30, rules.unseen_share(30)) == approx(0.01)
    never_fails = rules.bounded(estimate_rate(999, 999), 1, 1, 1, strictly=True)
    assert (never_fails.estimate, state(never_fails)) == (1, "open")


@pytest.mark.parametrize("sign", [1, -1])
def test_limits_of_a_published_mean(sign):
    def agrees(z, error=0.01, **more):
        here = np.exp(sign * z * error)
        ours = Estimate(50 * here, 50 * here * 0.6 * error, 100, **more)
        return rules.agrees(ours, Estimate(50, 50 * 0.8 * error, 30), 5)

    edges = [reach(0.01, 30), reach(0.001, 30)]
    found = [state(agrees(edge + shift)) for edge in edges for shift in (-0.002, 0.002)]
    assert found == ["supports", "leans", "leans", "refutes"]
    widest = log(1.5) / (reach(0.01, 30) + 1)
    assert [state(agrees(1, widest * f)) for f in (0.999, 1.001)] == ["supports", "open"]
    assert agrees(0)[:3] == approx(np.exp(0.01 * reach(0.01, 30) * np.r_[0, -1, 1]))
    assert state(agrees(50, is_censored=True)) == ("refutes" if sign > 0 else "open")
    assert rules.agrees(Estimate(0.5, 0.01, 10), Estimate(0.5, 0.01, 30), 1).supports
    assert state(rules.agrees(Estimate(0, 0, 10), Estimate(0.5, 0.01, 30), 1)) == "open"
    few = rules.agrees(Estimate(9, 0.1, 9), Estimate(2, 0.1, 30), 1)
    assert few == (4.5, 0, inf, False, False, False)


def test_limits_of_distributions():
    half = reach(0.01, 80) * sqrt(201 / 12 / 80 / 120)
    assert rules.alike(0.5, 1, (80, 120), 5)[:3] == approx((0.5, 0.5 - half, 0.5 + half))
    chances = [0.5 + sign * (0.2 - half + shift) for sign in (1, -1) for shift in (-1e-6, 1e-6)]
    assert [rules.alike(c, 1, (80, 120), 5).supports for c in chances] == [True, False] * 2
    found = [state(rules.alike(0.9, p, (80, 120), 5)) for p in (0.0101, 0.0099, 0.0021, 0.0019)]
    assert found == ["open", "leans", "leans", "refutes"]


def ratios(*logarithms):
    error = 0.001 / sqrt(2)  # The logarithm of a factor between two has 0.001.
    return [Estimate(np.exp(value), np.exp(value) * error, 100) for value in logarithms]


@pytest.mark.parametrize("sign", [1, -1])
def test_limits_of_growth(sign):
    sizes = [3, 4, 5, 10, 20, 40, 80]
    whole, last = (log(log(80) / log(n)) / 2 for n in (10, 40))

    def step(*tail):
        return rules.growth(sizes, ratios(9, -9, 9, *(sign * value for value in tail)), sign, 5)

    assert_limits(lambda z: step(0, 0, whole, whole + z / 1000).outcome, 0.001)
    assert step(0, 0, 0, 0)[:3] == (10, 80, approx(np.exp(whole)))
    assert step(0, 0, 1, 1).outcome[:3] == approx(
        np.exp(sign + reach(0.01) / 1000 * np.r_[0, -1, 1])
    )
    turning = [step(0, 0, -1, last - 1 + z / 1000) for z in (3, 4)]
    assert [(s.start, state(s.outcome)) for s in turning] == [(10, "supports"), (40, "refutes")]
    assert step(0, 0, 0, 1).start == 10
    assert rules.growth([2, *sizes], ratios(*[0] * 8), sign, 1).start == 10
    assert rules.growth([1, 2, 4], ratios(0, 0, 0), sign, 1)[:3] == (1, 4, approx(sqrt(2)))

    for formula, allowed in (([1, 7, 100], 10), ([100, 7, 1], 10), ([5, 6, 7], 2)):

        def along_mu(z, formula=formula, allowed=allowed):
            found = ratios(0, 9, sign * (log(allowed) + z / 1000))
            return rules.dependence([3, 9, 30], found, formula, sign, 5)

        assert_limits(lambda z: along_mu(z).outcome, 0.002)
        assert along_mu(0)[:3] == (3, 30, approx(allowed))


def test_an_exponential_must_steepen_to_the_end():
    sizes = [4, 8, 16, 32, 64]

    def steepens(logarithms):
        step = rules.steepening(sizes, ratios(*logarithms), np.exp(sizes))
        assert not step.outcome.refutes
        return step.start, step.end, step.outcome.supports

    assert steepens(0.51 * np.array(sizes)) == (4, 64, True)
    assert steepens(0.49 * np.array(sizes)) == (16, 64, False)
    step = rules.steepening(sizes[:4], ratios(0, 0, 0, log(8)), [1, 1, 1, 16])
    half = reach(0.01) * sqrt(2) / 1000 / log(2)
    assert (step.allowed, *step.outcome[:3]) == approx((2, 3, 3 - half, 3 + half))
    assert steepens([0, 0, 0, 50, 100]) == (16, 64, False)
    assert steepens([0, 50, 100, 116, 148]) == (4, 64, False)


def test_a_claim_takes_its_worst_outcome():
    refuted, unknown, fine = (rules.Outcome(0, 0, 0, *s) for s in ((1, 0), (0, 0), (0, 1)))
    found = map(rules.verdict, ([fine, fine], [fine, unknown], [fine, unknown, refuted], []))
    assert [*found] == ["consistent", "inconclusive", "contradicted", "inconclusive"]
