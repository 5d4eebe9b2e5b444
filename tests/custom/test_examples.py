"""The files in examples/, each against its plain definition."""

import runpy
import shutil
import subprocess
import sys
from itertools import product

import numpy as np
import pandas as pd
import plain_run
import pytest
from sampling import assert_same_distribution
from scipy import stats
from studies import REPOSITORY

from spea2plus import reference, run
from spea2plus.support.bundle import STUDIES

EXAMPLES = REPOSITORY / "examples"
AGING = REPOSITORY / "tests/data/rules/aging.py"  # A rule that asks for `age` and `order`.


def test_stepping_stones():
    n, k = 10, 3
    example = runpy.run_path(str(STUDIES / "ojzj_ss.py"))
    grid = {"n": n, "k": k, "algorithm": "gsemo", "budget": 10**6, "runs": 3, "record": "solutions"}
    table = run(problem=STUDIES / "ojzj_ss.py", parameters={"a": [1, 2]}, **grid)
    assert table.success.all()
    for row in table.itertuples():
        stones = {k - row.a: 2 * k + 1 / n, n - (k - row.a): n - 1 / n}
        first = [
            plain_run.objectives("ojzj", [1] * i + [0] * (n - i), k=k)[0] for i in range(n + 1)
        ]
        points = [(stones.get(i, first[i]), stones.get(n - i, first[n - i])) for i in range(n + 1)]
        front = sorted(points[i] for i in next(reference.fronts(points)))
        assert list(map(tuple, row.final_front)) == sorted(example["front"](n, k, row.a)) == front
        assert [points[x.count("1")] for x in row.solutions] == front


def unions():
    for seed, size in product(range(60), (6, 13)):
        rng = np.random.default_rng(seed)
        values = rng.integers(0, 3 + seed % 7, (size, 2)).astype(float)
        yield rng, values, list(map(tuple, values))


def test_aging_is_sms_emoa_on_the_old():
    survivors = runpy.run_path(str(AGING))["survivors"]
    for rng, values, points in unions():
        age = rng.permutation(len(points))
        old = np.flatnonzero(age >= 3)
        kept = reference.sms_emoa([points[i] for i in old], len(old) - 1, reference.pick_by_age)
        order = np.argsort(values, axis=0, kind="stable").T
        found = survivors(values, len(points) - 1, order, age, 3)
        assert set(found) == {*old[list(kept)], *np.flatnonzero(age < 3)}


@pytest.mark.slow
def test_aging_from_age_0_is_sms_emoa():
    grid = {"problem": "ojzj", "n": 8, "mu": "2*front", "offspring": 1, "budget": 10**6}
    table = run(algorithm=AGING, parameters={"tau": [0, "mu/2"]}, **grid)
    assert table.success.all()
    built_in = run(algorithm="sms-emoa", first_seed=100, **grid)
    assert_same_distribution(table.evaluations[table.tau == 0], built_in.evaluations)


@pytest.mark.slow
def test_hamming_rule_is_its_definition():
    survivors = runpy.run_path(str(EXAMPLES / "hamming.py"))["survivors"]
    for rng, values, points in unions():
        bits, quality = rng.integers(2, size=(len(points), 9)), {}
        for rank, front in enumerate(reference.fronts(points)):
            quality |= {i: (-rank, d) for i, d in reference.crowding(points, front).items()}
        last = sorted(quality.values(), reverse=True)[3]
        kept = [i for i in quality if quality[i] > last]
        while len(kept) < 4:
            tied = [i for i in sorted(quality) if quality[i] == last and i not in kept]
            far = [min((bits[i] != bits[kept]).sum(axis=1), default=0) for i in tied]
            kept.append(tied[np.argmax(far)])
        rank, crowding = np.array([quality[i] for i in range(len(points))], float).T
        assert set(survivors(values, 4, -rank, crowding, bits)) == set(kept)
    assert run(
        problem="omm", n=12, algorithm=EXAMPLES / "hamming.py", mu="2*front", budget=10**5, runs=5
    ).success.all()


def plain_gsemo(seed, n, choose):
    """Its evaluations on OMM, where an individual's ones are all that matters."""
    rng = np.random.default_rng(seed)
    held, evaluations = {rng.binomial(n, 0.5)}, 1
    while len(held) <= n:
        ones = choose(rng, sorted(held))
        held.add(ones - rng.binomial(ones, 1 / n) + rng.binomial(n - ones, 1 / n))
        evaluations += 1
    return evaluations


@pytest.mark.slow
def test_gsemo_with_parents_of_its_own():
    def by_crowding(rng, held):
        distance = reference.crowding([(i, -i) for i in held], list(range(len(held))))
        return held[max(rng.integers(len(held), size=2), key=distance.get)]

    grid = {"problem": "omm", "n": 10, "budget": 10**6, "runs": 800}
    table = run(algorithm=EXAMPLES / "gsemo_with_tournaments.py", **grid)
    plain = [plain_gsemo(seed, 10, by_crowding) for seed in range(400)]
    assert_same_distribution(table.evaluations, plain)
    uniform = run(algorithm="gsemo", duplicates="allow", **grid)
    with pytest.raises(AssertionError):
        assert_same_distribution(uniform.evaluations, plain)


