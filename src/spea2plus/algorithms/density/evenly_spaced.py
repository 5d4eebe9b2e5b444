"""Evenly spaced chains of integers, on which ties reach as far as the chain is long.

A point's k-th shell is the two points k steps away, so reading it takes no distances.
"""

from math import inf, sqrt

from spea2plus.algorithms.density.distances import EXACT_CHAIN, Neighbors, in_plane
from spea2plus.algorithms.density.shells import UNREAD, Shells
from spea2plus.jit.compiling import inlined, kernel


@inlined
def steps_to(near: Neighbors, radius: float) -> int:
    """Return how many steps along the chain give the squared distance `radius`."""
    return int(sqrt(radius / in_plane(near, 1, 2)) + 0.5)


@kernel
def is_even(near: Neighbors) -> bool:
    """Return whether the points form an exact chain with equal steps."""
    if near.shape != EXACT_CHAIN:
        return False
    x, y, even = near.coordinates[0], near.coordinates[1], True
    for point in range(3, near.count + 1):
        even &= (x[point] - x[point - 1] == x[2] - x[1]) & (y[point] - y[point - 1] == y[2] - y[1])
    return even


@inlined
def crowd_at(near: Neighbors, point: int, steps: int) -> int:
    """Return how many individuals lie that many steps from the point, on both sides together."""
    return near.weight[max(point - steps, 0)] + near.weight[min(point + steps, near.count + 1)]


@inlined
def pass_steps(shells: Shells, point: int, steps: int) -> None:
    """Mark the point's shells as read, up to that many steps away."""
    near = shells.near
    shells.left[point] = max(point - steps - 1, 0)
    shells.right[point] = min(point + steps + 1, near.count + 1)
    shells.shell[point] = steps * steps * in_plane(near, 1, 2)
    shells.crowd[point], shells.loss[point] = UNREAD, inf
