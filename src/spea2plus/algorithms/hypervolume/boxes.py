"""The volume that one point of a front dominates alone, for any number of objectives."""

from spea2plus.jit.compiling import inlined, kernel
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
    reaching: Ints  # How many of `others`, from the first on, reach into the box.
    pivot: Ints
    axis: Ints


def make_boxes(capacity: int, m: int) -> Boxes:
    return Boxes(
        m=m,
        worst=floats(m),
        unit=floats(m),
        points=floats(capacity + 1, m),
        lower=floats(capacity + 1, m),
        beneath=floats(capacity + 1, m),
        upper=floats(capacity + 1, m),
        others=zeros(capacity + 1),
        reaching=zeros(capacity + 1),
        pivot=zeros(capacity + 1),
        axis=zeros(capacity + 1),
    )


@inlined
def _reaches_first_box(boxes: Boxes, point: Floats) -> bool:
    """Return whether the point covers some of the box at depth 0."""
    lower, upper, inside = boxes.lower[0], boxes.upper[0], True
    for j in range(boxes.m):
        inside &= min(point[j], upper[j]) - lower[j] + boxes.beneath[0][j] > 0
    return inside


@inlined
def _gather(boxes: Boxes, reaching: int, i: int, reaches: bool) -> int:
    """Add the i-th of `others` to the first `reaching` if it `reaches`, without a branch.

    Return their new number.
    """
    others, target = boxes.others, reaching if reaches else i
    others[i], others[target] = others[target], others[i]
    return reaching + reaches


@inlined
def _open_box(boxes: Boxes, depth: int, reaching: int) -> None:
    """Set up the box at that depth, which the first `reaching` of `others` reach into.

    Its pivot is the one of them that covers most of it.
    """
    lower, upper, beneath = boxes.lower[depth], boxes.upper[depth], boxes.beneath[depth]
    pivot, most = boxes.others[0], -1.0
    for i in range(reaching * (reaching > 1)):
        other, overlap = boxes.others[i], 1.0
        for j in range(boxes.m):
            overlap *= min(boxes.points[other][j], upper[j]) - lower[j] + beneath[j]
        pivot, most = other if overlap > most else pivot, max(most, overlap)
    boxes.reaching[depth], boxes.pivot[depth], boxes.axis[depth] = reaching, pivot, 0


@inlined
def _volume_above(boxes: Boxes, depth: int, axis: int, cut: float, margin: float) -> float:
    """Return the volume of the part of a box above the cut, or of all of it if `axis` is -1."""
    lower, upper, beneath, volume = (
        boxes.lower[depth],
        boxes.upper[depth],
        boxes.beneath[depth],
        1.0,
    )
    for j in range(boxes.m):
        side = upper[j] - cut if j == axis else upper[j] - lower[j] + beneath[j]
        volume *= max(side - margin, 0.0)
    return volume


@kernel
def uncovered(boxes: Boxes, candidates: int, enough: float, margin: float) -> float:
    """Return the volume of the first box that the first `candidates` of `others` leave uncovered.

    The result may be only a part of that volume, if that part is more than `enough`.

    What a pivot leaves of a box is m disjoint boxes (as in Jaszkiewicz's QHV-II, 2018). The result
    is a sum of positive terms, so nothing cancels and the search can stop early. With a `margin`
    off each side of each term it is a lower bound whatever the rounding; with a negative one, an
    upper bound.
    """
    depth, reaching, volume = 0, 0, 0.0
    for i in range(candidates):
        reaches = _reaches_first_box(boxes, boxes.points[boxes.others[i]])
        reaching = _gather(boxes, reaching, i, reaches)
    if not reaching:
        return _volume_above(boxes, 0, -1, 0.0, margin)
    _open_box(boxes, 0, reaching)
    while depth >= 0 and volume <= enough:
        axis = boxes.axis[depth]
        if axis == boxes.m:
            depth -= 1
            continue
        boxes.axis[depth] += 1
        lower, upper = boxes.lower[depth], boxes.upper[depth]
        cut, reaching = boxes.points[boxes.pivot[depth]][axis], 0
        if cut >= upper[axis]:
            continue
        for i in range(boxes.reaching[depth]):
            reaching = _gather(boxes, reaching, i, boxes.points[boxes.others[i]][axis] > cut)
        if reaching:
            for j in range(boxes.m):
                boxes.lower[depth + 1][j], boxes.upper[depth + 1][j] = lower[j], upper[j]
                boxes.beneath[depth + 1][j] = boxes.beneath[depth][j]
            depth += 1
            boxes.lower[depth][axis], boxes.beneath[depth][axis] = cut, 0.0
            _open_box(boxes, depth, reaching)
        else:
            volume += _volume_above(boxes, depth, axis, cut, margin)
        upper[axis] = cut
    return volume


@kernel
def contribution(boxes: Boxes, count: int, own: int, enough: float) -> float:
    """Return the volume of point `own` alone, or any value above `enough` if it exceeds that."""
    for i in range(count - 1):
        boxes.others[i] = i + (i >= own)
    for j in range(boxes.m):
        boxes.lower[0][j], boxes.upper[0][j] = boxes.worst[j], boxes.points[own][j]
        boxes.beneath[0][j] = boxes.unit[j]
    return uncovered(boxes, count - 1, enough, 0.0)
