"""The paper's problem, loop and algorithms in plain Python and exact arithmetic.

The compiled code is tested against these definitions. They are slow, and meant to be read beside
their papers: this module is no stable interface. "The paper" is Dang, Opris and Sudholt's.

A rule takes `points`, a list of tuples to maximize, and returns the indices of the `keep`
survivors. It leaves each tie to `pick(tied, loses=False)`, which returns one of the tied indices:
see `pick_any` and `pick_by_age`. `loses` says that the picked one is to go.

>>> points = [(20, 21), (3, 17), (4, 16), (4, 16), (11, 9), (15, 5), (19, 1)]
>>> sorted(spea2(points, 4, pick_by_age))  # The cluster of points 1 to 3 dies.
[0, 4, 5, 6]
>>> sorted(spea2plus(points, 4, pick_by_age))
[0, 1, 4, 6]
"""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import cycle, product
from math import comb, dist, hypot, inf, isqrt, prod
from operator import ge, mul
from typing import Any

Bits = tuple[int, ...]
Point = Sequence[Any]
Points = Sequence[Point]
Pick = Callable[..., int]
Rule = Callable[[Points, int, Pick], list[int]]


def one_trap_zero_trap(x: Bits) -> Point:
    """Return the numbers of ones and of zeros in x, except that a count of 0 becomes n + 1.

    So the string of all zeros and the string of all ones dominate all others.
    """
    n = len(x)
    ones = sum(x)
    zeros = n - ones
    return (n + 1 if ones == 0 else ones), (n + 1 if zeros == 0 else zeros)


def run(rule: Rule, n: int, mu: int, offspring: int, crossover: float, budget: int) -> int | None:
    """Return the evaluations until the population holds both optima, or None if the budget ends.

    As in the paper's experiment, a copy of a parent or a sibling is discarded unevaluated.
    """

    def random_bits() -> Bits:
        return tuple(random.choices((0, 1), k=n))

    def child() -> Bits:
        x = random.choice(population)
        if random.random() < crossover:
            mate = random.choice(population)
            x = tuple(random.choice(pair) for pair in zip(x, mate, strict=True))
        return tuple(bit ^ (random.random() < 1 / n) for bit in x)

    def filled(members: list[Bits], size: int, make: Callable[[], Bits]) -> list[Bits]:
        """Return the members and enough new, distinct strings from `make` to reach that size."""
        while len(members) < size:
            x = make()
            if x not in members:
                members = [*members, x]
        return members

    optima = {(0,) * n, (1,) * n}
    population = filled([], mu, random_bits)
    evaluations = mu
    while not optima <= set(population):
        if evaluations == budget:
            return None
        union = filled(population, mu + min(offspring, budget - evaluations), child)
        evaluations += len(union) - mu
        points = [one_trap_zero_trap(x) for x in union]
        population = [union[i] for i in rule(points, mu, pick_any)]
    return evaluations


def pick_any(tied: Sequence[int], loses: bool = False) -> int:
    """Break a tie uniformly at random."""
    return random.choice(tied)


def pick_by_age(tied: Sequence[int], loses: bool = False) -> int:
    """Break a tie for the older individual, which has the lower index."""
    return max(tied) if loses else min(tied)


def dominates(a: Point, b: Point) -> bool:
    return a != b and all(map(ge, a, b))


def least(indices: Sequence[int], key: Callable[[int], Any]) -> list[int]:
    """Return all indices whose key is least."""
    keys = {i: key(i) for i in indices}
    lowest = min(keys.values())
    return [i for i in indices if keys[i] == lowest]


def sample(indices: Sequence[int], count: int, pick: Pick) -> list[int]:
    """Pick up to `count` of the indices, one after another."""
    chosen: list[int] = []
    while len(chosen) < min(count, len(indices)):
        chosen.append(pick([i for i in indices if i not in chosen]))
    return chosen


# SPEA2 and SPEA2+


def distances(points: Points, i: int, among: Sequence[int]) -> list[Any]:
    """Return the squared distances from point i to the others of `among`, nearest first."""
    pairs = (zip(points[i], points[j], strict=True) for j in among if j != i)
    return sorted(sum((x - y) ** 2 for x, y in pair) for pair in pairs)


def raw_fitness(points: Points) -> list[int]:
    """Return for each point the sum of its dominators' strengths: 0 if it is non-dominated.

    A point's strength is the number of points that it dominates (the paper, Section 2).
    """
    strength = [sum(dominates(p, q) for q in points) for p in points]
    return [
        sum(s for s, q in zip(strength, points, strict=True) if dominates(q, p)) for p in points
    ]


