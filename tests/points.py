"""Objective vectors for the tests of survival."""

import numpy as np
from hypothesis import strategies as st

from spea2plus import select


def make_points(rng, size, m, width, shape):
    """Points with many ties and copies: in a cloud, on or near a front, or beneath a peak."""
    points = rng.integers(0, width + 1, (size, m))
    if shape != "cloud":
        points[:, -1] = width * (m - 1) - points[:, :-1].sum(axis=1)
    if shape == "layers":
        points[:, -1] -= rng.integers(0, 3, size)
    if shape == "peak":
        points[rng.integers(size)] = points.max(axis=0) + rng.integers(-1, 2, m)
    return [tuple(point) for point in points.tolist()]


@st.composite
def unions(draw, most, objectives=(2, 2, 3, 4)):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = int(rng.integers(2, most + 1))
    width = rng.choice([1, 3, size // 2 + 1, size, 3 * size])
    shape = rng.choice(["cloud", "front", "layers", "peak"])
    points = make_points(rng, size, rng.choice(objectives), width, shape)
    return points, int(rng.choice([size - 1, size // 2, rng.integers(1, size)]))


def survivors(points, keep, name, **options):
    return tuple(select(points, keep, name, maximize=True, **options))
