"""The least hypervolume contributions on a front of any number of objectives.

Lower bounds leave few points that can be the least. On integers the complete bounds are the
contributions. Otherwise they only choose the points to measure, so that the rounding does not
depend on the past. A removal costs O(front * m), and some contributions.
"""

from math import inf

from spea2plus.algorithms.hypervolume.bounds import Bounds, least_bound, make_bounds
from spea2plus.algorithms.hypervolume.boxes import contribution
from spea2plus.algorithms.hypervolume.placing import Placed, make_placed, place_front
from spea2plus.algorithms.ranking.fronts import Fronts
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.union import Union
from spea2plus.jit.bits import scale_to
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Floats, Struct

_FEW = 8  # A front this small is measured whole, and leaves the bounds of a larger one alone.
_MARGIN = 2.0**-34  # As a share of the box's side: far more than rounding can move a face.
_UNDERFLOW = 2.0**-900


class Contributions(Struct):
    """The state for measuring the contributions of a front."""

    placed: Placed
    bounds: Bounds
    share: Floats  # The answer, for each listed group. All but the least may be lower bounds.


@kernel
def _measure(state: Contributions, union: Union) -> int:
    """Fill `share`. If the least contribution underflows, scale the front up and try again."""
    placed, share = state.placed, state.share
    count, step = placed.fronts.count, 900 // max(union.m, 2)
    for exponent in range(step, 901, step):
        place_front(placed, union, exponent)
        first = 0
        if count > _FEW and exponent == step:
            state.bounds.margin = 0.0 if placed.whole else scale_to(1.0, step) * _MARGIN
            first = least_bound(state.bounds, union, share)
            if placed.whole:
                break
        else:
            for i in range(count):
                share[i] = 0.0
        least = share[first] = contribution(placed.boxes, count, first, inf)
        for i in range(count):
            if share[i] <= least and i != first:
                share[i] = contribution(placed.boxes, count, i, least)
                least = min(least, share[i])
        if least > _UNDERFLOW:
            break
    return 0


def make_measurer(capacity: int, m: int, fronts: Fronts, share: Floats, normalizes: bool) -> Part:
    """Return a part that writes the contributions of the listed front into `share`.

    That front must have no copies.
    """
    placed = make_placed(capacity, m, fronts, normalizes)
    bounds = make_bounds(capacity, m, placed)
    return make_part(_measure, Contributions(placed=placed, bounds=bounds, share=share))
