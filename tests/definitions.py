"""The survival rules in plain Python and exact arithmetic: slow, and close to their text.

Each takes points to maximize, how many to keep, and `pick`, which is given the tied indices and
returns one. `loses` says whether the pick is the one to go.
"""

from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from math import comb, floor, inf, isqrt, prod

import numpy as np


def pick_by_age(tied, loses=False):
    return max(tied) if loses else min(tied)


def dominates(a, b):
    return a != b and all(x >= y for x, y in zip(a, b, strict=True))


def distances(points, i, among):
    pairs = (zip(points[i], points[j], strict=True) for j in among if j != i)
    return sorted(sum((x - y) ** 2 for x, y in pair) for pair in pairs)


def least(indices, key):
    keys = {i: key(i) for i in indices}
    lowest = min(keys.values())
    return [i for i in indices if keys[i] == lowest]


def raw_fitness(points):
    strength = [sum(dominates(p, q) for q in points) for p in points]
    return [
        sum(s for s, q in zip(strength, points, strict=True) if dominates(q, p)) for p in points
    ]


def truncate(points, raw, rest, size, pick):
    while len(rest) > size:
        rest.remove(pick(least(rest, lambda i: (-raw[i], distances(points, i, rest))), loses=True))
    return rest


def spea2(points, keep, pick, neighbor=None):
    raw, everyone = raw_fitness(points), range(len(points))
    kept = [i for i in everyone if raw[i] == 0]
    if len(kept) >= keep:
        return truncate(points, raw, kept, keep, pick)
    k = min(neighbor or isqrt(len(points)), len(points) - 1)
    fitness = [(raw[i], -distances(points, i, everyone)[k - 1]) for i in everyone]
    while len(kept) < keep:
        kept.append(pick(least([i for i in everyone if i not in kept], fitness.__getitem__)))
    return kept


def spea2plus(points, keep, pick):
    raw = raw_fitness(points)
    best = [i for i, r in enumerate(raw) if r == 0]
    if len(best) >= keep:
        return truncate(points, raw, best, keep, pick)
    rest = [i for i, r in enumerate(raw) if r > 0]
    return best + truncate(points, raw, rest, keep - len(best), pick)


def fronts(points):
    rest = list(range(len(points)))
    while rest:
        front = [i for i in rest if not any(dominates(points[j], points[i]) for j in rest)]
        rest = [i for i in rest if i not in front]
        yield front


def split(points, keep):
    """The fronts that fit, and the one that holds the last survivor."""
    kept = []
    for front in fronts(points):
        if len(kept) + len(front) >= keep:
            return kept, front
        kept += front


def crowding(points, front):
    distance = dict.fromkeys(front, 0)
    for j in range(len(points[0])):
        order = sorted(front, key=lambda i: points[i][j])
        span = points[order[-1]][j] - points[order[0]][j]
        if span:
            distance[order[0]] = distance[order[-1]] = inf
            for before, i, after in zip(order, order[1:], order[2:], strict=False):
                distance[i] += Fraction(points[after][j] - points[before][j]) / span
    return distance


def sample(indices, count, pick):
    chosen = []
    while len(chosen) < min(count, len(indices)):
        chosen.append(pick([i for i in indices if i not in chosen]))
    return chosen


def nsga2(points, keep, pick):
    kept, front = split(points, keep)
    shuffled = sample(front, len(front), pick)
    distance = crowding(points, shuffled)
    return kept + sorted(shuffled, key=lambda i: -distance[i])[: keep - len(kept)]


def nsga2_current(points, keep, pick):
    kept, front = split(points, keep)
    rest = sample(front, len(front), pick)
    while len(kept) + len(rest) > keep:
        rest.remove(pick(least(rest, crowding(points, rest).get), loses=True))
    return kept + rest


def nsga2_balanced(points, keep, pick):
    kept, front = split(points, keep)
    distance = crowding(points, sample(front, len(front), pick))
    critical = sorted(distance.values(), reverse=True)[keep - len(kept) - 1]
    kept += [i for i in front if distance[i] > critical]
    tied = [i for i in front if distance[i] == critical]
    vectors = {points[i] for i in tied}
    share = (keep - len(kept)) // len(vectors)
    for vector in sorted(vectors):
        kept += sample([i for i in tied if points[i] == vector], share, pick)
    return kept + sample([i for i in tied if i not in kept], keep - len(kept), pick)


def by_range(points):
    ends = [(min(column), max(column)) for column in zip(*points, strict=True)]
    return [
        [Fraction(x - a) / (b - a) if b > a else 0 for x, (a, b) in zip(p, ends, strict=True)]
        for p in points
    ]


def most_divisions(mu, m):
    return max((p for p in range(1, mu + 1) if comb(p + m - 1, m - 1) <= mu), default=1)