def truncate(points: Points, raw: list[int], rest: list[int], size: int, pick: Pick) -> list[int]:
    """Remove points from `rest` one at a time, each time measuring the distances anew.

    The one to go has the greatest raw fitness and, among those, the lexicographically least
    list of distances to the others that remain.
    """
    while len(rest) > size:
        worst = least(rest, lambda i: (-raw[i], distances(points, i, rest)))
        rest.remove(pick(worst, loses=True))
    return rest


def spea2(points: Points, keep: int, pick: Pick, neighbor: int | None = None) -> list[int]:
    """Return the survivors of SPEA2 (Zitzler, Laumanns and Thiele, 2001).

    This is Algorithm 1 in Section 2 of the paper.
    """
    raw = raw_fitness(points)
    everyone = range(len(points))
    kept = [i for i in everyone if raw[i] == 0]
    if len(kept) >= keep:
        return truncate(points, raw, kept, keep, pick)
    # Fill up by a fitness that is computed once. All points of a cluster look crowded to it, so
    # all of them can be left out together. Section 3 of the paper shows what that costs.
    k = min(neighbor or isqrt(len(points)), len(points) - 1)
    fitness = [(raw[i], -distances(points, i, everyone)[k - 1]) for i in everyone]
    while len(kept) < keep:
        rest = [i for i in everyone if i not in kept]
        kept.append(pick(least(rest, lambda i: fitness[i])))
    return kept


def spea2plus(points: Points, keep: int, pick: Pick) -> list[int]:
    """Return the survivors of SPEA2+.

    This is "An improved algorithm" in Section 2 of the paper, analyzed in Section 4.
    """
    raw = raw_fitness(points)
    kept = [i for i, r in enumerate(raw) if r == 0]
    if len(kept) >= keep:
        return truncate(points, raw, kept, keep, pick)
    # This is the whole difference: the dominated points are truncated too. Each removal makes the
    # rest of its cluster less crowded, so a cluster is thinned and not wiped out.
    dominated = [i for i, r in enumerate(raw) if r > 0]
    return kept + truncate(points, raw, dominated, keep - len(kept), pick)


def in_units_of_ranges(points: Points) -> Points:
    """Return the points as SPEA2, SPEA2+ and SMS-EMOA see them under `normalize`."""
    best = [p for p in points if not any(dominates(q, p) for q in points)]
    best_columns = zip(*best, strict=True)
    all_columns = zip(*points, strict=True)
    ranges: list[Any] = []
    for best_values, all_values in zip(best_columns, all_columns, strict=True):
        range_of_best = max(best_values) - min(best_values)
        range_of_all = max(all_values) - min(all_values)
        ranges.append(range_of_best or range_of_all or 1)
    return [tuple(Fraction(x) / r for x, r in zip(p, ranges, strict=True)) for p in points]


# NSGA-II


def fronts(points: Points) -> Iterator[list[int]]:
    """Yield the fronts: the non-dominated points, then those of the rest, and so on."""
    rest = list(range(len(points)))
    while rest:
        front = [i for i in rest if not any(dominates(points[j], points[i]) for j in rest)]
        rest = [i for i in rest if i not in front]
        yield front


def split(points: Points, keep: int) -> tuple[list[int], list[int]]:
    """Return the points of the fronts that fit, and the front that holds the last survivor."""
    kept: list[int] = []
    for front in fronts(points):
        if len(kept) + len(front) >= keep:
            break
        kept += front
    return kept, front


def crowding(points: Points, front: list[int]) -> dict[int, Any]:
    """Return each point's crowding distance. Points with equal values keep the order of `front`."""
    distance: dict[int, Any] = dict.fromkeys(front, 0)
    for j in range(len(points[0])):
        order = sorted(front, key=lambda i: points[i][j])
        span = points[order[-1]][j] - points[order[0]][j]
        if span:
            distance[order[0]] = distance[order[-1]] = inf
            for before, i, after in zip(order, order[1:], order[2:], strict=False):
                distance[i] += Fraction(points[after][j] - points[before][j]) / span
    return distance


def nsga2(points: Points, keep: int, pick: Pick) -> list[int]:
    """Return the survivors of NSGA-II.

    See Deb, Pratap, Agarwal and Meyarivan, IEEE Trans. Evol. Comput., 2002.
    """
    kept, front = split(points, keep)
    shuffled = sample(front, len(front), pick)
    distance = crowding(points, shuffled)
    return kept + sorted(shuffled, key=lambda i: -distance[i])[: keep - len(kept)]


