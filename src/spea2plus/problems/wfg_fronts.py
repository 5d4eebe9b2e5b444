"""The reference sets of the WFG problems. On a curved front, each point is on a direction."""

from math import pi

import numpy as np

from spea2plus.algorithms.niching.das_dennis import spread_directions
from spea2plus.jit.elementary import cosines, sines
from spea2plus.measures import Vectors
from spea2plus.problems import dtlz

_STEPS = 200_000  # The front is followed in this many steps of the first position.


def _line(m: int) -> Vectors:
    """Return the front of WFG3, a line on which all positions but the first are a half."""
    first = np.linspace(0, 1, dtlz.POINTS)
    halves = np.ldexp(1.0, [2 - m, *range(2 - m, 0)])
    return np.c_[first[:, None] * halves, 1 - first]


def _profile(name: str, first: Vectors) -> tuple[Vectors, Vectors]:
    """Return the size of the convex part and the last objective, at these first positions."""
    if name == "wfg1":
        last = 1 - first + sines(10 * pi * first) / (10 * pi)
    else:
        last = 1 - first * cosines(5 * pi * first) ** 2
    return (1 - cosines(pi / 2 * first)).clip(0, 1), last.clip(0, 1)


def _on_directions(name: str, directions: Vectors) -> Vectors:
    """Return the points of WFG1's or WFG2's front that lie on these directions.

    A direction that misses the disconnected front of WFG2 gives no point.
    """
    # How large the convex part must be to reach a direction's first m - 1 values.
    size = directions[:, 0]
    for column in directions.T[1:-1]:
        size = size + column + np.sqrt(2 * size * column)
    first = np.linspace(0, 1, _STEPS + 1)
    sizes, lasts = _profile(name, first)
    # A step is on the front if its last objective is less than at all steps before it.
    is_on_front = np.r_[True, lasts[1:] < np.minimum.accumulate(lasts)[:-1]]
    steps = np.flatnonzero(is_on_front)
    shares = (sizes / (sizes + lasts))[steps]
    wanted = size / (size + directions[:, -1])
    after = np.searchsorted(shares, wanted).clip(1, len(steps) - 1)
    is_met = (steps[after] - steps[after - 1] == 1) | (name == "wfg1")
    reached, last = _profile(name, np.interp(wanted, shares, first[steps]))
    scale = np.divide(reached, size, out=np.zeros(len(size)), where=size > 0)
    return np.c_[directions[:, :-1] * scale[:, None], last][is_met]


def _convex_front(name: str, m: int) -> Vectors:
    """Return the front of WFG1 or WFG2, using more directions if some of them miss it."""
    directions = spread_directions(dtlz.POINTS, m)
    points = _on_directions(name, directions)
    if len(points) == len(directions):
        return points
    direction_limit = dtlz.POINTS * len(directions) // len(points)
    return _on_directions(name, spread_directions(direction_limit, m))


def reference_set(name: str, m: int) -> Vectors:
    if name in ("wfg1", "wfg2"):
        points = _convex_front(name, m)
    elif name == "wfg3":
        points = _line(m)
    else:
        points = dtlz.reference_set("dtlz2", m)
    return points * (2 * np.arange(1, m + 1))
