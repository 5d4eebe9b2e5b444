"""Evenly spaced chains of integers, on which ties reach as far as the chain is long.

The least that a point's k-th shell can be is full: two points of the greatest weight, k steps away.
So the candidates tie for as long as their shells are full, and that takes no reading.
"""

from math import inf, sqrt

from spea2plus.engine.jit import inlined, kernel
from spea2plus.engine.structs import Ints
from spea2plus.survival.neighbors import Neighbors, in_plane
from spea2plus.survival.shells import UNREAD, Shells


@inlined
def steps_to(near: Neighbors, radius: float) -> int:
    return int(sqrt(radius / in_plane(near, 1, 2)) + 0.5)


@kernel
def find_last_full(near: Neighbors, steps: int, last_full: Ints) -> bool:
    """For each point, up to how many steps the shells beyond `steps` are full. False if uneven."""
    x, y, heaviest = near.coordinates[0], near.coordinates[1], max(near.weight[1], near.weight[2])
    even = True
    for point in range(3, near.count + 1):
        even &= (x[point] - x[point - 1] == x[2] - x[1]) & (y[point] - y[point - 1] == y[2] - y[1])
        heaviest = max(heaviest, near.weight[point])
    if not even:
        return False
    run = 0
    for point in range(1, near.count + 1):
        first = point - steps - 1
        run = run + 1 if first > 0 and near.weight[first] == heaviest else 0
        last_full[point] = steps + run
    run = 0
    for point in range(near.count, 0, -1):
        first = point + steps + 1
        run = run + 1 if first <= near.count and near.weight[first] == heaviest else 0
        last_full[point] = min(last_full[point], steps + run)
    return True


@inlined
def pass_steps(shells: Shells, point: int, steps: int) -> None:
    """Leave the point as if its shells had been read so far."""
    near = shells.near
    shells.left[point] = max(point - steps - 1, 0)
    shells.right[point] = min(point + steps + 1, near.count + 1)
    shells.shell[point] = steps * steps * in_plane(near, 1, 2)
    shells.crowd[point], shells.loss[point] = UNREAD, inf