def nsga3(points, keep, pick, divisions=None, normalized=None):
    m = len(points[0])
    divisions = divisions or most_divisions(keep, m)
    directions = [w for w in product(range(divisions + 1), repeat=m) if sum(w) == divisions]
    niche, gap = [], []
    for point in normalized or by_range(points):
        along = [sum(x * y for x, y in zip(point, w, strict=True)) ** 2 for w in directions]
        along = [
            Fraction(a) / sum(y * y for y in w) for a, w in zip(along, directions, strict=True)
        ]
        niche.append(along.index(max(along)))
        gap.append(sum(x * x for x in point) - max(along))
    kept, front = split(points, keep)
    while len(kept) < keep:
        filled = Counter(niche[i] for i in kept)
        offers = {}
        for d in least(sorted({niche[i] for i in front}), filled.__getitem__):
            members = [i for i in front if niche[i] == d]
            members = members if filled[d] else least(members, gap.__getitem__)
            offers[members[0]] = members
        kept.append(pick(offers[pick(list(offers))]))
        front.remove(kept[-1])
    return kept


def hypervolume(points, reference):
    """By slices along the last objective."""
    if not points or not reference:
        return bool(points)
    levels = sorted({p[-1] for p in points})
    return sum(
        (top - bottom) * hypervolume([p[:-1] for p in points if p[-1] >= top], reference[:-1])
        for bottom, top in zip([reference[-1], *levels], levels, strict=False)
    )


def contribution(points, front, i):
    others = [points[j] for j in front if j != i]
    if points[i] in others:
        return 0
    vectors = [*others, points[i]]
    if len(points[i]) == 2 and points[i] in (min(vectors), max(vectors)):
        return inf
    reference = [min(column) - 1 for column in zip(*vectors, strict=True)]
    shadows = [tuple(map(min, points[i], other)) for other in others]
    box = prod(x - r for x, r in zip(points[i], reference, strict=True))
    return box - hypervolume(shadows, reference)


def sms_emoa(points, keep, pick):
    kept, front = split(points, keep)
    while len(kept) + len(front) > keep:
        front.remove(pick(least(front, lambda i: contribution(points, front, i)), loses=True))
    return kept + front


def gsemo(points, keeps_equal=False):
    kept = []
    for i, new in enumerate(points):
        if not any(dominates(points[j], new) or (keeps_equal and points[j] == new) for j in kept):
            kept = [j for j in kept if points[j] != new and not dominates(new, points[j])] + [i]
    return kept


RULES = {
    "spea2": spea2,
    "spea2plus": spea2plus,
    "nsga2": nsga2,
    "nsga3": nsga3,
    "sms-emoa": sms_emoa,
}


CROWDING = {"classic": nsga2, "current": nsga2_current, "balanced": nsga2_balanced}


def exempting(rule, share, draw=None):
    """`draw` picks who faces the rule. That stays a matter of chance when ties go by age."""

    def survivors(points, keep, pick, **settings):
        everyone, must_go = range(len(points)), len(points) - keep
        count = max(floor((1 - Fraction(str(share))) * len(points)), must_go)
        drawn = (draw or pick)(list(combinations(everyone, count)))
        faced = [points[i] for i in drawn]
        stay = rule(faced, count - must_go, pick, **settings) if count > must_go else []
        return [i for i in everyone if i not in drawn] + [drawn[i] for i in stay]

    return survivors


def offer(archive, vector, individual):
    """`archive` maps vectors to individuals."""
    if not any(other == vector or dominates(other, vector) for other in archive):
        for other in [other for other in archive if dominates(vector, other)]:
            del archive[other]
        archive[vector] = individual


def one_point(first, second, pick):
    cut = pick(range(1, len(first) + 1))
    return (*first[:cut], *second[cut:])


def paired_tournaments(scores, pick):
    """The winners of one generation, without end. The least score wins."""

    def entrants():
        while True:
            unread = list(range(len(scores)))
            while unread:
                unread.remove(entrant := pick(unread))
                yield entrant

    stream = entrants()
    for pair in zip(stream, stream, strict=True):
        yield pick(least(pair, scores.__getitem__))


def chances_of(experiment):
    """The probability of each result of `experiment(pick)`, over all sequences of uniform picks."""
    chances, paths = Counter(), [[]]
    while paths:
        path, widths = paths.pop(), []

        def pick(tied, loses=False, path=path, widths=widths):
            if len(widths) == len(path):
                paths.extend([*path, other] for other in range(1, len(tied)))
                path.append(0)
            widths.append(len(tied))
            return tied[path[len(widths) - 1]]

        result = experiment(pick)
        chances[result] += Fraction(1, prod(widths))
    return chances


def outcomes(rule, points, keep, **settings):
    """The probability of each set of survivors."""
    return chances_of(lambda pick: tuple(sorted(rule(points, keep, pick, **settings))))


def truncations_by_age(points, keep):
    """What is left after each removal from one front. On a matrix, to reach hundreds of points."""
    array, rest = np.array(points), list(range(len(points)))
    squared = ((array[:, None] - array) ** 2).sum(axis=2)
    while len(rest) > keep:
        tied = np.arange(len(rest))
        for column in np.sort(squared[np.ix_(rest, rest)], axis=1).T:
            tied = tied[column[tied] == column[tied].min()]
            if len(tied) == 1:
                break
        del rest[tied[-1]]
        yield tuple(rest)
