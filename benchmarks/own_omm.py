"""OneMinMax as a user would write it."""

from typing import Any


def objectives(x: Any) -> tuple[int, int]:
    return x.sum(), len(x) - x.sum()


def front(n: int) -> list[tuple[int, int]]:
    return [(ones, n - ones) for ones in range(n + 1)]
