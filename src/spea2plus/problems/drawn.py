"""The part of a problem's Pareto front that a figure shows."""

from typing import Any

_MOST_DRAWN = 10**4  # Vectors of a known front.
_SAMPLE = 1000  # Of a reference set.


def front_to_draw(instance: Any) -> list[list[float]]:
    """Its vectors unless they are too many, or else a sample of the reference set."""
    if instance.front_size:
        return instance.front.tolist() if instance.front_size <= _MOST_DRAWN else []
    if (points := instance.reference_set) is None:
        return []
    return points[:: 1 + len(points) // _SAMPLE].tolist()
