"""The part of a problem's Pareto front that a figure shows."""

from typing import Any

_MOST_DRAWN = 10**4  # A known front with more vectors than this is not drawn.
_SAMPLE_SIZE = 1000  # The most points that are drawn of a reference set.


def front_to_draw(instance: Any) -> list[list[float]]:
    """Return the vectors that a figure shows as the problem's Pareto front.

    That is the known front, or nothing if it is too large. Without a known front it is a sample of
    the reference set, if there is one.
    """
    if instance.front_size:
        return instance.front.tolist() if instance.front_size <= _MOST_DRAWN else []
    points = instance.reference_set
    if points is None:
        return []
    stride = 1 + len(points) // _SAMPLE_SIZE
    return points[::stride].tolist()
