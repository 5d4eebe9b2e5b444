"""What the rules carry from step to step, against definitions that start afresh each time."""

from fractions import Fraction

import definitions
import moocore
import numpy as np
import pytest
from cases import slow
from points import make_points
from stepping import Stepper

from spea2plus import reference
from spea2plus.reference import pick_by_age


def drifting(rng, step, size, m, width):
    """Mostly on a front that rises now and then, so vectors recur, vanish and are beaten."""
    points = np.array(make_points(rng, size, m, width, "front"))
    points[:, -1] += step // 12 - (rng.random(size) < 0.2)
    return list(map(tuple, points.tolist()))


def lost_by(rule, points, keep, **settings):
    return {*range(len(points))} - {*rule(points, keep, pick_by_age, **settings)}


@pytest.mark.parametrize("name", ["nsga2", "spea2", "spea2plus"])
@pytest.mark.parametrize(("m", "width"), [(2, 90), (3, 9), (4, 4)])
def test_generations(name, m, width):
    rng, mu, own = np.random.default_rng(m), 70, {"neighbor": 3} if name == "spea2" else {}
    stepper = Stepper(m, algorithm=name, mu=mu, offspring=3, ties="oldest", **own)
    stepper.step(drifting(rng, 0, mu, m, width), first=True)
    for step in range(20):
        points = stepper.population + drifting(rng, step, 3, m, width)
        assert stepper.step(points[mu:]) == lost_by(definitions.RULES[name], points, mu, **own)


@pytest.mark.parametrize(("m", "width", "mu"), [(3, 14, 130), (5, 4, 360)])
def test_truncation_among_more_vectors_than_a_list_of_neighbors_holds(m, width, mu):
    rng = np.random.default_rng(m)
    stepper = Stepper(m, algorithm="spea2", mu=mu, offspring=12, ties="oldest")
    pool = sorted(set(make_points(rng, 4000, m, width, "front")), key=lambda _: rng.random())
    stepper.step(pool[:mu], first=True)
    for step in range(40):
        points = stepper.population + [pool[i] for i in rng.integers(mu + 12 + step, size=12)]
        *_, rest = definitions.truncations_by_age(points, mu)
        assert stepper.step(points[mu:]) == {*range(len(points))} - {*rest}


@pytest.mark.parametrize("m", [3, 4])
def test_niches_follow_the_ranges(m):
    rng, mu = np.random.default_rng(m), 12
    stepper = Stepper(m, algorithm="nsga3", mu=mu, offspring=4, ties="oldest", divisions=3)
    pool = list(map(tuple, rng.dirichlet(np.ones(m), 40).tolist()))
    stepper.step(seen := pool[:mu], first=True)
    for _ in range(40):
        points = stepper.population + [pool[i] for i in rng.integers(40, size=4)]
        seen = seen + points[mu:]
        exact = [tuple(map(Fraction, point)) for point in points + seen]
        ranges = {"divisions": 3, "normalized": reference.by_range(exact)[: len(points)]}
        assert stepper.step(points[mu:]) == lost_by(reference.nsga3, points, mu, **ranges)


@pytest.mark.parametrize(
    ("m", "mu", "width", "scale"),
    [
        slow(2, 66, 30, 1),
        (2, 16, 99, 1),
        (3, 14, 5, 1),
        slow(3, 14, 99, 1),
        (3, 14, 99, 0.25),
        slow(4, 11, 9, 1),
    ],
)
def test_steady_steps_remove_a_least_contributor_of_the_last_front(m, mu, width, scale):
    rng, stepper = np.random.default_rng(mu), Stepper(m, algorithm="sms-emoa", mu=mu)

    def draw(step, size):
        return [tuple(scale * x for x in p) for p in drifting(rng, step // 4, size, m, width)]

    stepper.step(draw(0, mu), first=True)
    for step in range(100):
        points = stepper.population + draw(step, 1)
        *_, last = reference.fronts(points)
        allowed = reference.least(last, lambda i: reference.contribution(points, last, i))  # noqa: B023
        assert stepper.step(points[mu:]).pop() in allowed


@pytest.mark.parametrize("equal", ["replace", "keep"])
@pytest.mark.parametrize(("m", "width"), [(1, 9), (2, 150), (3, 14), (5, 3)])
def test_gsemo(equal, m, width):
    rng, stepper = np.random.default_rng(m), Stepper(m, algorithm="gsemo", offspring=9, equal=equal)
    stepper.step(drifting(rng, 0, 1, m, width), first=True)
    for step in range(60):
        points, members = stepper.population + drifting(rng, step // 2, 9, m, width), {}
        for place, point in enumerate(points):
            definitions.offer(members, point, place)
            members |= {point: place} if equal == "replace" and point in members else {}
        assert stepper.step(points[-9:]) == {*range(len(points))} - {*members.values()}


@pytest.mark.parametrize(("m", "mu"), [(3, 70), (4, 30), (6, 24)])
@pytest.mark.parametrize("scale", [1, 0.3, 1e6 + 0.1], ids=["integers", "reals", "wide"])
def test_bounds_on_contributions_follow_a_long_run(m, mu, scale):
    """Children lie near their parents, so most go at once, and some move the reference."""
    rng, stepper = np.random.default_rng(m), Stepper(m, algorithm="sms-emoa", mu=mu)

    def near(point, reach):
        step = rng.integers(-reach, reach + 1, m)
        step[-1] = -step[:-1].sum() + rng.choice([0, 0, 0, 0, 0, 0, 1, -1])
        return tuple(point + scale * step)

    stepper.step([near(np.zeros(m), 6) for _ in range(mu)], first=True)
    for _ in range(600):
        points = stepper.population
        points = np.array([*points, near(points[rng.integers(mu)], 2)])
        ranks = moocore.pareto_rank(points, maximise=True)
        last, loser = points[ranks == ranks.max()], stepper.step(points[mu:]).pop()
        shares = np.full(len(points), np.inf)
        shares[ranks == ranks.max()] = moocore.hv_contributions(
            last, ref=last.min(axis=0) - 1, maximise=True
        )
        # moocore takes a contribution as the difference of two volumes.
        assert shares[loser] <= shares.min() + 1e-12 * np.prod(np.ptp(last, axis=0) + 1)