def nsga2_current(points: Points, keep: int, pick: Pick) -> list[int]:
    """Return the survivors of NSGA-II with the distances computed anew after each removal.

    See Zheng and Doerr, 2022.
    """
    kept, front = split(points, keep)
    rest = sample(front, len(front), pick)
    while len(kept) + len(rest) > keep:
        distance = crowding(points, rest)
        rest.remove(pick(least(rest, distance.get), loses=True))
    return kept + rest


def nsga2_balanced(points: Points, keep: int, pick: Pick) -> list[int]:
    """Return the survivors of NSGA-II with the last places shared evenly among vectors.

    See Doerr, Ivan and Krejca, 2025.
    """
    kept, front = split(points, keep)
    distance = crowding(points, sample(front, len(front), pick))
    critical = sorted(distance.values(), reverse=True)[keep - len(kept) - 1]
    kept += [i for i in front if distance[i] > critical]
    tied = [i for i in front if distance[i] == critical]
    vectors = {tuple(points[i]) for i in tied}
    share = (keep - len(kept)) // len(vectors)
    for vector in sorted(vectors):
        kept += sample([i for i in tied if points[i] == vector], share, pick)
    return kept + sample([i for i in tied if i not in kept], keep - len(kept), pick)


# NSGA-III


def by_range(points: Points) -> Points:
    """Return the points with each objective scaled to [0, 1]. A constant objective becomes 0."""
    ends = [(min(column), max(column)) for column in zip(*points, strict=True)]
    return [
        [Fraction(x - a) / (b - a) if b > a else 0 for x, (a, b) in zip(p, ends, strict=True)]
        for p in points
    ]


def most_divisions(mu: int, m: int) -> int:
    """Return the most divisions that give at most mu directions, but at least 1."""
    return max((p for p in range(1, mu + 1) if comb(p + m - 1, m - 1) <= mu), default=1)


@lru_cache
def directions_in_layers(divisions: int, inner_divisions: int | None, m: int) -> list[Point]:
    """Return Das and Dennis's directions, which sum to 1, and then Deb and Jain's inner layer."""

    def layer(parts: int) -> list[Point]:
        grid = product(range(parts + 1), repeat=m)
        return [tuple(Fraction(x, parts) for x in w) for w in grid if sum(w) == parts]

    inner = layer(inner_divisions) if inner_divisions else []
    return layer(divisions) + [tuple(x / 2 + Fraction(1, 2 * m) for x in w) for w in inner]


@lru_cache(maxsize=10**5, typed=True)
def nearest_direction(divisions: int, inner_divisions: int | None, *point: Any) -> tuple[int, Any]:
    """Return the index of the direction nearest to the point, and the squared distance to it."""
    directions = directions_in_layers(divisions, inner_divisions, len(point))
    # The squared length of the point's projection on each direction.
    along = [Fraction(sum(map(mul, point, w)) ** 2) / sum(y * y for y in w) for w in directions]
    longest = max(along)
    return along.index(longest), sum(x * x for x in point) - longest


def nsga3(
    points: Points,
    keep: int,
    pick: Pick,
    divisions: int | None = None,
    normalized: Points | None = None,
    inner_divisions: int | None = None,
) -> list[int]:
    """Return the survivors of NSGA-III (Deb and Jain, IEEE Trans. Evol. Comput., 2014).

    In a run, `normalized` has the points scaled by all that the run has seen so far.
    """
    divisions = divisions or most_divisions(keep, len(points[0]))
    scaled = normalized or by_range(points)
    nearest = [nearest_direction(divisions, inner_divisions, *point) for point in scaled]
    niche, gap = zip(*nearest, strict=True)
    kept, front = split(points, keep)
    while len(kept) < keep:
        # A least filled niche takes its closest point if it is empty, and otherwise any.
        filled = Counter(niche[i] for i in kept)
        open_niches = sorted({niche[i] for i in front})
        offers: dict[int, list[int]] = {}  # Each niche's candidates, by the first of them.
        for direction in least(open_niches, filled.__getitem__):
            members = [i for i in front if niche[i] == direction]
            if not filled[direction]:
                members = least(members, lambda i: gap[i])
            offers[members[0]] = members
        candidates = offers[pick(list(offers))]
        chosen = pick(candidates)
        kept.append(chosen)
        front.remove(chosen)
    return kept


# SMS-EMOA


