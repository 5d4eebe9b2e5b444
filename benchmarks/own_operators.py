"""One-bit mutation and uniform crossover as a user would write them."""

from typing import Any

import numpy as np


def mutate(x: Any) -> None:
    x[np.random.randint(len(x))] ^= 1


def recombine(x: Any, y: Any) -> None:
    for start in range(0, len(x), 62):
        coins, own, other = np.random.randint(2**62), x[start : start + 62], y[start : start + 62]
        for i in range(min(len(own), len(other))):
            own[i] ^= (own[i] ^ other[i]) & (coins >> i)
