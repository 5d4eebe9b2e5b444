"""OneMinMax: the ones and the zeros of each block. Every string is Pareto-optimal.

With three objectives (Wietheger and Doerr, 2023): the zeros, and the ones of each half.
"""

from spea2plus.jit.bits import count_ones
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Floats, Words
from spea2plus.problems.base import Shape, block_length, diagonals, front_of_blocks
from spea2plus.support.errors import InputError


@kernel
def evaluate(shape: Shape, genes: Words, objectives: Floats) -> int:
    if shape.m == 3:
        half = shape.n // 2
        first, second = count_ones(genes, 0, half), count_ones(genes, half, shape.n)
        objectives[0], objectives[1], objectives[2] = shape.n - first - second, first, second
        return 1
    length = shape.block
    for block in range(shape.m // 2):
        ones = count_ones(genes, block * length, (block + 1) * length)
        objectives[2 * block], objectives[2 * block + 1] = ones, length - ones
    return 1


def front_size(n: int, m: int) -> int:
    if m == 3 and n % 2:
        raise InputError(f"n = {n} must be even for m = 3")
    if m != 3 and m % 2:
        raise InputError(f"m must be even or 3, not {m}")
    return (n // 2 + 1) ** 2 if m == 3 else front_of_blocks(n, m)


def greatest(n: int, m: int) -> int | tuple[int, ...]:
    return (n, n // 2, n // 2) if m == 3 else block_length(n, m)


def front(n: int, m: int) -> list[tuple[int, ...]]:
    if m != 3:
        return diagonals(n, m)
    counts = range(n // 2 + 1)
    return [(n - a - b, a, b) for a in counts for b in counts]
