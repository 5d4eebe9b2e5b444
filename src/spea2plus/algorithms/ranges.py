"""The range of an objective, which is its unit under the setting `normalize`."""

from math import inf

from spea2plus.engine.union import Union
from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import Floats, Ints


@inlined
def best_and_half_range(union: Union, j: int, rank: Ints | Floats) -> tuple[float, float]:
    """Return objective j's best value and half its range, since a whole range could overflow.

    The range is that among the groups of rank 0. If that is 0, it is the range among all groups,
    and if that is 0 too, it is 1.
    """
    values, best, worst, worst_of_all = union.points[j], -inf, inf, inf
    for g in range(union.groups):
        best, worst_of_all = max(best, values[g]), min(worst_of_all, values[g])
        worst = min(worst, values[g] if rank[g] == 0 else inf)
    half = best / 2 - (worst if worst < best else worst_of_all) / 2
    return best, half if half > 0 else 0.5
