"""The problems and a whole run in plain Python, with Python's own random numbers."""

import random
from itertools import takewhile
from math import isqrt

import definitions


def objectives(problem, x, m=2, k=2):
    n = len(x)
    if problem == "otzt":
        return sum(x) + (n + 1) * (not any(x)), n - sum(x) + (n + 1) * all(x)
    if problem == "cocz":
        return tuple(sum(x[: n // 2]) + value for value in objectives("omm", x[n // 2 :], m))
    if m == 3:
        return n - sum(x), sum(x[: n // 2]), sum(x[n // 2 :])
    if m > 2:
        length = 2 * n // m
        return sum((objectives(problem, x[i : i + length], 2, k) for i in range(0, n, length)), ())
    if problem == "lotz":
        return len(list(takewhile(bool, x))), len(list(takewhile(lambda b: not b, x[::-1])))
    counts = sum(x), n - sum(x)
    if problem == "omm":
        return counts
    return tuple(k + c if c <= n - k or c == n else n - c for c in counts)


def plain_run(seed, *, problem, n, algorithm, mu, offspring, front, budget, **settings):
    """Evaluations and generations of one run with uniform parents and standard mutation."""
    rng, duplicates = random.Random(seed), settings.get("duplicates", "resample")
    population, seen, archive = [], [], {}

    def pick(tied, loses=False):
        by_age = settings.get("ties") == "oldest"
        return definitions.pick_by_age(tied, loses) if by_age else rng.choice(tied)

    def evaluate(x):
        return objectives(problem, x, settings.get("m", 2))

    def parent():
        reused = settings.get("archive") == "reuse" and rng.random() < 0.5
        return rng.choice(list(archive.values()) if reused else population)

    def held(newcomers):
        if "archive" not in settings:
            return set(map(evaluate, population))
        for x in newcomers:
            definitions.offer(archive, evaluate(x), x)
        return set(archive)

    def make_child():
        x = parent()
        if rng.random() < settings.get("crossover", 0):
            if settings.get("recombination") == "one-point":
                x = definitions.one_point(x, parent(), rng.choice)
            else:
                x = map(rng.choice, zip(x, parent(), strict=True))
        return tuple(bit ^ (rng.random() < 1 / n) for bit in x)

    while len(population) < mu:
        x = tuple(rng.randrange(2) for _ in range(n))
        population += [x] * (duplicates == "allow" or x not in population)
    evaluations, generations, union = mu, 0, population
    while evaluations < budget and not front <= held(union):
        union = population.copy()
        for _ in range(offspring):
            child = make_child()
            while duplicates == "resample" and child in union:
                child = make_child()
            if evaluations < budget and (duplicates == "allow" or child not in union):
                union.append(child)
                evaluations += 1
        generations += 1
        points = list(map(evaluate, union))
        if algorithm == "gsemo":
            latest = {point: i for i, point in enumerate(points)}
            kept = [i for i in next(definitions.fronts(points)) if latest[points[i]] == i]
        elif algorithm == "nsga3":
            seen = list({*seen, *points})
            normalized = definitions.by_range(points + seen)[: len(points)]
            kept = definitions.nsga3(points, mu, pick, normalized=normalized)
        else:
            own = {"neighbor": isqrt(mu + offspring)} if algorithm == "spea2" else {}
            rule = definitions.CROWDING.get(settings.get("crowding"), definitions.RULES[algorithm])
            if "exempt" in settings:
                rule = definitions.exempting(rule, settings["exempt"], rng.choice)
            kept = rule(points, mu, pick, **own)
        population = [union[i] for i in sorted(kept)]
    return evaluations, generations