def hypervolume(points: Points, reference: Point) -> Any:
    """Return the volume between the points and the reference.

    It is summed slice by slice along the last objective.
    """
    if not points or not reference:
        return bool(points)
    levels = sorted({p[-1] for p in points})
    return sum(
        (top - bottom) * hypervolume([p[:-1] for p in points if p[-1] >= top], reference[:-1])
        for bottom, top in zip([reference[-1], *levels], levels, strict=False)
    )


def contribution(points: Points, front: list[int], i: int) -> Any:
    """Return the volume that point i alone dominates: infinite at the ends, for two objectives."""
    others: list[Any] = [points[j] for j in front if j != i]
    if points[i] in others:
        return 0
    vectors: list[Any] = [*others, points[i]]
    if len(points[i]) == 2 and points[i] in (min(vectors), max(vectors)):
        return inf
    reference = [min(column) - 1 for column in zip(*vectors, strict=True)]
    shared = [tuple(map(min, points[i], other)) for other in others]
    box = prod(x - r for x, r in zip(points[i], reference, strict=True))
    return box - hypervolume(shared, reference)


def sms_emoa(points: Points, keep: int, pick: Pick) -> list[int]:
    """Return the survivors of SMS-EMOA (Beume, Naujoks and Emmerich, Eur. J. Oper. Res., 2007)."""
    kept, front = split(points, keep)
    while len(kept) + len(front) > keep:
        worst = least(front, lambda i: contribution(points, front, i))
        front.remove(pick(worst, loses=True))
    return kept + front


# GSEMO


def gsemo(points: Points, keeps_equal: bool = False, members: int = 0) -> list[int]:
    """Return the survivors of GSEMO (Giel, CEC 2003), whose number is not fixed.

    The points are offered in turn. The first `members` of them are in the population already, and
    are not compared with each other.
    """
    kept = list(range(members))
    for i, new in enumerate(points[members:], members):
        if not any(dominates(points[j], new) or (keeps_equal and points[j] == new) for j in kept):
            kept = [j for j in kept if points[j] != new and not dominates(new, points[j])] + [i]
    return kept


# MOEA/D


def subproblems(divisions: int, m: int, radius: int) -> tuple[list[Point], list[list[int]]]:
    """Return the weight vectors in ascending order, and the indices of each one's neighbors."""
    weights: list[Point] = [
        w for w in product(range(divisions + 1), repeat=m) if sum(w) == divisions
    ]

    def steps(v: Point, w: Point) -> Any:
        return sum(abs(a - b) for a, b in zip(v, w, strict=True)) / 2

    neighbors = [[i for i, v in enumerate(weights) if steps(v, w) <= radius] for w in weights]
    return weights, neighbors


def nearest_subproblems(weights: Points, size: int) -> tuple[list[Point], list[list[int]]]:
    """Return the weights with 1e-6 in place of 0, and the indices of each one's `size` nearest.

    These are the subproblems under `neighborhood`, for weights from `directions_in_layers`.
    """

    def nearest(i: int) -> list[int]:
        return sorted(range(len(weights)), key=lambda j: sum(distances(weights, i, [j])))[:size]

    positive: list[Point] = [tuple(x or 1e-6 for x in w) for w in weights]
    return positive, [nearest(i) for i in range(len(weights))]


def tchebycheff(weight: Point, gaps: Point) -> Any:
    """Return the greatest weighted gap to the ideal point."""
    return max(map(mul, weight, gaps))


def pbi(weight: Point, gaps: Point) -> float:
    """Return the gaps' length along the weight, plus five times their distance from that line."""
    unit = [x / hypot(*weight) for x in weight]
    gaps = [abs(gap) for gap in gaps]
    along = sum(map(mul, unit, gaps))
    return along + 5 * dist(gaps, [along * x for x in unit])


