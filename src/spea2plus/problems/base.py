"""What the engine and the planner need to know of a problem."""

from collections.abc import Callable
from dataclasses import dataclass

from spea2plus.engine.part import Part, make_part
from spea2plus.engine.structs import Floats, Struct, Words
from spea2plus.errors import InputError


class Shape(Struct):
    n: int
    m: int
    k: int


Evaluate = Callable[[Shape, Words, Floats], int]


@dataclass(frozen=True)
class Benchmark:
    """A built-in problem.

    `evaluate(shape, genes, objectives)` writes the vector and returns 1 if it is Pareto-optimal,
    else 0, so no front is ever enumerated. `front_size(n, m, k)` refuses a shape that cannot be.
    """

    name: str
    title: str
    evaluate: Evaluate
    front_size: Callable[[int, int, int], int]
    settings: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    def describe(self, n: int, m: int | None, k: int) -> tuple[int, int | None]:
        """The number of objectives and the size of the front."""
        m = m if m and "m" in self.settings else 2
        try:
            return m, self.front_size(n, m, k)
        except InputError as error:
            raise InputError(f"for {self.name}, {error}") from None

    def build(self, n: int, m: int, k: int) -> Part:
        return make_part(self.evaluate, Shape(n=n, m=m, k=k))


def block_length(n: int, m: int, parts: int = 1) -> int:
    """The length of each of the m/2 blocks in one of `parts` equal parts of the string."""
    if m % 2:
        raise InputError(f"m must be even, not {m}")
    blocks = parts * m // 2
    if n % blocks:
        raise InputError(f"n = {n} must be divisible by {blocks} for m = {m}")
    return n // blocks
