"""The problems and a whole run in plain Python, with Python's own random numbers."""

import random
from functools import cache, partial
from itertools import product, takewhile
from math import isqrt

import definitions
import numpy as np
from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization

from spea2plus import reference


def objectives(problem, x, m=2, k=2):
    n = len(x)
    if problem == "otzt":
        return reference.one_trap_zero_trap(x)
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


_known_objectives = cache(objectives)  # Runs meet the same few strings again and again.


@cache
def front_of(problem, n, m=2, k=2):
    points = list({objectives(problem, x, m, k) for x in product((0, 1), repeat=n)})
    return {points[i] for i in next(reference.fronts(points))}


@cache
def _scaled_between(corners, point):
    return reference.by_range([point, *corners])[0]


def flipped(x, places):
    bits = list(x)
    for place in places:
        bits[place] ^= 1
    return tuple(bits)


class PlainRun:
    """One run as docs/algorithms.md defines it. Its settings are attributes."""

    m = k = 2
    mu = 1
    crossover = exempt = 0
    rate = neighbor = divisions = None
    parents = recombination = "uniform"
    mutation, duplicates, ties, crowding = "standard", "resample", "random", "classic"
    normalization, equal, archive, stop = "range", "replace", "none", "front"
    noise, noise_level, reevaluate, radius, ideal = "none", 0, "never", 1, "seen"

    def __init__(self, seed, **settings):
        vars(self).update(settings)
        self.rng, self.front = random.Random(seed), front_of(self.problem, self.n, self.m, self.k)
        self.population, self.scores, self.archived, self.seen = [], [], {}, set()
        self.points, self.evaluations = [], 0
        self.turn, self.plane = 0, HyperplaneNormalization(self.m)

    def pick(self, tied, loses=False):
        by_age = self.ties == "oldest"
        return reference.pick_by_age(tied, loses) if by_age else self.rng.choice(tied)

    def evaluate(self, x):
        return _known_objectives(self.problem, x, self.m, self.k)

    def observe(self, x):
        """One evaluation, as the algorithm and its archive see it."""
        rng, level, flips = self.rng, self.noise_level, ()
        if self.noise == "one-bit" and rng.random() < level:
            flips = [rng.randrange(self.n)]
        elif self.noise == "bitwise":
            flips = [i for i in range(self.n) if rng.random() < level]
        vector = self.evaluate(flipped(x, flips))
        if self.noise == "gaussian":
            vector = tuple(value + rng.gauss(0, level) for value in vector)
        self.evaluations += 1
        if self.archive != "none":
            definitions.offer(self.archived, vector, x)
        return vector

    def parent(self, *, is_mate=False):
        places = range(len(self.population))
        if self.archive == "reuse" and self.rng.random() < 0.5:
            return self.rng.choice(list(self.archived.values()))
        if self.parents == "tournament":
            pair = self.rng.choices(places, k=2)
            place = self.rng.choice(reference.least(pair, self.scores.__getitem__))
        elif self.parents == "paired-tournament":
            place = next(self.winners)
        else:
            place = self.turn if self.parents == "fair" and not is_mate else self.rng.choice(places)
        return self.population[place]

    def flips(self):
        n, rate = self.n, self.rate or 1 / self.n
        if self.mutation == "one-bit":
            return {self.rng.randrange(n)}
        if self.mutation == "heavy-tailed":
            alphas = range(1, n // 2 + 1)
            rate = self.rng.choices(alphas, [alpha**-1.5 for alpha in alphas])[0] / n
        flips = {i for i in range(n) if self.rng.random() < rate}
        return flips if flips or self.mutation != "nonzero" else self.flips()

    def is_certain_to_fail(self, crosses, flips):
        """`resample` does not make an attempt that can only copy a member."""
        is_archive = (self.algorithm, self.equal, self.reevaluate) == ("gsemo", "keep", "never")
        members_only = self.archive != "reuse" or is_archive
        idle = self.mutation == "standard" and not crosses and not flips
        return self.duplicates == "resample" and members_only and idle

    def attempt(self):
        crosses, flips = self.rng.random() < self.crossover, self.flips()
        if self.is_certain_to_fail(crosses, flips):
            return self.attempt()
        x = self.parent()
        return self.child(x, self.parent(is_mate=True) if crosses else None, flips)

    def child(self, x, mate, flips):
        if mate and self.recombination == "one-point":
            x = definitions.one_point(x, mate, self.rng.choice)
        elif mate:
            x = map(self.rng.choice, zip(x, mate, strict=True))
        return flipped(x, flips)

    def breed(self, room):
        children = []
        self.winners = definitions.paired_tournaments(self.scores, self.rng.choice)
        for _ in range(self.offspring):
            if len(children) < room:
                if self.turn >= len(self.population):
                    self.turn = 0
                for _ in range(100 if self.duplicates == "resample" else 1):
                    child = self.attempt()
                    if self.duplicates == "allow" or child not in self.population + children:
                        children.append(child)
                        break
                self.turn += 1
        return children

    def nsga3(self, points, keep, pick):
        if self.normalization == "range":
            self.seen.update(points)
            columns = list(zip(*self.seen, strict=True))
            corners = tuple(map(min, columns)), tuple(map(max, columns))
            normalized = [_scaled_between(corners, point) for point in points]
        else:
            minimized = -np.array(points, float)
            self.plane.update(minimized, nds=next(reference.fronts(points)))
            span = self.plane.nadir_point - self.plane.ideal_point
            normalized = ((minimized - self.plane.ideal_point) / np.where(span, span, 1)).tolist()
        divisions = self.divisions or reference.most_divisions(self.mu, self.m)
        return reference.nsga3(points, keep, pick, divisions, normalized)

    def nsga2(self, points, keep, pick):
        """Tournaments see the distances of the shuffle that selection has used."""
        front = reference.split(points, keep)[1]
        shuffled = reference.sample(front, len(front), pick)
        replay = iter(shuffled)

        def replaying(tied, loses=False):
            return pick(tied, loses) if (known := next(replay, None)) is None else known

        kept = definitions.CROWDING[self.crowding](points, keep, replaying)
        self.last_front = [i for i in shuffled if i in kept or self.crowding != "current"]
        return kept

    def score(self, points):
        """The least wins a tournament."""
        if self.algorithm.startswith("spea2"):
            k = min(self.neighbor or isqrt(self.mu + self.offspring), len(points) - 1)
            everyone = range(len(points))
            spacing = [reference.distances(points, i, everyone)[k - 1] for i in everyone]
            return list(zip(reference.raw_fitness(points), [-s for s in spacing], strict=True))
        scores = {}
        for rank, front in enumerate(reference.fronts(points)):
            distance = {}
            if self.algorithm == "nsga2":
                is_last = not self.exempt and self.last_front[0] in front
                order = self.last_front if is_last else reference.sample(front, 99, self.pick)
                distance = reference.crowding(points, order)
            scores |= {i: (rank * (self.algorithm != "gsemo"), -distance.get(i, 0)) for i in front}
        return scores

    def survivors(self, points):
        if self.algorithm == "gsemo":
            return reference.gsemo(points, self.equal == "keep", len(self.population))
        neighbor = self.neighbor or isqrt(self.mu + self.offspring)
        spea2 = partial(reference.spea2, neighbor=neighbor)
        rule = (definitions.RULES | {"nsga2": self.nsga2, "nsga3": self.nsga3, "spea2": spea2})[
            self.algorithm
        ]
        if self.exempt and len(points) > self.mu:
            rule = definitions.exempting(rule, self.exempt, self.rng.choice)
        return rule(points, self.mu, self.pick)

    def select(self, newcomers):
        union = self.population + newcomers
        points = self.points + list(map(self.observe, newcomers))
        for i, x in enumerate(self.population):
            if self.reevaluate == "always" and self.evaluations < self.budget:
                points[i] = self.observe(x)
        kept = sorted(self.survivors(points))
        if self.ties == "random" or self.algorithm == "gsemo":  # The last take the losers' places.
            movers = [i for i in kept if i >= len(kept)]
            self.rng.shuffle(movers)
            kept = [i if i in kept else movers.pop() for i in range(len(kept))]
        scores = self.score(points) if "tournament" in self.parents else [0] * len(points)
        self.population, self.scores = [union[i] for i in kept], [scores[i] for i in kept]
        self.points = [points[i] for i in kept]

    def covered(self):
        held = self.population if self.archive == "none" else self.archived.values()
        return self.front.intersection(map(self.evaluate, held))

    def has_succeeded(self):
        if self.stop == "extremes":
            best = [
                list(map(max, zip(*vectors, strict=True)))
                for vectors in (self.covered(), self.front)
            ]
            return best[0] == best[1]
        return self.stop == "front" and self.covered() == self.front

    def uniform(self):
        return tuple(self.rng.randrange(2) for _ in range(self.n))

    def generations(self):
        first = []
        while len(first) < self.mu:
            x = self.uniform()
            if self.duplicates == "allow" or x not in first:
                first.append(x)
        yield self.select(first)
        while True:
            yield self.select(self.breed(self.budget - self.evaluations))

    def generations_of_moead(self):
        def vary(parent, draw_mate):
            mate = draw_mate() if self.rng.random() < self.crossover else None
            return self.child(parent, mate, self.flips())

        divisions = self.divisions or reference.most_divisions(self.mu, self.m)
        weights, neighbors = reference.subproblems(divisions, self.m, self.radius)
        self.population = [self.uniform() for _ in weights]
        ideal = list(map(max, zip(*self.front, strict=True))) if self.ideal == "front" else None
        given = {"weights": weights, "neighbors": neighbors, "fair": self.parents == "fair"}
        return reference.moead(
            self.population, self.observe, vary, self.rng.choice, ideal=ideal, **given
        )

    def outcome(self):
        """The evaluations, the generations and the vectors of the front that are held."""
        steps = self.generations_of_moead() if self.algorithm == "moead" else self.generations()
        for generation, _ in enumerate(steps):
            if self.evaluations == self.budget or self.has_succeeded():
                return self.evaluations, generation, len(self.covered())
