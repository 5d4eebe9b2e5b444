"""The multi-objective 0/1 knapsack of Zitzler and Thiele (1999), in their file format.

A chosen item goes into every knapsack. An overfull string stands for what is left of it once the
items of least profit for their weight have been taken out.
"""

import re
from pathlib import Path

import numpy as np


def prepare(instance, n):
    text = Path(instance).read_text()
    capacities, weights, profits = (
        np.array(re.findall(rf"{word}:\s*(\S+)", text), float)
        for word in ("capacity", "weight", "profit")
    )
    if not 0 < len(weights) == len(profits) == n * len(capacities):
        raise ValueError(f"{instance} does not have n = {n} items for each knapsack")
    weights, profits = weights.reshape(-1, n), profits.reshape(-1, n)
    worst_first = np.argsort((profits / weights).max(axis=0), kind="stable")
    return capacities, weights, profits, worst_first


def repair(x, data):
    capacities, weights, _, worst_first = data
    loads, taken_out = weights @ x, 0
    for knapsack in range(len(loads)):
        while loads[knapsack] > capacities[knapsack]:
            item = worst_first[taken_out]
            for other in range(len(loads)):
                loads[other] -= weights[other, item] * x[item]
            x[item], taken_out = 0, taken_out + 1


def objectives(x, data):
    """x is a copy, so the individual itself stays as it is."""
    repair(x, data)
    return data[2] @ x
