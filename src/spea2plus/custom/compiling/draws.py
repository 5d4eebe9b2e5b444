"""Everyday calls of `random` and `np.random` that numba lacks, written in those that it has."""

import random
from typing import Any

import numpy as np
from numba.extending import register_jitable


@register_jitable
def _weighted_index(cumulative: Any, draw: float) -> Any:
    """Return the index that a uniform draw from [0, 1) selects among cumulative weights."""
    if not cumulative[-1] > 0:
        raise ValueError("the weights must have a positive sum")
    return np.searchsorted(cumulative, draw * cumulative[-1], side="right")


@register_jitable
def _as_floats(weights: Any, count: int) -> Any:
    """Return the weights as an array of floats. Raise unless there are `count`, none negative."""
    values = np.array([float(weight) for weight in weights])
    if len(values) != count or not (values >= 0).all():
        raise ValueError("there must be one weight for each item, and none below 0")
    return values


def choice(seq: Any) -> Any:
    items = list(seq)
    return items[random.randrange(len(items))]


def sample(population: Any, k: int) -> Any:
    items = list(population)
    if not 0 <= k <= len(items):
        raise ValueError("Sample larger than population or is negative")
    for i in range(k):
        j = random.randrange(i, len(items))
        items[i], items[j] = items[j], items[i]
    return items[:k]


def choices(population: Any, weights: Any = None, k: int = 1) -> Any:
    items = list(population)
    if weights is None:
        return [items[random.randrange(len(items))] for _ in range(k)]
    cumulative = np.cumsum(_as_floats(weights, len(items)))
    return [items[_weighted_index(cumulative, random.random())] for _ in range(k)]


def shuffle(x: Any) -> None:
    """Shuffle a list or an array in place. On an array it draws as numba's own does."""
    order: Any = np.arange(len(x))
    random.shuffle(order)
    before = x.copy()
    for i in range(len(x)):
        x[i] = before[order[i]]


@register_jitable
def _probabilities(p: Any, count: int) -> Any:
    """Return `p` as an array of floats. Raise unless it is a distribution over `count` items."""
    chances = _as_floats(p, count)
    if abs(chances.sum() - 1) > 1e-6:
        raise ValueError("probabilities do not sum to 1")
    return chances


def weighted_choice(a: Any, size: None = None, replace: bool = True, p: Any = None) -> Any:
    """Draw one item, as `np.random.choice` does with `p` and no `size`."""
    items = np.arange(a) if isinstance(a, (int, np.int32)) else np.asarray(a)
    return items[_weighted_index(np.cumsum(_probabilities(p, len(items))), np.random.random())]


def weighted_choices(a: Any, size: Any, replace: bool = True, p: Any = None) -> Any:
    """Draw an array of items, as `np.random.choice` does with `p` and a `size`."""
    items = np.arange(a) if isinstance(a, (int, np.int32)) else np.asarray(a)
    chances, drawn = _probabilities(p, len(items)), np.empty(size, items.dtype)
    cumulative = np.cumsum(chances)
    for i in range(drawn.size):
        index = _weighted_index(cumulative, np.random.random())
        drawn.flat[i] = items[index]
        if not replace:
            chances[index] = 0.0
            cumulative = np.cumsum(chances)
    return drawn


def randint(low: int, size: Any) -> Any:
    return np.random.randint(0, low, size)


def uniform(low: float = 0.0, high: float = 1.0, size: Any = None) -> Any:
    return np.random.uniform(low, high, size)


def normal(loc: float = 0.0, scale: float = 1.0, size: Any = None) -> Any:
    return np.random.normal(loc, scale, size)


_ALWAYS_REPLACED = {
    random.choice: choice,
    random.sample: sample,
    random.choices: choices,
    random.shuffle: shuffle,
}


def stand_in(function: Any, positional: int, keywords: set[str]) -> Any:
    """Return the function here that replaces such a call, or None if numba's own serves.

    `positional` is the number of the call's positional arguments, and `keywords` names the others.
    """
    given = positional + len(keywords)
    if function is np.random.choice and ("p" in keywords or positional == 4):
        return weighted_choices if positional > 1 or "size" in keywords else weighted_choice
    if function is np.random.randint and given == 2 and keywords - {"low"} == {"size"}:
        return randint
    if function is np.random.uniform and "size" in keywords and given < 3:
        return uniform
    if function is np.random.normal and "size" in keywords and given < 3:
        return normal
    for original, substitute in _ALWAYS_REPLACED.items():
        if function is original:
            return substitute
    return None