@pytest.mark.slow
def test_two_rate_gsemo_has_its_published_mean():
    """Ye, Neumann, de Nobel, Neumann and Bäck: 102,508.86, with sd 28,826 in 100 runs."""
    grid = {"problem": "omm", "n": 100, "offspring": 10, "budget": 10**7, "runs": 200}

    def agrees(table):
        mean, sd = table.evaluations.agg(["mean", "std"])
        found = stats.ttest_ind_from_stats(mean, sd, len(table), 102_508.86, 28_826, 100, False)
        return table.success.all() and found.pvalue > 0.01

    assert agrees(run(algorithm=EXAMPLES / "two_rate_gsemo.py", **grid))
    assert not agrees(run(algorithm="gsemo", mutation="nonzero", duplicates="allow", **grid))


def plain_growing_nsga2(seed, n, mu, tau):
    plain = plain_run.PlainRun(seed, problem="lotz", n=n)
    population = [tuple(plain.rng.randrange(2) for _ in range(n)) for _ in range(4)]
    evaluations, waited = 4, 0
    while set(map(plain.evaluate, population)) & plain.front != plain.front:
        size = len(population)
        for x in population[:size]:
            population.append(plain_run.flipped(x, plain.flips()))
        evaluations, waited = evaluations + size, waited + size
        if waited >= tau and size < mu:
            waited = 0
        else:
            points = list(map(plain.evaluate, population))
            population = [population[i] for i in reference.nsga2_current(points, size, plain.pick)]
    return evaluations


@pytest.mark.slow
def test_nsga2_with_a_growing_population():
    grid = {"problem": "lotz", "n": 5, "mu": 16, "crowding": "current", "budget": 10**5}
    grid |= {"algorithm": EXAMPLES / "growing_nsga2.py", "parameters": {"tau": 40}}
    plain = [plain_growing_nsga2(seed, 5, 16, 40) for seed in range(150)]
    assert_same_distribution(run(**grid, runs=2000).evaluations, plain)
    (history,) = run(**grid | {"budget": 180}, stop="budget", trace=100, runs=1).history
    assert [len(snapshot["ones"]) for snapshot in history] == [4] * 10 + [8] * 5 + [16] * 7


@pytest.mark.slow
def test_two_rate_gsemo_as_python_and_its_rate_over_time():
    grid = {"problem": "omm", "n": 12, "offspring": 4, "budget": 10**6, "runs": 600, "trace": 9}
    table = run(algorithm=EXAMPLES / "two_rate_gsemo.py", compile="always", **grid)
    plain = run(algorithm=EXAMPLES / "two_rate_gsemo.py", compile="never", first_seed=600, **grid)
    for column in ("evaluations", "mutation_rate"):
        assert_same_distribution(table[column], plain[column])
    rates = {12 * snapshot["mutation_rate"] for history in table.history for snapshot in history}
    assert (min(rates), max(rates)) == (0.5, 3)


@pytest.mark.workflow
@pytest.mark.slow
def test_coverage_study(study):
    shutil.copytree(EXAMPLES / "coverage", study.folder, dirs_exist_ok=True)
    text = (study.folder / "edges.txt").read_text()
    assert (
        subprocess.check_output(
            [sys.executable, study.folder / "generate.py", "60", "0"], text=True
        )
        == text
    )
    study.run("--config", "runs=2", "record=[solutions, covered_vertices.py]")
    edges = [line.split() for line in text.splitlines()]
    vertices = sorted({vertex for edge in edges for vertex in edge})
    for row in study.runs("coverage").itertuples():
        chosen = {v for v, bit in zip(vertices, row.solutions[-1], strict=True) if bit == "1"}
        assert len(chosen) <= row.limit
        assert row.covered_vertices == len({v for edge in edges if chosen & {*edge} for v in edge})
    assert len(pd.read_csv(study.folder / "results/coverage/best.csv")) == 2


@pytest.mark.workflow
@pytest.mark.slow
def test_knapsack_study(study):
    shutil.copytree(EXAMPLES / "knapsack", study.folder, dirs_exist_ok=True)
    text = (study.folder / "items.txt").read_text()
    generate = [sys.executable, study.folder / "generate.py", "2", "100", "0"]
    assert subprocess.check_output(generate, text=True) == text
    study.run("--config", "runs=2", "budget=1000")
    numbers = [float(word) for word in text.split() if word.startswith("+")]
    capacities, items = np.split(np.reshape(numbers, (2, 201)), [1], axis=1)
    packings = pd.read_csv(study.folder / "results/packings.csv")
    assert set(packings.algorithm) == {"spea2plus", "spea2", "nsga2"}
    for row in packings.itertuples():
        weights, profits = (
            items.reshape(2, 100, 2)[:, np.array(row.items.split(), int) - 1].sum(axis=1).T
        )
        assert (weights <= capacities[:, 0]).all()
        assert profits.tolist() == [row.profit_1, row.profit_2]
    assert len(pd.read_csv(study.folder / "results/knapsack/comparisons.csv")) == 3
