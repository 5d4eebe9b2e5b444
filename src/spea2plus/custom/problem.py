"""A user's problem: `objectives(x)`, and optionally `front()` and `reference()`."""

from collections.abc import Callable
from typing import Any

import moocore
import numpy as np
from numba import carray, literal_unroll, types
from numba.extending import overload
from numpy.typing import NDArray

from spea2plus.custom.compiling import compile_adapter
from spea2plus.custom.fingerprints import Fingerprints
from spea2plus.custom.source import Source, blaming, describe, parameters
from spea2plus.digests import digest
from spea2plus.engine.bits import ONE
from spea2plus.engine.chains import END
from spea2plus.engine.jit import address_of, call, compiled, kernel
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.structs import (
    FloatRows,
    Floats,
    Ints,
    Struct,
    Words,
    first_element,
    numba_type,
    zeros,
)
from spea2plus.engine.vocabulary import Vocabulary, add_copy, find, make_vocabulary
from spea2plus.errors import InputError

_SIZES = ("n", "m", "k")


class Evaluation(Struct):
    n: int
    m: int
    k: int
    adapter: int
    running: bool  # Still set after an exception, which tells whose it was.
    bits: Ints
    front_rows: FloatRows
    front: Vocabulary


@kernel
def _index_front(state: Evaluation, size: int) -> None:
    for i in range(size):
        add_copy(state.front, state.front_rows[i], 1)


@kernel
def evaluate(state: Evaluation, genes: Words, objectives: Floats) -> int:
    for start in range(0, state.n, 64):
        word = genes[start >> 6]
        for i in range(min(64, state.n - start)):
            state.bits[start + i] = (word >> i) & ONE
    state.running = True
    if call(state.adapter, (state, objectives)) != state.m:
        raise ValueError("returned another number of objectives than for other strings")
    for j in range(state.m):
        if objectives[j] - objectives[j] != 0:
            raise ValueError("returned NaN or an infinity")
    state.running = False
    return int(find(state.front, objectives) != END)


def _store(values: Any, objectives: Floats) -> None:
    """Copy a tuple, list or array. Only its compiled form exists."""


@overload(_store)
def _store_compiled(values: Any, objectives: Any) -> Any:
    def from_tuple(values: Any, objectives: Any) -> None:
        j = 0
        for value in literal_unroll(values):
            objectives[j] = value
            j += 1  # noqa: SIM113 (numba cannot enumerate a tuple of mixed types)

    def from_sequence(values: Any, objectives: Any) -> None:
        for j in range(len(values)):
            objectives[j] = values[j]

    return from_tuple if isinstance(values, types.Tuple) else from_sequence


def _adapter(function: Any, sizes: tuple[int, ...]) -> Callable[[Evaluation, Floats], int]:
    """`sizes` are the indices in (n, m, k) of the function's further parameters."""
    count = len(sizes)
    a, b, c = (*sizes, 0, 0, 0)[:3]

    def adapter(state: Evaluation, objectives: Floats) -> int:
        x, given = carray(first_element(state.bits), state.n), (state.n, state.m, state.k)
        values = function(x, *(given[a], given[b], given[c])[:count])
        if len(values) == state.m:
            _store(values, objectives)
        return len(values)

    return adapter


