"""What the engine and the planner need to know of a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from inspect import signature
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

from spea2plus.declaration.kinds import Whole
from spea2plus.declaration.setting import Setting, Values
from spea2plus.engine.part import Part, make_part
from spea2plus.jit.structs import Floats, Struct, Words
from spea2plus.support import limits
from spea2plus.support.errors import InputError

N = Setting("n", Whole(1, limits.N, formula=True), "Bits n", "bits", required=True)
M = Setting(
    "m",
    Whole(1, limits.M, formula=True),
    "Objectives m",
    "objectives, in pairs for the built-in problems; `otzt` has two, and `omm` may have three",
    default_text="2",
)


class Shape(Struct):
    n: int
    m: int
    block: int  # The length of each of m/2 blocks, which spares every evaluation a division.


@dataclass(frozen=True, eq=False)
class Benchmark:
    """A built-in problem.

    `evaluate(shape, genes, objectives)` writes the vector and returns 1 if it is Pareto-optimal,
    else 0, so no front is ever enumerated. The fields of its `shape`, and the parameters of the
    other two functions, are filled with the settings of their names. `front_size` refuses a shape
    that cannot be. `greatest` is the front's greatest value in all objectives, or in each.
    `front` lists the vectors of the front for two objectives, to be drawn.
    """

    name: str
    title: str
    evaluate: Callable[[Any, Words, Floats], int]
    front_size: Callable[..., int]
    greatest: Callable[..., int | tuple[int, ...]]
    front: Callable[..., list[tuple[int, int]]]
    settings: tuple[Setting, ...] = ()
    aliases: tuple[str, ...] = ()

    def bind(self, values: Values) -> "Instance":
        shape = {"n": values["n"]} | {s.name: values[s.name] for s in self.settings}
        try:
            return _instance(self, **shape | {"m": shape.get("m") or 2})
        except InputError as error:
            raise InputError(f"for {self.name}, {error}") from None


class Instance:
    """A benchmark at one value of each of its settings."""

    def __init__(self, benchmark: Benchmark, shape: dict[str, Any]) -> None:
        self._benchmark, self._shape = benchmark, shape
        self.m: int = shape["m"]
        self.front_size: int | None = self._ask(benchmark.front_size)

    def _ask(self, function: Callable[..., Any]) -> Any:
        return function(
            **{n: v for n, v in self._shape.items() if n in signature(function).parameters}
        )

    @property
    def greatest(self) -> NDArray[np.float64]:
        return np.full(self.m, self._ask(self._benchmark.greatest), float)

    @property
    def front(self) -> NDArray[np.float64]:
        return np.array(self._ask(self._benchmark.front), float)

    @property
    def reference(self) -> NDArray[np.float64]:
        return np.full(self.m, -1.0)

    def build(self) -> Part:
        evaluate = self._benchmark.evaluate
        struct = get_type_hints(evaluate.py_func)["shape"]  # type: ignore[attr-defined]
        return make_part(evaluate, struct(**self._shape, block=2 * self._shape["n"] // self.m))


@cache
def _instance(benchmark: Benchmark, **shape: Any) -> Instance:
    return Instance(benchmark, shape)


def block_length(n: int, m: int, *, parts: int = 1) -> int:
    """The length of each of the m/2 blocks in one of `parts` equal parts of the string."""
    if m % 2:
        raise InputError(f"m must be even, not {m}")
    blocks = parts * m // 2
    if n % blocks:
        raise InputError(f"n = {n} must be divisible by {blocks} for m = {m}")
    return n // blocks


def front_of_blocks(n: int, m: int) -> int:
    """Its size if every count from 0 to the length is optimal in each block."""
    return (block_length(n, m) + 1) ** (m // 2)


def diagonal(n: int) -> list[tuple[int, int]]:
    return [(i, n - i) for i in range(n + 1)]
