"""A user's measure: `measure(objectives)`. It is called seldom, so it stays ordinary Python."""

from contextlib import nullcontext
from functools import cached_property
from math import isfinite
from numbers import Real
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spea2plus.custom.binding import Bound, OwnCode, ask
from spea2plus.custom.calling.trials import Trial, try_out
from spea2plus.custom.compiling.randomness import own_generator, seeded_python
from spea2plus.custom.identity.source import Source
from spea2plus.declaration.setting import Values
from spea2plus.engine.spaces.domain import Domain
from spea2plus.measures import DIRECTIONS, without_failures

_TRIAL_ROWS = 4


class CustomMeasure(OwnCode):
    """A user's code that defines `measure`."""

    role = "measure"
    what = "a measure"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        if source.path:
            self.name = PurePosixPath(source.name).stem  # It names the measure's column.
        self.better = getattr(getattr(source.namespace, self.role), "better", None)
        if not isinstance(self.better, str | None) or self.better not in (None, *DIRECTIONS):
            cause = f'`measure.better` must be "lower" or "higher", not {self.better!r:.60}'
            raise source.error(cause, source.place_of(self.role))

    def bind(self, values: Values) -> "BoundMeasure":
        domain = values["domain"]
        m = values["m"]
        return self._bind(values, lambda bound: BoundMeasure(bound, domain, m), domain.key, m)


class BoundMeasure(Bound):
    """A user's measure with the values of one cell."""

    def __init__(self, bound: Bound, domain: Domain, m: int) -> None:
        super().__init__(bound.code, bound.asked, bound.used, bound.prepared, bound.bounds)
        self.domain = domain
        self._m = m

    @cached_property
    def draws(self) -> bool:
        """Whether the measure may draw random numbers, also in a library."""
        return bool(self.code.generators or self.code.compiled_generators)

    def trial(self) -> Trial:
        """Return the measure's answers for a few random populations."""

        def answer(number: int) -> Any:
            rng = np.random.default_rng(number)
            domain = self.domain
            vectors = rng.integers(1, domain.n + 1, (_TRIAL_ROWS, self._m)).astype(float)
            bits = domain.random(rng, _TRIAL_ROWS) if self.asks_for("bits") else None
            return apply_measure(self, vectors, bits, number)

        return try_out(self, answer)


def apply_measure(
    bound: BoundMeasure, vectors: NDArray[np.float64], bits: Any, seed: int
) -> float | None:
    """Return the measure of a population, or None if that is empty.

    The rows are sorted, so that not even the rounding of a sum depends on where a run keeps them.
    """
    vectors, bits = without_failures(vectors, bits)
    if not len(vectors):
        return None
    wants_bits = bound.asks_for("bits")
    source = bound.source
    columns = list(vectors.T)
    if wants_bits:
        variables = np.packbits(bits, axis=1) if bound.domain.is_packed else bits
        columns += list(variables.T)
    rows = np.lexsort(columns[::-1])
    given = {"objectives": vectors[rows] + 0.0} | bound.given
    if bound.wants_rng:
        given["rng"] = own_generator(seed, bound.role)
    if wants_bits:
        given["bits"] = bits[rows].astype(bound.domain.space.dtype)
    with seeded_python(seed) if bound.draws else nullcontext():
        answer = ask(source, bound.role, bound.asked[bound.role], given)
    value = answer[()] if isinstance(answer, np.ndarray) else answer
    if not isinstance(value, Real | np.bool_) or not isfinite(value):
        cause = f"`measure` must return one finite number, not {answer!r:.60}"
        raise source.error(cause, source.place_of("measure"))
    return float(value)
