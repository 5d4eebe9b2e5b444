"""The problem LeadingOnesTrailingZeros: the leading ones and the trailing zeros of each block."""

from spea2plus.jit.bits import leading_ones, trailing_zeros
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Floats, Words
from spea2plus.problems.base import Shape, block_length, diagonals, front_of_blocks


@kernel
def evaluate(shape: Shape, genes: Words, objectives: Floats) -> int:
    length = shape.block
    total = 0
    for block in range(shape.m // 2):
        start, stop = block * length, (block + 1) * length
        ones, zeros = leading_ones(genes, start, stop), trailing_zeros(genes, start, stop)
        objectives[2 * block], objectives[2 * block + 1] = ones, zeros
        total += ones + zeros
    return int(total == shape.n)


front_size = front_of_blocks
greatest = block_length
front = diagonals