def moead(
    solutions: list[Any],
    evaluate: Callable[[Any], Point],
    vary: Callable[[Any, Callable[[], Any]], Any],
    pick: Pick,
    *,
    weights: Points,
    neighbors: list[list[int]],
    fair: bool = False,
    ideal: Point | None = None,
    decomposition: Callable[[Point, Point], Any] = tchebycheff,
    two_parents: bool = False,
) -> Iterator[list[Any]]:
    """Yield the solutions of MOEA/D at the start and after each generation.

    See Zhang and Li, IEEE Trans. Evol. Comput., 2007.

    It starts from one of `solutions` for each weight vector. `vary(parent, draw_mate)` makes a
    child. Without a fixed `ideal` point, it has the greatest values that were observed. With
    `two_parents`, as under `neighborhood`, the mate belongs to another neighbor than the parent.
    """
    points = [evaluate(x) for x in solutions]
    best = ideal or [max(column) for column in zip(*points, strict=True)]

    def cost(i: int, point: Point) -> Any:
        return decomposition(weights[i], [z - f for z, f in zip(best, point, strict=True)])

    def draw_mate() -> Any:
        return solutions[pick([i for i in neighbors[turn] if i != parent or not two_parents])]

    for turn in cycle(range(len(weights))):
        yield solutions
        parent = turn if fair else pick(neighbors[turn])
        child = vary(solutions[parent], draw_mate)
        point = evaluate(child)
        best = ideal or list(map(max, best, point))
        for i in neighbors[turn]:
            if cost(i, point) <= cost(i, points[i]):
                solutions[i], points[i] = child, point


# Operators on the spaces other than bits. The setting `mutation` picks the positions, and a step is
# taken at each, in random order.


def mutated(x: Point, positions: Sequence[int], step: Callable[[list[Any], int], None]) -> Point:
    """Return a copy of x after a step at each of the positions, in random order."""
    y = list(x)
    for i in random.sample(positions, len(positions)):
        step(y, i)
    return tuple(y)


def uniform_step(x: list[int], i: int, lower: int, upper: int) -> None:
    """Replace x[i] by a uniformly drawn other value within the bounds, if there is one."""
    others = [value for value in range(lower, upper + 1) if value != x[i]]
    x[i] = random.choice(others or [x[i]])


def unit_step(x: list[int], i: int, lower: int, upper: int, length: int = 1) -> None:
    """Move x[i] up or down by `length`, unless that would leave the bounds."""
    moved = x[i] + random.choice((-length, length))
    if lower <= moved <= upper:
        x[i] = moved


def power_law_step(x: list[int], i: int, lower: int, upper: int) -> None:
    """Move x[i] up or down by a length k that has the chance k^-1.5 / ζ(1.5).

    This takes time in proportion to the range.
    """
    remaining = random.random() * 2.612375348685488  # The constant is ζ(1.5).
    for k in range(1, upper - lower + 1):
        remaining -= k**-1.5
        if remaining < 0:
            unit_step(x, i, lower, upper, k)
            break


def _other_position(x: list[int], i: int) -> int:
    """Draw a position other than i, or return i if there is no other."""
    return random.choice([j for j in range(len(x)) if j != i] or [i])


def swap_step(x: list[int], i: int) -> None:
    """Swap x[i] with the element at a random other position."""
    j = _other_position(x, i)
    x[i], x[j] = x[j], x[i]


def insert_step(x: list[int], i: int) -> None:
    """Move x[i] to a random other position."""
    x.insert(_other_position(x, i), x.pop(i))


def invert_step(x: list[int], i: int) -> None:
    """Reverse the segment between position i and a random other position."""
    left, right = sorted((i, _other_position(x, i)))
    x[left : right + 1] = reversed(x[left : right + 1])


def polynomial_step(x: list[float], i: int, lower: float, upper: float, eta: float) -> None:
    """Apply Deb's bounded polynomial mutation to x[i]."""
    u = random.random()
    r = upper - lower
    p = eta + 1
    if u < 0.5:
        x[i] += r * ((2 * u + (1 - 2 * u) * (1 - (x[i] - lower) / r) ** p) ** (1 / p) - 1)
    else:
        x[i] -= r * ((2 - 2 * u + (2 * u - 1) * (1 - (upper - x[i]) / r) ** p) ** (1 / p) - 1)


def order_crossover(x: Point, y: Point) -> Point:
    """Return a child that keeps a random segment of x, and has the other elements in y's order."""
    left, right = sorted(random.choices(range(len(x)), k=2))
    kept = x[left : right + 1]
    missing = [element for element in y if element not in kept]
    return (*missing[:left], *kept, *missing[left:])


def sbx(x: Point, y: Point, lower: float, upper: float, eta: float) -> Point:
    """Return a child by simulated binary crossover (Deb and Agrawal, 1995), within the bounds."""

    def crossed(a: float, b: float) -> float:
        u = random.random()
        p = eta + 1
        beta = (2 * u) ** (1 / p) if u <= 0.5 else (2 - 2 * u) ** (-1 / p)
        value = (a + b) / 2 + random.choice((-1, 1)) * beta * (a - b) / 2
        return min(max(value, lower), upper)

    return tuple(a if random.random() < 0.5 else crossed(a, b) for a, b in zip(x, y, strict=True))
