"""A problem with a parameter: OneJumpZeroJump with stepping stones.

By Ren, Liang, Li and Qian, arXiv 2508.16993. Set `k`, and `parameters: {a: ...}` with 0 < a < k.
"""

import numpy as np


def value(ones: int, n: int, k: int, a: int) -> float:
    if ones == k - a:
        return 2 * k + 1 / n
    if ones == n - (k - a):
        return n - 1 / n
    return k + ones if ones <= n - k or ones == n else n - ones


def objectives(x: np.ndarray, n: int, k: int, a: int) -> tuple[float, float]:
    ones = x.sum()
    return value(ones, n, k, a), value(n - ones, n, k, a)


def front(n: int, k: int, a: int) -> list[tuple[float, float]]:
    if not 0 < a < k:
        raise ValueError("a must lie between 0 and k")
    vectors = {(value(ones, n, k, a), value(n - ones, n, k, a)) for ones in range(n + 1)}
    return [
        v for v in vectors if not any(u != v and u[0] >= v[0] and u[1] >= v[1] for u in vectors)
    ]
