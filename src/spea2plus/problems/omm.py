"""OneMinMax: the ones and the zeros of each block. Every string is Pareto-optimal."""

from spea2plus.engine.bits import count_ones
from spea2plus.engine.jit import kernel
from spea2plus.engine.structs import Floats, Words
from spea2plus.problems.base import Benchmark, M, Shape, block_length


@kernel
def evaluate(shape: Shape, genes: Words, objectives: Floats) -> int:
    length = 2 * shape.n // shape.m
    for block in range(shape.m // 2):
        ones = count_ones(genes, block * length, (block + 1) * length)
        objectives[2 * block], objectives[2 * block + 1] = ones, length - ones
    return 1


def front_size(n: int, m: int) -> int:
    return (block_length(n, m) + 1) ** (m // 2)


OMM = Benchmark("omm", "OneMinMax", evaluate, front_size, block_length, (M,))
