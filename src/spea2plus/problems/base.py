"""The struct and the helpers for blocks and fronts that the built-in problems share."""

from collections.abc import Iterable
from itertools import product

from spea2plus.jit.structs import Struct
from spea2plus.support.errors import InputError


class Shape(Struct):
    """The sizes that a problem's kernel reads."""

    n: int
    m: int
    block: int  # The length of each of m/2 blocks, which spares every evaluation a division.


def block_length(n: int, m: int, *, parts: int = 1) -> int:
    """Return the length of each of the m/2 blocks in one of `parts` equal parts of the string."""
    if m % 2:
        raise InputError(f"m must be even, not {m}")
    blocks = parts * m // 2
    if n % blocks:
        raise InputError(f"n = {n} must be divisible by {blocks} for m = {m}")
    return n // blocks


def front_of_blocks(n: int, m: int) -> int:
    """Return the front's size if, in each block, every count from 0 to its length is optimal."""
    return (block_length(n, m) + 1) ** (m // 2)


def diagonal(n: int) -> list[tuple[int, int]]:
    """Return all pairs of non-negative integers that sum to n."""
    return [(i, n - i) for i in range(n + 1)]


def in_every_block(pairs: Iterable[tuple[int, int]], m: int) -> list[tuple[int, ...]]:
    """Return all vectors of m objectives that have one of these pairs for each block."""
    return [sum(chosen, ()) for chosen in product(pairs, repeat=m // 2)]


def diagonals(n: int, m: int) -> list[tuple[int, ...]]:
    """Return the front on which each block's two objectives sum to its length."""
    return in_every_block(diagonal(block_length(n, m)), m)
