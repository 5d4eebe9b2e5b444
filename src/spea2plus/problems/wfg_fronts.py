"""The reference sets of the WFG problems. On a curved front, each point is on a direction."""

from math import pi

import numpy as np

from spea2plus.algorithms.niching.das_dennis import spread_directions
from spea2plus.jit.elementary import cosines, sines
from spea2plus.measures import Vectors
from spea2plus.problems import dtlz

_STEPS = 200_000  # Of the first position, in which the front is followed.


def _line(m: int) -> Vectors:
    """That of WFG3, on which all positions but the first are a half."""
    first = np.linspace(0, 1, dtlz.POINTS)
    halves = np.ldexp(1.0, [2 - m, *range(2 - m, 0)])
    return np.c_[first[:, None] * halves, 1 - first]


def _profile(name: str, first: Vectors) -> tuple[Vectors, Vectors]:
    """At these first positions: the size of the convex part, and the last objective."""
    if name == "wfg1":
        last = 1 - first + sines(10 * pi * first) / (10 * pi)
    else:
        last = 1 - first * cosines(5 * pi * first) ** 2
    return (1 - cosines(pi / 2 * first)).clip(0, 1), last.clip(0, 1)


def _on_directions(name: str, directions: Vectors) -> Vectors:
    """The points of WFG1's or WFG2's front on these directions. Some miss that of WFG2."""
    # How large the convex part must be to reach a direction's first m - 1 values.
    size = directions[:, 0]
    for column in directions.T[1:-1]:
        size = size + column + np.sqrt(2 * size * column)
    first = np.linspace(0, 1, _STEPS + 1)
    sizes, lasts = _profile(name, first)
    steps = np.flatnonzero(np.r_[True, lasts[1:] < np.minimum.accumulate(lasts)[:-1]])
    shares, wanted = (sizes / (sizes + lasts))[steps], size / (size + directions[:, -1])
    after = np.searchsorted(shares, wanted).clip(1, len(steps) - 1)
    is_met = (steps[after] - steps[after - 1] == 1) | (name == "wfg1")
    reached, last = _profile(name, np.interp(wanted, shares, first[steps]))
    scale = np.divide(reached, size, out=np.zeros(len(size)), where=size > 0)
    return np.c_[directions[:, :-1] * scale[:, None], last][is_met]


def _convex_front(name: str, m: int) -> Vectors:
    directions = spread_directions(dtlz.POINTS, m)
    points = _on_directions(name, directions)
    if len(points) == len(directions):
        return points
    return _on_directions(name, spread_directions(dtlz.POINTS * len(directions) // len(points), m))


def reference_set(name: str, m: int) -> Vectors:
    if name in ("wfg1", "wfg2"):
        points = _convex_front(name, m)
    else:
        points = _line(m) if name == "wfg3" else dtlz.reference_set("dtlz2", m)
    return points * (2 * np.arange(1, m + 1))
