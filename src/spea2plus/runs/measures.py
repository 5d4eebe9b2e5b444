"""What is measured of a population: its non-dominated vectors, their volume and their gaps."""

from collections.abc import Collection
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray


def _non_dominated(vectors: NDArray[np.float64]) -> NDArray[np.int64]:
    """The first row of each such vector, in ascending order of the vectors."""
    rows = np.unique(vectors, axis=0, return_index=True)[1]
    if vectors.shape[1] == 1:
        return rows[-1:]
    return rows[moocore.is_nondominated(vectors[rows], maximise=True)]


def _hypervolume(front: NDArray[np.float64], reference: NDArray[np.float64]) -> float:
    if front.shape[1] == 1:
        return max(front.max() - reference[0], 0.0)
    return moocore.hypervolume(front, ref=reference, maximise=True)


def measure(
    names: Collection[str],
    vectors: NDArray[np.float64],
    reference: NDArray[np.float64],
    bits: Any = None,
) -> dict[str, Any]:
    """`solutions` needs the `bits` of each row."""
    if not names:
        return {}
    vectors = vectors + 0.0  # Adding 0 turns -0 into 0.
    rows = _non_dominated(vectors)
    ways = {
        "final_front": vectors[rows].tolist,
        "hypervolume": lambda: _hypervolume(vectors[rows], reference),
        "largest_gap": lambda: float(np.diff(vectors[rows, 0]).max(initial=0)),
        "solutions": lambda: [
            (x + ord("0")).tobytes().decode() for x in bits[rows].astype(np.uint8)
        ],
    }
    return {name: ways[name]() for name in names}


def holds_extremes(optimal: NDArray[np.float64], greatest: NDArray[np.float64]) -> bool:
    return bool((optimal == greatest).any(axis=0).all())
