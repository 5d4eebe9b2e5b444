"""A user's measure: `measure(objectives)`. It is called seldom, so it stays ordinary Python."""

from contextlib import nullcontext
from math import isfinite
from numbers import Real
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spea2plus.custom.compiling.randomness import seeded_python
from spea2plus.custom.identity.source import Source
from spea2plus.custom.roles.base import Bound, OwnCode, ask


class CustomMeasure(OwnCode):
    role, what = "measure", "a measure"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        if source.path:
            self.name = PurePosixPath(source.name).stem  # That of its column.


def apply_measure(bound: Bound, vectors: NDArray[np.float64], bits: Any, seed: int) -> float | None:
    """The measure of a population, or None if that is empty.

    The rows are sorted, so that not even the rounding of a sum depends on where a run keeps them.
    """
    if not len(vectors):
        return None
    wants_bits, source = bound.asks_for("bits"), bound.source
    columns = [*vectors.T, *(np.packbits(bits, axis=1).T if wants_bits else ())]
    rows = np.lexsort(columns[::-1])
    given = {"objectives": vectors[rows] + 0.0} | bound.given
    if wants_bits:
        given["bits"] = bits[rows].astype(np.int64)
    with seeded_python(seed) if bound.code.generators else nullcontext():
        answer = ask(source, "measure", bound.asked["measure"], given)
    value = answer[()] if isinstance(answer, np.ndarray) else answer
    if not isinstance(value, Real | np.bool_) or not isfinite(value):
        cause = f"`measure` must return one finite number, not {answer!r:.60}"
        raise source.error(cause, source.place_of("measure"))
    return float(value)
