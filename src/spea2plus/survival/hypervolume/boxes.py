"""The volume that one point of a front dominates alone, for any number of objectives."""

from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats, zeros


class Boxes(Struct):
    """A front, and a stack of boxes with the points that reach into each."""

    m: int
    points: FloatRows
    # The reference lies `unit` below `worst`. As one number it could round to `worst`.
    worst: Floats
    unit: Floats
    others: Ints
    # By depth.
    lower: FloatRows
    beneath: FloatRows  # How far the box reaches below `lower`: `unit` at the reference, else 0.
    upper: FloatRows
    reaching: Ints  # The first so many of `others` reach into the box.
    pivot: Ints
    axis: Ints


def make_boxes(capacity: int, m: int) -> Boxes:
    return Boxes(
        m=m,
        worst=floats(m),
        unit=floats(m),
        **{name: floats(capacity + 1, m) for name in ("points", "lower", "beneath", "upper")},
        **{name: zeros(capacity + 1) for name in ("others", "reaching", "pivot", "axis")},
    )


@kernel
def _enter(boxes: Boxes, depth: int, candidates: int, margin: float) -> float:
    """Find the points that reach into the box and the one that covers most of it.

    Returns the box's volume if there is none, else 0.
    """
    lower, upper, others = boxes.lower[depth], boxes.upper[depth], boxes.others
    beneath, reaching, most = boxes.beneath[depth], 0, -1.0
    for i in range(candidates):
        other, inside, overlap = others[i], True, 1.0
        for j in range(boxes.m):
            side = min(boxes.points[other][j], upper[j]) - lower[j] + beneath[j]
            inside &= side > 0
            overlap *= side
        if inside:
            others[i], others[reaching] = others[reaching], other
            reaching += 1
            if overlap > most:
                most, boxes.pivot[depth] = overlap, other
    boxes.reaching[depth], boxes.axis[depth] = reaching, 0 if reaching else boxes.m
    volume = 0.0 if reaching else 1.0
    for j in range(boxes.m):
        volume *= max(upper[j] - lower[j] + beneath[j] - margin, 0.0)
    return volume


@kernel
def uncovered(boxes: Boxes, candidates: int, enough: float, margin: float) -> float:
    """What the first `others` leave of the first box, or a part of it above `enough`.

    What a pivot leaves of a box is m disjoint boxes (as in Jaszkiewicz's QHV-II, 2018). The result
    is a sum of positive terms, so nothing cancels and the search can stop early. With a `margin`
    off each side of each term, it is a lower bound whatever the rounding.
    """
    depth = 0
    volume = _enter(boxes, depth, candidates, margin)
    while depth >= 0 and volume <= enough:
        axis = boxes.axis[depth]
        if axis == boxes.m:
            depth -= 1
            continue
        boxes.axis[depth] += 1
        lower, upper = boxes.lower[depth], boxes.upper[depth]
        cut = boxes.points[boxes.pivot[depth]][axis]
        if cut < upper[axis]:
            for j in range(boxes.m):
                boxes.lower[depth + 1][j], boxes.upper[depth + 1][j] = lower[j], upper[j]
                boxes.beneath[depth + 1][j] = boxes.beneath[depth][j]
            boxes.lower[depth + 1][axis], upper[axis] = cut, cut
            boxes.beneath[depth + 1][axis] = 0.0
            depth += 1
            volume += _enter(boxes, depth, boxes.reaching[depth - 1], margin)
    return volume


@kernel
def contribution(boxes: Boxes, count: int, own: int, enough: float) -> float:
    """The exclusive volume of point `own`, or any value above `enough` if it exceeds that."""
    for i in range(count - 1):
        boxes.others[i] = i + (i >= own)
    for j in range(boxes.m):
        boxes.lower[0][j], boxes.upper[0][j] = boxes.worst[j], boxes.points[own][j]
        boxes.beneath[0][j] = boxes.unit[j]
    return uncovered(boxes, count - 1, enough, 0.0)
