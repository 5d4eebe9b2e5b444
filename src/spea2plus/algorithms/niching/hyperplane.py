"""NSGA-III's nadir point from the hyperplane through the extreme points.

The thresholds and fallbacks are those of pymoo 0.6.2 (Blank, Deb and Roy, 2019), mirrored for
maximization, so that the two can be compared.
"""

from math import inf

from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats

_OFF_AXIS_WEIGHT = 1e6
_NEGLIGIBLE_GAP = 1e-3
_LEAST_INTERCEPT = 1e-6


class Hyperplane(Struct):
    """The extreme points of a run, the plane through them, and the nadir point that it gives."""

    rank: Ints
    ideal: Floats  # The greatest values of the run so far.
    worst: Floats  # The least values of the run so far.
    nadir: Floats
    extremes: FloatRows  # Kept from one generation to the next.
    system: FloatRows
    normal: Floats


@kernel
def _off_axis(vector: Floats, ideal: Floats, axis: int, m: int) -> float:
    """Return the achievement scalarizing function, which is least for points along the axis."""
    worst = 0.0
    for j in range(m):
        gap = ideal[j] - vector[j]
        if gap >= _NEGLIGIBLE_GAP:
            worst = max(worst, gap if j == axis else gap * _OFF_AXIS_WEIGHT)
    return worst


@kernel
def _update_extremes(plane: Hyperplane, union: Union, rank: Ints, ideal: Floats) -> None:
    """Find each axis's extreme point, among the earlier extremes and the non-dominated points.

    Of equally extreme points an earlier extreme stays, and otherwise the first in the union wins.
    """
    m = union.m
    for axis in range(m):
        best, chosen = inf, plane.extremes[axis]
        for i in range(0 if union.generation else m, m + union.size):
            if i < m:
                vector = plane.extremes[i]
            elif rank[union.group_of[union.vector[i - m]]] == 0:
                vector = union.vocabulary.values[union.vector[i - m]]
            else:
                continue
            value = _off_axis(vector, ideal, axis, m)
            if value < best or best == inf:
                best, chosen = value, vector
        for j in range(m):
            plane.system[axis][j] = chosen[j]
    for axis in range(m):
        for j in range(m):
            plane.extremes[axis][j] = plane.system[axis][j]


@kernel
def _solve(system: FloatRows, solution: Floats, m: int) -> bool:
    """Solve the system by Gaussian elimination with partial pivoting. Return False if singular."""
    for column in range(m):
        pivot = column
        for row in range(column, m):
            if abs(system[row][column]) > abs(system[pivot][column]):
                pivot = row
        if system[pivot][column] == 0:
            return False
        for j in range(m + 1):
            system[pivot][j], system[column][j] = system[column][j], system[pivot][j]
        for row in range(column + 1, m):
            factor = system[row][column] / system[column][column]
            for j in range(column, m + 1):
                system[row][j] -= factor * system[column][j]
    for row in range(m - 1, -1, -1):
        rest = system[row][m]
        for j in range(row + 1, m):
            rest -= system[row][j] * solution[j]
        solution[row] = rest / system[row][row]
    return True


@kernel
def _fit_plane(plane: Hyperplane, ideal: Floats, m: int) -> bool:
    """Find the normal of the plane through the extremes, and return whether the plane is usable.

    It is usable if it holds the extremes and has positive intercepts.
    """
    for i in range(m):
        for j in range(m):
            plane.system[i][j] = ideal[j] - plane.extremes[i][j]
        plane.system[i][m] = 1.0
    usable = _solve(plane.system, plane.normal, m)
    for i in range(m):
        level = 0.0
        for j in range(m):
            level += (ideal[j] - plane.extremes[i][j]) * plane.normal[j]
        usable &= abs(level - 1) <= 1e-5 + 1e-8 and 1 / plane.normal[i] > _LEAST_INTERCEPT
    return usable


@kernel
def _find_nadir(plane: Hyperplane, union: Union) -> int:
    """Write the nadir point: the plane's intercepts if they are usable, or else worst values."""
    rank, ideal, worst, nadir = plane.rank, plane.ideal, plane.worst, plane.nadir
    _update_extremes(plane, union, rank, ideal)
    usable = _fit_plane(plane, ideal, union.m)
    for j in range(union.m):
        worst_of_front = worst_of_union = inf
        for g in range(union.groups):
            worst_of_union = min(worst_of_union, union.points[j][g])
            worst_of_front = min(worst_of_front, union.points[j][g] if rank[g] == 0 else inf)
        nadir[j] = max(ideal[j] - 1 / plane.normal[j], worst[j]) if usable else worst_of_front
        if ideal[j] - nadir[j] <= _LEAST_INTERCEPT:
            nadir[j] = worst_of_union
    return 0


def make_nadir_finder(rank: Ints, ideal: Floats, worst: Floats, nadir: Floats) -> Part:
    """Return a part that reads `rank`, `ideal` and `worst`, and writes into `nadir`."""
    m = len(ideal)
    plane = Hyperplane(
        rank=rank,
        ideal=ideal,
        worst=worst,
        nadir=nadir,
        extremes=floats(m, m),
        system=floats(m, m + 1),
        normal=floats(m),
    )
    return make_part(_find_nadir, plane)
