"""How often each rule errs, on simulated data of the sizes that the studies have.

`python tests/calibration.py` prints what docs/claims.md sums up. Each true claim is true by the
narrowest margin, and times are exponential or, where a study's are, concentrated.
"""

import numpy as np

from spea2plus.analysis.claims import rules
from spea2plus.analysis.claims.estimate import (
    Estimate,
    estimate_mean,
    estimate_rate,
    estimate_ratio,
)


def times(rng, mean, runs, cv=1.0):
    return estimate_mean(rng.gamma(cv**-2, mean * cv**2, runs))


def rates(bound, sign, truth):
    def simulate(rng):
        cells = [estimate_rate(int(k), 100) for k in rng.binomial(100, truth)]
        return [rules.bounded(cell, bound, sign, len(cells)) for cell in cells]

    return simulate


def means(sign, truth):
    return lambda rng: [rules.bounded(times(rng, t, 100), 1, sign, len(truth)) for t in truth]


def growth(sign, sizes, truth, formula, runs, cv):
    def simulate(rng):
        cells = [times(rng, truth(n), runs, cv) for n in sizes]
        ratios = [cell.divided_by(formula(n)) for n, cell in zip(sizes, cells, strict=True)]
        outcomes = [rules.growth(sizes, ratios, sign, 1).outcome]
        if sizes is OTZT:
            outcomes.append(rules.steepening(sizes, cells, list(map(formula, sizes))).outcome)
        return outcomes

    return simulate


def waits(wait):
    """Lemma 2's ratio of two counts. A run is exposed until its one wipeout, if it is at all."""
    sizes = [80, 320, 1280]

    def simulate(rng):
        wipeouts = rng.random((len(sizes), 800)) < 0.9
        cells = [
            estimate_ratio(some * rng.geometric(1 / wait(n), 800), some.astype(int))
            for n, some in zip(sizes, wipeouts, strict=True)
        ]
        return [rules.growth(sizes, cells, 1, 1).outcome]

    return simulate


def rate_pairs(rule, first, second, runs=100):
    def simulate(rng):
        pairs = zip(rng.binomial(runs, first), rng.binomial(runs, second), strict=True)
        return [
            rule(estimate_rate(int(a), runs), estimate_rate(int(b), runs), len(first))
            for a, b in pairs
        ]

    return simulate


def within_10_points(first, second, family):
    return rules.same(first, second, 0.1, family, relative=False)


def time_pairs(rule, ratio, runs):
    return lambda rng: [rule(times(rng, ratio, runs), times(rng, 1, runs), 1)]


def within_a_fifth(first, second, family):
    return rules.same(first, second, 0.2, family, relative=True)


def published(ratio, rows):
    def simulate(rng):
        theirs = [times(rng, 1, 30, 0.4) for _ in range(rows)]
        told = [Estimate(e.mean, e.error, e.runs) for e in theirs]
        return [rules.agrees(times(rng, ratio, 300, 0.4), there, rows) for there in told]

    return simulate


def distributions(*ratios, finishing=1):
    """The first sample of the first pair finishes only with that chance."""

    def simulate(rng):
        pairs = [[rng.exponential(ratio, 100), rng.exponential(1, 100)] for ratio in ratios]
        pairs[0][0][rng.random(100) > finishing] = np.inf
        found = [rules.compare_distributions(*pair) for pair in pairs]
        return [rules.alike(chance, p, (100, 100), len(pairs)) for chance, _, p in found]

    return simulate


def square_log(n):
    return n * n * np.log(n)


