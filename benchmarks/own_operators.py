"""One-bit mutation and uniform crossover as a user would write them."""

from typing import Any

import numpy as np


def mutate(x: Any) -> None:
    x[np.random.randint(len(x))] ^= 1


def recombine(x: Any, y: Any) -> None:
    for start in range(0, len(x), 31):
        coins = np.random.randint(2**31)
        for i in range(start, min(start + 31, len(x))):
            x[i] ^= (x[i] ^ y[i]) & (coins >> (i - start))
