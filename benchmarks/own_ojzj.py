"""OneJumpZeroJump as a user would write it, with its gap as a parameter."""

from typing import Any


def objectives(x: Any, n: int, gap: int) -> tuple[int, int]:
    ones = x.sum()
    return (
        gap + ones if ones <= n - gap or ones == n else n - ones,
        gap + n - ones if ones >= gap or ones == 0 else ones,
    )


def front(n: int, gap: int) -> list[tuple[int, int]]:
    return [(gap + ones, gap + n - ones) for ones in (0, *range(gap, n - gap + 1), n)]