OMM, OTZT = [40, 80, 160], [8, 12, 16, 20, 24, 28]
TRUE = {
    "`at_most` 10%: 20 cells at 10%": rates(0.1, 1, [0.1] * 20),
    "`at_least` 99%: 72 cells at 99%": rates(0.99, -1, [0.99] * 72),
    "`at_most`: 54 mean times at the bound": means(1, [1] * 54),
    "`at_least`: 54 mean times at the bound": means(-1, [1] * 54),
    "`grows_at_most` n² ln n: n²(ln n − 1)": growth(
        1, OMM, lambda n: square_log(n) - n * n, square_log, 300, 0.3
    ),
    "`grows_at_most` 1: a constant wait": waits(lambda n: 30),
    "`grows_at_least` 1.2ⁿ: just that": growth(
        -1, OTZT, lambda n: 1.2**n, lambda n: 1.2**n, 100, 1
    ),
    "`grows_at_most` n²: n² √(ln n), which counts as level": growth(
        1, OMM, lambda n: n * n * np.log(n) ** 0.5, lambda n: n * n, 300, 0.3
    ),
    "`below`: 9 pairs of equal rates": rate_pairs(rules.below, [0.5] * 9, [0.5] * 9),
    "`below`: equal mean times": time_pairs(rules.below, 1, 100),
    "`same_as` within 0.1: 70 pairs 10 points apart": rate_pairs(
        within_10_points, [0.45] * 70, [0.55] * 70
    ),
    "`same_as` within 20%: times 20% apart": time_pairs(within_a_fifth, 1.2, 1000),
    "`published`: 12 right rows of 30 runs": published(1, 12),
    "`distributed_as`: 4 equal pairs": distributions(1, 1, 1, 1),
}
NEAR_MISSES = {
    "`at_most` 10%: one cell in 20 at 17%, the others at 2%": rates(0.1, 1, [0.17] + [0.02] * 19),
    "`at_least` 99%: one cell in 20 at 94%": rates(0.99, -1, [0.94] + [1] * 19),
    "`at_least` 99% from μ = 100, where it holds from 115": rates(
        0.99, -1, [0.9, 0.97, 0.985, 0.995, 0.998] * 2 + [1] * 24
    ),
    "`at_most`: one mean in 20 is 5% above, the others half": means(1, [1.05] + [0.5] * 19),
    "`grows_at_most` n²: n² ln n": growth(1, OMM, square_log, lambda n: n * n, 300, 0.3),
    "`grows_at_most` n²: n²(ln n + 3)": growth(
        1, OMM, lambda n: square_log(n) + 3 * n * n, lambda n: n * n, 300, 0.3
    ),
    "`grows_at_most` 1: a wait of ln n": waits(lambda n: 5 * np.log(n)),
    "`grows_at_least` n² ln n: n²": growth(-1, OMM, lambda n: n * n, square_log, 300, 0.3),
    "`grows_at_least` 1.2ⁿ: n⁶": growth(-1, OTZT, lambda n: n**6, lambda n: 1.2**n, 100, 1),
    "`below`: equal rates": rate_pairs(rules.below, [0.5], [0.5], 400),
    "`same_as` within 0.1: one pair in 20 is 13 points apart": rate_pairs(
        within_10_points, [0.87] + [1] * 19, [1] * 20
    ),
    "`same_as` within 20%: times 21% apart": time_pairs(within_a_fifth, 1.21, 1000),
    "`published`: 1.5 times the mean": published(1.5, 1),
    "`distributed_as`: one pair in 4 has a chance of 0.3": distributions(7 / 3, 1, 1, 1),
    "`distributed_as`: half the runs are quicker, the others fail": distributions(
        0.05, finishing=0.5
    ),
}
# A rule that never says "consistent" would pass all of the above.
CLEAR = {
    "`at_most` 10%: 10 cells at 1%": rates(0.1, 1, [0.01] * 10),
    "`at_least` 99%: 72 cells at 100%": rates(0.99, -1, [1] * 72),
    "`at_most`: 54 means at half the bound": means(1, [0.5] * 54),
    "`grows_at_most` n² ln n: just that": growth(1, OMM, square_log, square_log, 300, 0.3),
    "`grows_at_most` 1: a constant wait": waits(lambda n: 30),
    "`grows_at_least` 1.2ⁿ: 1.7ⁿ": growth(-1, OTZT, lambda n: 1.7**n, lambda n: 1.2**n, 100, 1),
    "`below`: 20% against 40%": rate_pairs(rules.below, [0.2], [0.4], 400),
    "`same_as` within 20%: equal times": time_pairs(within_a_fifth, 1, 1000),
    "`published`: a right row": published(1, 1),
    "`distributed_as`: 4 equal pairs": distributions(1, 1, 1, 1),
}


def share(simulate, verdict, trials):
    found = (rules.verdict(simulate(np.random.default_rng(seed))) for seed in range(trials))
    return sum(one == verdict for one in found) / trials


if __name__ == "__main__":
    for heading, cases, verdict in (
        ("a true claim", TRUE, rules.CONTRADICTED),
        ("a near miss", NEAR_MISSES, rules.CONSISTENT),
        ("a claim that holds clearly", CLEAR, rules.CONSISTENT),
    ):
        also = f", or {rules.NOT_AT_THESE_SIZES}" if verdict == rules.CONTRADICTED else ""
        print(f"\n| {heading} | {verdict}{also} |\n|---|--:|")
        for name, simulate in cases.items():
            print(f"| {name} | {share(simulate, verdict, 4000):.1%} |", flush=True)
