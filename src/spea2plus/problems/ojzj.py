"""OneJumpZeroJump, on each block: a gap of k lies before either end."""

from spea2plus.jit.bits import count_ones
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.structs import Floats, Words
from spea2plus.problems.base import Shape, block_length, in_every_block
from spea2plus.support.errors import InputError


class Gapped(Shape):
    """The sizes of OneJumpZeroJump, with its gap k."""

    k: int


@inlined
def _jump(count: int, length: int, k: int) -> int:
    """Return the value of the function Jump for a block with `count` bits of the wanted kind."""
    return k + count if count <= length - k or count == length else length - count


@kernel
def evaluate(shape: Gapped, genes: Words, objectives: Floats) -> int:
    length, k = shape.block, shape.k
    optimal = 1
    for block in range(shape.m // 2):
        ones = count_ones(genes, block * length, (block + 1) * length)
        first, second = _jump(ones, length, k), _jump(length - ones, length, k)
        objectives[2 * block], objectives[2 * block + 1] = first, second
        optimal &= first + second == length + 2 * k
    return optimal


def front_size(n: int, m: int, k: int) -> int:
    length = block_length(n, m)
    if not 2 <= k <= length // 2:
        raise InputError(f"k = {k} must be from 2 to half the block length, which is {length}")
    return (length - 2 * k + 3) ** (m // 2)


def front(n: int, m: int, k: int) -> list[tuple[int, ...]]:
    length = block_length(n, m)
    counts = (0, *range(k, length - k + 1), length)
    return in_every_block([(k + ones, k + length - ones) for ones in counts], m)


def greatest(n: int, m: int, k: int) -> int:
    return block_length(n, m) + k