class CustomProblem:
    def __init__(self, source: Source) -> None:
        self.source, self.name, self.title = source, source.name, source.name
        if source.function("objectives") is None:
            raise source.error("a problem must define the function `objectives(x)`")
        asked = {p for name in ("objectives", "front", "reference") for p in self._sizes(name)}
        self.settings = tuple(name for name in ("m", "k") if name in asked)
        self._described: dict[tuple[int, int | None, int], tuple[int, int | None]] = {}
        self._identities: dict[tuple[int, int, int], str] = {}

    def _sizes(self, name: str) -> list[str]:
        """Which of n, m and k the function takes."""
        function = self.source.function(name)
        names = parameters(function)[name == "objectives" :] if function else []
        required = len(names) - len(function.__defaults__ or ()) if function else 0
        while len(names) > required and names[-1] not in _SIZES:
            names.pop()
        if strangers := [parameter for parameter in names if parameter not in _SIZES]:
            raise self.source.error(f"`{name}` can be given n, m and k, not `{strangers[0]}`")
        return names

    def _ask(self, name: str, shape: tuple[int, int, int], *first: Any) -> NDArray[np.float64]:
        sizes = {size: shape[_SIZES.index(size)] for size in self._sizes(name)}
        with blaming(self.name):
            answer = self.source.function(name)(*first, **sizes)
        try:
            values = np.array(list(answer), dtype=float)
        except (TypeError, ValueError):
            raise self.source.error(f"`{name}` must return a sequence of numbers") from None
        if not np.isfinite(values).all():
            raise self.source.error(f"`{name}` returned NaN or an infinity")
        return values

    def front(self, n: int, m: int, k: int) -> NDArray[np.float64] | None:
        if self.source.function("front") is None:
            return None
        front = self._ask("front", (n, m, k))
        if front.ndim != 2 or front.shape[1] != m:
            raise self.source.error(f"`front` must return vectors of {m} objectives")
        return np.unique(front + 0.0, axis=0)

    def reference(self, n: int, m: int, k: int) -> NDArray[np.float64]:
        if self.source.function("reference") is None:
            return np.zeros(m)
        point = self._ask("reference", (n, m, k))
        if point.shape != (m,):
            raise self.source.error(f"`reference` must return {m} numbers")
        return point

    def describe(self, n: int, m: int | None, k: int) -> tuple[int, int | None]:
        """The number of objectives, found by one call, and the size of the front."""
        if (n, m, k) not in self._described:
            values = self._ask("objectives", (n, m or 2, k), np.arange(n) % 2)
            wanted = m or (2 if "m" in self.settings else values.size)
            if values.shape != (wanted,) or not wanted:
                cause = f"`objectives` must return {wanted or 'some'} numbers, not {values.shape}"
                raise self.source.error(cause)
            front = self.front(n, wanted, k)
            self.reference(n, wanted, k)
            self._described[n, m, k] = wanted, None if front is None else len(front)
        return self._described[n, m, k]

    def identity(self, n: int, m: int, k: int) -> str:
        if self.source.settles_answers:
            return self.source.digest
        if (n, m, k) not in self._identities:
            answers = Fingerprints()([self.front(n, m, k), self.reference(n, m, k)])
            self._identities[n, m, k] = digest(self.source.digest, answers)
        return self._identities[n, m, k]

    def build(self, n: int, m: int, k: int) -> Part:
        sizes = tuple(_SIZES.index(size) for size in self._sizes("objectives"))
        signature = (numba_type(Evaluation), numba_type(Floats))
        adapter = compile_adapter(self.source, "objectives", _adapter, signature, sizes)
        front = self.front(n, m, k)
        rows = np.empty((0, m)) if front is None else front
        state = Evaluation(
            n=n,
            m=m,
            k=k,
            adapter=address_of(adapter),
            bits=zeros(n),
            front_rows=rows,
            front=make_vocabulary(len(rows), m),
        )
        compiled(_index_front)(state, len(rows))
        return make_part(evaluate, state)

    def explain(self, part: Part, error: Exception) -> InputError | None:
        """The message for an exception of a run, if this problem raised it."""
        state = part._owned
        if not state.running:
            return None
        x = "".join(map(str, state.bits[:100])) + "..." * (state.n > 100)
        return self.source.error(f"`objectives` failed for x = {x}: {describe(error)}")

    def check_against_front(self, part: Part, vectors: NDArray[np.float64]) -> None:
        """A front that is wrong, if only by rounding, would make every run fail unnoticed."""
        front = part._owned.front_rows
        strangers = set(map(tuple, vectors.tolist())) - set(map(tuple, front.tolist()))
        for vector in np.array(sorted(strangers)):
            close = np.isclose(front, vector, rtol=1e-12, atol=0).all(axis=1).any()
            if close or not (front >= vector).all(axis=1).any():
                cause = "differs by rounding from a vector of" if close else "lies beyond"
                raise self.source.error(f"the vector {vector.tolist()} {cause} `front`")


def final_front(
    vectors: NDArray[np.float64], reference: NDArray[np.float64]
) -> tuple[list[list[float]], float]:
    """The non-dominated ones of distinct vectors, and their hypervolume."""
    if vectors.shape[1] == 1:
        return [[vectors.max()]], max(vectors.max() - reference[0], 0.0)
    front = vectors[moocore.is_nondominated(vectors, maximise=True)]
    return front.tolist(), moocore.hypervolume(front, ref=reference, maximise=True)
